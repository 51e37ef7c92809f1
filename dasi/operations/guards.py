"""What may change a day's results (III.2.9B). Call these inside an operation."""

from collections.abc import Mapping, Sequence
from datetime import datetime

from django.db.models import Q

from billing.loaders.runs import issued_runs
from dasi.loaders.cases import latest_parts
from dasi.models import MarketDay
from dasi.rules.finality import Finality
from dasi.tables.parts import OFFERED, RESERVED, Key, Rows, cells_of, key_of
from market.faults import Conflict, Fault, Refusal
from market.tables import Row

_SETTLED_IN = ("energy", "ancillary")


def is_billed(day: MarketDay) -> bool:
    """Return whether a market that settles the day has issued its month."""
    return any(issued_runs(market, day.day.replace(day=1)).exists() for market in _SETTLED_IN)


def check_unbilled(day: MarketDay) -> None:
    """Refuse a day whose month has been billed."""
    if is_billed(day):
        message = f"{day.day:%B %Y} has been billed, so the results for {day.day} are final"
        raise Conflict([Fault(message, rule="III.2.9B(a)")])


def uncancelled(day: MarketDay) -> MarketDay:
    """Reload a day and return it. Raise `Conflict` if it is cancelled."""
    day = MarketDay.objects.get(pk=day.pk)
    if day.is_cancelled:
        raise Conflict(f"The market for {day.day} is cancelled.")
    return day


def check_changeable(day: MarketDay, now: datetime) -> None:
    """Refuse a day that is cancelled, or published or billed and not left open by a notice."""
    results = uncancelled(day).results
    final = results.why_final(now)
    if not results.is_published:
        if final:
            check_unbilled(day)
    elif final:
        raise Conflict([Fault(f"{day.day} has been published. {final.message}", rule=final.rule)])
    elif results.finality(now) is Finality.PROVISIONAL:
        message = f"{day.day} has been published. To correct it, first post the finding of an error"
        raise Conflict([Fault(message, rule="III.2.9B(c)")])


def check_offers_kept(day: MarketDay, sent: Mapping[str, Sequence[Row]]) -> None:
    """Refuse a correction of what a participant sent: only the ISO's own errors are corrected."""
    if not MarketDay.objects.filter(pk=day.pk, publication__isnull=False).exists():
        return
    loaded: dict[Key, Rows] = {}
    for table in OFFERED:
        for row in sent.get(table, ()):
            loaded.setdefault(key_of(table, row.values), []).append(cells_of(table, row.values))
    theirs = latest_parts(day, Q(table__in=OFFERED, receipt__participant__isnull=False))
    message = "a correction cannot change what the participant submitted for {}"
    if faults := [
        Fault(message.format(part.name), part.table, rule="III.2.9B(a)")
        for part in theirs
        if (rows := loaded.get((part.table, part.bidder, part.name)))
        and _own_cells(part.table, rows) != _own_cells(part.table, part.rows)
    ]:
        raise Refusal(faults)


def _own_cells(table: str, rows: Rows) -> list[list[tuple[str, str]]]:
    """Return the cells that a participant sets, in an order that depends only on them."""
    reserved = RESERVED.get(table, ())
    return sorted(sorted(cell for cell in row.items() if cell[0] not in reserved) for row in rows)
