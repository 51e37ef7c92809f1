"""A breach can tell of a resource's position, and so of its owner's other trades."""

from collections.abc import Collection, Iterable

from bilaterals.loaders.validation.placing import Placement
from bilaterals.models import Trade
from market.positions.limits import Breach


def as_seen(breaches: Iterable[Breach], own: Collection[str]) -> list[Breach]:
    """Return breaches as one party may see them: of another's resource, only the rule is left."""
    seen = (
        Breach(each.rule, f"{each.resource} does not meet this rule", None, each.resource)
        if each.resource and each.resource not in own
        else each
        for each in breaches
    )
    return list(dict.fromkeys(seen))


def own_resources(participant_id: int | None, trade: Trade | Placement) -> set[str]:
    """Return the codes of the resources on a participant's side of a trade."""
    sides = (trade.transferring_id, trade.source), (trade.acquiring_id, trade.sink)
    return {resource.code for party, resource in sides if resource and party == participant_id}
