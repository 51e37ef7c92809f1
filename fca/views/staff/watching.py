"""The records that the console's forms edit, so that none overwrites a colleague's change."""

from fca.forms.staff import ScheduleForm, terms_in_words
from fca.models import Auction, Round
from market.calendar import show_time
from market.units import show_price
from registry.access import SignedIn
from registry.pages.posting import values_of, watch


def terms(request: SignedIn, auction: Auction) -> None:
    def read() -> dict[str, str]:
        players = auction.players.order_by("name").values_list("name", flat=True)
        return terms_in_words(_latest(request, auction)) | {"Played by people": ", ".join(players)}

    watch(request, "Terms", read)


def schedule(request: SignedIn, auction: Auction) -> None:
    watch(request, "Schedule", lambda: values_of(ScheduleForm(_latest(request, auction))))


def round_terms(request: SignedIn, auction: Auction, number: int) -> None:
    def read() -> dict[str, str]:
        found = Round.objects.filter(auction=auction, number=number).first()
        if found is None:
            return {}
        return {
            "End-of-Round Price": show_price(found.end_price),
            "Opening": show_time(found.opens_at),
            "Close": show_time(found.closes_at),
        }

    watch(request, f"Round {number}", read)


def _latest(request: SignedIn, auction: Auction) -> Auction:
    return Auction.objects.get(pk=auction.pk) if request.method == "POST" else auction
