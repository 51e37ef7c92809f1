"""A participant's pages, through the forms as a browser would send them."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from hypothesis import given
from hypothesis import strategies as st

from market.faults import Refusal
from qualification.forms.filings import FilingForm
from qualification.models import Attachment, Filing
from qualification.operations import periods
from qualification.tables.filings import uploads
from qualification.tables.filings.kinds import Kind
from tests.qualification import live
from tests.qualification.live import DE_LIST, INTEREST, PACKAGE, PDF, PERIOD
from tests.registry.builders import make_user, sign_in

HERE = f"/qualification/{PERIOD}"


@pytest.fixture
def m(db):
    return live.market()


def visit(user):
    return sign_in(Client(), user)


def fields(content):
    return {
        f"{section}-{number}-{column}": text
        for section, rows in content.items()
        for number, row in enumerate(rows, start=1)
        for column, text in row.items()
    }


def send(client, kind, code, content, action="submit", **more):
    data = {"resource": code, "action": action, **fields(content), **more}
    return client.post(f"{HERE}/file/{kind}/?resource={code}", data, follow=True)


def upload(client, kind, action="submit", **texts):
    files = [SimpleUploadedFile(f"{name}.csv", text.encode()) for name, text in texts.items()]
    return client.post(f"{HERE}/upload/{kind}/", {"files": files, "action": action}, follow=True)


def test_a_project_goes_from_the_form_to_its_published_floor(m):
    alpha = visit(m.alpha)
    assert "Waiting for review" in send(alpha, "show_of_interest", "NEW/1", INTEREST).text
    assert "1 filing waits for your review" in visit(m.reviewer).get("/").text
    live.decide(m, Filing.objects.get())
    assert "Submit the qualification package for NEW/1" in alpha.get("/").text

    assert "Attach the proof of site control" in send(alpha, "package", "NEW/1", PACKAGE).text
    deed = {"attach-site_control": SimpleUploadedFile("deed.pdf", PDF)}
    page = send(alpha, "package", "NEW/1", PACKAGE, **deed).text
    # $60,000,000 over 20 years is $3,000,000 a year, and $5 for each of 600,000 kW-months.
    for text in ("deed.pdf", "$5.000", "3,000,000.00", "assume that the supplier is pivotal"):
        assert text in page
    package = Filing.objects.get(kind="package")
    live.review(m, package)
    live.decide(m, package)
    live.deposit(m, package)
    assert (
        "NEW/1,Accepted,100000.00,100000.00,0.00,0"
        in alpha.get(f"{HERE}/?projects-export=csv").text
    )
    assert "has not published" in alpha.get(f"{HERE}/own/results/").text
    live.publish(m)
    page = alpha.get(f"{HERE}/own/results/").text
    assert "Offer floor: <strong>$5.000" in page
    assert "You are a <strong>pivotal" in page
    assert "NEW/1" not in visit(m.beta).get(f"{HERE}/own/results/").text


def test_a_refused_submission_is_marked_at_its_field_and_kept_as_a_draft(m):
    alpha = visit(m.alpha)
    typed = DE_LIST | {"pairs": [{}, {"kind": "static", "price": " <nine> ", "mw": "0"}]}
    response = send(alpha, "de_list", "OLD", typed)
    rows = response.context["form"].parts[0].rows
    assert [list(row.errors) for row in rows] == [[], ["price"], [], [], []]
    kept = 'value=" &lt;nine&gt; "'
    assert kept in response.text
    assert kept in alpha.get(f"{HERE}/file/de_list/?resource=OLD").text

    periods.close_windows(actor=m.reviewer, period=PERIOD)
    page = send(alpha, "de_list", "OLD", DE_LIST).text
    assert "It is too late" in page
    assert "saved as a draft" in page
    assert Filing.objects.get().status == "draft"
    page = send(alpha, "de_list", "UNIT", DE_LIST).text
    assert "You have no such resource" in page
    assert 'value="6480000"' in page


def test_revising_starts_from_the_last_revision_and_staff_see_only_what_is_submitted(m):
    filed = live.submit(m.alpha, "de_list", "OLD", DE_LIST)
    live.decide(m, filed, "more_needed", "Show the <b>costs</b>.")
    alpha, reviewer, address = (
        visit(m.alpha),
        visit(m.reviewer),
        f"/qualification/filings/{filed.pk}/",
    )
    page = alpha.get(f"{HERE}/file/de_list/?resource=OLD").text
    assert 'value="9.000"' in page
    assert "Show the &lt;b&gt;costs" in page

    revised = DE_LIST | {"pairs": [{"kind": "static", "price": "8.765", "mw": "0"}]}
    files = [SimpleUploadedFile(name, PDF) for name in ("coûts.pdf", "spare.pdf", "fake.png")]
    page = send(alpha, "de_list", "OLD", revised, **{"attach-cost_support": files}).text
    assert "fake.png was not attached" in page
    costs, spare = Attachment.objects.order_by("id")
    download = f"/qualification/attachments/{costs.pk}/"
    assert "8.765" not in reviewer.get(address).text
    assert reviewer.get(download).status_code == 404

    page = send(alpha, "de_list", "OLD", revised, remove=spare.pk).text
    assert ("Revision 2" in page, "spare.pdf" in page) == (True, False)
    response = reviewer.get(download)
    assert b"".join(response) == PDF
    assert response["Content-Disposition"] == "attachment; filename*=utf-8''co%C3%BBts.pdf"
    assert response["X-Content-Type-Options"] == "nosniff"
    assert visit(m.beta).get(download).status_code == 404

    viewer = visit(make_user("viewer", "Alpha"))
    assert "Withdraw this filing" not in viewer.get(address).text
    assert viewer.post(f"{address}withdraw/").status_code == 403
    assert "is withdrawn" in alpha.post(f"{address}withdraw/", follow=True).text
    assert "nothing to withdraw" in alpha.post(f"{address}withdraw/").text


def test_a_blank_form_cannot_overwrite_a_filing(m):
    live.submit(m.alpha, "show_of_interest", "NEW", INTEREST)
    response = visit(m.alpha).post(f"{HERE}/file/show_of_interest/", {"resource": "NEW"})
    assert "You already have a show of interest" in response.text
    assert Filing.objects.get().draft is None


def test_resources_can_be_searched_and_only_by_their_owner(m):
    alpha = visit(m.alpha)
    found = alpha.get(f"{HERE}/own/resources/?q=ol").context["table"].page
    assert [(each.resource, each.qualified) for each in found] == [("OLD", 90_000)]
    assert "De-list bid" in alpha.get(f"{HERE}/resource/?resource=OLD").text
    assert alpha.get(f"{HERE}/resource/?resource=UNIT").status_code == 404


def test_an_upload_is_taken_whole_and_its_faults_name_the_file_s_lines(m):
    alpha, costs = visit(m.alpha), "resource,going_forward_cost\nOLD,6480000\nSPARE,1\n"
    pairs = "resource;kind;price;mw\nOLD;static;9,5;0\n\nSPARE;static;{};0\n"
    faults = upload(alpha, "de_list", pairs=pairs.format(""), bid_costs=costs).context["faults"]
    assert [(f.table, f.line, f.column, f.value) for f in faults.page] == [
        ("pairs", 4, "price", "SPARE")
    ]
    assert (
        "name each file for its table"
        in upload(alpha, "de_list", pairs=pairs.format(8), other=costs).text
    )
    assert "of 2 MB in all" in upload(alpha, "de_list", pairs="x" * 2_000_001).text
    huge = alpha.post(f"{HERE}/upload/de_list/", {"files": ""}, CONTENT_LENGTH=str(10**9))
    assert (huge.status_code, "That is too large" in huge.text) == (413, True)
    assert not Filing.objects.exists()

    assert "Saved 2 drafts" in upload(alpha, "de_list", "draft", any=pairs.format("")).text
    page = upload(alpha, "de_list", pairs=pairs.format(8), bid_costs=costs).text
    assert "Submitted 2 filings" in page
    assert Filing.objects.get(resource="OLD").revision.content["pairs"][0]["price"] == "9.500"


def test_the_template_reads_back_as_empty_tables():
    with pytest.raises(Refusal, match=r"^There is no row under the headings\.$"):
        uploads.contents_from(Kind.PACKAGE, {"any.xlsx": uploads.template(Kind.PACKAGE)})


@given(st.sampled_from(Kind), st.text(min_size=1, max_size=12))
def test_every_form_gives_back_exactly_what_was_typed(kind, text):
    content = {
        section.name: [{column.name: text for column in section.table.columns}]
        for section in kind.form.all_sections
    }
    assert FilingForm(kind, "X", {}, fields(content)).content() == content
    assert FilingForm(kind, "X", content).content() == content
