"""The HTML report: what it shows, and how much of it. page.html lays it out."""

from collections import Counter
from fractions import Fraction
from importlib.resources import files
from itertools import accumulate
from typing import NamedTuple

import jinja2

from exact_mba.base.amounts import Amount
from exact_mba.base.decimals import percent_down, rounded_down, rounded_up
from exact_mba.base.names import counted
from exact_mba.base.version import VERSION
from exact_mba.certifying.verified import Verified, amount
from exact_mba.report.drawing import WIDTH, Drawing
from exact_mba.report.wording import label

# Up to this many agents are all listed. Of more, each table lists only a few.
ALL_AGENTS, FEW_AGENTS = 300, 20
# The allocation's table has at most this many entries, shared evenly among its rows.
ENTRIES = 6000
POINTS = 500
# An agent is in the first band whose share of the budget it reaches.
BANDS = {
    "all of it": Fraction(1),
    "99% to under 100%": Fraction(99, 100),
    "90% to under 99%": Fraction(9, 10),
    "75% to under 90%": Fraction(3, 4),
    "50% to under 75%": Fraction(1, 2),
    "under 50%": Fraction(0),
}


class Spend(NamedTuple):
    agent: str
    pays: Amount
    budget: Amount


class Potential(NamedTuple):
    """Φ's rise as a share of the LP bound, and (share of the steps, share of the rise) points."""

    rise: float
    rising_steps: int
    points: list[tuple[float, float]]


def page(verified: Verified) -> str:
    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(
        down=rounded_down, up=rounded_up, percent=percent_down, counted=counted, label=label
    )
    environment.filters["share"] = _share
    template = environment.from_string((files(__package__) / "page.html").read_text("utf-8"))

    instance, stated = verified.instance, verified.document["instance"]["bids"]
    spends = [Spend(a, verified.pays(a), budget) for a, budget in instance.budgets.items()]
    winners = [spend for spend in spends if spend.agent in verified.allocation]
    listed, listed_winners = spends, winners
    if len(spends) > ALL_AGENTS:
        unspent = (spend for spend in spends if spend.pays < spend.budget)
        listed = sorted(unspent, key=lambda spend: spend.pays - spend.budget)[:FEW_AGENTS]
    if len(winners) > ALL_AGENTS:
        listed_winners = sorted(winners, key=lambda spend: -spend.pays)[:FEW_AGENTS]
    given = [
        (item in instance.bids[agent], copies)
        for agent, bundle in verified.allocation.items()
        for item, copies in bundle.items()
    ]
    return template.render(
        version=VERSION,
        width=WIDTH,
        verified=verified,
        claims=verified.claims,
        instance=instance,
        bid_count=sum(text[0] not in "-0" for row in stated.values() for text in row.values()),
        spends=listed,
        bands=_bands(spends) if len(spends) > FEW_AGENTS else {},
        potential=_potential(verified),
        forest=Drawing(verified),
        winners=listed_winners,
        entries=ENTRIES // max(len(listed_winners), FEW_AGENTS),
        given=sum(copies for _, copies in given),
        given_for_nothing=sum(copies for counts, copies in given if not counts),
    )


def _share(part: Amount, whole: Amount) -> float:
    """Dividing integers works where the amounts themselves are beyond a float's range."""
    if not whole:
        return 0.0
    return (part.numerator * whole.denominator) / (part.denominator * whole.numerator)


def _bands(spends: list[Spend]) -> dict[str, int]:
    counts = Counter(dict.fromkeys(BANDS, 0))
    for _, pays, budget in spends:
        reached = (band for band, share in BANDS.items() if pays >= share * budget)
        counts[next(reached) if budget else "has no budget"] += 1
    return counts


def _potential(verified: Verified) -> Potential:
    """Summed in floats, for the picture only: the exact totals grow to enormous lengths."""
    deltas = [amount(step["phi_delta"]) for step in verified.steps]
    rises = [0.0, *accumulate(_share(delta, verified.claims.lp_bound) for delta in deltas)]
    steps = max(len(deltas), 1)
    sampled = sorted({len(deltas) * k // POINTS for k in range(POINTS + 1)})
    points = [(k / steps, rises[k] / (rises[-1] or 1)) for k in sampled]
    return Potential(rises[-1], sum(delta > 0 for delta in deltas), points)
