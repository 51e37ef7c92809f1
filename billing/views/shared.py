"""What the pages of billing, and of the markets that it bills, have in common."""

from datetime import date

from django.urls import NoReverseMatch, reverse
from django.utils import timezone

from market.calendar import add_months, operating_day
from market.faults import Fault, Refusal
from market.tables import BadCell, Date, Month
from market.tables.style import Style
from registry.pages.forms import sentence


def read_date(kind: Date | Month, text: str) -> date:
    try:
        return kind.read(text, Style())
    except BadCell as error:
        raise Refusal([Fault(error.message)]) from None


def last_month() -> date:
    return add_months(operating_day(timezone.now()), -1)


def faults_of(refusal: Refusal) -> list[str]:
    """Return a refusal's faults as text, for `billing/staff/faults.html`."""
    return [str(f) if f.table or f.column else sentence(f) for f in refusal.faults]


def inputs_address(market: str, month: date | None = None) -> str:
    """Return the URL of a market's inputs page, or "" if it has none."""
    try:
        return reverse(f"{market}-inputs", query={"month": f"{month:%Y-%m}"} if month else None)
    except NoReverseMatch:
        return ""
