"""The offer parameters that an ISO-initiated audit has restricted (III.1.5.2(g))."""

from market.grid.offers import SOME_MW
from market.tables import Column, Date, Name, Table
from market.tables.columns import optional

RESTRICTED_COLUMNS = ("eco_max_mw", "ramp_mw_per_min")
AUDITED_LIMITS = Table(
    "audited_limits",
    "An offer counts up to what an audit supports (III.1.5.2(g)). A blank lifts the restriction.",
    [
        Column("asset", Name(), "The generator or Demand Response Resource."),
        Column("effective", Date(), "The first day. It holds until the asset's next row."),
        optional("eco_max_mw", SOME_MW, "Its Economic Maximum Limit, or Maximum Reduction."),
        optional("ramp_mw_per_min", SOME_MW, "Its ramp rate."),
    ],
    key=["asset", "effective"],
    optional=True,
)
