"""The top of a receipt's page."""

from typing import Any

from django import template
from django.urls import reverse

from registry.receipts import Replaced

register = template.Library()


@register.inclusion_tag("receipt.html")
def receipt_heading(
    receipt: object, replaced: Replaced | None, route: str = "", *arguments: object
) -> dict[str, Any]:
    """Show a receipt's number, sender, time and hash, and what has replaced it.

    `route` and `arguments` lead to another receipt's page, given its number.
    """
    later = replaced.by if replaced else ()
    links = [(number, route and reverse(route, args=[*arguments, number])) for number in later]
    return {"receipt": receipt, "replaced": replaced, "links": links}
