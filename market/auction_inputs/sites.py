"""Rivals for one site: repowerings (III.13.2.3.2(e)) and conditional resources ((f))."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from market.resources import Resource


class UnorderedSite(ValueError):
    """Rivals that the links between them do not put in one order."""

    def __init__(self, names: Iterable[str], *, cycle: bool) -> None:
        self.names, self.cycle = sorted(names), cycle
        super().__init__(", ".join(self.names))


def rival_groups(resources: Iterable[Resource]) -> Iterator[dict[str, set[str]]]:
    """For each contested site, its resources and those that each must wait for."""
    ahead: dict[str, set[str]] = defaultdict(set)
    linked: dict[str, set[str]] = defaultdict(set)
    for resource in resources:
        if not (resource.yields_to or resource.replaces):
            continue
        for first, second in (
            (resource.yields_to, resource.name),
            (resource.name, resource.replaces),
        ):
            if first and second:
                ahead[second].add(first)
                linked[first].add(second)
                linked[second].add(first)
    seen: set[str] = set()
    for name in sorted(linked):
        group, waiting = {}, [name]
        while waiting:
            if (member := waiting.pop()) not in seen:
                seen.add(member)
                group[member] = ahead[member]
                waiting += linked[member]
        if group:
            yield group


def queue(group: dict[str, set[str]]) -> tuple[str, ...]:
    """A site's resources by priority. Only the first that offers anything is counted."""
    order: dict[str, None] = {}
    while waiting := [name for name in group if name not in order]:
        ready = [name for name in waiting if group[name] <= order.keys()]
        if len(ready) != 1:
            raise UnorderedSite(ready or waiting, cycle=not ready)
        order[ready[0]] = None
    return tuple(order)
