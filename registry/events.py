"""Adding to the event feed. An event is stored with the action that causes it.

Call these inside an operation, as late as they can be. They take the audit chain's lock, so events
commit in the order of their ids, and a reader who goes on from the last one skips none.
"""

import json
from collections.abc import Iterable, Mapping
from datetime import datetime
from itertools import islice
from typing import NamedTuple
from uuid import uuid4

from market.windows import Timing
from registry import audit, locks, sql
from registry.models import FeedEvent

Ids = Mapping[str, int | str]


def _types(subject: str, link: str, happenings: str) -> dict[str, str]:
    return {f"{subject}.{each}": f"/api/v1/{link}" for each in happenings.split()}


_AUCTION, _RECONFIGURATION = "auctions/{auction_id}/", "reconfigurations/{reconfiguration_id}/"
_WINDOW = "announced moved opened closed cancelled"
LINKS = {
    **_types("auction", _AUCTION, "started concluded cancelled"),
    **_types("auction", _AUCTION + "announcements/", "announcement"),
    **_types("auction", _AUCTION + "result/", "final"),
    **_types(
        "round",
        _AUCTION + "rounds/{round}/",
        "announced opened extended paused resumed closed published",
    ),
    **_types("reconfiguration", _RECONFIGURATION, _WINDOW),
    **_types("reconfiguration", _RECONFIGURATION + "result/", "final"),
    **_types("window", "bilaterals/windows/{window_id}/", f"{_WINDOW} reviewed"),
    **_types(
        "trade",
        "bilaterals/trades/{trade_id}/",
        "proposed amended confirmed declined withdrawn expired approved rejected revised",
    ),
    **_types(
        "internal_bilateral",
        "energy/trades/{internal_id}/",
        "proposed confirmed declined withdrawn ended",
    ),
    **_types("day_ahead", "day-ahead/", "opened closed cancelled reopened"),
    **_types("day_ahead", "day-ahead/{day}/prices/", "published corrected"),
    **_types("real_time", "real-time/{day}/publications/", "published"),
    **_types("notice", "notices/{notice_id}/", "sent"),
    **_types("invoice", "billing/invoices/{invoice_id}/", "issued"),
}
"""Every type of event, and where the API gives its subject."""

_INSERT = f"INSERT INTO {FeedEvent._meta.db_table} (code, type, at, participant_id, ids) VALUES "


class News(NamedTuple):
    type: str
    at: datetime
    ids: Ids
    participant_id: int | None = None
    """None tells everyone."""
    once: bool = False
    """Whether to skip it if the same event is stored already."""

    @property
    def code(self) -> str:
        return audit.digest(self)[:32] if self.once else uuid4().hex


def add(news: Iterable[News]) -> None:
    remaining = iter(news)
    while batch := list(islice(remaining, 150)):
        assert all(each.type in LINKS for each in batch), "every type is declared"
        rows = ((n.code, n.type, n.at, n.participant_id, json.dumps(n.ids)) for n in batch)
        places = ", ".join(["(%s, %s, %s, %s, %s)"] * len(batch))
        sql.rows(
            f"{locks.chain_statement()}{_INSERT}{places} ON CONFLICT DO NOTHING RETURNING id",
            *(value for row in rows for value in row),
        )


def add_public(at: datetime, type: str, **ids: int | str) -> None:
    add([News(type, at, ids)])


def add_private(at: datetime, type: str, participants: Iterable[int], **ids: int | str) -> None:
    add(News(type, at, ids, each) for each in participants)


def add_window_change(now: datetime, type: str, timing: Timing, ids: Ids) -> None:
    """Tell of a change to a round or window, and of any opening or close that has come by now."""
    subject, _, happening = type.partition(".")
    change, passed = News(type, now, ids), times_passed(now, subject, timing, ids)
    if happening == "announced":
        add([change, *passed])
    else:
        add(passed if happening in ("opened", "closed") else [*passed, change])


def times_passed(now: datetime, subject: str, timing: Timing, ids: Ids) -> list[News]:
    """Return a window's opening and close, if they have come. A pause stops its clock."""
    times = {"opened": timing.opens_at, "closed": timing.closes_at}
    return [
        News(f"{subject}.{happening}", at, ids, once=True)
        for happening, at in times.items()
        if at and at <= min(now, timing.paused_at or now)
    ]
