"""No name or number of a table can change its meaning unnoticed."""

import random

import pytest

from exact_mba import InputError
from tests.reading.support import reading, workbook


def rows_layout(generator):
    header = ["agent", "item", "bid", "budget", "supply", "max copies", "reserve", "Ref"]
    agents = {agent: generator.randint(50, 99) for agent in ("ann", "bo", "cy")}
    items = {item: [generator.randint(2, 9) for _ in range(2)] for item in ("lamp", "pen")}
    rows = [
        [agent, item, generator.randint(1, 49), budget, supply, generator.randint(1, 9), reserve, 7]
        for agent, budget in agents.items()
        for item, (supply, reserve) in items.items()
    ]
    order = [0, 1, 2, 3, *generator.sample(range(4, 8), generator.randint(0, 4))]
    generator.shuffle(order)
    return [[row[c] for c in order] for row in [header, *rows]]


def matrix_layout(generator):
    rows = [[a, *generator.sample(range(1, 49), 3), 99] for a in ("ann", "bo", "cy")]
    return [["agent", "lamp", "pen", "mug", "budget"], *rows, ["supply", 2, 3, 4, ""]]


def transposed(generator):
    rows = [list(column) for column in zip(*matrix_layout(generator), strict=True)]
    return [["item", *rows[0][1:]], *rows[1:]]


def with_totals(generator):
    rows = [[agent, "lamp", generator.randint(1, 49), 99] for agent in ("ann", "bo")]
    total = ["Total", "", sum(row[2] for row in rows), 198]
    return [["Sale of", 2026], ["agent", "item", "bid", "budget"], *rows, total, ["Source: us"]]


def budget_table(generator):
    return [
        ["agent", "budget", "Region"],
        *([a, generator.randint(1, 99), 4] for a in ("ann", "bo")),
    ]


def outcome(layout, rows, as_sheet):
    content = workbook(s=rows) if as_sheet else "".join(",".join(map(str, r)) + "\n" for r in rows)
    try:
        if layout is budget_table:
            bids = "agent,item,bid\nann,pen,1\nbo,pen,2\n"
            result, warned = reading(bids, sides={"b": content}, budgets="b", with_plan=False)
        else:
            result, warned = reading(content, transpose=layout is transposed, with_plan=False)
    except InputError:
        return None, ""
    return result.instance, "\n".join(warned)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "layout", [rows_layout, matrix_layout, transposed, with_totals, budget_table]
)
def test_a_changed_cell_is_noticed(layout, seed):
    generator = random.Random(seed)
    rows, as_sheet = layout(generator), seed == 0
    before, _ = outcome(layout, rows, as_sheet)
    assert before is not None
    header = next(row for row in rows if {"agent", "item"} & set(row))
    cells = [(r, c) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell != ""]
    for r, c in generator.sample(cells, 6) if as_sheet else cells:
        changed = [list(row) for row in rows]
        old = rows[r][c]
        changed[r][c] = old + generator.randint(1, 500) if isinstance(old, int) else "quince"
        after, warned = outcome(layout, changed, as_sheet)
        title = changed[rows.index(header)][c]
        is_named = f'"{title}"' in warned or any(f"{w} {r + 1}" in warned for w in ("line", "row"))
        # The corner of a matrix is a label of its names, whatever it says.
        is_corner = (r, c) == (0, 0) and layout in (matrix_layout, transposed)
        assert after != before or is_named or is_corner or f"{r + 1}: this row" in warned, (r, c)
