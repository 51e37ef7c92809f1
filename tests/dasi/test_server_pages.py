"""A day through its pages and the API."""

import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from dasi.models import Run
from dasi.operations import clearing
from tests.dasi import live
from tests.fcm.walk import client_of

pytestmark = pytest.mark.django_db
PAGE, API = f"/day-ahead/{live.DAY}/", f"/api/v1/day-ahead/{live.DAY}/"
UNIT = {
    "unit_offers-eco_min_mw": "0",
    "unit_offers-eco_max_mw": "200",
    "mw-0": "80",
    "price-0": "17.77",
    "mw-2": "200",
    "price-2": "30.000",
    "ancillary_offers-mw": "50",
    "ancillary_offers-tmsr": "40",
}


def post(client, address, **body):
    return client.post(API + address, body, "application/json")


def test_offers_by_form_upload_and_api_are_cleared_mitigated_and_published():
    m = live.market(
        monitor_inputs="asset,avoidable_input_cost\nG1,1.234",
        capabilities="asset,capacity_mw\nG1,523",
    )
    alpha, beta, staff = map(client_of, (m.alpha, m.beta, m.staff))
    with live.at(live.MORNING):
        wrong = alpha.post(f"{PAGE}unit/?asset=G1", UNIT | {"price-2": "-151"})
        assert "Block 3, column price" in wrong.text
        assert 'value="-151"' in wrong.text
        assert "Ramp rate (MW a minute)" in wrong.text
        assert "17.770" in alpha.post(f"{PAGE}unit/?asset=G1", UNIT, follow=True).text
        assert beta.post(f"{PAGE}unit/?asset=G1", UNIT).status_code == 404
        bid = {"bid": "<b>", "location": "HUB", "kind": "decrement", "mw-3": "5", "price-3": "9"}
        assert "&lt;b&gt;" in beta.post(f"{PAGE}bid/", bid, follow=True).text
        assert 'name="mw-3" value="5' in beta.get(f"{PAGE}bid/?bid=<b>").text
        assert post(beta, "withdrawals/", bid="<b>").status_code == 201
        file = SimpleUploadedFile("energy_bids.csv", live.bids(mw=100)["energy_bids"].encode())
        assert beta.post(PAGE, {"files": file}).status_code == 302
        blocks = [{"asset": "G1", "mw": "200", "price": "1"}]
        assert post(beta, "offers/", energy_offers=blocks).status_code == 400
        row = bid | {"hour_start": f"{live.DAY}T03:00", "mw": 5, "price": "9"}
        row = {name: value for name, value in row.items() if "-" not in name}
        taken = post(beta, "offers/", energy_bids=[row]).json()["receipt"]
        assert (taken["participant"], taken["tables"]) == ("Beta", {"energy_bids": 1})
    assert post(beta, "withdrawals/", bid="Homes").status_code == 409

    assert "Seconds:" in staff.post(PAGE, {"run": "", "seconds": "0"}).text
    assert "Waiting for a worker" in staff.post(PAGE, {"run": ""}, follow=True).text
    run = Run.objects.get().pk
    assert post(staff, "runs/").json()["id"] == run
    clearing.clear(run)
    assert staff.get(f"{API}runs/").json()["results"][0]["status"] == "cleared"
    assert alpha.get(f"{API}prices/").json()["results"] == []
    assert "has not been published" in alpha.get(f"{PAGE}prices/").text
    assert staff.get(PAGE).context["findings"].mitigated == 24
    assert "settlement has it" in staff.post(PAGE, {"publish": run, "sure": "on"}, follow=True).text
    assert post(staff, "publication/", run=run).status_code == 409

    # $40 is above 2 x $3 + 1.5 x $1.234, so it falls to its benchmark of $3 + $1.234.
    tests = staff.get(f"{PAGE}monitor/").text
    assert "40.000 → 4.234" in tests
    assert ">323.000<" in tests  # of its 523 MW, it offered 200
    assert "G1: 1.000 MW of" in staff.get(f"{PAGE}hours/?hour=18").text
    assert staff.get(f"{API}result/").json()["runs"] == 2
    hour = beta.get(f"{API}prices/").json()["results"][0]
    assert (hour["lmp"]["HUB"], hour["tmsr"]) == ("30.000", "4.234")
    assert len(alpha.get(f"{API}awards/").json()["ancillary"]) == 24
    assert "TMSR" in alpha.get(f"{PAGE}awards/").text
    for address in ("prices/", "awards/"):
        for answer in (beta.get(PAGE + address), beta.get(API + address)):
            assert (answer.status_code, re.findall(r"\bG1\b", answer.text)) == (200, [])
    private = (f"{PAGE}hours/", f"{PAGE}monitor/", f"{PAGE}case/", f"{API}result/", f"{API}runs/")
    assert {alpha.get(address).status_code for address in private} == {403}
    assert {staff.get(address).status_code for address in private} == {200}
