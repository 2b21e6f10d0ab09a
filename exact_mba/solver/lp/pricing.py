"""Exact dual feasibility of every edge, with a filter in doubles whose error is bounded.

Weights and scaled bids are at most 1. Each is within four roundings of its true value, or
within 2^-1074 if it is too small for that. So an offer in doubles is within 2^-49 of the true
one, plus 2^-1072. Where a price is above SAFE_PRICE, an offer under it by MARGIN is truly under
it, and likewise over it. Every other comparison is made in fmpq.
"""

from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from exact_mba.base.arrays import Floats, Indices, Mask
from exact_mba.solver.lp.working_set import Basis
from exact_mba.solver.problem import Problem, in_units

MARGIN = 1 - 2.0**-45
SAFE_PRICE = 2.0**-900


def approximate(number: fmpq) -> float:
    """The nearest double to a number in [0, 1]."""
    return int(number.p) / int(number.q)


def price_exactly(
    problem: Problem, basis: Basis, weights: list[fmpq], floor: fmpq
) -> tuple[Floats, Mask]:
    """Roughly how close each offer is to its item's price, and exactly which are infeasible.

    An empty edge must not offer more than the price, a full one less, nor a basic one less than ε.
    """
    unit, items = int(problem.bid.max()), len(problem.supply)
    rough_weights = np.array([approximate(weight) for weight in weights])
    rough_floor = approximate(floor / unit)
    offer = rough_weights[problem.agent] * in_units(problem.bid, unit)
    basic = np.flatnonzero(basis.edges)
    holder = np.full(items, -1)
    holder[problem.item[basic]] = basic
    price = np.where(holder < 0, rough_floor, offer[holder])[problem.item]

    wrong = np.zeros(len(offer), dtype=bool)
    low = basic[(offer[basic] * MARGIN <= rough_floor) | (offer[basic] < SAFE_PRICE)]
    wrong[low] = _offers(problem, weights, low) < floor

    full = basis.full
    lower, higher = np.where(full, price, offer), np.where(full, offer, price)
    close = np.flatnonzero(((lower >= higher * MARGIN) | (higher < SAFE_PRICE)) & ~basis.edges)

    def decide(edges: Indices, own: NDArray[Any], paid: NDArray[Any] | fmpq) -> None:
        wrong[edges] = np.where(full[edges], own < paid, own > paid)

    unsold = close[holder[problem.item[close]] < 0]
    decide(unsold, _offers(problem, weights, unsold), floor)

    close = close[holder[problem.item[close]] >= 0]
    held = holder[problem.item[close]]
    # Ties come in crowds. Between agents of one weight, the bids alone decide.
    twin = _twins(weights, rough_weights)
    alike = twin[problem.agent[close]] == twin[problem.agent[held]]
    decide(close[alike], problem.bid[close[alike]], problem.bid[held[alike]])
    decide(close[~alike], *(_offers(problem, weights, edges[~alike]) for edges in (close, held)))
    return lower / np.maximum(higher, SAFE_PRICE), wrong


def _offers(problem: Problem, weights: list[fmpq], edges: Indices) -> NDArray[Any]:
    pairs = zip(problem.agent[edges].tolist(), problem.bid[edges].tolist(), strict=True)
    return np.fromiter((weights[agent] * bid for agent, bid in pairs), object, len(edges))


def _twins(weights: list[fmpq], rough: Floats) -> Indices:
    """A number for each agent, which two agents share only if their weights are equal."""
    first: dict[float, int] = {}
    twin = []
    for agent, key in enumerate(rough.tolist()):
        other = first.setdefault(key, agent)
        twin.append(other if weights[other] == weights[agent] else agent)
    return np.array(twin, dtype=np.intp)
