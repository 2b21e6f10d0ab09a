"""NumPy arrays, SciPy's sparse matrices and networkx graphs.

Whoever holds one of the last two has imported its library, so neither is imported here.
"""

import sys
from typing import Any

import numpy as np

from exact_mba.base.amounts import Amount
from exact_mba.base.errors import InputError
from exact_mba.base.names import quoted, to_name
from exact_mba.reading.applying.draft import Draft, Offers, named_in, numbered
from exact_mba.reading.applying.nested.entries import nested_draft
from exact_mba.reading.applying.nested.sections import EMPTY
from exact_mba.reading.context import Context
from exact_mba.reading.sources.coded import Coded, coded
from exact_mba.reading.sources.frames import scalars
from exact_mba.reading.values.amounts import checked, factor_of


def object_draft(source: Any, context: Context) -> Draft | None:
    """None for an object of another kind."""
    if isinstance(source, getattr(sys.modules.get("networkx"), "Graph", ())):
        return _graph_draft(source, context)
    sparse = sys.modules.get("scipy.sparse")
    if isinstance(source, np.ndarray) or (sparse and sparse.issparse(source)):
        return _array_draft(source, context)
    return None


def _array_draft(array: Any, context: Context) -> Draft:
    if array.ndim != 2:
        context.stop(f"an array of bids has 2 dimensions, agents and items, not {array.ndim}")
    if context.options.transpose:
        array = array.T
    if isinstance(array, np.ndarray):
        agent, item = np.nonzero(~np.ma.getmaskarray(array))
        entries = np.asarray(array)[agent, item]
    else:
        stored = array.tocoo()
        agent, item, entries = stored.row.astype(np.intp), stored.col.astype(np.intp), stored.data
    # Equal objects of different types, such as 1 and True, need not be the same bid.
    values = scalars(entries)
    cells = Coded(values, np.arange(len(values))) if entries.dtype == object else coded(values)
    kept = cells.where(
        not (bid is None or bid != bid or (bid == 0 and bid is not False)) for bid in cells.distinct
    )
    agent, item, cells = agent[kept], item[kept], cells.only(kept)
    agents, items = map(numbered, array.shape)

    def spot(e: int) -> str:
        return f"agent {quoted(agents[agent[e]])}, item {quoted(items[item[e]])}"

    def amount(code: int, value: object) -> Amount:
        try:
            return checked("bid", value, factor_of("bid", context.options))
        except InputError as error:
            context.fault(f"the array: bid {error} ({spot(int(np.argmax(cells.codes == code)))})")
            return 0

    bids = cells.recoded(map(amount, range(len(cells.distinct)), cells.distinct))
    offers = Offers(Coded(agents, agent), Coded(items, item), bids, None, np.arange(len(agent)))
    return Draft("the array", "nested", offers, lambda kind, name: "the array")


def _graph_draft(graph: Any, context: Context) -> Draft:
    nodes = dict(graph.nodes(data=True))
    bids: dict[Any, dict[Any, Any]] = {
        node: {} for node, data in nodes.items() if "budget" in data or data.get("bipartite") == 0
    }
    if nodes and not bids:
        context.stop("the graph has no agents; give their nodes a budget attribute, or bipartite=0")
    for one, other, data in graph.edges(data=True):
        agent, item = (one, other) if one in bids else (other, one)
        edge = f"the graph: the edge from {quoted(one)} to {quoted(other)}"
        if (one in bids) == (other in bids):
            context.fault(
                f"{edge} joins two {'agents' if one in bids else 'items'}; an agent is a node with "
                "a budget attribute, or with bipartite=0"
            )
        elif "bid" not in data and "weight" not in data:
            context.fault(f"{edge} has no bid or weight attribute")
        elif item in bids[agent]:
            context.fault(f"{edge} is a second bid for the pair; keep one")
        else:
            bids[agent][item] = _offered(data)
    items = {node: data for node, data in nodes.items() if node not in bids}
    sections = EMPTY | {
        "budgets": {node: nodes[node]["budget"] for node in bids if "budget" in nodes[node]},
        "bids": bids,
        "supply": {node: data.get("supply", 1) for node, data in items.items()},
        "reserves": {node: data["reserve"] for node, data in items.items() if "reserve" in data},
    }
    draft = nested_draft(sections, lambda keys: "the graph", context)
    context.stop_at_faults()
    supply, offers = draft.values["supply"], draft.offers
    draft.offers = offers._replace(item=named_in(list(supply), offers.item.entries()))
    stated = [to_name(node) for node, data in items.items() if "supply" in data]
    draft.values["supply"] = {name: supply[name] for name in stated}
    _account_for_attributes(graph, context)
    return draft


def _offered(data: Any) -> object:
    bid = data.get("bid", data.get("weight"))
    return [{"bid": bid, "copies": data["quantity"]}] if "quantity" in data else bid


def _account_for_attributes(graph: Any, context: Context) -> None:
    on_nodes = {key for _, data in graph.nodes(data=True) for key in data}
    on_edges = {key for *_, data in graph.edges(data=True) for key in data}
    on_nodes -= {"budget", "bipartite", "supply", "reserve"}
    on_edges -= {"quantity", "bid" if "bid" in on_edges else "weight"}
    for name in sorted(map(str, on_nodes | on_edges)):
        context.leave_out("the graph", f"the attribute {quoted(name)}", name)
