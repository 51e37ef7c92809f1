"""Energy and its hours, as pages show them."""

from datetime import datetime

from django import template

from billing.calculator import StoredLine
from billing.models import Run
from energy.queries.differences import Difference, differences
from energy.rules.ncpc.codes import CREDITS
from market.calendar import EASTERN, hour_ending, show_hour
from market.grid.terms import LMP_PLACES, MWH_PLACES
from market.units import fixed_text
from registry.models import User

register = template.Library()


@register.simple_tag
def changed_values(user: User, before: Run, after: Run) -> list[Difference]:
    return differences(user, before.job, after.job)


@register.filter
def mwh(millionths: int | None) -> str:
    """Exact, with at least three places: 102.500"""
    if millionths is None:
        return ""
    text = fixed_text(millionths, MWH_PLACES)
    return text[:-3] + text[-3:].rstrip("0")


@register.filter
def share(millionths: int) -> str:
    from energy.rules.postings import share_text

    return share_text(millionths)


@register.filter
def hour(start: datetime) -> str:
    return show_hour(start)


@register.filter
def ending(instant: datetime) -> str:
    return hour_ending(instant)


@register.filter
def minute(instant: datetime) -> str:
    """2019-01-09 17:05 EST"""
    return f"{instant.astimezone(EASTERN):%Y-%m-%d %H:%M %Z}"


@register.filter
def spaced(keyword: str) -> str:
    return keyword.replace("_", " ")


@register.filter
def lmp(thousandths: int | None) -> str:
    return "" if thousandths is None else fixed_text(thousandths, LMP_PLACES, grouped=True)


@register.filter
def withholds_the_offer(inputs: list[tuple[str, str]]) -> bool:
    from energy.rules.ncpc.credits import WITHHELD

    return any(label in WITHHELD for label, _ in inputs)


@register.filter
def credited_unit(line: StoredLine) -> str:
    """The asset that an NCPC credit is for, if the line is one."""
    from energy.rules.ncpc.credits import Kind

    if line.code not in {each.name for each in CREDITS.values()}:
        return ""
    kind = next((each for each in Kind if line.subject.endswith(f" ({each})")), None)
    return "" if kind is Kind.TRANSACTION else line.subject.removesuffix(f" ({kind})")
