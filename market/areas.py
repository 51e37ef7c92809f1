"""Capacity Zones and external interfaces, as a tree under Rest-of-Pool."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum

from market.units import Kilowatts

_NO_CEILING: Kilowatts = 10**13
"""More capacity than any case may hold."""


class AreaKind(StrEnum):
    REST_OF_POOL = "rest_of_pool"
    IMPORT_CONSTRAINED = "import_constrained"
    EXPORT_CONSTRAINED = "export_constrained"
    INTERFACE = "interface"


# Looking a member up on its enum is slow, and a clearing asks these at every step.
_FLOORED = AreaKind.IMPORT_CONSTRAINED
_CAPPED = (AreaKind.EXPORT_CONSTRAINED, AreaKind.INTERFACE)


@dataclass(frozen=True, slots=True)
class Area:
    name: str
    kind: AreaKind
    parent: str | None = None
    limit: Kilowatts = 0
    """A Local Sourcing Requirement, a Maximum Capacity Limit or a transfer limit."""
    has_limit: bool = True
    """If not, `limit` is one that nothing can break."""

    @classmethod
    def of(cls, name: str, kind: AreaKind, parent: str | None, limit: Kilowatts | None) -> "Area":
        """Return an area whose limit may be blank, as that of a zone with a demand curve may."""
        if limit is not None or parent is None:
            return cls(name, kind, parent, limit or 0)
        loosest = 0 if kind is AreaKind.IMPORT_CONSTRAINED else _NO_CEILING
        return cls(name, kind, parent, loosest, has_limit=False)

    @property
    def given_limit(self) -> Kilowatts | None:
        """The limit as a table holds it: None for Rest-of-Pool, and for a zone that has none."""
        return self.limit if self.parent and self.has_limit else None

    @property
    def has_floor(self) -> bool:
        return self.kind is _FLOORED

    @property
    def has_ceiling(self) -> bool:
        return self.kind in _CAPPED


class Areas(Mapping[str, Area]):
    """Areas by name. Iteration runs from the root down, and siblings go by name."""

    def __init__(self, areas: Iterable[Area]) -> None:
        by_name = sorted(areas, key=lambda area: area.name)
        self.children = {area.name: list[Area]() for area in by_name}
        for area in by_name:
            if area.parent is not None:
                self.children[area.parent].append(area)
        (self.root,) = (area for area in by_name if area.parent is None)
        self._paths: dict[str, tuple[Area, ...]] = {}
        waiting = [self.root]
        while waiting:
            area = waiting.pop()
            self._paths[area.name] = (area, *self._paths.get(area.parent or "", ()))
            waiting += reversed(self.children[area.name])
        if len(self._paths) != len(by_name):
            raise ValueError("the areas do not form a tree")

    def __getitem__(self, name: str) -> Area:
        return self._paths[name][0]

    def __iter__(self) -> Iterator[str]:
        return iter(self._paths)

    def __len__(self) -> int:
        return len(self._paths)

    def enclosing(self, name: str) -> tuple[Area, ...]:
        """An area and those around it, from itself out to the root."""
        return self._paths[name]

    def inside(self, name: str) -> set[str]:
        """An area and all those within it."""
        return {name}.union(*(self.inside(child.name) for child in self.children[name]))

    def bottom_up(self) -> list[Area]:
        return [path[0] for path in reversed(self._paths.values())]
