"""A stored auction as the rules see it. Its state is always a replay of its stored rounds."""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from threading import Lock, RLock
from typing import Any, NamedTuple, TypeVar, cast
from weakref import WeakValueDictionary

from django.db.models import Q, QuerySet

from fca.loaders.results import as_stored, stored_record
from fca.loaders.substitution import as_substitution, latest_entries
from fca.models import Auction, CountedBids, OpeningCase, ReliabilityDecision, Round, Submission
from fca.output.records import round_record
from fca.rules.auction import conclude
from fca.rules.bidding import as_bids, proxy_bids, unreached_bids
from fca.rules.clock import Clock, enter_bids, open_clock
from fca.rules.offers import Block
from fca.rules.reliability import reviewable, reviewable_at_rates
from fca.rules.results import AuctionResult
from fca.rules.rounds import advance
from fca.tables import TABLES, auction_from
from market.auction_inputs import inputs
from market.auction_inputs.admission import crowded_rounds
from market.auction_inputs.inputs import end_prices
from market.auction_inputs.substitution import Substitution
from market.resources import Bid, BidKind, by_resource
from market.rulebook import AUCTIONS, Provenance
from market.windows import Phase
from registry.audit import digest
from registry.compiled import compiled
from registry.frozen import FrozenCase

T = TypeVar("T")
BidKey = tuple[str, str, int]
Curves = dict[str, list[list[int]]]
"""By resource, [ticks, kilowatts] for each pair."""

_CACHE_SIZE = 64
_cache: OrderedDict[Hashable, object] = OrderedDict()
_key_locks: "WeakValueDictionary[Hashable, RLock]" = WeakValueDictionary()
_cache_lock = Lock()


def _cached(key: Hashable, work: Callable[[], T]) -> T:
    """Return the cached value for a key, calling `work` in only one thread if there is none.

    Keys are hashes of content, so nothing goes stale.
    """
    if (found := _cache.get(key)) is not None:
        return cast(T, found)
    with _cache_lock:
        # A lock for each key, so that one auction's long clearing holds up no other.
        mine = _key_locks.setdefault(key, RLock())
    with mine:
        if (found := _cache.get(key)) is None:
            found = work()
            with _cache_lock:
                _cache[key] = found
                if len(_cache) > _CACHE_SIZE:
                    _cache.popitem(last=False)
        return cast(T, found)


class AuctionCase(FrozenCase):
    tables, rulebook = TABLES, AUCTIONS

    def auction(self) -> inputs.Auction:
        return auction_from(self.read())


def bid_key(bid: Bid) -> BidKey:
    """Return the resource, kind and price by which a reliability decision names a bid."""
    return bid.resource, bid.kind, bid.price


def with_decisions(bids: Iterable[Bid], decisions: Mapping[BidKey, bool]) -> tuple[Bid, ...]:
    """Return the bids, each marked with the reliability decision on it, if there is one."""
    return tuple(
        replace(bid, needed_for_reliability=decisions[key])
        if (key := bid_key(bid)) in decisions
        else bid
        for bid in bids
    )


def bid_rows(bids: Iterable[Bid]) -> list[list[Any]]:
    return [[b.resource, str(b.kind), b.price, b.mw] for b in bids]


def bids_from(rows: Iterable[Sequence[Any]]) -> list[Bid]:
    return [Bid(name, BidKind(kind), price, mw) for name, kind, price, mw in rows]


def outcome_record(clock: Clock) -> dict[str, Any]:
    """What is stored of the clock's latest round."""
    provenance = Provenance(clock.book.settings.rules)
    return {**round_record(clock.rounds[-1]), "concluded": clock.finished, **provenance.record()}


def replay_round(clock: Clock, end_price: int, bids: Iterable[Bid]) -> Clock:
    """Run a published round again. A corrected rule may have closed some of its areas sooner."""
    resources = clock.book.auction.resources
    if clock.finished:
        return clock
    return advance(clock, end_price, [b for b in bids if clock.is_open(resources[b.resource].zone)])


def finish_clock(auction: Auction, clock: Clock) -> Clock:
    """Stop a concluded auction's clock, where a corrected rule would have kept it running.

    The rounds that were never held are played by the proxies.
    """
    for end_price in end_prices(clock.book.settings, clock.book.auction.end_prices):
        if end_price < clock.price and not clock.finished:
            bids = latest_bids(auction, len(clock.rounds) + 1).bids(clock, end_price)
            clock = advance(clock, end_price, bids)
    return clock


def unreached_proxies(auction: Auction, clock: Clock, retained: Mapping[BidKey, bool]) -> list[Bid]:
    """Return the proxies' pairs below a stopped clock, which still count against a rate."""
    resources, proxies = (
        clock.book.auction.resources,
        latest_bids(auction, len(clock.rounds)).proxies,
    )
    curves = (
        bid
        for name in sorted(proxies)
        for bid in as_bids(resources[name], proxies[name], clock.book.settings)
    )
    return list(with_decisions(unreached_bids(clock, curves), retained))


class LatestBids(NamedTuple):
    """Each resource's latest bid by hand and latest proxy curve, as of one round."""

    by_hand: Curves
    proxies: Curves

    def bids(self, clock: Clock, end_price: int) -> list[Bid]:
        """Return the pairs that count in a round that ends at a price.

        A bid by hand, even one with no pairs, takes the place of the proxy for its round.
        """
        bids, settings = [], clock.book.settings
        for name in sorted({*self.by_hand, *self.proxies}):
            resource = clock.book.auction.resources[name]
            if name in self.by_hand:
                bids += as_bids(resource, self.by_hand[name], settings)
            else:
                curve = as_bids(resource, self.proxies[name], settings)
                bids += proxy_bids(clock, resource, curve, end_price)
        return bids


def _for_round(auction_id: int, number: int) -> QuerySet[Submission]:
    plays = Q(kind=Submission.Kind.ROUND, round_number=number)
    plays |= Q(kind=Submission.Kind.PROXY, round_number__lte=number)
    found = Submission.objects.filter(plays, auction=auction_id).order_by("received_at", "id")
    return found.only("participant", "kind", "source", "pairs")


@compiled
def _own_for_round(auction_id: int, number: int, participant_id: int) -> QuerySet[Submission]:
    return _for_round(auction_id, number).filter(participant=participant_id)


def latest_bids(auction: Auction, number: int, participant_id: int | None = None) -> LatestBids:
    """Return the latest bids and proxy curves for a round: everyone's, or one participant's."""
    found = LatestBids({}, {})
    simulated: dict[int, Curves] = {}
    for each in (
        _for_round(auction.pk, number)
        if participant_id is None
        else _own_for_round(auction.pk, number, participant_id)
    ):
        owner, kind, source, pairs = each.participant_id, each.kind, each.source, each.pairs
        if source == Submission.Source.SIMULATED:
            simulated[owner] = pairs
        else:
            # A person's first submission takes the participant over from its simulated bidder.
            simulated.pop(owner, None)
            (found.by_hand if kind == Submission.Kind.ROUND else found.proxies).update(pairs)
    if simulated:
        earlier = auction.submissions.filter(user__isnull=False, round_number__lt=number)
        played = set(earlier.values_list("participant", flat=True))
        for owner in simulated.keys() - played:
            found.proxies.update(simulated[owner])
    return found


class RoundOutcome(NamedTuple):
    """What publishing the current round would do."""

    bids: Sequence[Bid]
    digest: str
    """Covers the bids, reliability decisions and substitution entries: the whole outcome."""
    clock: Clock
    leaving: Sequence[Block]
    de_lists: Sequence[Block]
    """The bids that come up for their reliability review in this round."""
    result: AuctionResult | None
    """Set if this round concludes the auction."""

    @property
    def is_proved(self) -> bool:
        """Whether the solver proved the result, if there is one, and every cover so far."""
        covers = all(cover.proved for cover in self.clock.covers.values())
        return covers and not (self.result and self.result.unproved)


def rounds_of(auction: Auction) -> list[Round]:
    rounds = _rounds(auction.pk)
    for each in rounds:
        each.auction = auction
    return rounds


@compiled
def _rounds(auction_id: int) -> QuerySet[Round]:
    return Round.objects.filter(auction=auction_id)


class LiveAuction:
    """A started auction's stored rounds, and the clock and result that they replay to."""

    def __init__(self, auction: Auction) -> None:
        self.auction = auction
        self.rounds = rounds_of(auction)
        self.published = [each for each in self.rounds if each.published_at]
        self.current: Round | None = next((r for r in self.rounds if not r.published_at), None)

    @cached_property
    def decisions(self) -> dict[BidKey, ReliabilityDecision]:
        found = ReliabilityDecision.objects.filter(round__auction=self.auction)
        return {(d.resource, d.kind, d.price): d for d in found.select_related("decided_by")}

    @cached_property
    def clock(self) -> Clock:
        """The clock after the published rounds, without any unpublished reliability decision."""
        return _cached(
            self._moment, lambda: self._clock(self.published, self._retained(self.published))
        )

    @property
    def _moment(self) -> Hashable:
        # Nothing about a published round can change, so a bid need not look up its decisions.
        rounds = ((each.published_at, each.end_price, each.bids_digest) for each in self.published)
        return (self.auction.pk, self.auction.case_digest, *rounds)

    @property
    def case(self) -> inputs.Auction:
        return self.clock.book.auction

    @cached_property
    def substitution(self) -> Substitution:
        """What counts in the substitution auction, so far."""
        return as_substitution(latest_entries(self.auction, self.case))

    def has_closed_a_round(self, now: datetime) -> bool:
        return any(each.phase(now) in (Phase.CLOSED, Phase.PUBLISHED) for each in self.rounds[:1])

    def current_bids(self) -> tuple[Bid, ...]:
        """Return the pairs that count in the current round, without running it."""
        assert self.current is not None
        end, retained = self.current.end_price, self._retained(self.rounds)
        before = self._clock(self.published, retained)
        return with_decisions(
            latest_bids(self.auction, self.current.number).bids(before, end), retained
        )

    def outcome(self) -> RoundOutcome:
        """Run the current round on its bids and return what it gives. Nothing is stored."""
        assert self.current is not None
        end, retained = self.current.end_price, self._retained(self.rounds)
        before, bids = self._clock(self.published, retained), self.current_bids()
        key = self._key(self.published, retained, (end, digest(bid_rows(bids))))
        after = _cached(key, lambda: advance(before, end, bids))
        # What leaves at the starting price is reviewed with the first round.
        seen = before.passed if self.published else {}
        leaving = [
            b for name, blocks in after.passed.items() for b in blocks[len(seen.get(name, ())) :]
        ]
        earlier = {block.bid for block in reviewable(before)} if self.published else set()
        de_lists = [block for block in reviewable(after) if block.bid not in earlier]
        result = self._conclude(after, key, retained) if after.finished else None
        if result:
            de_lists += reviewable_at_rates(after, result)
            key = (
                key,
                bid_rows(block.bid for block in result.reached_by_rate),
                vars(self.substitution),
            )
        return RoundOutcome(bids, digest(key), after, leaving, de_lists, result)

    @property
    def concluded(self) -> bool:
        return bool(self.published and (self.published[-1].outcome or {})["concluded"])

    def replayed(self) -> AuctionResult:
        """Return what this release's rules give for a concluded auction."""
        retained = self._retained(self.published)
        key = self._key(self.published, retained)
        return _cached(
            ("replayed", self._moment),
            lambda: self._conclude(finish_clock(self.auction, self.clock), key, retained),
        )

    def _conclude(
        self, clock: Clock, key: Hashable, retained: Mapping[BidKey, bool]
    ) -> AuctionResult:
        unreached = unreached_proxies(self.auction, clock, retained)
        return _cached(
            ("result", key, digest([bid_rows(unreached), vars(self.substitution)])),
            lambda: conclude(enter_bids(clock, unreached), self.substitution),
        )

    def result(self) -> AuctionResult:
        """Return a concluded auction's result, as the release that concluded it gave it."""
        if self.auction.provenance.is_earlier:
            return as_stored(self.replayed(), stored_record(self.auction))
        return self.replayed()

    def counted(self, published: Round) -> list[Bid]:
        """Return the pairs that counted in a published round."""
        return list(
            with_decisions(bids_from(published.counted.bids), self._retained(self.published))
        )

    def whole_case(self) -> inputs.Auction:
        """The auction as a case that gives the published rounds."""
        bids = (*self.case.bids, *(bid for each in self.published for bid in self.counted(each)))
        return self._as_case(bids, self.published, self.replayed() if self.concluded else None)

    def case_with_current_round(self, result: AuctionResult | None) -> inputs.Auction:
        """The auction as a case that also gives its closed round, whose result may be unknown."""
        earlier = (bid for each in self.published for bid in self.counted(each))
        bids = with_decisions(
            (*self.case.bids, *earlier, *self.current_bids()), self._retained(self.rounds)
        )
        return self._as_case(bids, self.rounds, result)

    def _as_case(
        self, bids: tuple[Bid, ...], rounds: Sequence[Round], result: AuctionResult | None
    ) -> inputs.Auction:
        if result:
            # Of the proxies' unreached pairs, only those that a rate reached are unsealed.
            reached = (b.bid for b in result.reached_by_rate if not b.at_offer_floor)
            entered = set(bids)
            bids += tuple(b for b in reached if b.kind.made_in_rounds and b not in entered)
        if self.case.settings.is_prompt:
            return replace(self.case, bids=bids)
        played = tuple(each.end_price for each in rounds)
        last = min((self.clock.price, *played))
        planned = tuple(price for price in self.case.end_prices if price < last)
        settings, ends = self.case.settings, end_prices(self.case.settings, (*played, *planned))
        crowded = any(
            any(crowded_rounds(curve, settings, ends)) for curve in by_resource(bids).values()
        )
        settings = replace(settings, allow_extra_pairs=crowded)
        # Substitution entries are sealed until a round has closed.
        case = replace(self.case, substitution=self.substitution) if rounds else self.case
        return replace(case, settings=settings, bids=bids, end_prices=(*played, *planned))

    def _retained(self, rounds: Sequence[Round]) -> dict[BidKey, bool]:
        ids = {each.pk for each in rounds}
        return {key: each.retained for key, each in self.decisions.items() if each.round_id in ids}

    def _key(
        self, rounds: Sequence[Round], retained: Mapping[BidKey, bool], *more: tuple[int, str]
    ) -> tuple[object, ...]:
        steps = [(each.end_price, each.bids_digest) for each in rounds]
        return (self.auction.case_digest, tuple(sorted(retained.items())), *steps, *more)

    def _clock(self, rounds: Sequence[Round], retained: Mapping[BidKey, bool]) -> Clock:
        def replay() -> Clock:
            if rounds:
                bids = with_decisions(
                    bids_from(CountedBids.objects.get(round=rounds[-1]).bids), retained
                )
                return replay_round(self._clock(rounds[:-1], retained), rounds[-1].end_price, bids)
            case = _cached(
                self.auction.case_digest,
                lambda: AuctionCase(OpeningCase.objects.get(auction=self.auction).files).auction(),
            )
            return open_clock(replace(case, bids=with_decisions(case.bids, retained)))

        return _cached(self._key(rounds, retained), replay)
