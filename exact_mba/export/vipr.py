"""A VIPR 1.0 proof that value ≤ optimum ≤ LP bound, for the integer program.

The allocation is its solution. With w_i = 1 − α_i, and the price P_j at which an item's offers
w_i b use up its supply, the bound is one sum of constraints, in which every x cancels:

    α_i · (y_i ≤ B_i)  +  w_i · (y_i − Σ b x ≤ 0)  +  P_j · (Σ x ≤ s_j)
        +  (w_i b − P_j) · (x ≥ 0 if that is negative, else x ≤ u)      gives      Σ y_i ≤ U(α, 0).
"""

from collections.abc import Iterable, Iterator
from itertools import chain

from flint import fmpq

from exact_mba.base.amounts import exact_text, to_fmpq
from exact_mba.base.decimals import Money
from exact_mba.certifying.verified import Verified, item_price
from exact_mba.export.program import Offer, Program, encoded, unstated_rules
from exact_mba.model.allocation import appraise

# viprchk refuses a problem without variables, so an instance without agents gets one y ≤ 0.
NO_AGENTS = ["VAR 1", "y0", "INT 0", "OBJ max", "1 0 1", "CON 1 1", "budget0 L 0 1 0 1"]

Number = fmpq | int


def vipr(verified: Verified) -> tuple[bytes, str]:
    """The file, and what to tell the user of it."""
    claims, program = verified.claims, Program(verified.ledger)
    value, lp_bound = exact_text(claims.value), exact_text(claims.lp_bound)
    derivation = _sparse(enumerate(_multipliers(program, verified) if program.agents else [1]))
    unstated = unstated_rules(verified.ledger)
    lines = chain(
        ["% Maximum budgeted allocation, written by exact_mba. The instance's SHA-256:"],
        [f"% {claims.fingerprint}", *[f"% {unstated}"] * bool(unstated), "VER 1.0"],
        _problem(program) if program.agents else NO_AGENTS,
        [f"RTP range {value} {lp_bound}"],
        ["SOL 1", f"allocation {_sparse(enumerate(_solution(program, verified)))}"],
        ["DER 1", f"lp_bound L {lp_bound} OBJ {{ lin {derivation} }} -1"],
    )
    money = Money.of(verified.ledger)
    low, high = money.down(claims.value), money.up(claims.lp_bound)
    description = f"a VIPR proof that the optimum is at least {low} and at most {high}."
    if claims.bound < claims.lp_bound:
        description += "\nThat is the LP bound. The certificate's tighter bound is not exported."
    return encoded(lines), f"{description}\n{unstated}".rstrip()


def _problem(program: Program) -> Iterator[str]:
    """Variables: every y, x, z and w. Constraints: all ≥ 0, upper bounds, agents, items, rules."""
    x, z = [f"x{o.name}" for o in program.offers], [v.name for v in program.variables]
    names, agents = [*program.y, *x, *z], len(program.agents)
    yield f"VAR {len(names)}"
    yield from names
    yield f"INT {len(names) - agents}"
    yield from map(str, range(agents, len(names)))
    yield "OBJ max"
    yield _sparse((i, 1) for i in range(agents))

    upper = list(_upper_bounds(program))
    bounds = len(names) + len(upper)
    yield f"CON {bounds + agents + len(program.items) + len(program.rows)} {bounds}"
    for k, name in enumerate(names):
        yield f"low_{name} G 0 1 {k} 1"
    yield from upper
    yield from _rows(program)


def _upper_bounds(program: Program) -> Iterator[str]:
    for i, budget in enumerate(program.budgets):
        if budget is not None:
            yield f"budget{i + 1} L {exact_text(budget)} 1 {i} 1"
    for k, offer in enumerate(program.offers, len(program.agents)):
        if _is_limited(program, offer):
            yield f"up_x{offer.name} L {offer.most} 1 {k} 1"
    for k, variable in enumerate(program.variables, len(program.agents) + len(program.offers)):
        yield f"up_{variable.name} L {variable.most} 1 {k} 1"


def _rows(program: Program) -> Iterator[str]:
    agents = len(program.agents)
    of_agent = [[(i, fmpq(1))] for i in range(agents)]
    of_item: list[list[tuple[int, int]]] = [[] for _ in program.items]
    for k, offer in enumerate(program.offers, agents):
        of_agent[offer.agent].append((k, -to_fmpq(offer.price)))
        of_item[offer.item].append((k, 1))
    for row, hard, terms in zip(program.agent_rows, program.hard, of_agent, strict=True):
        yield f"{row} {'E' if hard else 'L'} 0 {_sparse(terms)}"
    for row, supply, ones in zip(program.item_rows, program.supply, of_item, strict=True):
        yield f"{row} L {supply} {_sparse(ones)}"
    for row, sense, entries, size, _ in program.rows:
        shifted = ((agents + k, to_fmpq(coefficient)) for k, coefficient in entries)
        yield f"{row} {sense} {exact_text(size)} {_sparse(shifted)}"


def _is_limited(program: Program, offer: Offer) -> bool:
    return offer.most < program.supply[offer.item]


def _solution(program: Program, verified: Verified) -> Iterator[Number]:
    """A copy given without a bid has no variable, and earns nothing."""
    if verified.ledger.rules is None:
        copies = appraise(program.live, verified.allocation).copies.tolist()
    else:
        copies = verified.appraisal.copies[program.reached].tolist()
    yield from (to_fmpq(pays) / program.live.scale for pays in verified.appraisal.pays.tolist())
    yield from copies
    yield from (min(v.most, copies[v.offer] // v.step) for v in program.variables)


def _multipliers(program: Program, verified: Verified) -> Iterator[Number]:
    """One for each constraint, in their order. What terms and rules add is not needed."""
    weights = [1 - to_fmpq(verified.alpha[agent]) for agent in program.agents]
    of_item: list[list[Offer]] = [[] for _ in program.items]
    for offer in program.offers:
        of_item[offer.item].append(offer)

    def weighted(offer: Offer) -> fmpq:
        return weights[offer.agent] * to_fmpq(offer.price)

    prices = [
        item_price([(weighted(offer), offer.most) for offer in offers], supply)
        for offers, supply in zip(of_item, program.supply, strict=True)
    ]
    verified.require_room(_length(program, weights, prices), "a long fraction for every offer")
    limited = (offer for offer in program.offers if _is_limited(program, offer))
    unused = [0] * len(program.variables)
    return chain(
        [0] * len(weights),
        (min(weighted(offer) - prices[offer.item], fmpq(0)) for offer in program.offers),
        unused,
        (1 - w for w, budget in zip(weights, program.budgets, strict=True) if budget is not None),
        (max(weighted(offer) - prices[offer.item], fmpq(0)) for offer in limited),
        unused,
        weights,
        prices,
    )


def _length(program: Program, weights: list[fmpq], prices: list[fmpq]) -> float:
    """Every offer has a multiplier, as long as the duals are: that may be thousands of digits.
    Two numbers of n bits make a fraction of about 0.6 n characters."""
    of_agent, of_item = ([n.q.bit_length() for n in numbers] for numbers in (weights, prices))
    return 0.6 * sum(max(of_agent[o.agent], of_item[o.item]) for o in program.offers)


def _sparse(terms: Iterable[tuple[int, Number]]) -> str:
    entries = [f"{index} {number}" for index, number in terms if number]
    return " ".join([str(len(entries)), *entries])
