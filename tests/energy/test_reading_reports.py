"""The reports of the 66th and 86th days (M-28, 9.1)."""

from datetime import date

import pytest

from energy.tasks import send_reading_reports
from registry.models import Notice
from tests.energy import live


@pytest.mark.django_db
def test_owners_and_readers_are_sent_the_months_readings_once(time_machine):
    # One of G1's hours is also given by five minutes, and counts once.
    twelfths = (f"G1,2019-01-09T17:{5 * n:02}-05:00,8.5" for n in range(12))
    head = "asset,interval_start,mwh"
    live.market([date(2019, 1, 9)], five_minute_meters="\n".join([head, *twelfths]))

    def sent(day):
        time_machine.move_to(f"{day}T16:00:00Z")
        send_reading_reports()
        found = Notice.objects.filter(subject__startswith="Readings", created_at__date=day)
        return sorted((each.participant.name, *each.body.splitlines()[1:]) for each in found)

    alpha, load2 = ("Alpha", "G1: 2448.000000 MWh"), "LOAD2: -720.000000 MWh"
    beta = ("Beta", "LOAD1: -1680.000000 MWh", load2)
    assert sent("2019-04-06") == []
    assert sent("2019-04-07") == sent("2019-04-07") == [alpha, beta, ("Gamma", load2)]
    assert sent("2019-04-27") == [alpha, beta]
