"""What the bidders' pages share: the state of the round, and submitting."""

from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect

from fca.forms.bidding import SubmissionForm
from fca.loaders.drafts import Pairs, first_proxy_round
from fca.loaders.live import LiveAuction
from fca.models import Auction, LateCorrection, Submission
from fca.operations import bidding
from fca.queries import auctions, bidder
from market.windows import Phase
from registry.access import SignedIn


@dataclass(frozen=True)
class Desk:
    """A started auction, as one participant finds it now."""

    live: LiveAuction
    pulse: auctions.Pulse
    phase: Phase | None
    """Of the round that has yet to be published."""
    correction: LateCorrection | None
    proxy_round: int
    proxy_below: int

    @classmethod
    def of(cls, request: SignedIn, auction_id: int) -> "Desk":
        live = auctions.live_for(request.user, auction_id)
        # The version is of these rounds, so a change while the page is built still refreshes it.
        pulse = auctions.pulse(request.user, live.auction, live.rounds)
        if live.auction.is_cancelled:
            return cls(live, pulse, None, None, *first_proxy_round(live, pulse.now))
        phase = live.current.phase(pulse.now) if live.current else None
        correction = bidder.open_correction(request.user, live, pulse.now)
        return cls(live, pulse, phase, correction, *first_proxy_round(live, pulse.now))

    @property
    def running(self) -> bool:
        return self.live.auction.status == Auction.Status.RUNNING

    @property
    def takes_bids(self) -> bool:
        return self.phase is Phase.OPEN or self.correction is not None

    @property
    def may_draft(self) -> bool:
        """Whether the round takes bids now, or will."""
        return self.takes_bids or self.phase in (Phase.ANNOUNCED, Phase.PAUSED)

    def context(self, form: SubmissionForm | None = None) -> dict[str, Any]:
        """Return the context that bidders' pages share. A refused form keeps its round number."""
        number = len(self.live.published) + 1
        return {
            "desk": self,
            "auction": self.live.auction,
            "pulse": self.pulse,
            "round": self.live.current,
            "number": getattr(form, "cleaned_data", {}).get("round", number),
        }


def submit(
    request: SignedIn,
    auction: Auction,
    form: SubmissionForm,
    kind: Submission.Kind,
    pairs: Pairs,
    source: Submission.Source = Submission.Source.FORM,
) -> HttpResponse:
    """Submit pairs as a bid or as proxy curves, and redirect to the receipt. Raises `Refusal`."""
    actor = request.user
    if kind == Submission.Kind.PROXY:
        made = bidding.submit_proxies(actor=actor, auction=auction, pairs=pairs, source=source)
    else:
        number = form.cleaned_data["round"]
        made = bidding.submit_bids(
            actor=actor, auction=auction, round_number=number, pairs=pairs, source=source
        )
    messages.success(request, "Your submission was accepted. This is its receipt.")
    return redirect("receipt", auction_id=auction.pk, submission_id=made.pk)
