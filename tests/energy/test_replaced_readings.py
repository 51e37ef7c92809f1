import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from energy.models import Receipt
from energy.queries.readings import replaced_receipts
from energy.verification import receipt_faults
from tests.energy.live import JANUARY, market
from tests.energy.participant_scene import send
from tests.fcm.walk import client_of
from tests.registry.builders import api_results, make_user, triggers_off


@pytest.mark.django_db
def test_a_receipt_is_replaced_as_far_as_its_own_values_are_corrected(time_machine):
    def sent(*rows):
        lines = (f"LOAD1,2019-01-01T{hour}:00,{mwh}" for hour, mwh in rows)
        return send(reader, meters="\n".join(["asset,hour_start,mwh", *lines])).receipt

    time_machine.move_to("2019-02-04T17:00:00Z")
    market([JANUARY])
    reader = make_user("meter_reader", "Beta")
    first = sent((16, -61), (17, -61))
    sent((18, -62))
    assert replaced_receipts([first]) == {}
    sent((16, -63))
    assert replaced_receipts([first])[first.pk][:2] == ({("LOAD1",)}, False)
    sent((17, -63))
    client = client_of(reader)
    assert client.get("/energy/readings/receipts/").text.count(">Replaced<") == 1
    assert f"\n{first.pk},Replaced," in client.get("/energy/readings/receipts/?export=csv").text
    assert "This has been replaced" in client.get(f"/energy/readings/receipts/{first.pk}/").text
    listed = api_results(reader, "energy/readings/receipts/")
    whole = {"whole": True, "names": ["LOAD1"], "by": []}
    assert [each["replaced"] for each in listed] == [None, None, None, whole]

    assert not list(receipt_faults())
    with triggers_off():
        Receipt.objects.filter(pk=first.pk).update(added=7)
    assert list(receipt_faults()) == [f"{first} does not match {first.entry}"]


@pytest.mark.django_db
def test_more_receipts_take_no_more_queries(time_machine):
    time_machine.move_to("2019-02-04T17:00:00Z")
    market([JANUARY])
    reader, counts = make_user("meter_reader", "Beta"), []
    client = client_of(reader)
    for day in range(1, 5):
        send(reader, meters=f"asset,hour_start,mwh\nLOAD1,2019-01-0{day}T16:00,-61")
        with CaptureQueriesContext(connection) as made:
            page = client.get("/energy/readings/receipts/", {"sort": "first_day"})
        counts.append(len(made))
    assert [each.first_day.day for each in page.context["table"].page] == [1, 2, 3, 4]
    assert counts[1] == counts[-1]
