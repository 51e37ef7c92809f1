"""Who has yet to submit in the current round."""

from collections import Counter
from datetime import datetime
from typing import NamedTuple

from django.db.models import Max

from fca.loaders.live import LiveAuction, latest_bids
from fca.models import Submission
from fca.rules.bidding import may_bid
from registry.models import Participant


class Attendance(NamedTuple):
    """Whether a participant has submitted in the current round, without what it bid."""

    participant: Participant
    resources: int
    """How many of its resources could bid in this round."""
    by_proxy: int
    """How many of those have a proxy curve."""
    submitted_at: datetime | None

    @property
    def awaited(self) -> bool:
        return self.submitted_at is None and self.by_proxy < self.resources


def attendance_of(live: LiveAuction) -> list[Attendance]:
    """Return each participant that could bid in the current round or has, the awaited first."""
    if (current := live.current) is None:
        return []
    proxies = latest_bids(live.auction, current.number).proxies
    able = [r for r in live.case.resources.values() if may_bid(live.clock, r, current.end_price)]
    resources = Counter(resource.participant for resource in able)
    by_proxy = Counter(resource.participant for resource in able if proxies.get(resource.name))
    submissions = live.auction.submissions.filter(
        kind=Submission.Kind.ROUND, round_number=current.number
    )
    times = dict(submissions.order_by().values_list("participant").annotate(Max("received_at")))
    if live.auction.is_mock:
        people = {*live.auction.players.values_list("name", flat=True)}
        people.update(
            live.auction.submissions.exclude(user=None).values_list("participant__name", flat=True)
        )
        by_proxy = Counter(
            {n: by_proxy[n] if n in people else count for n, count in resources.items()}
        )
    rows = [
        Attendance(each, resources[each.name], by_proxy[each.name], times.get(each.pk))
        for each in Participant.objects.all()
        if each.name in resources or each.pk in times
    ]
    return sorted(rows, key=lambda row: not row.awaited)
