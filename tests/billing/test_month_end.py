"""A month is invoiced only once it is over."""

from datetime import UTC, datetime, timedelta

import pytest
import time_machine

from billing.models import Invoice
from market.faults import Conflict
from tests.billing.live import issue, market, run

END = datetime(2018, 8, 1, 4, tzinfo=UTC)
"""Midnight in New England."""


@pytest.mark.parametrize("early", [timedelta(days=730), timedelta(seconds=1)])
def test_a_month_that_is_not_over_cannot_be_invoiced(db, early):
    with time_machine.travel(END - early, tick=False):
        m = market()
        july = run(m)
        with pytest.raises(Conflict, match="not over until Aug 1, 2018, 00:00"):
            issue(m, july)
    assert not Invoice.objects.exists()
    with time_machine.travel(END, tick=False):
        assert set(issue(m, july)) == {"Alpha", "Beta", "Gamma"}
