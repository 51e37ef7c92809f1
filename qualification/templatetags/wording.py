"""Filters and tags for qualification's pages."""

from django import template

from qualification.loaders.workings import ProjectProgress
from qualification.output.records import Record
from qualification.views.lists import CashFlowList
from registry.pages.forms import words

register = template.Library()
register.filter("words", words)
register.filter("overdue", ProjectProgress.overdue)


@register.simple_tag(takes_context=True)
def cash_flow_list(
    context: template.RequestContext, cash_flow: Record, number: int
) -> CashFlowList:
    """`number` tells apart the cash flows on one page."""
    return CashFlowList(context.request, cash_flow["years"], prefix=f"years{number}-")
