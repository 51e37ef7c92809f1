"""A Poorly Performing Resource stays out of later auctions (III.13.7.1.1.5)."""

import pytest

from market.units import mw
from qualification.operations import figures
from registry.models import Resource
from registry.operations import set_profile
from tests.qualification import live

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]


def test_a_marked_resource_qualifies_for_nothing_until_the_mark_is_lifted():
    m = live.market()
    live.review(m, filed := live.submit(m.alpha, "de_list", "OLD", live.DE_LIST))
    live.decide(m, filed)
    old, _ = Resource.objects.get_or_create(
        code="OLD", defaults={"first_owner": m.alpha.participant, "type": "generator"}
    )
    profile = {"cnr_capability": None, "reserve_zone": "", "settlement_only": False}

    def notified(poor):
        set_profile(actor=m.reviewer, resource=old, poorly_performing=poor, **profile)
        assert figures.notify_figures(actor=m.reviewer, period=live.PERIOD) == 1
        return live.current().figures.filter(resource="OLD").latest("pk")

    assert notified(True).qualified == 0
    assert notified(False).qualified == mw(90)
    assert "Poorly Performing Resource" in str(notified(True).reasons)
    assert live.publish(m).result["resources"]["OLD"]["qualified_mw"] == "0.000"
