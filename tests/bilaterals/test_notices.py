"""Both parties are told what becomes of a trade."""

import pytest
import time_machine

from bilaterals.operations import trading, windows
from registry.models import Notice
from tests.bilaterals.live import confirm, market, submit, supply
from tests.bilaterals.test_revisions import load

pytestmark = pytest.mark.django_db


def told(user):
    own = Notice.objects.filter(participant=user.participant, subject__startswith="Trade ")
    return list(own.order_by("id").values_list("subject", flat=True))


def test_both_parties_hear_of_each_end_that_a_supply_trade_can_have():
    m = market()
    first, second, third = (submit(m.alpha, supply("R3", "R1", 1)) for _ in range(3))
    confirm(m.beta, first)
    trading.withdraw(actor=m.beta, trade_id=first.pk, version=1)
    trading.decline(actor=m.beta, trade_id=second.pk, version=1)
    too_much = submit(m.alpha, supply("R3", "R1", 101))
    with time_machine.travel(third.deadline):
        windows.expire_trades()
    assert told(m.alpha) == told(m.beta)
    assert told(m.alpha) == [
        f"{first} was confirmed, and awaits the ISO's review",
        f"{first} was withdrawn",
        f"{second} was declined",
        f"{too_much} was rejected",
        f"{third} expired unconfirmed",
    ]
    assert told(m.gamma) == []


def test_a_load_trade_gives_one_notice_and_its_revision_names_it():
    m = market()
    first = load(m, 0, 5, 30)
    second = load(m, 0, 5, 20, first)
    assert told(m.alpha) == [
        f"{first} was approved",
        f"{second} was approved",
        f"{first} was revised",
    ]
