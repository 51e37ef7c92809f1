from datetime import date, timedelta
from types import SimpleNamespace

import pytest
from django.urls import reverse
from django.utils import timezone
from django.utils.html import strip_tags

from billing.calculator import Calculator, Inputs, Outcome
from billing.models import AdjustmentRequest
from billing.operations import adjusting
from billing.views.attention import needs_attention
from market.calendar import day_hours
from market.lines import Code
from market.rulebook import ENERGY
from registry.pages.charts import BarChart
from tests.billing import live
from tests.fcm.walk import client_of
from tests.registry.builders import make_user


def _hourly_lines(inputs, memos):
    import pyarrow as pa

    from market.columns import SCHEMA

    rows = [
        {"participant": "Alpha", "code": "LOAD", "subject": node, "start": hour}
        | {"cents": -100 * n, "mwh": -1_500_000}
        for node in ("East", "North", "West")
        for n, hour in enumerate(day_hours(inputs.month), start=1)
    ]
    return Outcome(pa.Table.from_pylist(rows, SCHEMA), {"fund": 900_00})


class HourlyInputs(Inputs):
    tables, rulebook = (), ENERGY


HOURLY = Calculator(
    "Hourly",
    HourlyInputs,
    {"LOAD": Code("LOAD", "Load", "III.3", "MWh × price")},
    {"fund": "Fund"},
    gather=lambda month: HourlyInputs({}, month),
    finish=_hourly_lines,
    explain=lambda inputs, line: {"Priced at": line.subject},
    hourly=True,
)


@pytest.fixture
def m(db):
    return live.market()


def words_of(response):
    assert response.status_code == 200
    return " ".join(strip_tags(response.text.replace("<", " <")).split())


def read(client, name, *args, **query):
    return words_of(client.get(reverse(name, args=args), query))


def test_a_resettlement_shows_its_difference_its_cause_and_the_lines_that_moved(m):
    alpha, me, first = client_of(m.alpha), m.alpha.participant_id, live.run(m)
    assert "Nothing has been billed" in read(alpha, "billing")
    assert alpha.get(reverse("statement", args=[first.pk, me])).status_code == 404
    assert "Preview" in read(client_of(m.analyst), "statement", first.pk, me)
    bills = live.issue(m, first)
    live.load(m, availability=live.CORRECTED)
    second = live.run(m)
    assert "ersion 2" not in read(alpha, "statement", first.pk, me)
    later = live.issue(m, second)["Alpha"]

    text = read(alpha, "statement", second.pk, me)
    assert "Difference billed $200,000.00" in text
    assert "A corrected reading Inputs that changed: Availability" in text
    assert "Availability penalty G1 July 2018 -$240,000.00 $0.00 $240,000.00" in text
    assert "Version 1" in text
    assert "$775,000.00" in text
    assert "G2" not in text
    assert "See version 2" in read(alpha, "statement", first.pk, me)
    assert "$1,000,000.00 -$25,000.00 $975,000.00" in read(alpha, "billing")
    assert "Due from the ISO $200,000.00" in read(alpha, "invoice", later.pk)
    assert f"{later}: you are owed $200,000.00" in read(alpha, "home")
    assert not list(needs_attention(m.alpha, timezone.now() + timedelta(days=15)))
    assert "Gamma" not in read(alpha, "invoices")
    assert "Due to the ISO $3,900,000.00" in read(client_of(m.gamma), "invoice", bills["Gamma"].pk)

    saved = alpha.get(reverse("statement-file", args=[first.pk, me, "csv"]))
    assert saved["Content-Disposition"] == 'attachment; filename="alpha-capacity-2018-07-v1.csv"'
    for name, *args in [
        ("invoice", bills["Gamma"].pk),
        ("billing-participant", m.beta.participant_id),
        ("statement", first.pk, m.beta.participant_id),
        ("statement", 10**30, me),
        ("statement-file", first.pk, me, "pdf"),
        ("statement-lines", first.pk, me, "NOTHING"),
        *(("statement-line", first.pk, me, "FCA_PAYMENT", place) for place in (0, 2)),
    ]:
        assert alpha.get(reverse(name, args=args)).status_code == 404


def test_hourly_lines_are_paged_filtered_and_explained(db, monkeypatch):
    hourly = {"hourly": SimpleNamespace(calculator=HOURLY)}
    monkeypatch.setattr("billing.calculator.on_servers", lambda: hourly)
    user = make_user("viewer", "Alpha")
    m = type("Market", (), {"analyst": make_user("settlement_analyst")})
    live.issue(m, run := live.run(m, date(2018, 7, 1), "hourly"))
    alpha, load = client_of(user), (run.pk, user.participant_id, "LOAD")
    assert "Total of 72 lines, over all pages -108.000000 -$900.00 Previous 51 to 72" in read(
        alpha, "statement-lines", *load, by="line", page=2
    )
    west = alpha.get(reverse("statement-lines", args=load), {"subject": "wes"})
    assert "Total of 24 matching lines -36.000000 -$300.00" in words_of(west)
    assert [row["place"] for row in west.context["table"].page] == list(range(49, 73))
    asked = {"by": "line", "sort": "cents", "export": "csv"}
    file = alpha.get(reverse("statement-lines", args=load), asked).text.splitlines()
    assert (len(file), file[1]) == (73, "2018-07-01T23:00:00-04:00,East,-1.500000,-24.00")
    assert "No line matches" in read(alpha, "statement-lines", *load, subject="(.*")
    text = read(alpha, "statement-line", *load, 50)
    assert "Amount -$2.00 Due from you Energy -1.500000 MWh" in text
    assert "Priced at West" in text
    report = b"".join(alpha.get(reverse("statement-file", args=[*load[:2], "mis"])))
    assert b"\r\nD,50,07/01/2018,2,LOAD,West,-1.5,-2\r\n" in report


def test_a_request_keeps_what_was_typed_and_is_withdrawn_or_decided(m):
    live.issue(m, run := live.run(m))
    alpha, address = client_of(m.alpha), reverse("adjustment-new", args=[run.pk])
    text = words_of(alpha.get(address))
    assert (text.count("Passed"), text.count("Open")) == (1, 3)
    typed = {"ground": "settlement_error", "description": "G1 <b>ran</b>"}
    for change, fault in [
        ({"ground": "data_correction"}, "It is too late"),
        ({"ground": "meter_data_error", "error_mw": "2"}, "The error must be at least"),
        ({"error_mw": "lots"}, "Enter a number"),
    ]:
        refused = alpha.post(address, typed | change).text
        assert fault in refused
        assert "G1 &lt;b&gt;ran&lt;/b&gt;" in refused
    assert client_of(make_user("viewer", "Alpha")).post(address, typed).status_code == 403
    assert not AdjustmentRequest.objects.exists()

    for _ in range(2):
        assert "Waiting for a decision" in words_of(alpha.post(address, typed, follow=True))
    one, two = AdjustmentRequest.objects.order_by("pk")
    withdraw = reverse("adjustment-withdraw", args=[one.pk])
    assert client_of(m.beta).post(withdraw).status_code == 404
    assert f"{one} is withdrawn" in words_of(alpha.post(withdraw, follow=True))
    assert "already withdrawn" in words_of(alpha.post(withdraw, follow=True))
    adjusting.decide_adjustment(actor=m.analyst, request_id=two.pk, granted=False, reason="It ran")
    assert f"{two} was denied" in read(alpha, "home")
    assert "It ran" in read(alpha, "adjustment", two.pk)
    assert "Withdrawn" in read(alpha, "adjustments")


def test_bars_stack_away_from_the_axis_and_small_charges_share_a_colour():
    chart = BarChart("", ["May"], [("a", [300]), ("b", [-200]), ("c", [100]), ("d", [0])])
    (a, a_size), (b, b_size), (c, c_size) = ((float(x.y), float(x.height)) for x in chart.bars)
    zero = float(chart.zero)
    assert [a + a_size, b, c + c_size] == pytest.approx([zero, zero, a], abs=0.2)
    assert [a_size, b_size] == pytest.approx([3 * c_size, 2 * c_size], abs=0.3)
    many = BarChart("", ["May"], [(str(n), [-n]) for n in range(1, 10)])
    assert [label for _, label in many.legend] == [*"9876543", "Others"]
    assert BarChart("", ["May"], []).bars == []
