from django import template

from fcm.views.navigation import PUBLIC, Menu, menu_for

register = template.Library()


@register.simple_tag(takes_context=True)
def current_menu(context: template.Context) -> Menu:
    """The page of a server error is drawn with no request."""
    role = getattr(context.get("user"), "role", PUBLIC)
    return menu_for(role, getattr(context.get("request"), "path", ""))
