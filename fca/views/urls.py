from django.urls import URLPattern, URLResolver, include, path

from fca.models import Submission
from fca.views import auctions, prices, public, pulse, substitution
from fca.views.bidder import curves, records, rounds, uploads
from fca.views.staff import amending, console, controls, next_period, result, review, setup

_ROUND, _PROXY = {"kind": Submission.Kind.ROUND}, {"kind": Submission.Kind.PROXY}

# A resource is named by the query parameter `code`, since a code such as ".." cannot be in a path.
_bidder = [
    path("", rounds.auction, name="auction"),
    path("pulse/", pulse.pulse, name="pulse"),
    path("no-changes/", rounds.no_changes, name="no-changes"),
    path("bid/", curves.curve, _ROUND, name="bid"),
    path("bid/preview/", curves.preview, _ROUND, name="bid-preview"),
    path("bid/upload/", uploads.upload, _ROUND, name="bid-upload"),
    path("bid/template.csv", uploads.template, _ROUND, name="bid-template"),
    path("proxy/", curves.curve, _PROXY, name="proxy"),
    path("proxy/preview/", curves.preview, _PROXY, name="proxy-preview"),
    path("proxy/upload/", uploads.upload, _PROXY, name="proxy-upload"),
    path("proxy/template.csv", uploads.template, _PROXY, name="proxy-template"),
    path("submissions/", records.submissions, name="submissions"),
    path("submissions/<int:submission_id>/", records.receipt, name="receipt"),
    path("submissions/<int:submission_id>.json", records.receipt_json, name="receipt-json"),
    path("awards/", records.awards, name="awards"),
    path("substitution/", substitution.substitution, name="substitution"),
    path("substitution/entry/", substitution.entry, name="substitution-entry"),
    path("substitution/rejection/", substitution.rejection, name="substitution-rejection"),
]
_round = [
    path("announce/", controls.announce_round, name="console-announce"),
    path("open/", controls.open_round, name="console-open"),
    path("extend/", controls.extend_round, name="console-extend"),
    path("pause/", controls.pause_round, name="console-pause"),
    path("resume/", controls.resume_round, name="console-resume"),
    path("close/", controls.close_round, name="console-close"),
    path("publish/", controls.publish_round, name="console-publish"),
    path("bids/", review.bids, name="console-bids"),
]
_console: list[URLPattern | URLResolver] = [
    path("", console.console, name="console"),
    path("terms/", controls.terms, name="console-terms"),
    path("schedule/", controls.schedule, name="console-schedule"),
    path("start/", controls.start, name="console-start"),
    path("announcement/", controls.announcement, name="console-announcement"),
    path("attendance/", console.attendance, name="console-attendance"),
    path("rounds/<int:number>/", include(_round)),
    path("corrections/", review.corrections, name="console-corrections"),
    path(
        "corrections/<int:correction_id>/withdraw/",
        amending.withdraw,
        name="console-withdraw-correction",
    ),
    path("amend/", amending.amend, name="console-amend"),
    path("reviews/", review.reviews, name="console-reviews"),
    path("report/", result.report, name="console-report"),
    path("case/", result.case, name="console-case"),
    path("propose/", controls.propose, name="console-propose"),
    path("approve/", controls.approve, name="console-approve"),
    path("next-period/", next_period.next_period, name="console-next-period"),
]
urlpatterns: list[URLPattern | URLResolver] = [
    path("auctions/", auctions.auctions, name="auctions"),
    path("auctions/new/", setup.new_auction, name="new-auction"),
    path("auctions/<int:auction_id>/", include(_bidder)),
    path("auctions/<int:auction_id>/console/", include(_console)),
    path("results/", public.results, name="results"),
    path("results/prices/", prices.prices, name="prices"),
    path("results/<int:auction_id>/", public.result, name="result"),
    path("reconfiguration/", include("fca.views.reconfiguration.urls")),
]
