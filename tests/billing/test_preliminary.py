"""One day, settled and read ahead of its month."""

import io
import zipfile
from datetime import date

import pytest
from django.urls import reverse
from django.utils import timezone

import fcm
from billing.loaders.runs import stale_inputs
from billing.models import Invoice, Run
from billing.operations import running
from billing.operations.issuing import issue_runs
from billing.queries import staff
from billing.queries.runs import replaced_by
from billing.verification import billing_findings
from billing.views.attention import needs_attention
from market.calendar import days_of_month
from market.faults import Conflict, Refusal
from tests.billing.live import issue
from tests.energy import test_month_edge as month_edge
from tests.energy.live import JANUARY, hourly, load, market, run
from tests.fcm.commands import run_again, stored_totals
from tests.registry.builders import sign_in, token_for
from tests.registry.test_api_client import Api

pytestmark = pytest.mark.django_db
DAY = date(2019, 1, 8)


def settle(m, day=DAY, name="energy"):
    return running.run_now(actor=m.analyst, market=name, month=day, day=day)


def home_items(user):
    return str(list(needs_attention(user, timezone.now())))


def test_a_day_is_read_by_its_participants_and_exported_whole(client, tmp_path):
    # The right's target is 200 MW at $5 an hour, and an hour's congestion is only $494.
    m = market([DAY])
    load(m, JANUARY, ftrs="participant,source,sink,mw\nGamma,GEN,ZONE,200")
    found = settle(m)
    totals = stored_totals(found)
    assert totals["Alpha"]["DA_ENERGY"] == "72000.00"  # 100 MWh at $30, for 24 hours
    assert totals["Gamma"]["FTR_CREDIT"] == "24000.00"
    assert found.funds["congestion"] == 24 * (494_00 - 1000_00)
    assert not list(billing_findings())

    sign_in(client, m.alpha)
    own = [found.pk, m.alpha.participant.pk]
    for name, arguments, words in (
        ("billing", [], reverse("statement", args=own)),
        ("statement", own, "the proration of transmission rights"),
        ("statement-line", [*own, "DA_ENERGY", 1], "Preliminary energy for January 8, 2019"),
    ):
        assert words in client.get(reverse(name, args=arguments)).text, name
    for layout, words in (("csv", b"preliminary 1 of 2019-01-08"), ("mis", b"never invoiced")):
        assert words in client.get(reverse("statement-file", args=[*own, layout])).getvalue()
    api = Api(m.alpha, "billing/")
    assert api.get("runs/")["results"] == []
    (listed,) = api.get("runs/preliminary/")["results"]
    assert (listed["day"], listed["credits"]) == ("2019-01-08", None)
    seen = api.get(f"runs/{found.pk}/totals/")["results"]
    assert {each["participant"] for each in seen} == {"Alpha"}
    others = [found.pk, m.beta.participant.pk]
    for name, arguments in (("statement", others), ("adjustment-new", [found.pk])):
        assert client.get(reverse(name, args=arguments)).status_code == 404

    sign_in(client, m.analyst)
    case = client.get(reverse("energy-case", args=[found.pk])).getvalue()
    zipfile.ZipFile(io.BytesIO(case)).extractall(tmp_path)
    with pytest.warns(UserWarning, match="this is preliminary"):
        assert (
            fcm.settle_energy(next(tmp_path.glob("energy-2019-01-08-*"))).to_dict()["totals"]
            == totals
        )


def test_a_day_is_never_billed_and_leaves_its_month_alone(client):
    m = market([DAY])
    with pytest.raises(Refusal, match="no readings have been loaded for 2019-01-09"):
        settle(m, date(2019, 1, 9))
    with pytest.raises(Refusal, match="capacity is settled only by the month"):
        settle(m, name="capacity")
    first = settle(m)
    with pytest.raises(Conflict, match="never billed"):
        issue_runs(actor=m.analyst, runs=[first])
    assert not staff.waiting_runs(m.analyst)
    assert "to preview and issue" not in home_items(m.analyst)
    assert not Invoice.objects.exists()
    assert staff.unfinished_jobs(m.analyst).get().day == date(2019, 1, 9)

    load(m, **hourly(days_of_month(JANUARY)))
    assert not stale_inputs(first)
    month = run(m)
    sign_in(client, m.analyst)
    client.post(reverse("billing-start"), {"one-market": "energy", "one-day": str(DAY)})
    second = settle(m)
    assert (month.version, second.version, Run.objects.count()) == (1, 2, 3)
    assert not staff.unfinished_jobs(m.analyst)
    assert list(staff.waiting_runs(m.analyst)) == [month]
    assert "1 run to preview and issue" in home_items(m.analyst)
    assert (replaced_by(month), list(staff.versions_of(m.analyst, month))) == (None, [month])
    assert issue(m, month)["Alpha"].cents == 31 * 24 * (2700_00 + 78_00)
    assert replaced_by(second) is None
    asked = {"market": "energy", "month": "2019-01", "ground": "settlement_error"}
    asked |= {"description": "d", "day": str(DAY)}
    token = {"HTTP_AUTHORIZATION": token_for(m.alpha)}
    answer = client.post("/api/v1/billing/adjustments/", asked, "application/json", **token)
    assert answer.status_code == 400  # only a month can be disputed
    with pytest.raises(Conflict, match="January 2019 has been issued"):
        settle(m)
    page = client.get(reverse("statement", args=[first.pk, m.alpha.participant.pk])).text
    assert "The month has been issued" in page
    assert "A later run has replaced" in page


def test_a_day_has_its_ncpc_from_the_days_around_it(tmp_path):
    m = market([], **month_edge.tables([month_edge.LAST, month_edge.FEBRUARY]))
    totals = stored_totals(settle(m, month_edge.LAST))
    assert totals["Alpha"]["RT_NCPC_CREDIT"] == "3000.00"  # half of G2's start, before its trip
    assert run_again(tmp_path, "energy", "--day", str(month_edge.LAST))["totals"] == totals
