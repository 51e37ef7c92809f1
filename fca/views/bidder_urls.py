from django.urls import include, path

from fca.models import Submission
from fca.views import bidder, bidder_curves, bidder_records, bidder_uploads, pulse

_ROUND, _PROXY = {"kind": Submission.Kind.ROUND}, {"kind": Submission.Kind.PROXY}

# A resource is named by the query parameter `code`, since a code such as ".." cannot be in a path.
_pages = [
    path("", bidder.auction, name="auction"),
    path("pulse/", pulse.pulse, name="pulse"),
    path("no-changes/", bidder.no_changes, name="no-changes"),
    path("bid/", bidder_curves.curve, _ROUND, name="bid"),
    path("bid/preview/", bidder_curves.preview, _ROUND, name="bid-preview"),
    path("bid/upload/", bidder_uploads.upload, _ROUND, name="bid-upload"),
    path("bid/template.csv", bidder_uploads.template, _ROUND, name="bid-template"),
    path("proxy/", bidder_curves.curve, _PROXY, name="proxy"),
    path("proxy/preview/", bidder_curves.preview, _PROXY, name="proxy-preview"),
    path("proxy/upload/", bidder_uploads.upload, _PROXY, name="proxy-upload"),
    path("proxy/template.csv", bidder_uploads.template, _PROXY, name="proxy-template"),
    path("submissions/", bidder_records.submissions, name="submissions"),
    path("submissions/<int:submission_id>/", bidder_records.receipt, name="receipt"),
    path("submissions/<int:submission_id>.json", bidder_records.receipt_json, name="receipt-json"),
    path("awards/", bidder_records.awards, name="awards"),
    path("awards.csv", bidder_records.awards_csv, name="awards-csv"),
]
urlpatterns = [path("auctions/<int:auction_id>/", include(_pages))]
