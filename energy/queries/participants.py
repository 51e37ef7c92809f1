"""Whose figures a user may ask for."""

from django.core.exceptions import PermissionDenied

from registry.models import Participant, User


def whose(user: User, asked: str) -> str:
    """Return the participant whose figures to show: any for the ISO, and else the user's own."""
    if user.is_iso:
        return asked
    own = user.participant
    if own is None or asked not in ("", own.name):
        raise PermissionDenied("You can see only your own company's figures.")
    return own.name


def names_for(user: User) -> dict[str, str]:
    """Return the participants' names, for the ISO to pick from. Anyone else gets none."""
    names = Participant.objects.order_by("name").values_list("name", flat=True)
    return dict.fromkeys(names, "") if user.is_iso else {}
