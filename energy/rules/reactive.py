"""Which Reactive Capability Audits a resource owes, and by when (III.1.5.3)."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from market.calendar import DAY, months_later
from market.parameters import qualification as parameters

PLACES = 3
"""Of a rating and a voltage."""


class ReactiveAudit(NamedTuple):
    """A resource's next lagging or leading audit."""

    asset: str
    kind: str
    last: date | None
    due: date
    overdue: bool


class ReactiveResource(NamedTuple):
    """A Reactive Resource, with its last audits and what the ISO has decided for it."""

    asset: str
    nameplate_mva: int
    connection_kv: int
    exempt: bool = False
    added: bool = False
    lagging: date | None = None
    leading: date | None = None
    required_by: date | None = None
    waived_until: date | None = None

    def is_listed(self, day: date) -> bool:
        """Return whether it must conduct audits (III.1.5.3(b))."""
        large = self.nameplate_mva > parameters.REACTIVE_AUDIT_MVA.on(day) * 10**PLACES
        high = self.connection_kv >= parameters.REACTIVE_AUDIT_KV.on(day) * 10**PLACES
        return self.added or (large and high and not self.exempt)

    def next_audits(self, day: date) -> Iterator[ReactiveAudit]:
        """Yield both audits of a listed resource. One that it has never held is owed at once."""
        months = 12 * parameters.REACTIVE_AUDIT_YEARS.on(day)
        held = {"lagging": self.lagging, "leading": self.leading} if self.is_listed(day) else {}
        for kind, last in held.items():
            due = months_later(last, months) if last else self.required_by or day
            due = min(due, self.required_by or due)
            if self.waived_until:
                due = max(due, self.waived_until + DAY)
            yield ReactiveAudit(self.asset, kind, last, due, due < day)
