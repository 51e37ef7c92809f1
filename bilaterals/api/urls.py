from django.urls import URLPattern, URLResolver, include, path

from bilaterals.api import designations, feed, reviewing, scores, submitting, trades, windows
from bilaterals.tables.terms import Kind

_trade = [
    path("", trades.TradeDetail.as_view(), name="api-trade"),
    path("amend/", trades.Amend.as_view(), name="api-trade-amend"),
    path("confirm/", trades.Confirm.as_view(), name="api-trade-confirm"),
    path("decline/", trades.Decline.as_view(), name="api-trade-decline"),
    path("withdraw/", trades.Withdraw.as_view(), name="api-trade-withdraw"),
    path("local-need/", reviewing.LocalNeed.as_view(), name="api-trade-local-need"),
]
_window = [
    path("", windows.WindowDetail.as_view(), name="api-window"),
    path("close/", windows.Close.as_view(), name="api-window-close"),
    path("cancel/", windows.Cancel.as_view(), name="api-window-cancel"),
    path("preview/", reviewing.Preview.as_view(), name="api-window-preview"),
    path("commit/", reviewing.Commit.as_view(), name="api-window-commit"),
]
urlpatterns: list[URLPattern | URLResolver] = [
    path("trades/", trades.Trades.as_view(), name="api-trades"),
    path("trades/<int:trade_id>/", include(_trade)),
    *(route for kind in Kind for route in submitting.routes(kind)),
    path("events/", feed.Feed.as_view(), name="api-trade-events"),
    path("scores/<slug:month>/", scores.Scores.as_view(), name="api-scores"),
    path("designations/", designations.Designations.as_view(), name="api-designations"),
    path("designations/remove/", designations.Removals.as_view(), name="api-designation-remove"),
    path("windows/", windows.Windows.as_view(), name="api-windows"),
    path("windows/<int:window_id>/", include(_window)),
]
