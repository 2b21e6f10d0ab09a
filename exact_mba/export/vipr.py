"""A VIPR 1.0 proof that value ≤ optimum ≤ LP bound, for the integer program.

The allocation is its solution. With w_i = 1 − α_i and prices P_j = max_i w_i b_ij, the bound is
one sum of constraints, in which every x cancels:

    α_i · (y_i ≤ B_i)  +  w_i · (y_i − Σ_j b_ij x_ij ≤ 0)  +  P_j · (Σ_i x_ij ≤ s_j)
        +  (w_i b_ij − P_j) · (x_ij ≥ 0)      gives      Σ y_i ≤ Σ α_i B_i + Σ s_j P_j.
"""

from collections.abc import Iterable, Iterator
from itertools import chain

from flint import fmpq

from exact_mba.base.amounts import exact_text, to_fmpq
from exact_mba.base.decimals import rounded_down, rounded_up
from exact_mba.base.errors import InputError
from exact_mba.certifying.verified import Verified
from exact_mba.export.program import Program, encoded

# Every bid has a multiplier, as long as the duals are: that may be thousands of digits.
MAX_MULTIPLIER_BYTES = 2**29
# viprchk refuses a problem without variables, so an instance without agents gets one y ≤ 0.
NO_AGENTS = ["VAR 1", "y0", "INT 0", "OBJ max", "1 0 1", "CON 1 1", "budget0 L 0 1 0 1"]


def vipr(verified: Verified) -> tuple[bytes, str]:
    """The file, and what to tell the user of it."""
    claims, program = verified.claims, Program(verified.instance)
    value, lp_bound = exact_text(claims.value), exact_text(claims.lp_bound)
    derivation = _sparse(_multipliers(program, verified) if program.agents else [(0, 1)])
    lines = chain(
        ["% Maximum budgeted allocation, written by exact_mba. The instance's SHA-256:"],
        [f"% {claims.fingerprint}", "VER 1.0"],
        _problem(program) if program.agents else NO_AGENTS,
        [f"RTP range {value} {lp_bound}"],
        ["SOL 1", f"allocation {_sparse(_solution(program, verified))}"],
        ["DER 1", f"lp_bound L {lp_bound} OBJ {{ lin {derivation} }} -1"],
    )
    low, high = rounded_down(claims.value), rounded_up(claims.lp_bound)
    description = f"a VIPR proof that the optimum is at least {low} and at most {high}."
    if claims.bound < claims.lp_bound:
        description += "\nThat is the LP bound. The certificate's tighter bound is not exported."
    return encoded(lines), description


def _problem(program: Program) -> Iterator[str]:
    """Variables: every y, then every x. Constraints: all ≥ 0, budgets, agents, items."""
    names, agents = [*program.y, *(bid.name for bid in program.bids)], len(program.agents)
    yield f"VAR {len(names)}"
    yield from names
    yield f"INT {len(program.bids)}"
    yield from map(str, range(agents, len(names)))
    yield "OBJ max"
    yield _sparse((i, 1) for i in range(agents))
    bounds = len(names) + agents
    yield f"CON {bounds + agents + len(program.items)} {bounds}"
    for k, name in enumerate(names):
        yield f"low_{name} G 0 1 {k} 1"
    for i, budget in enumerate(program.budgets):
        yield f"budget{i + 1} L {exact_text(budget)} 1 {i} 1"

    of_agent = [[(i, fmpq(1))] for i in range(agents)]
    of_item: list[list[tuple[int, int]]] = [[] for _ in program.items]
    for k, bid in enumerate(program.bids, agents):
        of_agent[bid.agent].append((k, -to_fmpq(bid.amount)))
        of_item[bid.item].append((k, 1))
    for row, terms in zip(program.agent_rows, of_agent, strict=True):
        yield f"{row} L 0 {_sparse(terms)}"
    for row, supply, ones in zip(program.item_rows, program.supply, of_item, strict=True):
        yield f"{row} L {supply} {_sparse(ones)}"


def _solution(program: Program, verified: Verified) -> Iterator[tuple[int, fmpq | int]]:
    """A copy given without a bid has no variable, and earns nothing."""
    for i, agent in enumerate(program.agents):
        yield i, to_fmpq(verified.pays(agent))
    for k, bid in enumerate(program.bids, len(program.agents)):
        bundle = verified.allocation.get(program.agents[bid.agent], {})
        yield k, bundle.get(program.items[bid.item], 0)


def _multipliers(program: Program, verified: Verified) -> Iterator[tuple[int, fmpq]]:
    weights = [1 - to_fmpq(verified.alpha[agent]) for agent in program.agents]
    prices = [fmpq(0)] * len(program.items)
    for i, j, bid in program.bids:
        prices[j] = max(prices[j], weights[i] * to_fmpq(bid))
    _require_room(program, weights, prices)
    of_x = (weights[i] * to_fmpq(bid) - prices[j] for i, j, bid in program.bids)
    # The first constraints, y ≥ 0, are not needed.
    return enumerate(chain(of_x, (1 - w for w in weights), weights, prices), len(weights))


def _require_room(program: Program, weights: list[fmpq], prices: list[fmpq]) -> None:
    """Two numbers of n bits make a fraction of about 0.6 n characters."""
    of_agent, of_item = ([n.q.bit_length() for n in numbers] for numbers in (weights, prices))
    size = sum(max(of_agent[i], of_item[j]) for i, j, _ in program.bids) * 6 // 10
    if size > MAX_MULTIPLIER_BYTES:
        raise InputError(
            f"the VIPR proof would take about {size:,} bytes or more, past the limit of "
            f"{MAX_MULTIPLIER_BYTES:,}: it needs a long fraction for every bid. "
            "An .mps file has no such limit."
        )


def _sparse(terms: Iterable[tuple[int, fmpq | int]]) -> str:
    entries = [f"{index} {number}" for index, number in terms if number]
    return " ".join([str(len(entries)), *entries])
