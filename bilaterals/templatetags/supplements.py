"""Whether the pages offer supplemental availability, which ended with Shortage Events."""

from django import template
from django.utils import timezone

from market.calendar import next_month, operating_day
from market.rulebook import SHORTAGE_EVENTS
from registry.models import SupplementalDesignation
from settlement.loaders.months import edition_of

register = template.Library()


@register.simple_tag
def has_supplements() -> bool:
    """Whether a resource has been designated, or can be for this month or the next."""
    month = operating_day(timezone.now()).replace(day=1)
    return SupplementalDesignation.objects.exists() or any(
        SHORTAGE_EVENTS in edition_of(each).parts for each in (month, next_month(month))
    )
