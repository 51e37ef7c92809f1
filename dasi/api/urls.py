from django.urls import path

from dasi.api import corrections, days, offers

urlpatterns = [
    path("", days.Days.as_view(), name="api-day-ahead"),
    path("<str:day>/cancel/", days.Cancel.as_view(), name="api-day-ahead-cancel"),
    path("<str:day>/reopen/", days.Reopen.as_view(), name="api-day-ahead-reopen"),
    path("<str:day>/tables/", offers.Tables.as_view(), name="api-day-ahead-tables"),
    path("<str:day>/offers/", offers.Offers.as_view(), name="api-day-ahead-offers"),
    path("<str:day>/uploads/", offers.Uploads.as_view(), name="api-day-ahead-uploads"),
    path("<str:day>/standing/", offers.Standing.as_view(), name="api-day-ahead-standing"),
    path("<str:day>/withdrawals/", offers.Withdrawals.as_view(), name="api-day-ahead-withdrawals"),
    path("<str:day>/receipts/", offers.Receipts.as_view(), name="api-day-ahead-receipts"),
    path("<str:day>/runs/", days.Runs.as_view(), name="api-day-ahead-runs"),
    path("<str:day>/result/", days.ResultDetail.as_view(), name="api-day-ahead-result"),
    path("<str:day>/publication/", days.Publishing.as_view(), name="api-day-ahead-publication"),
    path("<str:day>/notices/", corrections.Notices.as_view(), name="api-day-ahead-notices"),
    path(
        "<str:day>/correction/", corrections.Correction.as_view(), name="api-day-ahead-correction"
    ),
    path("<str:day>/prices/", days.Prices.as_view(), name="api-day-ahead-prices"),
    path("<str:day>/awards/", days.Awards.as_view(), name="api-day-ahead-awards"),
]
