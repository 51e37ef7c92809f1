"""NCPC on the statements of a unit's two owners, and of load."""

import pytest
from django.urls import reverse

from energy.operations.leads import designate_lead
from tests.billing.live import issue
from tests.billing.test_downloads import sheets_of
from tests.energy import live
from tests.energy.test_uplift import tables
from tests.fcm.walk import client_of

pytestmark = pytest.mark.django_db
FIRST = {"asset": "G1", "day": "2019-01-01"}
OFFERED = "$66,000.00"  # 100 MW × (6 hours × $50 + 18 × $20)


def test_only_the_lead_owner_reads_the_offer_and_a_daily_charge_has_no_hour():
    shares = tables()["ownership"].replace("G1,Alpha,1", "G1,Alpha,0.75\nG1,Gamma,0.25")
    m = live.market([], **tables() | {"ownership": shares})
    run = live.run(m)
    issue(m, run)

    def get(user, route, *args, **query):
        address = reverse(route, args=[run.pk, user.participant_id, *args])
        return client_of(user).get(address, query)

    # The larger share gives no right to the offer, and a designation reaches an issued run.
    assert OFFERED not in get(m.alpha, "statement-line", "DA_NCPC_CREDIT", 1).text
    assert client_of(m.alpha).get("/api/v1/energy/units/", FIRST).status_code == 403
    designate_lead(actor=m.analyst, asset="G1", participant="Alpha")

    lead, other = (get(u, "statement-line", "DA_NCPC_CREDIT", 1).text for u in (m.alpha, m.gamma))
    assert OFFERED in lead
    assert "asset=G1" in lead
    assert OFFERED not in other
    assert "asset=G1" not in other
    assert all(text in other for text in ("$1,200.00", "25%", "only to its lead owner"))

    alpha, gamma = client_of(m.alpha), client_of(m.gamma)
    lines = f"/api/v1/billing/runs/{run.pk}/statements/{{}}/lines/DA_NCPC_CREDIT/"
    assert OFFERED in alpha.get(lines.format(m.alpha.participant_id)).text
    answer = gamma.get(lines.format(m.gamma.participant_id))
    assert (answer.status_code, OFFERED in answer.text) == (200, False)
    for address in ("/energy/units/", "/api/v1/energy/units/"):
        assert [each.get(address, FIRST).status_code for each in (alpha, gamma)] == [200, 403]
    offered = [each.get("/energy/units/").context["units"] for each in (alpha, gamma)]
    assert offered == [["G1", "G2"], []]

    listed = get(m.beta, "statement-lines", "DA_NCPC_CHARGE").text
    one = get(m.beta, "statement-line", "DA_NCPC_CHARGE", 1).text
    assert "2019-01-01, the whole day" in listed
    assert "The whole day" in one
    assert "hour ending" not in (listed + one).lower()
    report = b"".join(get(m.beta, "statement-file", "mis").streaming_content).decode()
    rows = [row.replace('"', "").split(",") for row in report.splitlines()]
    assert [row[2:4] for row in rows if row[4] == "DA_NCPC_CHARGE"] == [["01/01/2019", ""]]
    head, *rows = sheets_of(get(m.beta, "statement-file", "xlsx").getvalue())["Lines"]
    assert head[1:5] == ["Code", "Subject", "Date", "Hour ending"]
    assert [row[3:5] for row in rows if row[1] == "DA_NCPC_CHARGE"] == [[live.JANUARY, ""]]
    assert next(row[3:5] for row in rows if row[1] == "DA_ENERGY") == [live.JANUARY, "01"]
