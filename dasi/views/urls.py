from django.urls import path

from dasi.views import cancelling, corrections, days, offers, results

urlpatterns = [
    path("", days.index, name="day-ahead"),
    path("<day>/", days.overview, name="day-ahead-day"),
    path("<day>/receipts/<int:receipt_id>/", days.receipt, name="day-ahead-receipt"),
    path("<day>/unit/", offers.unit, name="day-ahead-unit"),
    path("<day>/bid/", offers.bid, name="day-ahead-bid"),
    path("<day>/prices/", results.prices, name="day-ahead-prices"),
    path("<day>/awards/", results.awards, name="day-ahead-awards"),
    path("<day>/hours/", results.hour, name="day-ahead-hour"),
    path("<day>/monitor/", results.monitor, name="day-ahead-monitor"),
    path("<day>/corrections/", corrections.corrections, name="day-ahead-corrections"),
    path("<day>/cancel/", cancelling.cancel, name="day-ahead-cancel"),
    path("<day>/case/", results.case, name="day-ahead-case"),
]
