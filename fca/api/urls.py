from django.urls import URLPattern, URLResolver, include, path

from fca.api import auctions, bidding, oversight, periods, results, rounds, substitution

_round = [
    path("", rounds.RoundDetail.as_view(), name="api-round"),
    path("open/", rounds.Open.as_view(), name="api-round-open"),
    path("extend/", rounds.Extend.as_view(), name="api-round-extend"),
    path("pause/", rounds.Pause.as_view(), name="api-round-pause"),
    path("resume/", rounds.Resume.as_view(), name="api-round-resume"),
    path("close/", rounds.Close.as_view(), name="api-round-close"),
    path("publish/", rounds.Publish.as_view(), name="api-round-publish"),
    path("bids/", bidding.Bids.as_view(), name="api-bids"),
    path("attendance/", oversight.Attendance.as_view(), name="api-attendance"),
    path("counted-bids/", oversight.CountedBids.as_view(), name="api-counted-bids"),
    path("preview/", oversight.Preview.as_view(), name="api-preview"),
    path("corrections/", oversight.Corrections.as_view(), name="api-corrections"),
    path(
        "corrections/<int:correction_id>/withdraw/",
        oversight.WithdrawCorrection.as_view(),
        name="api-withdraw-correction",
    ),
    path("reviews/", oversight.Reviews.as_view(), name="api-reviews"),
    path("decisions/", oversight.Decisions.as_view(), name="api-decisions"),
]
_auction: list[URLPattern | URLResolver] = [
    path("", auctions.AuctionDetail.as_view(), name="api-auction"),
    path("terms/", auctions.Terms.as_view(), name="api-terms"),
    path("schedule/", auctions.Schedule.as_view(), name="api-schedule"),
    path("zones/", auctions.Zones.as_view(), name="api-zones"),
    path("checklist/", auctions.Checklist.as_view(), name="api-checklist"),
    path("start/", auctions.Start.as_view(), name="api-start"),
    path("name/", auctions.Name.as_view(), name="api-auction-name"),
    path("cancel/", auctions.Cancel.as_view(), name="api-auction-cancel"),
    path("announcements/", auctions.Announcements.as_view(), name="api-announcements"),
    path("rounds/", rounds.Rounds.as_view(), name="api-rounds"),
    path("next-round/", rounds.NextRound.as_view(), name="api-next-round"),
    path("positions/", bidding.Positions.as_view(), name="api-positions"),
    path("rounds/<int:number>/", include(_round)),
    path("proxies/", bidding.Proxies.as_view(), name="api-proxies"),
    path("submissions/", bidding.Submissions.as_view(), name="api-submissions"),
    path(
        "submissions/<int:submission_id>/",
        bidding.SubmissionDetail.as_view(),
        name="api-submission",
    ),
    path("substitution/entries/", substitution.Entries.as_view(), name="api-substitution-entries"),
    path(
        "substitution/receipts/", substitution.Receipts.as_view(), name="api-substitution-receipts"
    ),
    path(
        "substitution/rejections/",
        substitution.Rejections.as_view(),
        name="api-substitution-rejections",
    ),
    path("result/", results.ResultDetail.as_view(), name="api-result"),
    path("result/full/", results.FullResult.as_view(), name="api-full-result"),
    path("result/propose/", results.Propose.as_view(), name="api-propose"),
    path("result/approve/", results.Approve.as_view(), name="api-approve"),
    path("awards/", results.Awards.as_view(), name="api-awards"),
    path("case/", results.FinalCase.as_view(), name="api-final-case"),
    path("next-period/", periods.NextPeriod.as_view(), name="api-next-period"),
]
urlpatterns = [
    path("auctions/", auctions.Auctions.as_view(), name="api-auctions"),
    path("clearing-prices/", periods.ClearingPrices.as_view(), name="api-clearing-prices"),
    path("auctions/<int:auction_id>/", include(_auction)),
]
