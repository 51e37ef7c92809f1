from django import template

from fcm.views.navigation import PUBLIC, Menu, menu_for

register = template.Library()


@register.simple_tag(takes_context=True)
def current_menu(context: template.Context) -> Menu:
    """Return the menu for the page's user. A server error's page has no user or request."""
    role = getattr(context.get("user"), "role", PUBLIC)
    return menu_for(role, getattr(context.get("request"), "path", ""))
