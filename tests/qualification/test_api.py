"""Qualification through the API. `Api` holds every answer to the OpenAPI document."""

from copy import deepcopy
from types import SimpleNamespace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from qualification.models import Filing, Qualification, Revision
from qualification.operations.filing import save_draft
from qualification.tables.filings.kinds import Kind
from tests.qualification import live
from tests.qualification.live import DE_LIST, INTEREST, PDF
from tests.registry.builders import make_user
from tests.registry.test_api_client import Api

pytestmark = pytest.mark.django_db
one_database = pytest.mark.one_database
P = "periods/2018/"
PACKAGE = deepcopy(live.PACKAGE)
PACKAGE["project"][0] |= {"queue_position": 12, "state_revenue": False}
ACCEPT = {"revision": 1, "decision": "accepted", "reason": "In order."}


@pytest.fixture
def m():
    users = vars(live.market())
    return SimpleNamespace(users=users, **{n: Api(u, "qualification/") for n, u in users.items()})


def file(api, kind, resource, content, step="submit", status=201, **options):
    body = {"resource": resource, "content": content}
    return api.post(f"{P}filings/{kind}/{step}/", body, status, **options)


def send(api, path, status, key=None, **parts):
    body = encode_multipart(BOUNDARY, parts)
    return api.post(path, body, status, key=key, content_type=MULTIPART_CONTENT)


def attach(api, filing, status=201, name="deed.pdf", key=None):
    parts = {"file": SimpleUploadedFile(name, PDF), "purpose": "site_control"}
    return send(api, f"filings/{filing['id']}/attachments/", status, key, **parts)


def download(api, document):
    path = f"{api.prefix}attachments/{document['id']}/"
    return Client().get(path, headers={"Authorization": api.token})


def fields(error):
    return [fault["field"] for fault in error["faults"]]


def test_a_project_and_a_bid_go_from_filing_to_publication(m):
    interest = file(m.beta, "show_of_interest", "NEW", INTEREST)
    m.reviewer.post(f"filings/{interest['id']}/determinations/", ACCEPT, 201)
    assert "Submit the qualification package for NEW" in [d["text"] for d in m.beta.items("due/")]
    attach(m.beta, file(m.beta, "package", "NEW", {}, "draft"))
    package = file(m.beta, "package", "NEW", PACKAGE, key="once")
    assert file(m.beta, "package", "NEW", PACKAGE, key="once") == package
    row = package["content"]["project"][0]
    assert (row["summer_mw"], row["queue_position"], row["state_revenue"]) == ("50.000", 12, False)
    assert package["workings"]["offer_floor"] == "5.000"
    bid = file(m.alpha, "de_list", "OLD", DE_LIST)
    assert [each["resource"] for each in m.monitor.items("queue/?period=2018")] == ["NEW", "OLD"]

    at_package, at_bid = (f"filings/{each['id']}/" for each in (package, bid))
    m.reviewer.post(f"{at_package}determinations/", ACCEPT, 201)
    part = ACCEPT | {"decision": "accepted_in_part", "terms": {"accepted_mw": "91"}}
    assert fields(m.reviewer.post(f"{at_bid}determinations/", part, 400)) == ["terms.accepted_mw"]
    m.reviewer.post(f"{at_bid}determinations/", part | {"terms": {"accepted_mw": "30"}}, 201)
    read = {"revision": 1, "reason": "Read."}
    priced = read | {"terms": {"monitor_price": "7.5"}}
    assert fields(m.monitor.post(f"{at_package}reviews/", priced, 400)) == ["terms.monitor_price"]
    m.monitor.post(f"{at_package}reviews/", read, 201)
    history = m.monitor.post(f"{at_bid}reviews/", priced, 201)["determinations"]
    given = [{name: v for name, v in d["terms"].items() if v is not None} for d in history]
    assert given == [{"accepted_mw": "30.000"}, {"monitor_price": "7.500"}]
    m.reviewer.post(f"{at_package}deposits/", {"amount": "9" * 18, "reference": "Wire"}, 400)
    m.reviewer.post(f"{at_package}deposits/", {"amount": "100000", "reference": "Wire"}, 201)
    [project] = m.beta.items(f"{P}projects/")
    assert (project["deposit_shortfall"], project["milestones"][0]["due"]) == ("0.00", "2016-01-04")
    assert m.alpha.items(f"{P}projects/") == []

    m.monitor.get(f"{P}run/", 404)
    assert m.monitor.post(f"{P}run/", status=201)["is_current"]
    assert len(m.reviewer.items(f"{P}obstacles/")) == 1
    m.reviewer.post(f"{P}publish/", status=409)
    m.reviewer.post(f"{P}calendar/close/")
    assert not m.monitor.get(f"{P}run/")["is_current"]
    m.alpha.get(f"{P}result/", 404)
    m.reviewer.post(f"{P}publish/", key="publish")
    own = m.alpha.get(f"{P}result/")
    assert (list(own["resources"]), own["offers"]) == (["OLD", "SPARE"], {})
    assert [(p["price"], p["mw"]) for p in own["bids"]["OLD"]["accepted"]] == [("7.500", "60.000")]
    assert m.reviewer.post(f"{P}reopen/")["published_at"] is None
    assert m.beta.post(f"{at_package}withdraw/")["status"] == "withdrawn"


@one_database
def test_a_fault_names_its_section_row_and_field(m):
    pair = DE_LIST["pairs"][0]
    for second, field in (
        (pair | {"price": "5", "mw": "30"}, "mw"),
        (pair | {"price": "9.0001"}, "price"),
        (pair | {"price": "$9"}, "price"),
        (pair | {"kind": "Static"}, "kind"),
        (pair | {"colour": "red"}, "colour"),
        ({"kind": "static"}, "mw"),
    ):
        error = file(m.alpha, "de_list", "OLD", DE_LIST | {"pairs": [pair, second]}, status=400)
        assert fields(error) == [f"content.pairs[1].{field}"]
    loose = {
        "project": [{"queue_position": "12", "state_revenue": "yes"}],
        "milestones": [{"due": "1/4/2016"}, {"due": "2016-02-30"}],
    }
    assert fields(file(m.alpha, "package", "OLD", loose, "draft", 400)) == [
        "content.project[0].queue_position",
        "content.project[0].state_revenue",
        "content.milestones[0].due",
        "content.milestones[1].due",
    ]
    assert fields(file(m.alpha, "de_list", "UNIT", DE_LIST, status=400)) == ["resource"]
    m.alpha.post("periods/2030/filings/de_list/draft/", {"resource": "OLD", "content": {}}, 404)
    assert not Filing.objects.exists()


@one_database
def test_a_batch_is_all_or_none(m):
    def retire(status, *pairs, step="submit"):
        listed = [{"resource": r, "content": {"retirement": [{"mw": mw}]}} for r, mw in pairs]
        return m.alpha.post(f"{P}filings/retirement/{step}-many/", {"filings": listed}, status)

    too_much = ("OLD", "5"), ("SPARE", "21")
    assert fields(retire(400, *too_much)) == ["filings[1].content.retirement[0].mw"]
    assert fields(retire(400, ("OLD", "5"), ("OLD", "6"))) == ["filings[1].resource"]
    assert not Revision.objects.exists()
    assert [f["status"] for f in retire(201, *too_much, step="draft")["filings"]] == ["draft"] * 2
    assert [f["revision"] for f in retire(201, ("OLD", "5"), ("SPARE", "6"))["filings"]] == [1, 1]
    m.reviewer.post(f"{P}calendar/close/")
    assert fields(retire(409, ("OLD", "4"))) == ["filings[0]"]


@one_database
def test_filings_drafts_and_documents_stay_private(m):
    draft = file(m.alpha, "de_list", "OLD", {"pairs": [{"price": "8.765"}]}, "draft")
    assert draft["draft"]["pairs"] == [
        {"kind": None, "price": "8.765", "mw": None, "interface": None}
    ]
    first, at = attach(m.alpha, draft, key="a"), f"filings/{draft['id']}/"
    assert attach(m.alpha, draft, key="a") == first
    assert fields(attach(m.alpha, draft, 400, "deed.exe")) == ["file"]
    m.reviewer.get(at, 404)
    assert (m.reviewer.items("filings/"), download(m.reviewer, first).status_code) == ([], 404)

    file(m.alpha, "de_list", "OLD", DE_LIST)
    typed = {"pairs": [{"price": "nine and a bit"}]}
    save_draft(
        actor=m.users["alpha"], period=2018, kind=Kind.DE_LIST, resource="OLD", content=typed
    )
    second = attach(m.alpha, draft, name="later.pdf")
    assert m.alpha.get(at)["draft"]["pairs"][0]["price"] == "nine and a bit"
    for staff in (m.reviewer, m.monitor):
        seen = staff.get(at)
        assert (seen["draft"], seen["has_draft"]) == (None, None)
        assert [each["name"] for each in seen["attachments"]] == ["deed.pdf"]
        assert [download(staff, each).status_code for each in (first, second)] == [200, 404]
    got = download(m.alpha, first)
    assert (got.content, got["Content-Disposition"]) == (PDF, 'attachment; filename="deed.pdf"')

    m.beta.get(at, 404)
    m.beta.post(f"{at}withdraw/", status=404)
    m.beta.post(f"attachments/{second['id']}/remove/", status=404)
    attach(m.beta, draft, 404)
    assert (m.beta.items("filings/"), download(m.beta, first).status_code) == ([], 404)
    assert m.beta.items(f"{P}figures/history/?resource=OLD") == []
    m.auctioneer.get(at, 403)
    m.alpha.post(f"{at}determinations/", ACCEPT, 403)
    Api(make_user("viewer", "Alpha"), "qualification/").post(f"{at}withdraw/", status=403)
    m.alpha.post(f"attachments/{first['id']}/remove/", status=409)
    assert len(m.alpha.post(f"attachments/{second['id']}/remove/")["attachments"]) == 1


@one_database
def test_a_reviewer_opens_a_period_and_keeps_its_figures():
    api = Api(make_user("reviewer"), "qualification/")

    def load(path, status, **tables):
        files = [SimpleUploadedFile(f"{n}.csv", text.encode()) for n, text in tables.items()]
        return send(api, path, status, files=files)

    preview = load("tables/preview/", 200, **live.TABLES)
    assert not Qualification.objects.exists()
    assert load("tables/", 201, **live.TABLES) == preview
    [fault] = load(f"{P}tables/preview/", 400, ratings=live.TABLES["ratings"] + "x")["faults"]
    assert (fault["table"], fault["line"], fault["column"]) == ("ratings", 7, "mw")
    load(f"{P}tables/", 201, settings="name,value\nas_of,2014-12-31")
    assert api.post(f"{P}figures/notify/") == {"changed": 4}

    audit = {"resource": "UNIT", "kind": "seasonal", "season": "summer", "held_on": "2014-07-17"}
    assert fields(api.post(f"{P}audits/", audit | {"mw": "20"}, 400)) == ["temperature_f"]
    recorded = api.post(f"{P}audits/", audit | {"mw": "20", "temperature_f": 88}, 201)
    assert (api.items(f"{P}audits/"), recorded["mw"]) == ([recorded], "20.000")
    assert api.post(f"{P}figures/notify/") == {"changed": 1}
    history = api.items(f"{P}figures/history/?resource=UNIT")
    assert [each["summer_mw"] for each in history] == ["30.000", "40.000"]
    assert api.items(f"{P}figures/?participant=Beta") == history[:1]

    assert fields(api.post(f"{P}calendar/", {"results": "2010-01-04T09:00"}, 400))[0] == "results"
    api.post(f"{P}calendar/", {"results": "2015-01-30T17:00"})
    assert api.items("periods/")[0]["calendar"][-1]["at"] == "2015-01-30T22:00:00.000000Z"
