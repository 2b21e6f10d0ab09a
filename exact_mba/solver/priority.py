"""Award by priority: from the highest price down, with a rule for ties. It is no search.

docs/terms.md states the rule. The ledger must be canonical, since items are taken by name and the
draw counts a bid's offers in order. Budgets are hard, so no price is capped.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from hashlib import sha256
from json.encoder import encode_basestring_ascii as quote
from typing import NamedTuple

import numpy as np

from exact_mba.base.arrays import Integers, integers, run_starts, stable_order, sum_before
from exact_mba.model.ledger import Ledger
from exact_mba.model.rooms import Rooms, Terms, terms_of


class Sharing(NamedTuple):
    """Steps 1 to 3 of pro rata, with an entry for each offer of the tie."""

    claims: list[int]
    # What held each claim down, as `Rooms.obstacle` says it: QUANTITY, or a cap's number.
    claim_obstacles: list[int]
    # The places of the offers that were dropped for a share under their minimum, as dropped.
    dropped: list[int]
    # The whole multiples of what was left of the supply, and the sum of the claims not dropped.
    supply: int
    claimed: int

    @property
    def rate(self) -> Fraction:
        """The part of its claim that each offer is due, unless it was dropped."""
        return Fraction(self.supply, self.claimed) if self.claimed > self.supply else Fraction(1)

    def shares(self) -> list[Fraction]:
        rate = self.rate
        return [rate * claim for claim in self.remaining()]

    def remaining(self) -> list[int]:
        """The claims, with 0 for an offer that was dropped."""
        claims = self.claims.copy()
        for place in self.dropped:
            claims[place] = 0
        return claims


class Tie(NamedTuple):
    """The live offers on one item at one price, if a multiple of it was still left for them."""

    # The ledger's rows, in the order in which they were served.
    rows: list[int]
    # What the higher offers had left of the supply.
    supply: int
    # None unless the tie rule is pro rata.
    sharing: Sharing | None
    # For each row, what denied it more once the tie was settled, as `Rooms.obstacle` says it.
    obstacles: list[int]


def awarded(ledger: Ledger, terms: Terms, seed: str) -> Integers:
    """The copies that the rule gives each row."""
    return _Replay(ledger, terms, seed).run()


def due(
    ledger: Ledger, terms: Terms, seed: str, given: Integers, tolerance: int | None
) -> Integers:
    """As `awarded`, but following the feasible awards `given` wherever the rule leaves a choice:
    in an open tie, and within the tolerance. They keep the rule exactly if they are the result."""
    return _Replay(ledger, terms, seed, given.tolist(), tolerance).run()


def explained(ledger: Ledger, seed: str, copies: Integers, tolerance: int | None) -> list[Tie]:
    """How awards that keep the rule came about, tie by tie. A live offer that is in none of these
    found its item sold, up to less than a multiple or, under a tolerance, up to the rounding."""
    ties: list[Tie] = []
    _Replay(ledger, terms_of(ledger), seed, copies.tolist(), tolerance, ties).run()
    return ties


class _Replay:
    def __init__(
        self,
        ledger: Ledger,
        terms: Terms,
        seed: str,
        given: list[int] | None = None,
        tolerance: int | None = None,
        history: list[Tie] | None = None,
    ) -> None:
        self.ledger, self.terms, self.rooms = ledger, terms, Rooms(terms)
        self.rule = ledger.rules.ties if ledger.rules else None
        self.seed, self.given, self.tolerance, self.history = seed, given, tolerance, history

    def run(self) -> Integers:
        rooms = self.rooms
        for rows in self._ties_with_supply():
            if self.history is not None:
                rows, supply = self._in_order(rows), rooms.unsold[rooms.item[rows[0]]]
                sharing = self._settle(rows)
                self.history.append(Tie(rows, supply, sharing, list(map(rooms.obstacle, rows))))
            elif len(rows) == 1 and not self.tolerance:
                rooms.give(rows[0], rooms.served(rows[0]))
            elif contested := self._contested(rows):
                self._settle(self._in_order(contested))
        return integers(rooms.copies)

    def _contested(self, rows: list[int]) -> list[int]:
        """The offers that have any room. But if all those rooms fit together, every tie rule gives
        just them, so they are given here, and no draw is needed."""
        rooms, asked = self.rooms, self.rooms.asked
        alone = {row: room for row in rows if (room := rooms.room(row, asked[row]))}
        if sum(alone.values()) <= rooms.unsold[rooms.item[rows[0]]]:
            if all(map(rooms.give, alone, alone.values())):
                return []
            for row in alone:
                rooms.give(row, 0)
        return list(alone)

    def _ties_with_supply(self) -> Iterator[list[int]]:
        terms, unsold, step = self.terms, self.rooms.unsold, self.rooms.step
        live = np.flatnonzero(terms.asked)
        live = live[stable_order(terms.item[live])]
        live = live[np.argsort(-terms.price[live], kind="stable")]
        starts = np.flatnonzero(run_starts(terms.price[live], terms.item[live]))
        rows, ends = live.tolist(), [*starts[1:].tolist(), len(live)]
        items = terms.item[live[starts]].tolist()
        for start, end, item in zip(starts.tolist(), ends, items, strict=False):
            if unsold[item] >= step[rows[start]]:
                yield rows[start:end]

    def _in_order(self, rows: list[int]) -> list[int]:
        if len(rows) == 1:
            return rows
        heads, agent, index = self._draw_texts
        item = quote(self.ledger.items[self.rooms.item[rows[0]]])
        rows.sort(
            key=lambda row: sha256(f"{heads[agent[row]]}{item},{index[row]}]".encode()).digest()
        )
        if self.rule == "order":
            rows.sort(key=self.ledger.order.item)
        elif self.rule == "largest":
            rows.sort(key=self.rooms.asked.__getitem__, reverse=True)
        return rows

    @cached_property
    def _draw_texts(self) -> tuple[list[str], list[int], list[int]]:
        """How each agent's text `[seed,agent,item,k]` starts, and each row's agent and `k`."""
        ledger, seed = self.ledger, quote(self.seed)
        index = sum_before(np.ones_like(ledger.agent), run_starts(ledger.pairs(), ledger.bid))
        heads = [f"[{seed},{quote(agent)}," for agent in ledger.agents]
        return heads, ledger.agent.tolist(), index.tolist()

    def _settle(self, rows: list[int]) -> Sharing | None:
        rooms, sharing = self.rooms, None
        if self.rule == "pro-rata":
            sharing = _sharing(rooms, rows, explains=self.history is not None)
            awards = _rounded(sharing, rooms.step[rows[0]])
            if self.tolerance and sharing.claimed > sharing.supply:
                self._tolerate(rows, sharing, awards, self.tolerance)
                return sharing
            for row, copies in zip(rows, awards, strict=True):
                rooms.give(row, copies)
            if not sharing.dropped:
                # Each offer has its claim, or else the item is sold.
                return sharing
        elif self.rule is None and self.given is not None:
            for row in rows:
                rooms.grant(row, self.given[row])
        rooms.serve(rows)
        return sharing

    def _tolerate(self, rows: list[int], sharing: Sharing, awards: list[int], most: int) -> None:
        """A given award stands if it is near enough to its share. No lower offer wins after it."""
        rooms, supply, claimed = self.rooms, sharing.supply, sharing.claimed
        reach = most * rooms.step[rows[0]] * claimed
        for row, claim, exact in zip(rows, sharing.remaining(), awards, strict=True):
            given = exact if self.given is None else self.given[row]
            is_near = given <= claim and abs(given * claimed - supply * claim) < reach
            rooms.give(row, given if is_near else exact)
        rooms.unsold[rooms.item[rows[0]]] = 0


def _sharing(rooms: Rooms, rows: list[int], explains: bool) -> Sharing:
    """The offers, which are in the order of the draw, are left holding their claims."""
    left = rooms.unsold[rooms.item[rows[0]]]
    supply, claims, obstacles = left - left % rooms.step[rows[0]], [], []
    for row in rows:
        claims.append(claim := rooms.room(row, rooms.asked[row]))
        rooms.give(row, claim)
        if explains:
            obstacles.append(rooms.obstacle(row))
    claimed, dropped = sum(claims), []
    if claimed > supply:
        least = [rooms.least[row] for row in rows]
        # A share is under its minimum exactly if claim / minimum < claimed / supply. Each drop
        # lowers the right side, so those who are dropped are the first by the left side.
        at_risk = [k for k, c in enumerate(claims) if c and supply * c < least[k] * claimed]
        for k in sorted(at_risk, key=lambda k: (Fraction(claims[k], least[k]), -k)):
            if supply * claims[k] >= least[k] * claimed:
                break
            dropped.append(k)
            claimed -= claims[k]
    return Sharing(claims, obstacles, dropped, supply, claimed)


def _rounded(sharing: Sharing, step: int) -> list[int]:
    """Shares rounded down, and one more multiple for each of the largest remainders."""
    claims, supply, claimed = sharing.remaining(), sharing.supply, sharing.claimed
    if claimed <= supply:
        return claims
    parts = [divmod(supply // step * claim, claimed) for claim in claims]
    awards = [whole * step for whole, _ in parts]
    by_remainder = sorted(range(len(parts)), key=lambda k: -parts[k][1])
    for k in by_remainder[: (supply - sum(awards)) // step]:
        awards[k] += step
    return awards
