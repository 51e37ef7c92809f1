from django.urls import path

from energy.views import (
    dispatch,
    inputs,
    leads,
    positions,
    prices,
    readings,
    reconcile,
    trades,
    uplift,
)

urlpatterns = [
    path("prices/", prices.prices, name="energy-prices"),
    path("prices/reserves/", prices.reserves, name="reserve-prices"),
    path("dispatch/", dispatch.dispatch, name="energy-dispatch"),
    path("positions/", positions.positions, name="energy-positions"),
    path("units/", uplift.unit, name="energy-unit"),
    path("leads/", leads.leads, name="energy-leads"),
    path("uplift/", uplift.uplift, name="energy-uplift"),
    path("reconcile/", reconcile.reconcile, name="energy-reconcile"),
    path("inputs/", inputs.inputs, name="energy-inputs"),
    path("inputs/clear/", inputs.clear, name="energy-inputs-clear"),
    path("inputs/days/<day>/", inputs.lacking, name="energy-inputs-day"),
    path("inputs/runs/<int:run_id>/", inputs.whole_case, name="energy-case"),
    path("readings/", readings.month, name="readings"),
    path("readings/day/", readings.day, name="readings-day"),
    path("readings/asset/", readings.asset, name="readings-asset"),
    path("readings/submit/", readings.submit, name="readings-submit"),
    path("readings/receipts/", readings.receipts, name="readings-receipts"),
    path("readings/receipts/<int:receipt_id>/", readings.receipt, name="readings-receipt"),
    path("trades/", trades.trades, name="internal-bilaterals"),
    path("trades/new/", trades.new, name="internal-new"),
    path("trades/<int:internal_id>/", trades.trade, name="internal-bilateral"),
    path("trades/<int:internal_id>/replace/", trades.new, name="internal-replace"),
]
