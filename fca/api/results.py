"""The result, its approval, and the awards."""

from django.db.models import QuerySet
from django.http import Http404

from fca.api.serializers.auctions import AuctionDetailSerializer
from fca.api.serializers.results import (
    AwardSerializer,
    FinalCaseSerializer,
    FullResultSerializer,
    ResultSerializer,
)
from fca.models import APPROVING_ROLES, Auction, Award
from fca.operations import finalising
from fca.output.records import Record, area_record, keyed, summary_record
from fca.output.substitution import substitution_record
from fca.queries.auctions import auction_for, awards_for, live_for, published_result
from fca.queries.staff import final_case, full_result
from fca.rules.results import AuctionResult, Outcome
from fca.tables import case_files
from market.rulebook import Provenance
from registry.api.endpoints import Call, Endpoint, lists, shows, writes
from registry.api.pagination import by_keyword, by_name
from registry.models import Role
from registry.models.people import ISO_ROLES

TAG = "Results"


def full_record(result: AuctionResult, provenance: Provenance) -> Record:
    zones = {name: area_record(area) for name, area in result.areas.items()}
    record = {**summary_record(result), "zones": keyed("zone", zones), "provenance": provenance}
    if result.substitution:
        totals = substitution_record(result.substitution)
        record["substitution"] = totals | {"zones": keyed("zone", totals["zones"])}
    return record


class ResultDetail(Endpoint):
    @shows("get_result", ResultSerializer)
    def get(self, call: Call, auction_id: int) -> Record:
        """The published result, once it is final."""
        record = published_result(auction_for(call.user, auction_id))
        if record is None:
            raise Http404("The result is not final.")
        return {**record, "zones": keyed("zone", record["zones"])}


class FullResult(Endpoint):
    @shows("get_full_result", FullResultSerializer, roles=ISO_ROLES)
    def get(self, call: Call, auction_id: int) -> Record:
        """The result with what set each price, once the clock has stopped."""
        live = live_for(call.user, auction_id)
        return full_record(full_result(call.user, live), live.auction.provenance)


class Propose(Endpoint):
    @writes("propose_result", AuctionDetailSerializer, roles=[Role.AUCTIONEER])
    def post(self, call: Call, auction_id: int) -> Auction:
        """Propose the result for approval."""
        auction = auction_for(call.user, auction_id)
        return finalising.propose_result(actor=call.user, auction=auction)


class Approve(Endpoint):
    @writes("approve_result", AuctionDetailSerializer, roles=APPROVING_ROLES)
    def post(self, call: Call, auction_id: int) -> Auction:
        """Make the result final, and write the obligations.

        Whoever proposed it cannot approve it. A mock auction writes no obligation.
        """
        auction = auction_for(call.user, auction_id)
        return finalising.approve_result(actor=call.user, auction=auction)


class Awards(Endpoint):
    @lists(
        "list_awards",
        AwardSerializer,
        resource=by_name("resource__code"),
        participant=by_name("participant__name"),
        outcome=by_keyword("record__outcome", Outcome),
    )
    def get(self, call: Call, auction_id: int) -> QuerySet[Award]:
        """The awards, with their reasons.

        Staff see them once the clock stops. A participant sees its own, once they are final.
        """
        return awards_for(call.user, auction_for(call.user, auction_id))


class FinalCase(Endpoint):
    @shows("get_final_case", FinalCaseSerializer, roles=ISO_ROLES)
    def get(self, call: Call, auction_id: int) -> Record:
        """The auction as a case, with every bid that counted, once the clock has stopped.

        It is also given while a closed round has no outcome, or none that is proved.
        """
        files = case_files(final_case(call.user, live_for(call.user, auction_id)))
        return {"files": [{"name": name, "text": text} for name, text in files.items()]}
