"""Tables from other libraries, lists of records, and open files."""

import dataclasses
import io
import json
from collections import namedtuple
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from exact_mba import InputError, InputWarning, Instance, read_instance
from tests.reading.support import BIDS, BUDGETS, ROWS, SALE, read, refusal, workbook

pytestmark = pytest.mark.filterwarnings("error::exact_mba.InputWarning")

TITLES = ("agent", "item", "bid")
TRIPLES = [(agent, item, float(bid)) for agent, row in BIDS.items() for item, bid in row.items()]
RECORDS = [dict(zip(TITLES, triple, strict=True)) for triple in TRIPLES]


def test_records():
    kinds = namedtuple("Bid", TITLES), dataclasses.make_dataclass("Bid", TITLES)
    structured = np.array(TRIPLES, dtype=list(zip(TITLES, ("U9", "U9", "f4"), strict=True)))
    lists = ([kind(*triple) for triple in TRIPLES] for kind in kinds)
    for source in (RECORDS, [TITLES, *TRIPLES], structured, *lists):
        assert read_instance(source, budgets=BUDGETS) == SALE
    assert read_instance(TRIPLES, budgets=BUDGETS, columns="agent=1,item=2,bid=3") == SALE
    assert read(json.dumps(RECORDS), budgets=BUDGETS) == SALE
    with pytest.raises(InputError, match=r'record 5: bid "\?"'):
        read_instance([*RECORDS, {"agent": "a", "item": "x", "bid": "?"}], budgets=1)


def test_polars():
    polars = pytest.importorskip("polars")
    frame = polars.DataFrame([*RECORDS, {"agent": "bo", "item": "pen", "bid": None}])
    budgets = polars.DataFrame({"agent": list(BUDGETS), "budget": [2000, 3.5]}, strict=False)
    for source in (frame, frame.lazy(), frame.cast({"bid": polars.Float32})):
        assert read_instance(source, budgets=budgets) == SALE


def test_arrow_and_parquet():
    parquet = pytest.importorskip("pyarrow.parquet")
    arrow = pytest.importorskip("pyarrow").Table.from_pylist(RECORDS)
    assert read_instance(arrow, budgets=BUDGETS) == SALE
    parquet.write_table(arrow, file := io.BytesIO())
    assert read(file.getvalue(), budgets=BUDGETS) == SALE
    assert "damaged or cut-off Parquet" in refusal(file.getvalue()[:-9])


def test_a_sparse_matrix():
    sparse = pytest.importorskip("scipy.sparse")
    grid = np.array([[0.1, 0, 0], [0, 2, 0]])
    expected = Instance({1: 5, 2: 5}, {1: {1: "0.1"}, 2: {2: 2}}, {3: 1})
    assert read_instance(sparse.csr_array(grid), budgets=5) == expected
    assert read_instance(sparse.csc_matrix(grid.T), budgets=5, transpose=True) == expected
    with pytest.raises(InputError, match="bids twice"):
        read_instance(sparse.coo_array(([1, 2], ([0, 0], [0, 0]))), budgets=5)


def test_open_files(tmp_path):
    sheet = workbook(s=[TITLES, *TRIPLES])
    assert read_instance(io.BytesIO(sheet), budgets=io.StringIO("Zoë,2000\nbo,3.5\n")) == SALE
    (path := tmp_path / "bids.csv").write_text(ROWS + "a,x,?,1", encoding="utf-8-sig")
    with path.open(encoding="utf-8") as file, pytest.raises(InputError, match=r"bids.csv, line 6"):
        read_instance(file)
    with pytest.raises(InputError, match=r"cannot read .*closed file"):
        read_instance(file)


def test_default_labels():
    with pytest.warns(InputWarning, match="agents are numbered from 1, but its items from 0"):
        instance = read_instance(pd.DataFrame([[1, 2], [3, 5]]), budgets=9)
    assert instance.bids["1"] == {"0": 1, "1": 2}


def test_noise_in_floats():
    frame = pd.DataFrame({"agent": "a", "item": list("xyz"), "bid": [1 / 3, 0.1 + 0.2, 1.1 * 100]})
    with pytest.warns(InputWarning, match=r'row "1": .* shows as "0.3" \(2 such cells\)'):
        assert read_instance(frame, budgets=1).bids["a"]["y"] == Fraction("0.30000000000000004")
