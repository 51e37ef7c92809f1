"""Finding, setting up and starting an auction."""

from django.db.models import QuerySet

from fca.api.lookups import participants_named
from fca.api.serializers import auctions as shapes
from fca.loaders import setup
from fca.loaders.live import LiveAuction
from fca.models import Announcement, Auction
from fca.operations import amending, preparing, rounds
from fca.queries.auctions import auction_for, auctions_for
from market.areas import Area
from registry.api.endpoints import Call, Endpoint, lists, shows, writes
from registry.api.pagination import by_flag, by_keyword, by_number
from registry.loaders.capacity import load_areas
from registry.models import Role
from registry.models.people import ISO_ROLES

TAG = "Auctions"
AUCTIONEER = [Role.AUCTIONEER]


class Auctions(Endpoint):
    @lists(
        "list_auctions",
        shapes.AuctionSerializer,
        period=by_number("period"),
        status=by_keyword("status", Auction.Status),
        is_mock=by_flag("is_mock"),
    )
    def get(self, call: Call) -> QuerySet[Auction]:
        """The auctions, newest first.

        A participant sees an auction once it has started.
        """
        return auctions_for(call.user)

    @writes(
        "create_auction",
        shapes.AuctionDetailSerializer,
        body=shapes.CreateAuctionSerializer,
        roles=AUCTIONEER,
        status=201,
    )
    def post(self, call: Call) -> Auction:
        """Create an auction.

        A mock starts from the terms of its period's real auction, and never writes an obligation.
        """
        return preparing.create_auction(actor=call.user, **call.data)


class AuctionDetail(Endpoint):
    @shows("get_auction", shapes.AuctionDetailSerializer)
    def get(self, call: Call, auction_id: int) -> Auction:
        """An auction, with its current round and the server's time.

        It is cheap to poll.
        """
        return auction_for(call.user, auction_id)


class Terms(Endpoint):
    @shows("get_terms", shapes.TermsSerializer)
    def get(self, call: Call, auction_id: int) -> Auction:
        """The auction's prices and demand curves."""
        return auction_for(call.user, auction_id)

    @writes("set_terms", shapes.TermsSerializer, body=shapes.SetTermsSerializer, roles=AUCTIONEER)
    def put(self, call: Call, auction_id: int) -> Auction:
        """Set the prices and demand curves, before the auction starts."""
        auction, terms = auction_for(call.user, auction_id), dict(call.data)
        terms["curve"] = [(point["mw"], point["price"]) for point in terms["curve"]]
        terms["players"] = participants_named(
            {f"players[{place}]": name for place, name in enumerate(terms["players"])}
        )
        return preparing.set_terms(actor=call.user, auction=auction, **terms)


class Schedule(Endpoint):
    @shows("get_schedule", shapes.ScheduleSerializer)
    def get(self, call: Call, auction_id: int) -> Auction:
        """The usual lengths of a round and a recess."""
        return auction_for(call.user, auction_id)

    @writes(
        "set_schedule", shapes.ScheduleSerializer, body=shapes.ScheduleSerializer, roles=AUCTIONEER
    )
    def put(self, call: Call, auction_id: int) -> Auction:
        """Set those lengths, and whether rounds follow by themselves."""
        auction = auction_for(call.user, auction_id)
        return preparing.set_schedule(actor=call.user, auction=auction, **call.data)


class Zones(Endpoint):
    @lists("list_zones", shapes.ZoneSerializer)
    def get(self, call: Call, auction_id: int) -> list[Area]:
        """The auction's zones and interfaces."""
        auction = auction_for(call.user, auction_id)
        if not auction.has_started:
            return list((load_areas(auction.period) or {}).values())
        return list(LiveAuction(auction).case.areas.values())


class Checklist(Endpoint):
    @lists("list_checks", shapes.CheckSerializer, roles=ISO_ROLES)
    def get(self, call: Call, auction_id: int) -> list[setup.Check]:
        """What the auction needs before it can start."""
        return setup.checklist(auction_for(call.user, auction_id))


class Start(Endpoint):
    @writes("start_auction", shapes.AuctionDetailSerializer, roles=AUCTIONEER)
    def post(self, call: Call, auction_id: int) -> Auction:
        """Start the auction.

        This fixes the case that it runs on. Bidders can then see it, and enter proxies.
        """
        return preparing.start_auction(actor=call.user, auction=auction_for(call.user, auction_id))


class Name(Endpoint):
    @writes(
        "rename_auction",
        shapes.AuctionDetailSerializer,
        body=shapes.RenameAuctionSerializer,
        roles=AUCTIONEER,
    )
    def put(self, call: Call, auction_id: int) -> Auction:
        """Rename a mock, or a real auction that has not started."""
        auction = auction_for(call.user, auction_id)
        return amending.rename_auction(actor=call.user, auction=auction, **call.data)


class Cancel(Endpoint):
    @writes(
        "cancel_auction",
        shapes.AuctionDetailSerializer,
        body=shapes.CancelAuctionSerializer,
        roles=AUCTIONEER,
    )
    def post(self, call: Call, auction_id: int) -> Auction:
        """Cancel a mock, or a real auction that has not started.

        Its records are kept, and the period can have another.
        """
        auction = auction_for(call.user, auction_id)
        return amending.cancel_auction(actor=call.user, auction=auction, **call.data)


class Announcements(Endpoint):
    @lists("list_announcements", shapes.AnnouncementSerializer)
    def get(self, call: Call, auction_id: int) -> QuerySet[Announcement]:
        """The auctioneer's announcements, newest first."""
        return auction_for(call.user, auction_id).announcements.all()

    @writes(
        "post_announcement",
        shapes.AnnouncementSerializer,
        body=shapes.PostAnnouncementSerializer,
        roles=AUCTIONEER,
        status=201,
    )
    def post(self, call: Call, auction_id: int) -> Announcement:
        """Post an announcement to everyone."""
        auction = auction_for(call.user, auction_id)
        return rounds.post_announcement(actor=call.user, auction=auction, **call.data)
