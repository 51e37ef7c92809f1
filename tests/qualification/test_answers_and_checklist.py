import pytest

from qualification.operations import periods
from qualification.verification import qualification_findings
from tests.qualification import live
from tests.qualification.live import INTEREST, PERIOD
from tests.qualification.test_participant_pages import HERE, send, visit

pytestmark = pytest.mark.django_db


def test_the_iso_s_question_has_a_field_for_an_answer_that_the_reviewer_reads():
    m = live.market()
    alpha, form = visit(m.alpha), f"{HERE}/file/show_of_interest/?resource=NEW"
    filed = live.submit(m.alpha, "show_of_interest", "NEW", INTEREST)
    assert 'name="answer-1-answer"' not in alpha.get(form).text
    live.decide(m, filed, "more_needed", "Who owns the site?")
    assert 'name="answer-1-answer"' in alpha.get(form).text

    send(alpha, "show_of_interest", "NEW", INTEREST | {"answer": [{"answer": "We <do>."}]})
    filed.refresh_from_db()
    assert (filed.status, filed.revision.number) == ("submitted", 2)
    assert "We &lt;do&gt;." in visit(m.reviewer).get(f"/qualification/filings/{filed.pk}/").text
    assert not list(qualification_findings())

    live.decide(m, filed, "more_needed", "Since when?")
    assert "We &lt;do&gt;." not in alpha.get(form).text


@pytest.mark.parametrize(("dollars", "is_short"), [(1, True), (100_000, False)])
def test_the_checklist_is_not_ready_while_an_accepted_project_would_drop_out(dollars, is_short):
    m = live.market()
    package = live.package(m, m.alpha, "NEW")
    live.review(m, package)
    live.decide(m, package)
    live.deposit(m, package, dollars)
    reviewer, warning = visit(m.reviewer), "1 accepted project will not qualify"
    assert (warning in reviewer.get(f"{HERE}/close/").text) is is_short
    periods.close_windows(actor=m.reviewer, period=PERIOD)
    overview = reviewer.get(f"{HERE}/").text
    assert ("Ready to publish" in overview, warning in overview) == (not is_short, is_short)
    assert (warning in reviewer.get(f"{HERE}/publish/").text) is is_short
