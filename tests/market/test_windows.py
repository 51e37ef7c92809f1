from datetime import UTC, datetime, timedelta

import pytest

from market.faults import Conflict
from market.windows import Phase, Timing

OPENS, CLOSES = datetime(2018, 4, 5, 13, tzinfo=UTC), datetime(2018, 4, 5, 21, tzinfo=UTC)
INSTANT, HOUR = datetime.resolution, timedelta(hours=1)
ROUND = Timing("Round 2", OPENS, CLOSES)
PAUSED = ROUND._replace(paused_at=OPENS + HOUR)


@pytest.mark.parametrize(
    ("timing", "now"),
    [
        (ROUND, OPENS),
        (ROUND, CLOSES - INSTANT),
        (ROUND._replace(opens_at=None), OPENS - HOUR),
        (PAUSED, OPENS + HOUR - INSTANT),
    ],
)
def test_a_window_is_open_from_its_opening_until_just_before_it_pauses_or_closes(timing, now):
    assert timing.phase(now) is Phase.OPEN
    timing.require_open(now)
    with pytest.raises(Conflict, match="Round 2 is open until Apr 5, 2018, 17:00"):
        timing.require(now, Phase.CLOSED)


@pytest.mark.parametrize(
    ("timing", "now", "phase", "why"),
    [
        (ROUND, OPENS - INSTANT, "announced", "opens at Apr 5, 2018, 09:00"),
        (ROUND, CLOSES, "closed", "closed at Apr 5, 2018, 17:00"),
        (PAUSED, CLOSES + HOUR, "paused", "is paused"),
        (ROUND._replace(ended=Phase.CANCELLED), OPENS, "cancelled", "is cancelled"),
        (ROUND._replace(ended=Phase.PUBLISHED), CLOSES, "published", "has been published"),
    ],
)
def test_at_any_other_time_a_submission_is_refused_and_told_why(timing, now, phase, why):
    assert timing.phase(now) == phase
    with pytest.raises(Conflict, match=f"Round 2 {why}.*not accepted.*III.13.2.3.2"):
        timing.require_open(now, "III.13.2.3.2(g)")
