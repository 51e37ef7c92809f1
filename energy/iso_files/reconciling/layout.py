"""The columns of the two locational summaries, under short names, in the ISO's order."""

AMOUNTS = {"energy_amount": "energy", "congestion_amount": "congestion", "loss_amount": "loss"}
"""Maps each dollar amount's column to its price's column."""
PLACE = {
    "interval": "Trading Interval",
    "location": "Location ID",
    "name": "Location Name",
    "type": "Location Type",
}
LABELS = PLACE | {"hour": "Hour End", "account": "Subaccount ID", "holder": "Subaccount Name"}
DAY_AHEAD = {
    "generation": "Day Ahead Cleared Generation",
    "increments": "Day Ahead Cleared Increments",
    "imports": "Day Ahead Cleared Imports",
    "generation_obligation": "Day Ahead Generation Obligation",
    "load": "Day Ahead Cleared Demand Bids",
    "decrements": "Day Ahead Cleared Decrements",
    "exports": "Day Ahead Cleared Exports",
    "load_obligation": "Day Ahead Load Obligation",
    "purchases": "Day Ahead Internal Bilateral For Purchases",
    "sales": "Day Ahead Internal Bilateral For Sales",
    "adjusted_load": "Day Ahead Adjusted Load Obligation",
    "interchange": "Day Ahead Adjusted Net Interchange",
    "energy": "Day Ahead Energy Component",
    "congestion": "Day Ahead Congestion Component",
    "loss": "Day Ahead Marginal Loss Component",
    "energy_amount": "Day Ahead Energy Charge / Credit",
    "congestion_amount": "Day Ahead Congestion Charge / Credit",
    "loss_amount": "Day Ahead Loss Charge / Credit",
    "asset_demand": "Day Ahead Cleared Asset Related Demand Bids",
    "load_for_charges": "Day Ahead Load Obligation For Charge Allocation",
    "reduction": "Day Ahead Demand Reduction",
    "reduction_obligation": "Day Ahead Demand Reduction Obligation",
}
REAL_TIME = {
    "generation": "Revenue Metered Generation",
    "imports": "Scheduled Imports",
    "generation_obligation": "Real Time Generation Obligation",
    "load": "Revenue Metered Load",
    "exports": "Scheduled Exports",
    "load_bilaterals": "Internal Bilateral For Load",
    "load_obligation": "Real Time Load Obligation",
    "purchases": "Real Time Internal Bilateral For Market Purchases",
    "sales": "Real Time Internal Bilateral For Market Sales",
    "adjusted_load": "Real Time Adjusted Load Obligation",
    "interchange": "Real Time Adjusted Net Interchange",
    "deviation": "Adjusted Net Interchange Deviation",
    "energy": "Real Time Energy Component",
    "congestion": "Real Time Congestion Component",
    "loss": "Real Time Marginal Loss Component",
    "energy_amount": "Real Time Energy Charge/Credit",
    "congestion_amount": "Real Time Congestion Charge/Credit",
    "loss_amount": "Real Time Loss Charge/Credit",
    "loss_purchases": "Real Time Internal Bilateral For Market Purchases Impacting MLRLO",
    "loss_sales": "Real Time Internal Bilateral For Market Sales Impacting MLRLO",
    "loss_obligation": "Marginal Loss Revenue Load Obligation (MLRLO)",
    "generation_for_charges": "Real Time Generation Obligation For Charge Allocation",
    "load_for_charges": "Real Time Load Obligation For Charge Allocation",
    "interchange_for_charges": "Real Time Adjusted Net Interchange For Charge Allocation",
    "excluded_exports": "Exports Excluded From MLRLO",  # ours, and only where there are some
}
DAY_AHEAD_SUMS = {
    "generation_obligation": ("generation", "increments", "imports"),
    "load_obligation": ("load", "decrements", "exports", "asset_demand"),
    "adjusted_load": ("load_obligation", "purchases", "sales"),
    "interchange": ("generation_obligation", "adjusted_load", "reduction_obligation"),
}
REAL_TIME_SUMS = {
    "generation_obligation": ("generation", "imports"),
    "load_obligation": ("load", "exports", "load_bilaterals"),
    "adjusted_load": ("load_obligation", "purchases", "sales"),
    "interchange": ("generation_obligation", "adjusted_load"),
    "loss_obligation": ("load_obligation", "loss_purchases", "loss_sales", "excluded_exports"),
}
LATER_COLUMNS = ("asset_demand", "reduction_obligation", "excluded_exports")
"""A report may lack these, and then they count as zero."""
