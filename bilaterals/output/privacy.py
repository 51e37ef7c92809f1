"""A breach can tell of a resource's position, and so of its owner's other trades."""

from collections.abc import Collection, Iterable

from market.positions.limits import Breach
from registry.models import Resource


def as_seen(breaches: Iterable[Breach], own: Collection[str]) -> list[Breach]:
    """Return breaches as one party may see them: of another's resource, only the rule is left."""
    seen = (
        Breach(each.rule, f"{each.resource} does not meet this rule", None, each.resource)
        if each.resource and each.resource not in own
        else each
        for each in breaches
    )
    return list(dict.fromkeys(seen))


def own_resources(participant_id: int | None, *resources: Resource | None) -> set[str]:
    return {each.code for each in resources if each and each.participant_id == participant_id}
