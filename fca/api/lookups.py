"""Finding what a request names."""

from collections.abc import Mapping

from django.http import Http404
from django.shortcuts import get_object_or_404

from fca.loaders.live import LiveAuction
from fca.models import Round
from fca.queries.auctions import auction_for, live_for
from market.faults import Fault, Refusal
from registry.models import Participant, User


def round_for(user: User, auction_id: int, number: int) -> Round:
    return get_object_or_404(auction_for(user, auction_id).rounds, number=number)


def live_in_round(user: User, auction_id: int, number: int) -> LiveAuction:
    """The queries speak of the current round, so the path must name that one."""
    live = live_for(user, auction_id)
    if live.current is None or live.current.number != number:
        raise Http404(f"Round {number} is not in progress.")
    return live


def participants_named(names: Mapping[str, str]) -> list[Participant]:
    """`names` has each name by the field that gave it."""
    found = Participant.objects.in_bulk(set(names.values()), field_name="name")
    if unknown := [field for field, name in names.items() if name not in found]:
        raise Refusal(Fault("There is no such participant.", column=field) for field in unknown)
    return list(found.values())
