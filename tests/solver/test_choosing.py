"""Where the tree of knapsacks branches."""

import numpy as np

from exact_mba.solver.search.knapsacks.bundles import Bundles
from exact_mba.solver.search.knapsacks.choosing import Chooser
from exact_mba.solver.search.knapsacks.columns import Estimate
from exact_mba.solver.search.knapsacks.demand import market_of
from exact_mba.solver.search.knapsacks.master import Relaxed
from exact_mba.solver.search.ranges import Ranges, Side, whole_ranges
from tests.solver.support import problem

SALE = problem(({"ann": 100}, {"ann": {"pen": 10, "ink": 10}}, {"pen": 5, "ink": 5}))
RANGES = whole_ranges(SALE)


def mixture():
    """Half of a bundle with no pen and one ink, and half of one with four pens and two inks."""
    edge, copies = np.array([1, 0, 1]), np.array([1.0, 4, 2])
    bundles, shares = Bundles(np.zeros(2, int), np.array([0, 1, 1]), edge, copies), np.full(2, 0.5)
    relaxed = Relaxed(0, np.ones(2), np.zeros(1), bundles, shares, np.array([2, 1.5]), False)
    return Estimate(1.0 * RANGES.low, 1.0 * RANGES.high, np.ones(2), 0, 0, relaxed)


def test_a_whole_mean_of_distant_counts_is_split_first():
    assert Chooser(market_of(SALE)).choose(mixture(), RANGES)[:2] == (0, 2)


def test_an_offer_whose_branches_gave_nothing_is_passed_over():
    chooser = Chooser(market_of(SALE))
    stake = chooser.choose(mixture(), RANGES).stake
    for is_more in False, True:
        chooser.learn(Side(0, 2, is_more), stake, fall=0)
        chooser.learn(Side(1, 1, is_more), stake, fall=10)
    assert chooser.choose(mixture(), RANGES)[:2] == (1, 1)


def test_fixed_counts_leave_no_choice():
    assert Chooser(market_of(SALE)).choose(mixture(), Ranges(RANGES.low, RANGES.low)) is None
