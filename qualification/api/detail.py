"""Collect everything that a user may see of one filing."""

from typing import Any

from qualification.api.serializers.content import content_record, terms_record
from qualification.loaders.trims import trims_of
from qualification.loaders.workings import workings
from qualification.queries.filings import attachments_for, determinations_of, filing_for
from qualification.tables.filings.kinds import Kind
from registry.models import User


class Detailed:
    """A filing read again from the database, with its history and documents under `detail`."""

    def __init__(self, user: User, filing_id: int) -> None:
        self._filing = filing = filing_for(user, filing_id)
        kind, draft = Kind(filing.kind), None if user.is_iso else filing.draft
        revisions = [
            {
                "number": each.number,
                "submitted_at": each.entry.at,
                "submitted_by": each.entry.actor,
                "content": content_record(kind, each.content),
                "documents": each.documents,
            }
            for each in filing.revisions.select_related("entry").order_by("number")
        ]
        attachments = attachments_for(user).filter(filing=filing).select_related("revision")
        self.detail = {
            "content": revisions[-1]["content"] if revisions else None,
            "draft": None if draft is None else content_record(kind, draft),
            "workings": workings(filing),
            "trims": [str(reason) for reason in trims_of(filing)],
            "revisions": revisions,
            "determinations": [
                {
                    "revision": each.revision.number,
                    "decision": each.decision,
                    "reason": each.reason,
                    "terms": terms_record(kind, each),
                    "made_at": each.entry.at,
                }
                for each in determinations_of(filing)
            ],
            "attachments": attachments,
            "deposits": filing.deposits.select_related("entry").order_by("id"),
        }

    def __getattr__(self, name: str) -> Any:
        return getattr(self._filing, name)
