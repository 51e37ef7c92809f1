"""Drafting and submitting. Each kind has its own paths, so that each has its own schema."""

from functools import partial
from typing import Any

from django.urls import URLPattern, path

from market.faults import Fault
from qualification.api.detail import Detailed
from qualification.api.faults import dotted, filing_field, placed
from qualification.api.serializers.content import bodies
from qualification.api.serializers.filings import FilingBatchSerializer, FilingDetailSerializer
from qualification.operations import filing
from qualification.queries.filings import qualification_of
from qualification.tables.filings.kinds import Kind
from registry.api.endpoints import Call, Endpoint, writes
from registry.models.people import BIDDING_ROLES

TAG = "Qualification"
_DRAFT = "A draft may be incomplete or late. Staff never see it, and it changes no submission."
_SUBMISSION = "It replaces the resource's last one and its draft, and goes to be reviewed."


def routes(kind: Kind, *, as_draft: bool) -> list[URLPattern]:
    def one(self: Endpoint, call: Call, period: int) -> Detailed:
        act = filing.save_draft if as_draft else filing.submit
        with placed(partial(filing_field, kind)):
            filed = act(actor=call.user, period=qualification_of(period).pk, kind=kind, **call.data)
        return Detailed(call.user, filed.pk)

    def many(self: Endpoint, call: Call, period: int) -> dict[str, Any]:
        contents = {each["resource"]: each["content"] for each in call.data["filings"]}
        places = {code: f"filings[{n}]" for n, code in enumerate(contents)}

        def field_of(fault: Fault) -> str:
            return dotted(places.get(fault.value or "", ""), filing_field(kind, fault))

        with placed(field_of):
            filings = filing.file_many(
                actor=call.user,
                period=qualification_of(period).pk,
                kind=kind,
                contents=contents,
                as_drafts=as_draft,
            )
        return {"filings": filings}

    verb, note = ("draft", _DRAFT) if as_draft else ("submit", _SUBMISSION)
    one.__doc__ = f"{kind.label}: {verb} one.\n\n{kind.form.summary} {note}"
    many.__doc__ = f"{kind.label}: {verb} several, all or none.\n\n{note}"
    shapes, found = bodies(kind, as_draft=as_draft), []
    for step, handler, body, answer in (
        (verb, one, shapes.one, FilingDetailSerializer),
        (f"{verb}-many", many, shapes.many, FilingBatchSerializer),
    ):
        name = f"{step}_{kind}".replace("-", "_")
        declare = writes(name, answer, body=body, roles=BIDDING_ROLES, status=201)
        view: type[Endpoint] = type(name, (Endpoint,), {"post": declare(handler)})
        view.__module__ = __name__
        found.append(path(f"{kind}/{step}/", view.as_view(), name=f"api-{step}-{kind}"))
    return found
