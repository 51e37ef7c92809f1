"""The largest day-ahead upload that a participant may send, to run beside an auction's bids."""

import time
from datetime import UTC, date, datetime, timedelta

from django.conf import settings
from django.core.files.base import ContentFile
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from benchmarks.site import Site
from market.calendar import day_hours

ROWS = 100_000
"""The most that one participant may hold for a day."""
DAY = datetime.now(UTC).date() + timedelta(days=3)
GRID = {
    "locations": "location,kind\nHUB,hub",
    "assets": "asset,kind,location\nG1,generator,HUB",
    "ownership": "asset,participant,share\nG1,Example Bidder 0,1",
}


def open_day(site: Site, auctioneer: str) -> None:
    status, answer = site.request("POST", "/api/v1/day-ahead/", auctioneer, {"day": str(DAY)})
    assert status == 201, answer
    _send(site, "tables", auctioneer, GRID)


def largest_bids(day: date = DAY) -> dict[str, str]:
    hours = [hour.isoformat() for hour in day_hours(day)]
    rows = (
        f"B{n // len(hours)},HUB,price_sensitive,{hours[n % len(hours)]},1,{20 + n % 70}"
        for n in range(ROWS)
    )
    return {"energy_bids": "\n".join(["bid,location,kind,hour_start,mw,price", *rows])}


def upload_at(site: Site, token: str, moment: float, tables: dict[str, str]) -> float:
    """Send some tables at a moment, and return the seconds until they were accepted."""
    time.sleep(max(0.0, moment - time.time()))
    _send(site, "uploads", token, tables)
    return time.time() - moment


def _send(site: Site, action: str, token: str, tables: dict[str, str]) -> None:
    files = [ContentFile(text.encode(), f"{name}.csv") for name, text in tables.items()]
    if not settings.configured:  # Django's encoder reads its default character set.
        settings.configure()
    body, path = encode_multipart(BOUNDARY, {"files": files}), f"/api/v1/day-ahead/{DAY}/{action}/"
    status, answer = site.request("POST", path, token, body, content_type=MULTIPART_CONTENT)
    assert status == 201, answer
