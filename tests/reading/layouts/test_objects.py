from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from exact_mba import InputError, Instance, read_instance
from tests.reading.support import BIDS, BUDGETS, SALE

pytestmark = pytest.mark.filterwarnings("error::exact_mba.InputWarning")

NUMBERED = Instance({1: 2, 2: 3}, {1: {1: "0.1", 2: 1}, 2: {1: 2}}, {3: 1})
GRID = [[0.1, 1, 0], [2, np.nan, 0]]
TRIPLES = [(agent, item, float(bid)) for agent, row in BIDS.items() for item, bid in row.items()]


def test_nested_dicts():
    assert read_instance({"budgets": BUDGETS, "bids": BIDS}) == SALE
    assert read_instance(BIDS, budgets=BUDGETS) == SALE
    instance = read_instance(BIDS, budgets=[2000, Decimal("3.5")], supply={"pen": 4})
    assert instance == Instance(BUDGETS, BIDS, {"pen": 4})


@pytest.mark.parametrize("dtype", [np.float64, np.float32, object])
def test_arrays(dtype):
    array = np.array(GRID, dtype=dtype)
    assert read_instance(array, budgets=np.array([2, 3])) == NUMBERED
    assert read_instance(array.T, budgets={1: 2, 2: 3}, transpose=True) == NUMBERED


def test_masked_arrays_and_supply_in_order():
    instance = read_instance(np.ma.masked_equal([[9, 1]], 9), budgets=1, supply=(4, 5))
    assert instance == Instance({1: 1}, {1: {2: 1}}, {1: 4, 2: 5})


def test_frame_with_one_bid_a_row():
    frame = pd.DataFrame([*TRIPLES, ("bo", "pen", None)], columns=["Bidder", "Lot", "Bid"])
    assert read_instance(frame, budgets=pd.Series(BUDGETS)) == SALE
    assert read_instance(frame, budgets=pd.Series([2000, 3.5])) == SALE
    assert read_instance(frame.iloc[::-1], budgets=BUDGETS) == SALE
    assert read_instance(frame.set_index(["Bidder", "Lot"]), budgets=BUDGETS) == SALE
    budgets = pd.DataFrame(BUDGETS.items(), columns=["agent", "budget"])
    assert read_instance(frame.convert_dtypes(), budgets=budgets) == SALE


def test_frame_as_a_matrix():
    frame = pd.DataFrame(TRIPLES).pivot(index=0, columns=1, values=2).rename_axis(index=None)
    assert read_instance(frame, budgets=BUDGETS) == SALE
    assert read_instance(frame.astype("float32"), budgets=BUDGETS) == SALE
    assert read_instance(frame.T.rename_axis(index=None), budgets=BUDGETS, transpose=True) == SALE
    assert read_instance(frame.assign(budget=pd.Series(BUDGETS))) == SALE
    assert read_instance(pd.DataFrame(GRID, columns=[1, 2, 3]), budgets=[2, 3]) == NUMBERED


def test_an_empty_row_of_a_frame_is_an_agent():
    instance = read_instance(pd.DataFrame({"x": [np.nan, 1]}), budgets=[5, 6])
    assert instance == Instance({1: 5, 2: 6}, {2: {"x": 1}})


def test_a_named_index_holds_names():
    frame = pd.DataFrame({"x": [5, 6], "y": [1, 1]}).rename_axis(index="shop")
    assert read_instance(frame, budgets={0: 7, 1: 8}).bids == {
        "0": {"x": 5, "y": 1},
        "1": {"x": 6, "y": 1},
    }


def test_a_series_goes_by_its_index_if_that_holds_the_names():
    instance = read_instance({1: {"x": 1}, 0: {"x": 1}}, budgets=pd.Series([5, 6]))
    assert instance.budgets == {"0": 5, "1": 6}


def test_exact_types_in_a_frame():
    bids = [Fraction(1, 3), Decimal("1.234"), 10**17 + 1]
    frame = pd.DataFrame({"agent": 7.0, "item": ["x", "y", "z"], "bid": bids})
    assert read_instance(frame, budgets=1) == Instance(
        {7: 1}, {7: dict(zip("xyz", bids, strict=True))}
    )


def sale_graph(weight="bid"):
    graph = nx.Graph()
    graph.add_weighted_edges_from([(item, agent, bid) for agent, item, bid in TRIPLES], weight)
    return graph


def test_graphs():
    graph = sale_graph()
    nx.set_node_attributes(graph, BUDGETS, "budget")
    graph.add_node("vase", supply=2)
    assert read_instance(graph) == Instance(BUDGETS, BIDS, {"vase": 2})
    graph = sale_graph("weight")
    nx.set_node_attributes(graph, dict.fromkeys(BUDGETS, 0), "bipartite")
    assert read_instance(graph, budgets=BUDGETS, supply={"pen": 3}).supply["pen"] == 3
    assert read_instance(graph, budgets=BUDGETS) == SALE


def test_faults_of_graphs():
    graph = nx.MultiGraph(sale_graph())
    with pytest.raises(InputError, match="has no agents"):
        read_instance(graph)
    nx.set_node_attributes(graph, BUDGETS, "budget")
    graph.add_edges_from([("bo", "Zoë"), ("bo", "pen"), ("bo", "mug", {"bid": 1})])
    with pytest.raises(InputError) as caught:
        read_instance(graph)
    for cause in ("joins two agents", "has no bid or weight", "a second bid"):
        assert cause in str(caught.value)


@pytest.mark.parametrize(
    ("source", "budgets", "message"),
    [
        (np.ones(3), 1, "has 2 dimensions"),
        (np.ones((2, 2)), [1], "budgets has 1 value for 2 agents"),
        (np.array([[np.inf]]), 1, r'bid "inf" is not a number \(agent "1", item "1"\)'),
        (pd.DataFrame({"agent": ["a"], "item": ["x"], "bid": ["?"]}), 1, 'row "0": bid'),
        (BIDS, pd.Series([1, 2], index=["bo", "bo"]), "a name twice"),
        (BIDS, True, "True is not a number"),
        (42, 1, "cannot read an instance from"),
    ],
)
def test_faults(source, budgets, message):
    with pytest.raises(InputError, match=message):
        read_instance(source, budgets=budgets)
