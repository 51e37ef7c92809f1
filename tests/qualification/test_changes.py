"""What happens to filings and results when drafts, figures and tables change around them."""

import pytest
from django.test import Client
from django.utils import timezone

from market.faults import Refusal
from qualification.loaders.obstacles import Obstacle
from qualification.models import Attachment, Filing, Purpose
from qualification.operations import figures, filing, periods
from qualification.queries.filings import own_result
from qualification.queries.own import duties_for
from qualification.tables.filings.kinds import Kind
from qualification.verification import qualification_findings
from qualification.views.staff.periods import CHECKS
from tests.qualification import live
from tests.qualification.live import DE_LIST, INTEREST, PDF, PERIOD, TABLES
from tests.registry.builders import sign_in
from tests.registry.test_api_client import Api

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]


@pytest.fixture
def m():
    return live.market()


def load(m, **tables):
    periods.load_tables(actor=m.reviewer, period=PERIOD, upload=live.upload(**tables))


def test_a_discarded_draft_stops_nagging_and_leaves_the_submission(m):
    def draft(code):
        made = filing.save_draft(
            actor=m.alpha, period=PERIOD, kind=Kind.DE_LIST, resource=code, content={}
        )
        filing.attach(actor=m.alpha, filing=made, name="a.pdf", purpose=Purpose.OTHER, content=PDF)
        return f"filings/{made.pk}/"

    def nagged():
        return sum("draft" in duty.text for duty in duties_for(m.alpha, timezone.now()))

    live.submit(m.alpha, "de_list", "OLD", DE_LIST)
    revised, fresh, api = draft("OLD"), draft("SPARE"), Api(m.alpha, "qualification/")
    Api(m.beta, "qualification/").post(f"{fresh}discard/", status=404)
    assert nagged() == 2
    left = api.post(f"{revised}discard/")["filing"]
    assert (left["status"], left["draft"], left["revision"]) == ("submitted", None, 1)
    api.post(f"{revised}discard/", status=409)
    assert api.post(f"{fresh}discard/") == {"filing": None}

    page, browser = f"/qualification/{draft('SPARE')}", sign_in(Client(), m.alpha)
    assert f"{page}discard/" in browser.get(page).text
    assert "is discarded" in browser.post(f"{page}discard/", follow=True).text
    assert (nagged(), Filing.objects.count(), Attachment.objects.count()) == (0, 1, 0)
    assert list(qualification_findings()) == []


def test_an_owner_is_told_what_was_trimmed_but_not_the_ability_without_it(m):
    pairs = [{"kind": "static", "price": p, "mw": mw} for p, mw in (("9", "80"), ("8", "70"))]
    bid = live.review(m, live.submit(m.alpha, "de_list", "OLD", DE_LIST | {"pairs": pairs}))
    kept = live.submit(m.alpha, "self_supply", "OLD", {"self_supply": [{"mw": "65"}]})
    gone = live.submit(m.alpha, "retirement", "SPARE", {"retirement": [{"mw": "20"}]})
    for each in (bid, kept, gone):
        live.decide(m, each)
    api = Api(m.alpha, "qualification/")
    assert api.get(f"filings/{bid.pk}/")["trims"] == []
    load(m, ratings=TABLES["ratings"].replace(",90", ",60").replace("2013,20", "2013,15"))
    figures.notify_figures(actor=m.reviewer, period=PERIOD)

    assert len(api.get(f"filings/{bid.pk}/")["trims"]) == 2
    page = sign_in(Client(), m.alpha).get(f"/qualification/filings/{kept.pk}/").text
    assert "leaves 60 MW for self-supply, not 65 MW" in page
    run = live.publish(m)
    own = str(own_result(m.alpha, live.current()))
    assert "keeps 80 MW in is dropped" in own
    assert "15 MW retires, not 20 MW" in own
    # Without Alpha there are BIGCO's 900 MW and Beta's 40 MW.
    assert "940" in str(run.result["resources"]["OLD"]["reasons"])
    assert "so it is pivotal" in own
    assert "940" not in own
    assert run.result["pivotal_tests"]["ROP"]["is_system"]


def test_a_load_may_not_take_away_what_a_filing_needs(m):
    imported = {"interest": [INTEREST["interest"][0] | {"type": "import", "zone": "NY"}]}
    filed = [
        live.submit(m.beta, "show_of_interest", "TIE", imported),
        live.submit(m.alpha, "de_list", "OLD", DE_LIST),
    ]
    fewer = {
        name: "\n".join(row for row in TABLES[name].splitlines() if f"{gone}," not in row)
        for name, gone in (("zones", "NY"), ("resources", "OLD"), ("ratings", "OLD"))
    }
    with pytest.raises(Refusal) as refusal:
        load(m, **fewer)
    zone, resource = refusal.value.faults
    assert (zone.value, resource.value) == ("NY", "OLD")
    assert "Beta's show of interest for TIE" in zone.message
    with pytest.raises(Refusal, match="this kind of zone"):
        load(m, zones=TABLES["zones"].replace("interface", "export_constrained"))
    for each in filed:
        live.decide(m, each, "rejected")
    load(m, **fewer)


def test_the_checklist_has_every_obstacle():
    assert set(CHECKS) == set(Obstacle)
