from datetime import datetime

import pytest

from fca.rules.pace import overrun
from market.calendar import EASTERN


@pytest.mark.parametrize(
    ("days", "words"),
    [
        ([], ""),
        ([3] * 8 + [4] * 8, ""),
        ([3] + [4] * 9, "8 rounds"),
        ([3, 9], ""),
        ([3, 10], "5 Bus"),
    ],
)
def test_an_auction_has_five_business_days_of_eight_rounds(days, words):
    # February 3, 2015 was a Tuesday.
    found = overrun([datetime(2015, 2, day, 22, tzinfo=EASTERN) for day in days])
    assert words in found
    assert bool(found) == bool(words)
