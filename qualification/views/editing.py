"""The form in which a participant drafts and submits any kind of filing."""

from collections.abc import Iterator

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.http import urlencode

from market.faults import Fault, Refusal
from market.tables.limits import MEGABYTE
from qualification.forms.filings import FilingForm
from qualification.models import Filing, Purpose, Qualification
from qualification.operations import filing as operations
from qualification.queries import own
from qualification.queries.filings import (
    attachments_for,
    figures_for,
    filings_for,
    qualification_of,
)
from qualification.tables.filings import documents
from qualification.tables.filings.kinds import Kind
from qualification.views.frame import kind_or_404, show
from qualification.views.watching import filing_values, starting_point
from registry.access import SignedIn, for_roles
from registry.models.people import BIDDING_ROLES
from registry.pages.forms import shows_a_form
from registry.pages.listing import searched
from registry.pages.posting import watch

_OF_PACKAGES = (Purpose.SITE_CONTROL, Purpose.AFFIDAVIT)


@shows_a_form
@for_roles(*BIDDING_ROLES)
def edit(request: SignedIn, period: int, kind: str) -> HttpResponse:
    user, qualification = request.user, qualification_of(period)
    which = kind_or_404(qualification, kind)
    filings = filings_for(user).filter(qualification=qualification, kind=which)
    code = searched(request, "resource")
    watch(request, which.label, lambda: filing_values(filings.filter(resource=code).first()))
    filing = filings.filter(resource=code).first()
    saved = refused = False
    if request.POST.get("action") == "rename":
        form = FilingForm(which, code, {}, request.POST)
    elif request.method == "POST":
        form = FilingForm(which, code, {}, request.POST)
        drafted, faults = _act(request, qualification, which, form, filing)
        if drafted and not faults:
            return _done(request, drafted)
        form.refuse(faults)
        filing, saved, refused = drafted or filing, bool(drafted), True
    else:
        form = FilingForm(which, code, starting_point(filing))
    code = filing.resource if filing else code
    return show(
        request,
        "form",
        qualification,
        tab="filings",
        kind=which,
        form=form,
        filing=filing,
        code=code,
        saved=saved,
        refused=refused,
        files_are_lost=bool(request.FILES) and not saved,
        figure=figures_for(user, qualification).filter(resource=code).first(),
        window=own.option(qualification, which, filing, timezone.now()),
        documents=attachments_for(user).filter(filing=filing) if filing else [],
        purposes=[p for p in Purpose.choices if which is Kind.PACKAGE or p[0] not in _OF_PACKAGES],
        types=",".join(documents.TYPES),
        most_megabytes=documents.LARGEST_BYTES // MEGABYTE,
    )


def _act(
    request: SignedIn,
    qualification: Qualification,
    kind: Kind,
    form: FilingForm,
    editing: Filing | None,
) -> tuple[Filing | None, list[Fault]]:
    """Save the draft and its documents, and submit it if asked. Return it, and any faults.

    The draft is saved first, so that a refused submission loses nothing.
    """
    user, period, content = request.user, qualification.pk, form.content()
    code = form.subject.cells()["resource"]
    same = filings_for(user).filter(qualification=qualification, kind=kind)
    if not editing and "\0" not in code and same.filter(resource=code.strip()).exists():
        message = f"you already have a {kind.label.lower()} for this: open it under Filings"
        return None, [Fault(message, column="resource")]
    filing = None
    faults: list[Fault] = []
    try:
        filing = operations.save_draft(
            actor=user, period=period, kind=kind, resource=code, content=content
        )
        faults += _change_documents(request, filing)
        if not faults and request.POST.get("action") == "submit":
            operations.submit(actor=user, period=period, kind=kind, resource=code, content=content)
    except Refusal as refusal:
        faults += refusal.faults
    return filing, faults


def _change_documents(request: SignedIn, filing: Filing) -> Iterator[Fault]:
    unwanted = request.POST.getlist("remove")
    for each in attachments_for(request.user).filter(filing=filing, revision=None):
        if str(each.pk) in unwanted:
            operations.detach(actor=request.user, attachment=each)
    for purpose in Purpose:
        for file in request.FILES.getlist(f"attach-{purpose}"):
            name, content = file.name or "", file.read(documents.LARGEST_BYTES + 1)
            try:
                operations.attach(
                    actor=request.user, filing=filing, name=name, purpose=purpose, content=content
                )
            except Refusal as refusal:
                yield from (Fault(f.message, column="file", value=name) for f in refusal.faults)


def _done(request: SignedIn, filing: Filing) -> HttpResponse:
    if request.POST.get("action") == "submit":
        is_same = Filing.objects.filter(pk=filing.pk, revision=filing.revision_id).exists()
        news = "is unchanged, and keeps its status" if is_same else "is submitted"
        messages.success(request, f"{filing} {news}.")
        return redirect("filing", filing.pk)
    messages.success(request, "The draft is saved. The ISO sees nothing of it until you submit.")
    return redirect(f"{request.path}?{urlencode({'resource': filing.resource})}")
