"""The lines of one of a statement's totals, and the working of one line."""

from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from billing.calculator import StoredLine
from billing.queries.lines import inputs_of_line
from billing.queries.statements import Statement, numbered, statement_for
from billing.views.statements import context_of, when
from market.calendar import EASTERN, HOUR, days_of_month, hour_ending, operating_day
from market.grid.terms import MWH_PLACES
from market.lines import Code
from market.units import fixed_text
from registry.access import SignedIn
from registry.pages.listing import page_of, searched

BY_THE_HOUR = {"subject": "By subject", "day": "By day", "line": "By hour"}
BY_THE_DAY = {"subject": "By subject", "line": "By day"}


@require_safe
def lines(request: SignedIn, run_id: int, participant_id: int, code: str) -> HttpResponse:
    """Show one code's lines on a statement, with subtotals by subject and day for hourly lines."""
    from billing.output import breakdown

    found = statement_for(request.user, run_id, participant_id)
    charge, hourly = _code(found, code), found.calculator.hourly
    subject = searched(request, "subject")
    day = searched(request, "day") if hourly else ""
    table = breakdown.filter_lines(breakdown.with_place_and_day(found.lines(code)), subject, day)
    groupings = {"month": {}, "day": BY_THE_DAY, "hour": BY_THE_HOUR}[found.span(code, False)]
    sums = {by: breakdown.subtotals(table, by) for by in groupings if by != "line"}
    by = request.GET.get("by", "")
    if by not in groupings:
        by = next((name for name, groups in sums.items() if len(groups) > 1), "line")
    rows: list[Any]
    if by in sums:
        page = page_of(request, sums[by])
        rows = [(each, _mwh(each.mwh)) for each in page]
    else:
        page = page_of(request, range(len(table)))
        shown = table[max(page.start_index() - 1, 0) : page.end_index()]
        stored = numbered(shown.drop_columns(["day", "place"]))
        rows = [
            (place, each, _label(found, each, with_day=not day), _mwh(each.mwh))
            for place, (_, each) in zip(shown["place"].to_pylist(), stored, strict=True)
        ]
    total = breakdown.total(table)
    context = context_of(found) | {
        "code": charge,
        "subject": subject,
        "day": day,
        "days": days_of_month(found.run.month) if hourly else [],
        "groupings": groupings,
        "by": by,
        "page": page,
        "rows": rows,
        "total": total,
        "total_mwh": _mwh(total.mwh),
    }
    return render(request, "billing/lines.html", context)


@require_safe
def line(
    request: SignedIn, run_id: int, participant_id: int, code: str, place: int
) -> HttpResponse:
    """Show one line with its workings. It is found by its place, since a run never changes."""
    found = statement_for(request.user, run_id, participant_id)
    charge, table = _code(found, code), found.lines(code)
    if not 1 <= place <= len(table):
        raise Http404
    first = max(place - 2, 0)
    near = {first + n: each for n, each in numbered(table[first : place + 1])}
    one = near[place]
    span = found.span(code, one.inputs is not None)
    context = context_of(found) | {
        "code": charge,
        "line": one,
        "when": _label(found, one, with_day=False),
        "mwh": _mwh(one.mwh),
        "inputs": list(inputs_of_line(found.run, one).items()),
    }
    if span == "hour":
        start, end = (each.astimezone(EASTERN) for each in (one.start, one.start + HOUR))
        context["clock"] = f"{start:%H:%M %Z} to {end:%H:%M %Z}"
    if span != "month":
        context |= {
            "day": operating_day(one.start).isoformat(),
            "neighbours": [
                (n, "Earlier" if n < place else "Later", when(each.start, span))
                for n, each in near.items()
                if n != place and each.subject == one.subject
            ],
        }
    return render(request, "billing/line.html", context)


def _code(found: Statement, name: str) -> Code:
    if name not in found.calculator.codes:
        raise Http404
    return found.calculator.codes[name]


def _label(found: Statement, line: StoredLine, with_day: bool) -> str:
    span = found.span(line.code, line.inputs is not None)
    if with_day or span == "month":
        return when(line.start, span)
    return f"Hour ending {hour_ending(line.start)}" if span == "hour" else "The whole day"


def _mwh(millionths: int | None) -> str:
    return "" if millionths is None else fixed_text(millionths, MWH_PLACES, grouped=True)
