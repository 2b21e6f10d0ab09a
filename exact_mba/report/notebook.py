"""A result in a few rows of HTML, for a notebook. It needs no certificate."""

from collections import Counter
from fractions import Fraction

from exact_mba.export.accounts import Accounts, Result
from exact_mba.report.rendering import render
from exact_mba.report.results import agent_row, all_or_largest, awards_of
from exact_mba.report.wording import Figures

AGENTS_SHOWN = 10


def notebook_view(result: Result, bound: Fraction) -> str:
    accounts = Accounts(result)
    shown = all_or_largest(accounts.agents, accounts.pays, AGENTS_SHOWN, AGENTS_SHOWN)
    return render(
        "notebook.html",
        Figures(accounts.money),
        by_priority=result.ledger.by_priority,
        appraisal=accounts.appraisal,
        bound=bound,
        rows=[(agent_row(accounts, i), _bundle(accounts, i)) for i in shown],
        more=len(accounts.agents) - len(shown),
    )


def _bundle(accounts: Accounts, i: int) -> list[tuple[str, int]]:
    bundle: Counter[str] = Counter()
    for award in awards_of(accounts, i):
        bundle[award.item] += award.copies
    return list(bundle.items())
