"""The lines of one of a statement's totals, and the working of one line."""

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.template.defaultfilters import pluralize
from django.views.decorators.http import require_safe

from billing.queries.lines import inputs_of_line
from billing.queries.statements import Statement, numbered, statement_for
from billing.views.lists.statements import LineList, SubtotalList, when
from billing.views.statements import context_of
from market.calendar import EASTERN, HOUR, operating_day
from market.grid.terms import MWH_PLACES
from market.lines import Code
from market.units import fixed_text
from registry.access import SignedIn
from registry.pages.listing import searched
from registry.pages.lists import ListTable

BY_THE_HOUR = {"subject": "By subject", "day": "By day", "line": "By hour"}
BY_THE_DAY = {"subject": "By subject", "line": "By day"}


@require_safe
def lines(request: SignedIn, run_id: int, participant_id: int, code: str) -> HttpResponse:
    """Show one code's lines on a statement, with subtotals by subject and day for hourly lines."""
    from billing.loaders.blocks import Rows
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
    total = breakdown.total(table)
    matching = "matching " if subject or day else ""
    hidden = ["mwh"] if total.mwh is None else []
    footer = {
        "totals": {"mwh": total.mwh, "cents": total.cents},
        "total_label": f"Total of {total.lines:,} {matching}line{pluralize(total.lines)}",
    }
    listed: ListTable
    if by in sums:
        hidden.append("subject" if by == "day" else "day")
        listed = SubtotalList(request, sums[by], exclude=hidden, **footer)
    else:
        heading = "start" if hourly else "subject"
        listed = LineList(
            request, Rows(table), statement=found, row_heading=heading, exclude=hidden, **footer
        )
    context = context_of(found) | {
        "code": charge,
        "subject": subject,
        "day": day,
        "days": found.run.days if hourly else [],
        "groupings": groupings,
        "by": by,
        "table": listed,
        "has_mwh": total.mwh is not None,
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
        "when": when(one.start, span, with_day=False),
        "mwh": "" if one.mwh is None else fixed_text(one.mwh, MWH_PLACES, grouped=True),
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
