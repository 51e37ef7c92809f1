from django.urls import path

from bilaterals.views import (
    assurance,
    designations,
    editing,
    holds,
    review,
    scores,
    trades,
    windows,
)

urlpatterns = [
    path("", windows.windows, name="bilaterals"),
    path("trades/", trades.trades, name="trades"),
    path("trades/new/<slug:kind>/", editing.new, name="trade-new"),
    path("trades/<int:trade_id>/", trades.trade, name="trade"),
    path("trades/<int:trade_id>/confirm/", trades.confirm, name="trade-confirm"),
    path("trades/<int:trade_id>/decline/", trades.decline, name="trade-decline"),
    path("trades/<int:trade_id>/withdraw/", trades.withdraw, name="trade-withdraw"),
    path("trades/<int:trade_id>/amend/", editing.amend, name="trade-amend"),
    path("trades/<int:trade_id>/revise/", editing.revise, name="trade-revise"),
    path("scores/", scores.scores, name="scores"),
    path("designations/", designations.designations, name="designations"),
    path("designations/remove/", designations.remove, name="designation-remove"),
    path("holds/", holds.holds, name="holds"),
    path("assurance/", assurance.assurance, name="assurance"),
    path("windows/<int:window_id>/", review.review, name="window"),
    path("windows/<int:window_id>/steps/", review.steps, name="window-steps"),
    path("windows/<int:window_id>/case.zip", review.case, name="window-case"),
    path("windows/<int:window_id>/move/", windows.move, name="window-move"),
    path("windows/<int:window_id>/close/", windows.close, name="window-close"),
    path("windows/<int:window_id>/cancel/", windows.cancel, name="window-cancel"),
    path("windows/<int:window_id>/local-need/", review.local_need, name="window-local-need"),
    path("windows/<int:window_id>/commit/", review.commit, name="window-commit"),
]
