from django.urls import URLPattern, URLResolver, include, path

from fca.views import console, controls, result, review, setup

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
    path("reviews/", review.reviews, name="console-reviews"),
    path("report/", result.report, name="console-report"),
    path("case/", result.case, name="console-case"),
    path("propose/", controls.propose, name="console-propose"),
    path("approve/", controls.approve, name="console-approve"),
]
urlpatterns = [
    path("auctions/new/", setup.new_auction, name="new-auction"),
    path("auctions/<int:auction_id>/console/", include(_console)),
]
