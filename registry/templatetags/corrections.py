"""The list of what a corrected rule changes, which auctions and settlements both show."""

from collections.abc import Iterable, Sequence

from django import template

from registry.views.lists import CorrectionList

register = template.Library()


@register.simple_tag(takes_context=True)
def correction_list(context: template.Context, changes: Iterable[Sequence[str]]) -> CorrectionList:
    return CorrectionList(context["request"], changes, prefix="corrected-")
