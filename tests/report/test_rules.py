"""Reasons, pages and tables of sales with rules, held against the plain oracle."""

import csv
import io
import json
import random
import re
from collections import Counter
from decimal import Decimal
from fractions import Fraction

import pytest

from exact_mba import InputError, Instance, audit, solve
from exact_mba.base.words import Words
from exact_mba.certifying.verified import verified_from
from exact_mba.cli.main import main
from exact_mba.export.accounts import Accounts
from exact_mba.export.bills import bills_bytes
from exact_mba.reading.context import LeftRow
from exact_mba.report.awards import awards_bytes
from exact_mba.report.background import Background
from exact_mba.report.causes import Cause
from exact_mba.report.explanations import explain
from exact_mba.report.losses import Losses
from exact_mba.report.notice import notice, notices
from exact_mba.report.page import page
from tests.report.support import Html
from tests.ruled.oracle import Sale, random_sale

RULES = [
    ("revenue", None),
    *(("priority", t) for t in (None, "order", "largest", "draw", "pro-rata")),
]
OAK = {
    "budgets": {"ann": 900, "bo": None, "cy": None},
    "bids": {
        "ann": {"oak": [{"bid": 12, "copies": 50, "min": 20}]},
        "bo": {"oak": [{"bid": 11, "copies": 80}], "ash": 3},
        "cy": {"oak": [{"bid": 11, "copies": 40}]},
    },
    "supply": {"oak": 110},
    "rules": {
        "award": "priority",
        "ties": "pro-rata",
        "payment": "lowest-winning",
        "multiples": {"oak": 10},
        "limits": [{"name": "Bo's cap", "agents": ["bo"], "items": ["oak"], "copies": 20}],
    },
}
# Bo's offer earns more than Ann's, whose price is higher, and both do not fit.
ALL_OR_NOTHING = {
    "budgets": {"ann": None, "bo": None},
    "bids": {
        "ann": {"oak": [{"bid": 3, "copies": 3, "order": 1}]},
        "bo": {"oak": [{"bid": 2, "copies": 10, "min": 10, "order": 1}]},
    },
    "supply": {"oak": 10},
    "reserves": {"oak": 0},
    "rules": {"award": "revenue", "multiples": {"oak": 1}, "limits": []},
}


def solved(sale):
    return solve(Instance(**sale), seed="s" if sale["rules"]["award"] == "priority" else None)


def tie(ties, supply=21):
    bids = {name: {"lamb": [{"bid": "0.65", "copies": 5 + k}]} for k, name in enumerate("abcd")}
    rules = {"award": "priority", "ties": ties}
    return {
        "budgets": dict.fromkeys(bids),
        "bids": bids,
        "supply": {"lamb": supply},
        "rules": rules,
    }


def is_true(loss, offer, awards, oracle):
    """Whether the cause that is given for an offer is so."""
    won, supply = awards[offer], oracle.sale["supply"][offer.item]
    winners = [o for o in awards if o.item == offer.item and awards[o]]
    cut_off = min((o.price for o in winners), default=None)
    unsold = supply - sum(awards[o] for o in winners)
    least = -(-offer.minimum // offer.multiple) * offer.multiple
    more = awards | {offer: max(won + offer.multiple, least)}
    lacks_supply = more[offer] - won > unsold
    tied = [o for o in awards if o.live and (o.item, o.price) == (offer.item, offer.price)]
    budget = oracle.sale["budgets"][offer.agent]
    spent = sum(o.price * n for o, n in more.items() if o.agent == offer.agent)
    match loss.cause:
        case Cause.FILLED:
            return won == loss.asked
        case Cause.NO_COPIES | Cause.HOLDS_ALL:
            return won == supply
        case Cause.LIMIT:
            limit = loss.limit
            covered = [
                o
                for o in awards
                if o.agent in (limit.agents or [o.agent]) and o.item in (limit.items or [o.item])
            ]
            used = sum(more[o] * (o.price if limit.is_amount else 1) for o in covered)
            return offer in covered and used > limit.size
        case Cause.DOES_NOT_FIT:
            return oracle.hard and spent > budget
        case Cause.BUDGET_SPENT | Cause.BUDGET_SHORT:
            return not oracle.hard and (spent > budget or loss.left < loss.bid or not loss.left)
        case Cause.MULTIPLE:
            return offer.multiple > 1 and more[offer] > min(offer.quantity, supply)
        case Cause.MINIMUM | Cause.DROPPED:
            return not won and offer.minimum > 1 and lacks_supply
        case Cause.OUTBID:
            return not won and loss.bid < loss.cut_off and offer.price <= cut_off and lacks_supply
        case Cause.OUTBID_FOR_REST:
            return won and loss.bid == loss.cut_off and lacks_supply
        case Cause.TIED:
            return loss.bid == loss.cut_off and lacks_supply and set(winners) - {offer}
        case Cause.PASSED_OVER:
            return oracle.is_feasible(more, with_supply=False)
        case Cause.SHARED:
            return abs(won - loss.share.rate * loss.share.claim) < offer.multiple and len(tied) > 1
        case Cause.OPEN_TIE:
            return len(tied) > 1 and lacks_supply
        case Cause.QUEUED:
            queue = next(turn for turn in oracle.ties_in_turn("s") if offer in turn)
            return queue[loss.place - 1] == offer and offer.price == cut_off and lacks_supply
    return not offer.live


def test_every_cause_is_true():
    causes = set()
    sales = [random_sale(seed, *RULES[min(seed % 7, 5)]) for seed in range(210)]
    passed_over = audit(Instance(**ALL_OR_NOTHING), {"bo": {"oak": 10}})._audited
    for sale, result in *((s, solved(s)._outcome) for s in sales), (ALL_OR_NOTHING, passed_over):
        oracle, losses = Sale(sale), Losses(Accounts(result))
        offers = sorted(oracle.offers, key=lambda offer: offer[:3])
        awards = dict(zip(offers, losses.won.tolist(), strict=True))
        for row, offer in enumerate(offers):
            loss = losses.of(row)
            assert is_true(loss, offer, awards, oracle), (sale, loss)
            causes.add(loss.cause)
    assert causes >= {cause for cause in Cause if cause >= Cause.OUTBID}


@pytest.mark.parametrize(("award", "ties"), RULES)
def test_no_page_speaks_of_moves_or_of_an_lp(award, ties):
    for seed in range(3):
        verified = solved(sale := random_sale(seed, award, ties))._verified
        report = Html(page(verified))
        texts = [report.text, *(Html(source).text for _, source in notices(verified))]
        texts += [explain(verified, agent) for agent in sale["budgets"]]
        texts += [explain(verified, item=item) for item in sale["supply"]]
        assert not re.search(r"\bLP\b|[Mm]oving|[Gg]uarantee|forest", " ".join(texts))
        if award == "priority":
            assert report.classes["panel optimal"] == 1
            assert "better" not in report.text.split("}")[-1]


@pytest.mark.parametrize(
    ("sale", "agent", "expected"),
    [
        (OAK, "bo", 'The limit "Bo\'s cap" of 20 copies left no room for 10 copies more.'),
        (OAK, "ann", "You won 50 copies of oak , and owe 550."),
        (tie("pro-rata", 13), "a", "Your share was 50% of the 5 copies asked for, rounded"),
        (tie("pro-rata"), "a", "about 80.76% of the 5 copies asked for, rounded down."),
        (tie("largest", 16), "b", "You were third by size."),
        (tie(None, 1), "b", "The sale has no rule for ties"),
    ],
)
def test_a_notice_follows_the_rule(sale, agent, expected):
    assert expected in Html(notice(solved(sale)._verified, agent)).text


def test_a_tolerance_is_stated_and_the_awards_are_green():
    rounded_down = {"a": {"lamb": 4}, "b": {"lamb": 4}, "c": {"lamb": 5}, "d": {"lamb": 6}}
    html = Html(page(audit(Instance(**tie("pro-rata")), rounded_down, tolerance=1)._verified))
    assert html.classes["panel optimal"] == 1
    assert "with a tolerance of 1" in html.text
    assert "Unsold: left by rounding the shares." in html.text
    assert "Each got about 80.76% of its claim. The shares were then rounded." in html.text


@pytest.mark.parametrize(("award", "ties"), [RULES[0], *RULES[-2:], (None, None)])
def test_no_notice_holds_a_rivals_data(award, ties):
    """Every name and amount is unlike any other, but for one price that makes ties."""
    for seed in range(3):
        rng, names = random.Random(seed), [f"Firm{letter}" for letter in "QWXYZ"]
        fresh = iter(rng.sample(range(101, 999), 50))
        bids = {
            name: {
                j: [{"bid": rng.choice([next(fresh), 555]), "copies": 7}] for j in ("oak", "ash")
            }
            for name in names
        }
        budgets = {name: 5000 + next(fresh) for name in names}
        limits = [
            {"name": f"cap of {names[0]}", "agents": names[:1], "copies": 3},
            {"name": f"{names[1]} with {names[2]}", "agents": names[1:3], "amount": 4321},
        ]
        rules = award and {"award": award, "ties": ties, "limits": limits}
        sale = Instance(budgets, bids, {"oak": 17, "ash": 12}, rules=rules)
        result = solve(sale, seed="s" if award == "priority" else None)
        won = [row for row in result.awards() if row["won"]]
        cut_offs = {min(row["bid"] for row in won if row["item"] == j) for j in ("oak", "ash")}
        for name, (_, source) in zip(names, notices(result._verified), strict=True):
            body = source.split("</style>")[1].replace(",", "")
            own = {offer["bid"] for (offer,) in bids[name].values()}
            secrets = {offer["bid"] for row in bids.values() for (offer,) in row.values()}
            secrets = (secrets - own - cut_offs) | {*names, *budgets.values(), 4321}
            secrets -= {name, budgets[name]}
            assert not set(re.findall(r"\w+", body)) & set(map(str, secrets))
            assert not re.search("[0-9a-f]{12}|ingerprint", source)


def test_bills_under_a_uniform_price():
    solution = solved(OAK)
    assert bills_bytes(solution._verified, ".csv").decode("utf-8-sig").splitlines() == [
        "agent,item,copies,bid,amount,price",
        "ann,oak,50,12,550,11",
        "bo,ash,1,3,3,3",
        "bo,oak,20,11,220,11",
        "cy,oak,40,11,440,11",
    ]
    assert sum(row["amount"] for row in solution.bills()) == solution.proceeds == 1213
    assert solution.bills()[0]["price"] == 11


def test_the_table_of_awards(tmp_path):
    solution = solved(OAK)
    assert awards_bytes(solution._outcome, ".csv").decode("utf-8-sig").splitlines() == [
        "agent,item,bid,asked,won,price,reason",
        "ann,oak,12,50,50,11,won in full",
        "bo,ash,3,,1,3,won the whole supply",
        'bo,oak,11,80,20,11,"the limit ""Bo\'s cap"""',
        "cy,oak,11,40,40,11,won in full",
    ]
    assert b"ann,oak,120,5,5,110," in awards_bytes(solution._outcome, ".csv", Fraction(1, 10))
    assert solution.awards()[1] == {
        **{"agent": "bo", "item": "ash", "bid": Decimal(3), "asked": None, "won": 1},
        **{"price": Decimal(3), "reason": "won the whole supply"},
    }


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_solve_and_audit_write_the_same_awards(tmp_path, monkeypatch, suffix):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bids.csv").write_text("agent,item,bid,budget\nann,pen,3,4\nbo,pen,2,9\n")
    assert main(f"solve bids.csv -o won.csv --awards ours{suffix}".split()) == 0
    assert main(f"audit bids.csv won.csv --awards theirs{suffix}".split()) == 0
    ours, theirs = ((tmp_path / f"{name}{suffix}").read_bytes() for name in ("ours", "theirs"))
    assert ours == theirs
    assert main(["solve", "bids.csv", "--awards", "awards.json"]) == 2


def test_the_awards_agree_with_the_bills_and_the_allocation():
    for seed in range(18):
        solution = solved(sale := random_sale(seed, *RULES[seed % 6]))
        rows, totals = solution.awards(), Counter()
        assert len(rows) == len(Sale(sale).offers)
        for row in rows:
            totals[row["agent"], row["item"]] += row["won"]
        assert +totals == {
            (a, j): n for a, won in solution.allocation.items() for j, n in won.items()
        }
        charged = sum(row["won"] * row["price"] for row in rows if row["won"])
        assert charged == sum(row["amount"] for row in solution.bills() if row["item"])
        text = awards_bytes(solution._outcome, ".csv").decode("utf-8-sig")
        assert [r["reason"] for r in csv.DictReader(io.StringIO(text))] == [
            r["reason"] for r in rows
        ]


def test_the_sellers_own_texts_stay_text():
    mark = '<img src="x">'
    limit = {"name": mark, "agents": ["bo"], "copies": 20}
    verified = solve(
        Instance(**OAK | {"rules": OAK["rules"] | {"limits": [limit]}}), seed=mark
    )._verified
    background = Background(Words(*[mark] * 6), [LeftRow(mark, "bo", mark, mark)])
    for source in page(verified, None, background), *dict(notices(verified, background)).values():
        assert "img" not in Html(source).tags
        assert mark in Html(source).text


def test_many_limits_on_many_offers_are_refused(monkeypatch):
    monkeypatch.setattr("exact_mba.certifying.proportion.FREE_CHARACTERS", 0)
    items = [f"lot {k}" for k in range(30)]

    def opened(limit_on):
        limits = [{"name": item, "copies": 1} | limit_on(item) for item in items]
        rules = {"award": "priority", "limits": limits}
        solution = solve(Instance({"ann": None}, {"ann": dict.fromkeys(items, 1)}, rules=rules))
        return verified_from(json.dumps(solution._verified.document).encode())

    assert opened(lambda item: {"agents": ["ann"], "items": [item]}).claims.value == 30
    with pytest.raises(InputError, match="the figures of its offers"):
        opened(lambda _: {})
