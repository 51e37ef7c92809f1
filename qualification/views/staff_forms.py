"""The forms that staff and the monitor are offered on a filing's page."""

from typing import Any

from qualification.forms.staff import DecisionForm, DepositForm, ReasonForm
from qualification.models import LIVE, Filing, Status
from qualification.queries.filings import filing_for
from qualification.queries.staff import deposit_balance
from qualification.tables.filings.kinds import Kind
from qualification.views.lists import DepositList
from registry.access import SignedIn
from registry.models import Role
from registry.pages.forms import table_form, words
from registry.pages.posting import watch


def actions_context(request: SignedIn, filing: Filing) -> dict[str, Any]:
    """Return the blank forms that this member of staff can use on the filing now."""
    kind, role = Kind(filing.kind), request.user.role
    is_open = kind.form.closes is None or not filing.qualification.published_at
    context: dict[str, Any] = {}
    if role in (Role.REVIEWER, Role.MONITOR):
        watch_determination(request, filing)
    if role == Role.REVIEWER and is_open and filing.status in (*LIVE, Status.REJECTED):
        context |= decision_forms(filing)
    if role == Role.MONITOR and is_open and filing.status in LIVE and kind.form.review:
        context |= review_forms(filing)
    if kind is Kind.PACKAGE and not filing.qualification.is_prompt:
        context["deposit_balance"] = balance = deposit_balance(request.user, filing)
        context["deposits"] = DepositList(request, balance.deposits, prefix="deposits-")
        if role == Role.REVIEWER:
            context["deposit_form"] = DepositForm(prefix="deposit")
    return context


def watch_determination(request: SignedIn, filing: Filing) -> None:
    """Keep a decision or a review from replacing a colleague's unseen."""

    def read() -> dict[str, object]:
        now = filing_for(request.user, filing.pk) if request.method == "POST" else filing
        made = now.review if request.user.role == Role.MONITOR else now.decision
        if made is None:
            return {}
        terms = {words(name): text for name, text in made.terms.items()}
        return {"Status": now.get_status_display(), "Reason": made.reason, **terms}

    watch(request, "Determination", read)


def decision_forms(filing: Filing, data: Any = None) -> dict[str, Any]:
    table = Kind(filing.kind).form.in_part
    terms = table_form(table, data=data, prefix="terms") if table else None
    return {"decision_form": DecisionForm(data), "in_part_form": terms}


def review_forms(filing: Filing, data: Any = None) -> dict[str, Any]:
    table = Kind(filing.kind).form.review
    initial = filing.review.terms if filing.review else None
    terms = table_form(table, data=data, initial=initial, prefix="terms") if table else None
    return {"review_form": ReasonForm(data), "findings_form": terms}
