"""What Forward Capacity Auctions put on the home page."""

from collections.abc import Iterator
from datetime import datetime

from django.urls import reverse

from fca.loaders.live import LiveAuction
from fca.models import APPROVING_ROLES, Auction, Round, Submission
from fca.queries import bidder
from fca.queries.auctions import auctions_for, submissions_for, with_current_rounds
from fca.queries.periods import auction_to_carry_over
from market.calendar import period_label
from market.windows import Phase
from registry.models import Role, User
from registry.pages.attention import Item

Status = Auction.Status


def needs_attention(user: User, now: datetime) -> Iterator[Item]:
    going_on = auctions_for(user).exclude(status__in=(Status.FINAL, Status.CANCELLED))
    for auction, current, _ in with_current_rounds(going_on):
        if auction.status == Status.SETUP:
            yield from _setting_up(user, auction)
        elif auction.status == Status.CONCLUDED:
            yield from _concluded(user, auction)
        elif user.is_iso:
            yield from _for_staff(user, auction, current, now)
        elif current:
            yield from _for_participant(user, auction, current, now)
            yield from _substitution(user, auction, current, now)
    if user.role == Role.AUCTIONEER and (latest := auction_to_carry_over()):
        text = f"See what carries over to {period_label(latest.period_id + 1)}, and open it"
        address = reverse("console-next-period", args=[latest.pk])
        yield Item(text, address, str(latest), is_optional=True)


def _setting_up(user: User, auction: Auction) -> Iterator[Item]:
    if user.role == Role.AUCTIONEER:
        yield Item("Check the terms and start the auction", _console(auction), str(auction))


def _concluded(user: User, auction: Auction) -> Iterator[Item]:
    address, about = reverse("auction", args=[auction.pk]), str(auction)
    if auction.proposed_by_id is None and user.role == Role.AUCTIONEER:
        yield Item("Check and propose the result", address, about)
    elif auction.proposed_by_id not in (None, user.pk) and user.role in APPROVING_ROLES:
        yield Item("Approve the result", address, about)
    else:
        yield Item("Bidding is over. The result awaits approval", address, about, is_news=True)


def _for_staff(
    user: User, auction: Auction, current: Round | None, now: datetime
) -> Iterator[Item]:
    address, about = _console(auction), str(auction)
    runs = user.role == Role.AUCTIONEER
    if current is None:
        # A schedule announces every round but the first.
        number = auction.rounds.count() + 1
        if runs and (number == 1 or not auction.automatic):
            yield Item(f"Announce {auction.round_name(number)}", address, about)
        return
    name, phase = auction.round_name(current.number).capitalize(), current.phase(now)
    if phase is Phase.PAUSED and runs:
        yield Item(f"{name} is paused: resume it", address, about)
    elif phase is not Phase.CLOSED:
        yield _state(auction, current, now, address)
    elif runs and not auction.automatic:
        yield Item(f"{name} has closed: preview and publish it", address, about)
    elif user.role == Role.REVIEWER and not auction.is_prompt:
        reviews = reverse("console-reviews", args=[auction.pk])
        yield Item(f"{name} has closed: review its de-list bids for reliability", reviews, about)
    elif user.role == Role.MONITOR:
        bids = reverse("console-bids", args=[auction.pk, current.number])
        yield Item(f"{name} has closed: read its bids", bids, about, is_optional=True)
    else:
        yield _state(auction, current, now, address)


def _for_participant(user: User, auction: Auction, current: Round, now: datetime) -> Iterator[Item]:
    address, about = reverse("auction", args=[auction.pk]), str(auction)
    phase, number = current.phase(now), current.number
    name = auction.round_name(number)
    if user.may_bid and (leave := current.open_correction(user.participant_id, now)):
        yield Item(f"Make your late correction to {name}", address, about, leave.expires_at)
        return
    if user.may_bid and phase is Phase.OPEN:
        able = [each for each in bidder.positions(user, LiveAuction(auction)) if each.may_bid]
        sent = submissions_for(user, auction).filter(
            kind=Submission.Kind.ROUND, round_number=number
        )
        if sent.exists():
            text = f"You have submitted for {name}, and can still change it"
            yield Item(text, address, about, current.closes_at, is_optional=True)
            return
        if able:
            covered = all(each.proxy for each in able)
            text = "Your proxy curves will bid" if covered else "Bid, or confirm no changes,"
            yield Item(f"{text} in {name}", address, about, current.closes_at, covered)
            return
    yield _state(auction, current, now, address)


def _substitution(user: User, auction: Auction, current: Round, now: datetime) -> Iterator[Item]:
    is_open = current.number == 1 and current.phase(now) in (Phase.ANNOUNCED, Phase.OPEN)
    if user.may_bid and is_open and auction.has_substitution:
        text = "Bid to retire, or offer a sponsored resource, in the substitution auction"
        address = reverse("substitution", args=[auction.pk])
        yield Item(text, address, str(auction), current.closes_at, is_optional=True)


def _state(auction: Auction, current: Round, now: datetime, address: str) -> Item:
    text, due = {
        Phase.ANNOUNCED: ("opens", current.opens_at),
        Phase.OPEN: ("is open", current.closes_at),
        Phase.PAUSED: ("is paused", None),
        Phase.CLOSED: ("has closed, and has yet to be published", None),
    }[current.phase(now)]
    name = auction.round_name(current.number).capitalize()
    return Item(f"{name} {text}", address, str(auction), due, is_news=True)


def _console(auction: Auction) -> str:
    return reverse("console", args=[auction.pk])
