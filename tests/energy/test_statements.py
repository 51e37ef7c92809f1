"""An energy statement as a participant reads and downloads it, in a month with a 25-hour day."""

from datetime import date
from io import BytesIO
from zipfile import ZipFile

import pytest
from django.urls import reverse

from energy import calculator
from energy.iso_files.reconciling import reconcile
from market.calendar import days_of_month
from tests.billing.live import issue
from tests.billing.test_pages import read
from tests.energy import live
from tests.fcm.walk import client_of

NOVEMBER, REPEATED = date(2019, 11, 1), "2019-11-03T01:00:00-05:00"
DAYS = days_of_month(NOVEMBER)[:3]
"""The month is cut short at the clock change, for speed."""
RIGHTS = "participant,source,sink,mw\nBeta,GEN,ZONE,100"
"""They claim $500 an hour of the $494 that congestion leaves."""


@pytest.mark.django_db
@pytest.mark.one_database
def test_a_statement_opens_to_an_interval_and_its_summaries_reconcile(monkeypatch):
    for module in ("energy.calculator", "billing.calculator", "billing.models"):
        monkeypatch.setattr(f"{module}.days_of_month", lambda month: DAYS)
    m = live.market(DAYS, ftrs=RIGHTS)
    issue(m, first := live.run(m, NOVEMBER))
    live.load(m, meters=f"asset,hour_start,mwh\nG1,{REPEATED},112")
    alpha, beta = client_of(m.alpha), client_of(m.beta)
    own, rights = (first.pk, m.alpha.participant_id), (first.pk, m.beta.participant_id)

    # Alpha makes 2 MWh more than it cleared, at $40.
    text = read(alpha, "statement-lines", *own, "RT_ENERGY")
    assert "Sun, Nov 3 25 50.000000 $2,000.00" in text
    assert "Total of 73 lines 146.000000 $5,840.00" in text
    text = read(alpha, "statement-lines", *own, "RT_ENERGY", subject="GEN", day="2019-11-03")
    assert "Hour ending 02X GEN 2.000000 $80.00" in text
    assert "No line matches" in read(alpha, "statement-lines", *own, "RT_ENERGY", day="soon")
    text = read(alpha, "statement-line", *own, "RT_ENERGY", 48 + 3)
    assert "Hour ending 02X 2019-11-03, 01:00 EST to 02:00 EST" in text
    assert "Earlier: 2019-11-03, hour ending 02 Later: 2019-11-03, hour ending 03" in text
    assert text.count("at $40") == 12
    text = read(beta, "statement-lines", *rights, "FTR_CREDIT", day="month")
    assert "November 2019 proration -$438.00" in text

    days, settle = [], calculator.settled_day
    monkeypatch.setattr(calculator, "settled_day", lambda i, d: days.append(d) or settle(i, d))
    for code in ("DA_ENERGY", "RT_ENERGY", "RT_LOSS_REVENUE"):
        page = beta.get(reverse("api-statement-code", args=[*rights, code]), {"page_size": 30})
        assert all(line["inputs"] for line in page.json()["results"])
        assert not [name for name in ("Alpha", "Gamma", "G1", "LOAD2") if name in page.text]
    assert [day.day for day in days] == [1, 2] * 3

    with ZipFile(BytesIO(alpha.get(reverse("statement-summaries", args=own)).getvalue())) as month:
        files = {name: month.read(name) for name in month.namelist()}
    assert len(files) == 2 * 3
    third = {name: content for name, content in files.items() if "_20191103" in name}
    result = reconcile(third)
    assert (len(result.reports), result.differences) == (2, [])
    chosen = {"day": "2019-11-03", "report": "real-time"}
    report = alpha.get(reverse("statement-summaries", args=own), chosen).getvalue()
    assert report == list(third.values())[1]
    assert (
        alpha.get(reverse("api-statement-summary", args=[*own, *chosen.values()])).getvalue()
        == report
    )
    # The correction came after the run.
    assert b"\r\nD,02X,GEN,GEN,NETWORK NODE,102," in report
    assert b"ZONE" not in report
    for client, *path in [
        (beta, *chosen.values()),
        (alpha, "2019-12-01", "real-time"),
        (alpha, "2019-11-03", "other"),
    ]:
        assert client.get(reverse("api-statement-summary", args=[*own, *path])).status_code == 404
    assert beta.get(reverse("statement-summaries", args=own)).status_code == 404

    issue(m, second := live.run(m, NOVEMBER))
    page = alpha.get(reverse("statement", args=[second.pk, own[1]]))
    assert '?subject=GEN&amp;day=2019-11-03">$480.00' in page.text
    assert len(page.context["moved"].records) == 2
