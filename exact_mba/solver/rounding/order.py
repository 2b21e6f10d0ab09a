"""The order in which agents are first tried as quasi-leaves. Any order keeps the guarantee.

On a crowded item, one lying agent holds what is left of all the fractions so far, and that is a
long number. A new liar with a lower lied bid gives it its own fraction f, and one with a higher
bid takes 1 − f. Those amounts are short, unless they fill or empty the holder. So the agents step
from the middle bid outwards, and givers and takers stay in balance.
"""

from collections.abc import Iterator
from itertools import chain

from exact_mba.solver.rounding.support import CROWD, Support


def candidates(support: Support) -> Iterator[int]:
    """Each agent, and again whenever it may have become a quasi-leaf."""
    crowds = [v for v, edges in support.links.items() if v >= support.agents and len(edges) > CROWD]
    for agent in chain(*(_in_balance(support, item) for item in crowds), range(support.agents)):
        yield agent
        while support.candidates:
            yield support.candidates.pop()


def _in_balance(support: Support, item: int) -> Iterator[int]:
    edges, x = support.links[item], support.x
    top = max((support.bid[edge] for edge in edges.values()), default=1)
    liars = []
    for agent, edge in edges.items():
        if support.is_quasi_leaf(agent):
            fraction = float(x[edge] - x[edge].floor())
            liars.append((fraction * float(support.bid[edge] / top), fraction, agent))
    liars.sort()
    # If as many agents round up as the fractions add up to, giving and taking cancel.
    middle = len(liars) - round(sum(fraction for _, fraction, _ in liars))
    givers, takers = liars[:middle], liars[middle:][::-1]
    while givers and takers:
        holder = support.links[support.path_to_root(item)[-1]]
        has_room = len(holder) == 1 and (2 * x[next(iter(holder.values()))]).floor() == 0
        yield (givers if has_room else takers).pop()[2]
    yield from (agent for *_, agent in reversed(givers + takers))
