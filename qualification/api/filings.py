"""Reading and withdrawing filings, and their documents."""

from django.db.models import QuerySet

from qualification.api.detail import Detailed
from qualification.api.serializers import filings as shapes
from qualification.models import Attachment, Filing, Status
from qualification.operations import filing
from qualification.queries.filings import REVIEWING_ROLES, attachment_for, filing_for, filings_for
from qualification.tables.filings.kinds import Kind
from registry.api.endpoints import Call, Endpoint, downloads, lists, shows, writes
from registry.api.pagination import by_keyword, by_name, by_number
from registry.api.parsers import Upload
from registry.models.people import BIDDING_ROLES, PARTICIPANT_ROLES
from registry.pages.downloads import Document

TAG = "Qualification"
READERS = [*PARTICIPANT_ROLES, *REVIEWING_ROLES]
FILTERS = {
    "period": by_number("qualification_id"),
    "kind": by_keyword("kind", Kind),
    "status": by_keyword("status", Status),
    "resource": by_name("resource"),
    "participant": by_name("participant__name"),
}


class Filings(Endpoint):
    @lists("list_filings", shapes.FilingSerializer, roles=READERS, **FILTERS)
    def get(self, call: Call) -> QuerySet[Filing]:
        """The filings, oldest first.

        A participant sees its own. Staff see those that have been submitted.
        """
        return filings_for(call.user)


class FilingDetail(Endpoint):
    @shows("get_filing", shapes.FilingDetailSerializer, roles=READERS)
    def get(self, call: Call, filing_id: int) -> Detailed:
        """A filing, with its content, history and workings."""
        return Detailed(call.user, filing_id)


class Withdraw(Endpoint):
    @writes(
        "withdraw_filing",
        shapes.FilingDetailSerializer,
        body=shapes.WithdrawFilingSerializer,
        roles=BIDDING_ROLES,
    )
    def post(self, call: Call, filing_id: int) -> Detailed:
        """Withdraw a filing.

        A show of interest or a package takes the project's later filings with it.
        """
        filing.withdraw(actor=call.user, filing=filing_for(call.user, filing_id), **call.data)
        return Detailed(call.user, filing_id)


class Discard(Endpoint):
    @writes("discard_draft", shapes.DiscardedDraftSerializer, roles=BIDDING_ROLES)
    def post(self, call: Call, filing_id: int) -> dict[str, Detailed | None]:
        """Discard a draft, and the documents that no submission has included.

        The last submission is unchanged. A filing that was never submitted is deleted.
        """
        remains = filing.discard_draft(actor=call.user, filing=filing_for(call.user, filing_id))
        return {"filing": Detailed(call.user, filing_id) if remains else None}


class Attach(Endpoint):
    parser_classes = [Upload]

    @writes(
        "attach_document",
        shapes.FilingAttachmentSerializer,
        body=shapes.AttachDocumentSerializer,
        roles=BIDDING_ROLES,
        status=201,
    )
    def post(self, call: Call, filing_id: int) -> Attachment:
        """Attach a document.

        The filing's next submission includes it. For a first submission, save a draft beforehand.
        """
        return filing.attach(actor=call.user, filing=filing_for(call.user, filing_id), **call.data)


class Download(Endpoint):
    @downloads("download_attachment", roles=READERS)
    def get(self, call: Call, attachment_id: int) -> Document:
        """A document, as it was uploaded."""
        found = attachment_for(call.user, attachment_id)
        return Document(found.name, found.media_type, bytes(found.content))


class Remove(Endpoint):
    @writes("remove_attachment", shapes.FilingDetailSerializer, roles=BIDDING_ROLES)
    def post(self, call: Call, attachment_id: int) -> Detailed:
        """Remove a document that no submission has included."""
        attachment = attachment_for(call.user, attachment_id)
        filing.detach(actor=call.user, attachment=attachment)
        return Detailed(call.user, attachment.filing_id)
