"""Entering the substitution auction. Its prices and awards come with the primary auction's."""

from django.db.models import QuerySet

from fca.api.serializers import substitution as shapes
from fca.models import SubstitutionReceipt
from fca.operations.substituting import reject_entry, submit_entries
from fca.queries.auctions import auction_for
from fca.queries.substitution import Entrant, entrants, receipts_for, substitution_for
from market.faults import Conflict, Fault, Refusal
from registry.api.endpoints import Call, Endpoint, lists, writes
from registry.models import Role
from registry.models.people import BIDDING_ROLES

TAG = "Bidding"
RECEIPT = shapes.SubstitutionReceiptSerializer


class Entries(Endpoint):
    @lists("list_substitution_entries", shapes.EntrantSerializer)
    def get(self, call: Call, auction_id: int) -> list[Entrant]:
        """Your resources with their substitution entries, in periods 2022 to 2026.

        Staff see every entry. Until round 1 closes, only the monitor sees their prices and MW.
        """
        return entrants(call.user, substitution_for(call.user, auction_id))

    @writes(
        "submit_substitution_entries",
        RECEIPT,
        body=shapes.SubstitutionEntriesSerializer,
        roles=BIDDING_ROLES,
        status=201,
    )
    def post(self, call: Call, auction_id: int) -> SubstitutionReceipt:
        """Bid to retire, or offer as a sponsored resource, until round 1 closes.

        Each entry supersedes its resource's earlier one.
        """
        auction, entries = auction_for(call.user, auction_id), call.data["entries"]
        try:
            return submit_entries(actor=call.user, auction=auction, entries=entries)
        except Conflict:
            raise
        except Refusal as refusal:
            raise Refusal(_in_request(each, list(entries)) for each in refusal.faults) from None


class Receipts(Endpoint):
    @lists("list_substitution_receipts", RECEIPT)
    def get(self, call: Call, auction_id: int) -> QuerySet[SubstitutionReceipt]:
        """Substitution receipts, newest first.

        A participant sees its own, and the monitor all. Other staff see them once round 1 closes.
        """
        return receipts_for(call.user, substitution_for(call.user, auction_id))


class Rejections(Endpoint):
    @writes(
        "reject_substitution_entry",
        RECEIPT,
        body=shapes.SubstitutionRejectionSerializer,
        roles=[Role.REVIEWER],
        status=201,
    )
    def post(self, call: Call, auction_id: int) -> SubstitutionReceipt:
        """Take a resource's entry out, before the last round is published."""
        auction = auction_for(call.user, auction_id)
        return reject_entry(actor=call.user, auction=auction, **call.data)


def _in_request(fault: Fault, names: list[str]) -> Fault:
    """Point at the part of the request that is at fault."""
    field = "entries"
    if fault.table in names:
        step = f".steps[{fault.line - 1}]" if fault.line else ""
        field += f"[{names.index(fault.table)}]{step}.{fault.column}"
    return Fault(fault.message, column=field, rule=fault.rule)
