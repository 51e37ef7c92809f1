import re
from datetime import timedelta

from django.utils import timezone

from fca.models import ReconfigurationAuction, SealedSubmission
from market.units import mw
from tests.bilaterals.live import JULY, PERIOD, held, ledger
from tests.fcm.walk import client_of

CLOSE = f"{timezone.now() + timedelta(days=3):%Y-%m-%d}T12:00:00"


def test_an_auction_from_its_forms_to_the_ledger(db):
    m = ledger()
    staff, reviewer, beta = map(client_of, (m.auctioneer, m.reviewer, m.beta))
    terms = {"period": PERIOD, "closes_at": CLOSE}
    assert "starting price is not stored" in staff.post("/reconfiguration/new/", terms).text
    page = staff.post("/reconfiguration/new/", terms | {"price_cap": "15"}).url
    assert page in beta.get("/").text
    assert "100.000" in beta.get(page).text

    form = f"{page}bid/?resource=R1"
    steps = {"supply-1-price": "2", "supply-1-mw": "30", "supply-3-price": "4"}
    for typed, why in [("", ""), ("lots", ""), ("70.5", "may total 100 MW")]:
        refused = beta.post(form, steps | {"supply-3-mw": typed})
        assert list(refused.context["form"].errors) == ["supply-3-mw"]
        assert why in refused.text
        assert 'value="30"' in refused.text
    assert not SealedSubmission.objects.exists()
    assert "Receipt" in beta.post(form, steps | {"supply-3-mw": "70"}, follow=True).text
    assert 'value="70.000"' in beta.get(form).text
    assert beta.post(f"{page}bid/?resource=R3", steps).status_code == 404

    staff.post(f"{page}iso-bid/?zone=ROP", {"demand-1-price": "6", "demand-1-mw": "40"})
    assert "Buy 40 MW at $6.000 or less" in staff.get(page).text
    assert staff.post(f"{page}window/", {"closes_at": CLOSE.replace("T12", "T13")}).url == page
    preview = staff.post(f"{page}close/", follow=True).text
    seen = {"digest": re.search('name="digest" value="(.*?)"', preview)[1]}
    assert "Look again" in staff.post(f"{page}propose/", {"digest": "old"}, follow=True).text
    assert "Approve the result" not in staff.post(f"{page}propose/", seen, follow=True).text
    assert "Approve the result" in reviewer.get("/").text
    reviewer.post(f"{page}approve/", seen)
    assert held("R1") == mw(240)
    awards = beta.get(page).text
    assert "$160,000.00" in awards
    assert "rationed to 10 MW" in awards


def test_an_auction_through_the_api(db):
    m = ledger()
    staff, reviewer, alpha, beta = map(client_of, (m.auctioneer, m.reviewer, m.alpha, m.beta))

    def post(client, path, body, **headers):
        return client.post(path, body, content_type="application/json", headers=headers)

    def bids(resource, *steps):
        steps = [dict(zip(("side", "price", "mw"), s.split(), strict=True)) for s in steps]
        return {"bids": [{"resource": resource, "steps": steps}]}

    terms = {"period": PERIOD, "month": f"{JULY:%Y-%m}", "closes_at": CLOSE, "price_cap": "15"}
    made = post(staff, "/api/v1/reconfigurations/", terms).json()
    assert (made["stage"], made["month"]) == ("open", terms["month"])
    root = f"/api/v1/reconfigurations/{ReconfigurationAuction.objects.get().pk}/"
    refused = post(beta, f"{root}submissions/", bids("R1", "supply 2 5", "supply 16 5"))
    assert refused.status_code == 400
    assert "bids[0].steps[1].price" in refused.text
    offer, key = bids("R1", "supply 2 100"), {"Idempotency-Key": "once"}
    first, again = (post(beta, f"{root}submissions/", offer, **key).json() for _ in range(2))
    assert first == again
    assert beta.get(f"{root}room/").json()["results"][0] == {
        "resource": "R1",
        "zone": "ROP",
        "may_take_on_mw": "100.000",
        "may_shed_mw": "200.000",
        "held_from_supply_mw": "0.000",
        "held_from_demand_mw": "0.000",
        "steps": [{"side": "supply", "price": "2.000", "mw": "100.000"}],
    }
    post(alpha, f"{root}submissions/", bids("R3", "demand 5 60"))
    own = {"bids": [{"zone": "ROP", "steps": []}]}
    assert post(staff, f"{root}iso-bids/", own).status_code == 409
    assert alpha.get(f"{root}result/").status_code == 409

    post(staff, f"{root}close/", {})
    seen = {"digest": staff.get(f"{root}preview/").json()["digest"]}
    post(staff, f"{root}propose/", seen)
    assert post(staff, f"{root}approve/", seen).status_code == 403
    assert post(reviewer, f"{root}approve/", seen).json()["stage"] == "final"
    result = alpha.get(f"{root}result/").json()
    assert [(a["resource"], a["mw"], a["price"]) for a in result["awards"]] == [
        ("R3", "-60.000", "2.000")
    ]
    assert (result["iso"], result["digest"]) == (None, None)
