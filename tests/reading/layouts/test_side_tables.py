import argparse
import json
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

from exact_mba import InputError, Instance
from exact_mba.cli.inputs import add_input_options, options_from
from tests.reading.support import (
    BARE_ROWS,
    BIDS,
    BUDGETS,
    ROWS,
    SALE,
    read,
    read_warned,
    reading,
    refusal,
    workbook,
)

BUDGET_TABLES = {
    "clean": "agent,budget\nZoë,2000\nbo,3.5\n",
    "european": "Budgets 2026\n\nBudget (€);Region;Advertiser\n2.000;north;Zoë\n3,5;south;bo\n",
    "no header": "Zoë,2000\nbo,3.5\n",
    "totals": "agent,budget\nZoë,2000\nbo,3.5\nTotal,2003.5\n",
    "json": json.dumps(BUDGETS),
    "workbook": workbook(Sheet1=[["agent", "budget"], ["Zoë", 2000], ["bo", 3.5]]),
}


def with_side(option, content):
    return {"sides": {"side": content}, option: "side"}


@pytest.mark.parametrize("form", BUDGET_TABLES)
def test_budget_table(form):
    assert (
        read(BARE_ROWS, **with_side("budgets", BUDGET_TABLES[form]), ignore=["line 1", "Region"])
        == SALE
    )


def test_the_bids_show_the_decimal_mark_of_a_side_table():
    instance = read(BARE_ROWS, **with_side("budgets", 'Zoë,"2,000"\nbo,3\n'))
    assert instance.budgets["Zoë"] == 2000
    bids = "agent;item;bid\na;x;2,5\n"
    assert "--decimal" in refusal(bids, **with_side("budgets", "agent,budget\na,1.500\n"))


def test_supply_table():
    instance = read(ROWS, **with_side("supply", "item,copies\nlamp,1e12\npen,0\n"))
    assert instance == Instance(BUDGETS, BIDS, {"lamp": 10**12, "pen": 0})


def test_one_amount_for_all():
    expected = Instance(dict.fromkeys(BIDS, 1500), BIDS, dict.fromkeys(SALE.supply, 6))
    assert read(BARE_ROWS, budgets="$1,500.00", supply="6") == expected
    instance, warning = read_warned(ROWS, budgets=1500, supply=6)
    assert instance == expected and "--budgets replaces the budget" in warning


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"budgets": "1,500"}, '--budgets: budget "1,500" could be 1500 or 1.500'),
        ({"budgets": "-3"}, '--budgets: budget "-3" is negative'),
        ({"supply": "2.5"}, '--supply: supply "2.5" is not a whole number'),
        ({"supply": "2", "queries": "log"}, "use one of them"),
        ({"columns": "price=X"}, '--columns has no role "price"'),
        ({"columns": "Who"}, "--columns takes agent=X"),
        ({"decimal": "dot"}, "--decimal takes point or comma"),
        (
            with_side("budgets", "agent,budget\nbo,4\n"),
            'side, line 2: agent "bo" has the budget "4"',
        ),
        (with_side("budgets", "agent,budget\nc,1\nc,2\n"), 'line 3: agent "c" has the budget "2"'),
        (with_side("budgets", "agent,budget\nc,\n"), 'side, line 2: budget is empty (agent "c")'),
        (with_side("budgets", "a,b,c\nbo,1,2\n"), "no agent and budget columns"),
        (with_side("supply", "lamp,many\npen,2\n"), 'line 1: supply "many" is not a number'),
        (with_side("supply", "item,copies\npen,2\npen,2\n"), 'line 3: item "pen" has the supply'),
        (with_side("supply", "agent,budget\nbo,2\n"), "a table of agents, not of items"),
        (with_side("queries", "item,copies\npen,2\n"), "give it with --supply"),
    ],
)
def test_faults(options, message):
    assert message in refusal(ROWS, **options)


def test_names_that_match_nothing():
    table = "agent,budget\nZoë,2000\nbo,3.5\ncy,0\n"
    instance, warning = read_warned(BARE_ROWS, **with_side("budgets", table))
    assert instance == Instance({**BUDGETS, "cy": 0}, BIDS)
    assert warning == 'side, line 4: no bids match 1 agent here: "cy"'


@pytest.mark.parametrize(
    "log",
    [
        "lamp\npen\nlamp\n",
        ' lamp \r\n\r\n"pen"\r\nlamp'.encode("utf-16"),
        "Keyword\nlamp\npen\nlamp\n",
        "time,query\n9:00,lamp\n9:01,pen\n9:02,lamp\n",
        workbook(Sheet1=[["lamp"], ["pen"], ["lamp"]]),
    ],
    ids=["clean", "untidy", "header", "table", "workbook"],
)
def test_query_log(log):
    instance = read(ROWS, **with_side("queries", log), ignore="time")
    assert instance == Instance(BUDGETS, BIDS, {"lamp": 2, "pen": 1, "mug": 0})


def test_a_query_is_a_whole_line():
    bids = 'agent,item,bid,budget\na,"paris, tx",1,1\n'
    instance, warning = read_warned(bids, **with_side("queries", "paris, tx\nrome\nparis, tx\n"))
    assert instance.supply == {"paris, tx": 2, "rome": 1}
    assert 'no bids match 1 item here: "rome"' in warning


def parsed(*arguments):
    parser = argparse.ArgumentParser()
    add_input_options(parser)
    return options_from(parser.parse_args(arguments))


def test_options_from_the_command_line():
    options = parsed(
        "--budgets", "100", "--supply", "2026.csv", "--columns", "bid=X", "--transpose"
    )
    assert options.paths() == [Path("2026.csv")]
    assert (options.budgets, options.columns, options.transpose) == ("100", (("bid", "X"),), True)
    assert pickle.loads(pickle.dumps(options)) == options
    with pytest.raises(InputError, match="twice"):
        parsed("--columns", "bid=X,bid=Y")


def test_only_what_is_needed_is_imported(tmp_path):
    (tmp_path / "sale.json").write_text(json.dumps({"budgets": BUDGETS, "bids": BIDS}))
    script = (
        "import sys, exact_mba.cli.inputs\n"
        "print({'numpy', 'flint'} & set(sys.modules))\n"
        "exact_mba.read_instance(sys.argv[1])\n"
        "print({'csv', 'openpyxl', 'charset_normalizer', 'networkx', 'pandas'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, tmp_path / "sale.json"]
    assert subprocess.check_output(command, text=True).split() == ["set()", "set()"]


def test_a_clean_table_needs_no_other_library(tmp_path):
    (tmp_path / "bids.csv").write_text(ROWS, encoding="utf-8")
    heavy = {"openpyxl", "defusedxml", "narwhals", "pyarrow", "pandas", "numpy.ma", "zipfile"}
    script = (
        "import sys, exact_mba\n"
        "before = set(sys.modules)\n"
        "exact_mba.read_instance(sys.argv[1])\n"
        f"print({heavy} & set(sys.modules) - before)"
    )
    command = [sys.executable, "-c", script, tmp_path / "bids.csv"]
    assert subprocess.check_output(command, text=True).split() == ["set()"]


def test_a_column_that_does_not_say_that_it_is_the_budget():
    sides = {"b.csv": "Advertiser,Spent\nZoë,2000\nbo,3.5\n"}
    instance, warned = read_warned(BARE_ROWS, sides=sides, budgets="b.csv")
    assert instance == SALE
    assert 'b.csv, line 1: the column "Spent" is read as the budget' in warned
    sides = {"b.csv": "Advertiser,Account no\nZoë,1001\nbo,1002\n"}
    assert "none is the budget" in refusal(BARE_ROWS, sides=sides, budgets="b.csv")


def test_a_budget_table_with_two_unknown_headers():
    sides = {"b.csv": "Firm,Cap\nZoë,2000\nbo,3.5\n"}
    assert read_warned(BARE_ROWS, sides=sides, budgets="b.csv")[0] == SALE


def test_a_skipped_total_is_placed_in_its_own_file():
    sides = {"b.csv": "agent,budget\nZoë,2000\nbo,3.5\nTotal,2003.5\n"}
    result, _ = reading(BARE_ROWS, sides=sides, budgets="b.csv")
    assert 'b.csv, line 4: skipped "Total", the sum of the other agents' in result.notes
