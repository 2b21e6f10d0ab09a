"""A result in a few rows of HTML, for a notebook. It needs no certificate."""

from fractions import Fraction

from exact_mba.export.accounts import Accounts
from exact_mba.model.allocation import Allocation
from exact_mba.model.ledger import Ledger
from exact_mba.report.rendering import render
from exact_mba.report.results import agent_row, bundle_of, chosen

AGENTS_SHOWN = 10


def notebook_view(ledger: Ledger, allocation: Allocation, bound: Fraction) -> str:
    accounts = Accounts(ledger, allocation)
    shown = chosen(accounts.agents, accounts.pays, AGENTS_SHOWN, AGENTS_SHOWN)
    return render(
        "notebook.html",
        accounts.money,
        value=accounts.appraisal.value,
        bound=bound,
        agents=[(agent_row(accounts, i), bundle_of(accounts, i)) for i in shown],
        more=len(ledger.agents) - len(shown),
    )
