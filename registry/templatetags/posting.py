"""Django's `{% csrf_token %}`, with the form's origin beside the token."""

from django import template
from django.template.defaulttags import CsrfTokenNode
from django.utils.html import format_html

from registry.pages.posting.origin import FIELD, signed_origin

register = template.Library()


@register.simple_tag(takes_context=True)
def csrf_token(context: template.Context) -> str:
    token, request = CsrfTokenNode().render(context), context.get("request")
    if not (request and hasattr(request, "user") and request.user.is_authenticated):
        return token
    origin = signed_origin(request)
    return format_html('{}<input type="hidden" name="{}" value="{}">', token, FIELD, origin)
