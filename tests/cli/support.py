import json
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
COMMAND = [sys.executable, "-m", "exact_mba"]
# The LP bound is 22/3 and the optimum 20/3.
SALE = "agent,item,bid,budget\nann,lamp,3,3\nann,pen,1,3\nbo,lamp,2,9\nbo,mug,3,9\n"
SALE += "cy,cup,2/3,2/3\n"


def write_instance(name, data):
    Path(name).write_text(json.dumps(dict(zip(("budgets", "bids", "supply"), data, strict=True))))


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}
