"""Each market's events reach those whom they concern, and link to what those may read."""

from datetime import datetime

import pytest

from bilaterals.operations import trading
from energy.models import Status
from fcm.tasks import add_window_events
from registry.models import FeedEvent
from tests.bilaterals import live as trades
from tests.billing import live as billing
from tests.dasi.real_time import live as real_time
from tests.energy import live as energy
from tests.energy import test_trading as internal
from tests.fca.reconfiguration import live as reconfiguration
from tests.fcm.walk import client_of

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]


def told(user, subject):
    """What has happened to a kind of subject. Each link must open."""
    client = client_of(user)
    events = client.get("/api/v1/events/").json()["events"]
    found = [each for each in events if each["type"].startswith(f"{subject}.")]
    for link in {each["data"]["link"] for each in found}:
        assert client.get(link).status_code == 200, link
    return " ".join(each["type"].partition(".")[2] for each in found)


def test_trades_and_their_window():
    m = trades.market()
    first, second = (trades.submit(m.alpha, trades.supply("R3", "R1", 1)) for _ in range(2))
    trades.confirm(m.beta, first)
    trading.decline(actor=m.beta, trade_id=second.pk, version=1)
    trades.review(m)
    assert told(m.beta, "trade") == "proposed proposed confirmed declined approved"
    assert told(m.gamma, "trade") == ""
    assert told(m.gamma, "window") == "announced opened closed moved reviewed"


def test_a_reconfiguration_auction_that_closes_by_the_clock(time_machine):
    m = trades.ledger()
    auction, window = reconfiguration.announce(m), trades.open_window(m, trades.JULY)
    time_machine.move_to(auction.closes_at)
    add_window_events()
    assert FeedEvent.objects.get(type="window.closed").at == window.closes_at
    assert told(m.gamma, "reconfiguration") == "announced opened closed"


def test_a_reconfiguration_auctions_result():
    m = trades.ledger()
    auction = reconfiguration.announce(m)
    reconfiguration.commit(m, auction, reconfiguration.close(m, auction))
    assert told(m.gamma, "reconfiguration") == "announced opened closed final"


def test_an_internal_bilateral(time_machine):
    time_machine.move_to(datetime.fromisoformat("2019-01-02T09:00-05:00"), tick=False)
    m = energy.market([energy.JANUARY])
    internal.answer(m.beta, internal.submit(m.alpha), Status.CONFIRMED)
    assert told(m.beta, "internal_bilateral") == "proposed confirmed"
    heard = FeedEvent.objects.filter(type__startswith="internal").values_list("participant")
    assert set(heard) == {(m.alpha.participant_id,), (m.beta.participant_id,)}


def test_day_ahead_and_real_time_results():
    m = real_time.market()
    real_time.load(m, demand=real_time.demand(70))
    real_time.published(m)
    assert (told(m.gamma, "day_ahead"), told(m.gamma, "real_time")) == (
        "opened closed published",
        "published",
    )


def test_a_bill():
    m = billing.market()
    billing.issue(m, billing.run(m))
    assert (told(m.alpha, "invoice"), told(m.analyst, "invoice")) == ("issued", "")
