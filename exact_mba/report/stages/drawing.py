"""Where the nodes of the forest go on the page: each tree from its centre, left to right."""

from collections import Counter
from itertools import chain
from typing import NamedTuple, TypeAlias

import networkx

from exact_mba.base.names import counted
from exact_mba.certifying.verified import amount
from exact_mba.report.stages.rounding import Rounding
from exact_mba.report.wording import about, label

WIDTH, MARGIN, CHARACTER_WIDTH = 860, 12, 6.6
# A forest with more edges is drawn without its leaf items.
ALL_EDGES = 60
# A tree that needs more rows or columns is drawn small, without names.
NAMED_ROWS, NAMED_COLUMNS = 15, 8
# Of one tree, no more is drawn than this. Trees are drawn until they fill this height.
MAX_ROWS, MAX_COLUMNS, TOTAL_HEIGHT = 80, 70, 1100

Node = tuple[str, str]
Graph: TypeAlias = "networkx.Graph[Node]"


class Mark(NamedTuple):
    kind: str
    x: float
    y: float
    title: str
    name: str
    notes: list[str]


class Tree(NamedTuple):
    nodes: int
    named: bool
    height: float
    edges: str
    marks: list[Mark]


class Drawing:
    """`trees` are the largest of the forest's `tree_count`."""

    def __init__(self, rounding: Rounding) -> None:
        self.lying = {step["agent"] for step in rounding.verified.steps if "lie" in step}
        holders = Counter(chain.from_iterable(rounding.edges.values()))
        self.edge_count = holders.total()
        self.shared_count = sum(count > 1 for count in holders.values())
        self.leaves: Counter[Node] = Counter()
        self.graph: Graph = networkx.Graph()
        for agent, row in rounding.edges.items():
            drawn = [item for item in row if holders[item] > 1 or self.edge_count <= ALL_EDGES]
            for item in drawn:
                self.graph.add_edge(("agent", agent), ("item", item), x=row[item])
            if len(drawn) < len(row):
                self.graph.add_node(("agent", agent))
                self.leaves["agent", agent] = len(row) - len(drawn)

        # Sets have no fixed order, so a tree is known by its least node.
        parts = sorted(
            (-len(part), min(part)) for part in networkx.connected_components(self.graph)
        )
        self.tree_count = len(parts)
        self.trees: list[Tree] = []
        for size, node in parts:
            if sum(tree.height + 40 for tree in self.trees) > TOTAL_HEIGHT:
                break
            self.trees.append(self._tree(_centre(self.graph, node), -size))

    def _tree(self, root: Node, size: int) -> Tree:
        children, column = _pruned(self.graph, root)
        row = _rows(children, root)
        rows, columns = max(row.values()) + 1, max(column.values()) + 1
        named = rows <= NAMED_ROWS and columns <= NAMED_COLUMNS
        down = (64 if self.leaves else 54) if named else min(16, 640 / rows)
        across = (WIDTH - 2 * MARGIN) / max(columns, 3)
        letters = int((across - 10) / CHARACTER_WIDTH)

        def place(node: Node) -> tuple[float, float]:
            return round(MARGIN + column[node] * across, 1), round((row[node] + 0.45) * down, 1)

        def mark(node: Node, notes: list[str]) -> Mark:
            kind, name = node
            if kind == "agent" and name in self.lying:
                kind = "standin"
            if self.leaves[node]:
                notes.append("+ " + counted(self.leaves[node], "leaf item"))
            return Mark(kind, *place(node), label(name), label(name, max(letters, 4)), notes)

        marks, edges = [mark(root, [])], []
        for parent, own in children.items():
            for child in own:
                (x0, y0), (x1, y1) = place(parent), place(child)
                edges.append(f"M{x0} {y0}H{x1 - min(14, across / 2):.1f}V{y1}H{x1}")
                marks.append(mark(child, ["x " + _share(self.graph, parent, child)]))
        return Tree(size, named, round(rows * down + 4), "".join(edges), marks)


def _share(graph: Graph, parent: Node, child: Node) -> str:
    text = about(amount(graph.edges[parent, child]["x"]), "≈ ")
    return text if text.startswith("≈") else f"= {text}"


def _centre(graph: Graph, node: Node) -> Node:
    """The middle of a longest path. The node farthest from any node is one end of such a path."""
    path = [node]
    for _ in range(2):
        distance = networkx.single_source_shortest_path_length(graph, path[-1])
        path.append(max((far, end) for end, far in distance.items())[1])
    path = networkx.shortest_path(graph, path[1], path[2])
    return path[len(path) // 2]


def _pruned(graph: Graph, root: Node) -> tuple[dict[Node, list[Node]], dict[Node, int]]:
    """The children and the depth of each node that fits, nearest to the root first."""
    children: dict[Node, list[Node]] = {root: []}
    depth, rows = {root: 0}, 1
    for parent, child in networkx.bfs_edges(graph, root, depth_limit=MAX_COLUMNS - 1):
        # A first child shares its parent's row.
        if parent in children and (not children[parent] or rows < MAX_ROWS):
            rows += bool(children[parent])
            children[parent].append(child)
            children[child], depth[child] = [], depth[parent] + 1
    return children, depth


def _rows(children: dict[Node, list[Node]], root: Node) -> dict[Node, float]:
    """Each end has a row to itself, and a parent stands midway between its children."""
    row: dict[Node, float] = {}
    ends = 0

    def visit(node: Node) -> float:
        nonlocal ends
        below = [visit(child) for child in children[node]]
        row[node] = (below[0] + below[-1]) / 2 if below else ends
        ends += not below
        return row[node]

    visit(root)
    return row
