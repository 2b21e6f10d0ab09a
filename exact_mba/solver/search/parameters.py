"""The search's tuned numbers. None of them can make a claim wrong, only a result worse or later.

Work is counted in units of about a microsecond. `benchmarks/methods.py` shows what each method
is worth.
"""

from fractions import Fraction
from typing import Final, NamedTuple

SECOND: Final = 1_000_000


class Work(NamedTuple):
    fixed: float
    each_offer: float

    def of(self, offers: int) -> int:
        return int(self.fixed + self.each_offer * offers)


class Schedule:
    """How the effort is shared out."""

    # What the default spends on each method.
    messages: Final = Work(0.4 * SECOND, 2.5)
    chains: Final = Work(0.15 * SECOND, 0.5)
    proofs: Final = Work(1.3 * SECOND, 6)
    # A tiny sale gets this much more for its proofs, and a third of it for checking them. A
    # larger one gets less in proportion.
    tiny_offers: Final = 100
    tiny_proofs: Final = 1.7 * SECOND
    # Under rules, on the LP and on the dive from it. Both come first, at every effort.
    simplex: Final = Work(2 * SECOND, 0)
    first_dive: Final = Work(SECOND, 0)
    # The simplex gets only this where its solution is unlikely to be the better start.
    brief_simplex: Final = Work(0.2 * SECOND, 0)
    # On more offers than this, the simplex would seldom finish within its work.
    simplex_offers: Final = 30_000
    # Most small components are closed within this, so where all are small the messages wait.
    proofs_first: Final = 200_000
    # The default gives a method up after this many turns without a gain.
    patience: Final = 8
    # The default bounds a component if its offers times its agents and items are at most this.
    small: Final = 1_500_000
    # It also bounds a *crowd*, which has this many agents for each item, to within this gap.
    crowd: Final = 10
    crowd_gap: Final = Fraction(5, 10_000)
    # The work that the proofs may cost the checker, and the same if a tight bound is asked for.
    light_check: Final = Work(1.2 * SECOND, 10)
    heavy_check: Final = Work(20 * SECOND, 0)
    # The last pass over the allocation and its check, and the checker's start on a component.
    closing: Final = Work(0, 3)
    new_tree: Final = Work(100, 10)
    # The last pass may run this far past the time limit, so that a small sale's is never cut.
    grace: Final = 30_000
    # With bids past this, prices are long fractions, which take longer to write and to check.
    long_amount: Final = 2**40
    long_slowness: Final = 3
    # A turn of the proofs is long enough to finish most small components, and free their LPs.
    turn: Final = Work(40_000, 0.5)


class FirstOrder:
    """The rough solution of the LP under rules."""

    restarts: Final = 30
    steps: Final = 40
    work: Final = Work(0.3 * SECOND, 12)
    # It ends once its bound is within this share of a value that copies in fractions can earn.
    tolerance: Final = 5e-4
    # Until the next restart, an offer without copies rests if its price is this far above its bid.
    near: Final = 0.05
    # A smaller sale has the simplex alone.
    least_offers: Final = 1_000
    # How much the prices at the first restart count in those that lead the local searches.
    first_prices: Final = 0.1


class Style(NamedTuple):
    """One way to run a round of message passing."""

    # How many choices an agent has. The work doubles with each.
    width: int
    sweeps: int
    # How many more copies of one item an agent may be offered.
    depth: int
    # A bonus for staying as it is, as a share of the mean agent's distance from the LP bound.
    inertia: float
    # Bids are raised by up to this share, since messages cannot settle between equal choices.
    jitter: float
    # The share of each belief that is fed back by the last sweep.
    feedback: float


class Shape(NamedTuple):
    """One way to run a round of chains."""

    agents: int
    # How many pieces a link has, and how many of their subsets are tried.
    pieces: int
    subsets: int
    # The share of its cost that counts against leaving a copy unsold.
    thrift: float


class Improving:
    """The local searches. No style or shape is best everywhere, so rounds take them in turn."""

    # Added to reduced costs, as a share of the mean bid, so that chance orders the ties.
    noise: Final = 0.002
    # In messages they are also scaled by chance, by between this and 1 more.
    least_factor: Final = 0.1
    # How much phase 2 of the LP counts in the rank of a bid.
    second_phase: Final = 0.1

    styles: Final = (
        Style(width=10, sweeps=100, depth=1, inertia=0.03, jitter=1e-3, feedback=0.15),
        Style(width=8, sweeps=50, depth=2, inertia=0.1, jitter=1e-2, feedback=0.15),
        Style(width=8, sweeps=50, depth=1, inertia=0.0, jitter=1e-3, feedback=1.0),
        Style(width=7, sweeps=50, depth=3, inertia=0.03, jitter=1e-3, feedback=0.5),
        Style(width=10, sweeps=200, depth=1, inertia=0.0, jitter=1e-4, feedback=0.15),
        Style(width=8, sweeps=50, depth=1, inertia=0.1, jitter=1e-4, feedback=0.15),
        Style(width=12, sweeps=60, depth=1, inertia=0.03, jitter=1e-4, feedback=0.15),
        Style(width=9, sweeps=300, depth=2, inertia=0.01, jitter=1e-3, feedback=0.15),
    )
    # How many agents who share a limit choose together, in messages and in chains.
    teams: Final = (5, 2, 3, 2, 1, 2, 3)
    chained_teams: Final = (6, 1, 6, 2, 6)
    # While a limit's room lasts, no team is dealt less than this many of its largest copies.
    least_deal: Final = 2
    # The most entries of all agents' subset tables together, as far as the least width allows.
    table_entries: Final = 2**20
    least_width: Final = 5
    least_sweeps: Final = 10
    # The share of its old price that a choice keeps in each sweep.
    damping: Final = 0.3
    # How many copies of one item an agent may be asked to release at once.
    releases: Final = 3

    shapes: Final = (
        Shape(agents=12, pieces=8, subsets=256, thrift=1),
        Shape(agents=4, pieces=11, subsets=2048, thrift=0),
        Shape(agents=8, pieces=20, subsets=2048, thrift=1),
        Shape(agents=200, pieces=7, subsets=128, thrift=0.1),
        Shape(agents=3, pieces=28, subsets=4096, thrift=1),
        Shape(agents=6, pieces=9, subsets=512, thrift=0),
    )
    # The moves that a round of chains chooses from, and its work.
    moves_per_agent: Final = 150
    most_moves: Final = 20_000
    chains_round: Final = Work(15_000, 0.25)

    # A region starts with this many offers, and grows or shrinks until it takes about this work.
    region_offers: Final = 100
    region_work: Final = 100_000
    # The nodes after which HiGHS gives up a region. A small sale may get so many times more.
    nodes: Final = 300
    more_nodes: Final = 16

    # Each round of the last pass gains, but with very many copies the gains can go on being small.
    transfer_rounds: Final = 50


class SecondCore:
    """HiGHS on the offers of least reduced cost."""

    # It starts after this much work, so that an easy sale is done without it.
    start: Final = Work(0.4 * SECOND, 10)
    # A few at first, and more while it closes each program within a share of its time.
    first_offers: Final = 200
    growth: Final = 3
    time_of_each: Final = 0.3
    most_offers: Final = 20_000
    # The share of the time that it runs for if there is only one core.
    time_on_one_core: Final = 0.6


class Branching:
    """The two trees that race to bound a component."""

    # The tree with the higher bound gets one part of the work for this many of the other's.
    leader: Final = 4
    # It gets less in proportion to its wider gap, by up to this factor.
    lag: Final = 4
    # Where agents win over this many copies each, the plain LP's nodes are so much cheaper that it
    # often closes first from behind. It then gets this many times the work of the knapsacks.
    many_copies: Final = 16
    trailing_lp: Final = 2
    # The knapsacks start alone where there are no rules and agents win this few copies each.
    few_copies: Final = 12
    knapsacks_alone: Final = 150_000
    # Elsewhere the plain LP does, since it closes easy components far sooner.
    plain_lp_alone: Final = 8_000
    # Its solution splits about one copy for each agent, so with more agents it cannot close.
    most_agents: Final = 50
    # For the knapsacks, what a copy in doubt counts beside its price, as a share of its bid.
    bid_share: Final = 0.02
    # An offer starts as if a branch with this share of the highest stake had had the usual result.
    prior: Final = 0.3
    # On the plain LP, the most branches that are tried at a node before one is chosen.
    candidates: Final = 8
    # An offer is tried this often before its earlier results stand in for a trial.
    trials: Final = 2
    # Dives in the plain LP take at most this share of the work on its nodes.
    diving: Final = 0.15
    # That share is halved after so many dives without a gain.
    vain_dives: Final = 200
    # Each step of a dive fixes this share of the offers, or of the agents, that are undecided.
    dive_step: Final = 0.1


class ColumnGeneration:
    """The search for prices at which the knapsacks give a low bound."""

    # New bundles in one round, for all agents together, and at most for one.
    bundles: Final = 400
    bundles_per_agent: Final = 8
    # Past so many bundles, and so many more for each row, the half used longest ago is dropped.
    kept: Final = 600
    kept_per_row: Final = 6
    # An agent's row keeps each of its bundles to a share of 1. From this many agents on, that is
    # also stated as a bound, with which one pivot passes any number of equal agents.
    many_agents: Final = 5_000
    # The states of one agent's knapsack in doubles, and of all together. A step over all of them
    # does not look at the clock.
    states: Final = 1_000
    all_states: Final = 100_000
    # So few states are quicker to keep than to sort out.
    few_states: Final = 150

    # Where the LP's price is 0, the search starts from this share of the price of its phase 2.
    # At prices of 0 every bundle that fills a budget is as good as another, which gives no lead.
    second_phase: Final = 0.5
    # The box starts this many times as wide as prices would have to move if all moved alike, and
    # within these shares of the highest bids.
    radius: Final = 4
    least_radius: Final = 1e-6
    most_radius: Final = 0.25
    # It grows after a good step, and shrinks after a bad one, but not below a share of its start.
    wider: Final = 1.5
    narrower: Final = 0.8
    narrowest: Final = 0.3
    # How much of a copy can be traded at the box's centre.
    leeway: Final = 0.02
    # A master that trades says less of how far the bound can fall, so it counts this many times.
    distrust: Final = 10

    # A node is split once its bound can fall by only this share of its distance to the value.
    tail: Final = 0.15
    # The share of that distance that makes an exact bound worth its work, at a node's end and
    # before. The first that is made before the end waits for this much work.
    least_gain: Final = 0.01
    early_gain: Final = 0.2
    first_pause: Final = 500_000
    # A leaf is easy within this work. No other is counted on, or begun as the default ends.
    easy_leaf: Final = Work(60_000, 30)
    # Most small components are closed sooner without dives, so those wait for this much work.
    first_dive: Final = 200_000
    # The rounds of column generation after each step of a dive.
    dive_rounds: Final = 8
    # Where the bound is stuck at the LP's, only an allocation can close the gap. So a node is
    # solved to a shorter tail there, and dives get this many times the work on nodes.
    stuck_tail: Final = 0.001
    stuck_dives: Final = 2
