from django.urls import path

from energy.api import (
    claim_audits,
    dispatch,
    inputs,
    peak_contributions,
    prices,
    readings,
    telemetry,
    trades,
    uplift,
)

_ONE = "trades/<int:internal_id>/"

urlpatterns = [
    path("inputs/", inputs.Inputs.as_view(), name="api-energy-inputs"),
    path("inputs/day/", inputs.Lacking.as_view(), name="api-energy-inputs-day"),
    path("inputs/preview/", inputs.Preview.as_view(), name="api-energy-inputs-preview"),
    path("inputs/clear/", inputs.Clear.as_view(), name="api-energy-inputs-clear"),
    path("prices/", prices.LocationPrices.as_view()),
    path("prices/reserves/", prices.ReservePrices.as_view()),
    path("dispatch/", dispatch.Dispatch.as_view()),
    path("claim-audits/", claim_audits.Audits.as_view()),
    path("claim-audits/cancel/", claim_audits.Cancel.as_view()),
    path("claim-audits/outcome/", claim_audits.Outcome.as_view()),
    path("units/", uplift.Unit.as_view(), name="api-energy-unit"),
    path("uplift/", uplift.Uplift.as_view(), name="api-energy-uplift"),
    path("readings/", readings.Readings.as_view()),
    path("readings/check/", readings.Check.as_view()),
    path("readings/files/", readings.Files.as_view()),
    path("readings/files/check/", readings.CheckFiles.as_view()),
    path("readings/telemetry/", telemetry.Telemetry.as_view()),
    path("readings/inaccuracies/", telemetry.Inaccuracies.as_view()),
    path("readings/peak-contributions/", peak_contributions.PeakContributions.as_view()),
    path("readings/loss-data/", readings.LossData.as_view()),
    path("readings/status/", readings.States.as_view()),
    path("readings/receipts/", readings.Receipts.as_view()),
    path("readings/receipts/<int:receipt_id>/changes/", readings.ReceiptChanges.as_view()),
    path("trades/", trades.Trades.as_view()),
    path(_ONE, trades.Trade.as_view()),
    path(f"{_ONE}hours/", trades.Hours.as_view()),
    path(f"{_ONE}confirm/", trades.Confirm.as_view()),
    path(f"{_ONE}decline/", trades.Decline.as_view()),
    path(f"{_ONE}withdraw/", trades.Withdraw.as_view()),
    path(f"{_ONE}end/", trades.End.as_view()),
]
