"""Energy and its hours, as pages show them."""

from django import template

from billing.calculator import StoredLine
from billing.models import Run
from energy.queries.differences import differences
from energy.rules.ncpc_codes import CREDITS
from energy.views.lists.columns import minute_text, mwh_text
from energy.views.lists.inputs import ChangedValueList
from registry.pages.lists import Column

register = template.Library()


@register.simple_tag(takes_context=True)
def changed_values(context: template.RequestContext, before: Run, after: Run) -> ChangedValueList:
    """Return the list of interval values that differ between two runs."""
    columns = [
        (name, Column(f"Version {run.version}", default="None", css="n", orderable=False))
        for name, run in (("before", before), ("after", after))
    ]
    rows = differences(context["user"], before.job, after.job)
    return ChangedValueList(context.request, rows, prefix="values-", extra_columns=columns)


register.filter("mwh", mwh_text)
register.filter("minute", minute_text)


@register.filter
def spaced(keyword: str) -> str:
    return keyword.replace("_", " ")


@register.filter
def withholds_the_offer(inputs: list[tuple[str, str]]) -> bool:
    from energy.rules.ncpc.credits import WITHHELD

    return any(label in WITHHELD for label, _ in inputs)


@register.filter
def credited_unit(line: StoredLine) -> str:
    """Return the asset that a line credits with NCPC, or "" for any other line."""
    from energy.rules.ncpc.credits import Kind

    if line.code not in {each.name for each in CREDITS.values()}:
        return ""
    kind = next((each for each in Kind if line.subject.endswith(f" ({each})")), None)
    return "" if kind is Kind.TRANSACTION else line.subject.removesuffix(f" ({kind})")
