"""The charge codes of capacity settlement. The manual's table is made from these."""

from market import rulebook
from market.lines import Code, by_name

ALLOCATION = "III.13.7.5.1.1"

FCA_PAYMENT = Code(
    "FCA_PAYMENT",
    "Auction payment",
    "III.13.7.2.1.1(a)",
    "Obligation × its price, indexed if it is locked. Self-supply is not paid",
)
SUBSTITUTION_PAYMENT = Code(
    "SUBSTITUTION_PAYMENT",
    "Substitution payment",
    "III.13.2.8",
    "Obligation taken on or shed × the substitution price, or the bid if that is made whole",
)
RECONFIGURATION_PAYMENT = Code(
    "RECONFIGURATION_PAYMENT",
    "Reconfiguration payment",
    "III.13.7.2.1.1(b)",
    "Obligation taken on or shed × that auction's price",
)
BILATERAL_PAYMENT = Code(
    "BILATERAL_PAYMENT",
    "Bilateral payment",
    "III.13.7.2.1.1(c)",
    "Obligation taken on or shed × the trade's price",
)
RECONFIGURATION_TRANSACTION = Code(
    "RECONFIGURATION_TRANSACTION",
    "Annual reconfiguration transaction",
    "III.13.5.4",
    "MW × (the auction's price − the agreed price), paid to the transferring party",
)
FAILURE_TO_COVER_CHARGE = Code(
    "FAILURE_TO_COVER_CHARGE",
    "Failure to cover",
    "III.13.3.4",
    "(Obligation − demonstrated output) × the rate",
)
RELIABILITY_PAYMENT = Code(
    "RELIABILITY_PAYMENT",
    "Payment for retention",
    "III.13.2.5.2.5.1(a)",
    "Retained capacity × (its de-list bid − the zone's rate), or its agreed costs less that rate",
)
RELIABILITY_CAPITAL_PAYMENT = Code(
    "RELIABILITY_CAPITAL_PAYMENT",
    "Capital costs of retention",
    "III.13.2.5.2.5.2",
    "What the Commission approved, for a resource that was kept from retiring",
)
RELIABILITY_CHARGE = Code(
    "RELIABILITY_CHARGE",
    "Charge for retention",
    "III.13.2.5.2.5.1(d)",
    "The region's payments for retention × the share of its Regional Network Load",
)
EXPORT_CHARGE = Code(
    "EXPORT_CHARGE",
    "Export charge",
    "III.13.7.2.2.A",
    "Cleared export × (the price in the interface's zone − the price in the resource's)",
)
EXPORT_CREDIT = Code(
    "EXPORT_CREDIT",
    "Export credit",
    "III.13.7.2.2.A",
    "The export charges at the zone's interfaces × the share of its load obligation",
)
PER_ADJUSTMENT = Code(
    "PER_ADJUSTMENT",
    "Peak Energy Rent",
    "III.13.7.2.7.1.1.2",
    "The lesser of the PER cap and Average Monthly PER × the obligation that is not self-supplied",
)
AVAILABILITY_PENALTY = Code(
    "AVAILABILITY_PENALTY",
    "Availability penalty",
    "III.13.7.2.7.1.2",
    "For each event, Annualized FCA Payment × penalty factor × (1 − score), within the caps",
)
AVAILABILITY_CREDIT = Code(
    "AVAILABILITY_CREDIT",
    "Availability credit",
    "III.13.7.2.7.1.4",
    "The zone's availability penalties × the share of its hourly available MW",
)
IMPORT_PENALTY = Code(
    "IMPORT_PENALTY",
    "Import offer and delivery penalty",
    "III.13.7.2.7.2.1",
    "MW not offered or delivered × price ÷ the month's hours, up to a day's payment each day",
)
IMPORT_PENALTY_CREDIT = Code(
    "IMPORT_PENALTY_CREDIT",
    "Share of import penalties",
    "III.13.7.2.7.2.1",
    "Import penalties × the zone's share of payments × the share of its load obligation",
)
DEMAND_PENALTY = Code(
    "DEMAND_PENALTY",
    "Demand performance penalty",
    "III.13.7.2.7.5.2",
    "(Obligation − Capacity Value) × price",
)
DEMAND_INCENTIVE = Code(
    "DEMAND_INCENTIVE",
    "Demand performance incentive",
    "III.13.7.2.7.5.3",
    "(Capacity Value − obligation) × price, prorated to the zone's penalties",
)
DEMAND_ENERGY = Code(
    "DEMAND_ENERGY",
    "Energy of dispatched demand",
    "III.13.7.2.5.3",
    "Reduction, with avoided distribution losses and less what is already paid, × real-time price",
)
PERFORMANCE_PAYMENT = Code(
    "PERFORMANCE_PAYMENT",
    "Performance payment",
    "III.13.7.2",
    "(Capacity provided − balancing ratio × obligation) × rate ÷ 12, within the stop-losses",
)
PERFORMANCE_REALLOCATION = Code(
    "PERFORMANCE_REALLOCATION",
    "Performance reallocation",
    "III.13.7.4",
    "The surplus or deficit of performance payments × the share of the scarce zone's obligations",
)
LOAD_CHARGE = Code(
    "LOAD_CHARGE",
    "Load obligation charge",
    "III.13.7.3",
    "Capacity Load Obligation × the Net Regional Clearing Price or, from June 2022, the zone's "
    "forward auction rate",
)
ANNUAL_RECONFIGURATION_CHARGE = Code(
    "ANNUAL_RECONFIGURATION_CHARGE",
    "Annual reconfiguration charge",
    ALLOCATION,
    "Capacity Load Obligation × the zone's rate for each annual auction's net cost",
)
MONTHLY_RECONFIGURATION_CHARGE = Code(
    "MONTHLY_RECONFIGURATION_CHARGE",
    "Monthly reconfiguration charge",
    ALLOCATION,
    "The monthly auction's net cost × the share of load obligation",
)
HQICC_CHARGE = Code(
    "HQICC_CHARGE",
    "HQICC charge",
    ALLOCATION,
    "What HQICCs leave unpaid at the zonal rates × the share of load obligation",
)
SELF_SUPPLY_ADJUSTMENT = Code(
    "SELF_SUPPLY_ADJUSTMENT",
    "Self-supply adjustment",
    ALLOCATION,
    "(What self-supply leaves unpaid − its forgone payments) × the share of load obligation",
)
INTERMITTENT_ADJUSTMENT = Code(
    "INTERMITTENT_ADJUSTMENT",
    "Intermittent resource adjustment",
    ALLOCATION,
    "The cost of intermittent resources' change since summer × the share of load obligation",
)
MULTI_YEAR_ADJUSTMENT = Code(
    "MULTI_YEAR_ADJUSTMENT",
    "Multi-year rate adjustment",
    ALLOCATION,
    "What auction obligations are paid above the clearing price × the share of load obligation",
)
CTR_UPGRADE_CHARGE = Code(
    "CTR_UPGRADE_CHARGE",
    "Charge for transmission upgrades' rights",
    ALLOCATION,
    "Payments for those rights × the share of load obligation",
)
CTR_POOL_PLANNED_CHARGE = Code(
    "CTR_POOL_PLANNED_CHARGE",
    "Charge for Pool Planned Units' rights",
    ALLOCATION,
    "Payments for those rights × the share of load obligation",
)
FAILURE_TO_COVER_ADJUSTMENT = Code(
    "FAILURE_TO_COVER_ADJUSTMENT",
    "Failure to cover adjustment",
    ALLOCATION,
    "The charges for failure to cover × the share of load obligation",
)
SUBSTITUTION_CHARGE = Code(
    "SUBSTITUTION_CHARGE",
    "Substitution make-whole charge",
    "III.13.2.8",
    "The net of the substitution payments × the share of load obligation",
)
CTR_SPECIFIC = Code(
    "CTR_SPECIFIC",
    "Allocated transfer rights",
    "III.13.7.3.3.1",
    "Rights × the difference in clearing prices across the zone's interface",
)
CTR_FUND = Code(
    "CTR_FUND",
    "Share of the transfer rights fund",
    "III.13.7.3.3.2",
    "What is left of the zone's fund × the share of load obligation on the importing side",
)

CODES = by_name(each for each in list(globals().values()) if isinstance(each, Code))

_ITEMS = (
    *(LOAD_CHARGE, ANNUAL_RECONFIGURATION_CHARGE, MONTHLY_RECONFIGURATION_CHARGE, HQICC_CHARGE),
    *(SELF_SUPPLY_ADJUSTMENT, INTERMITTENT_ADJUSTMENT, MULTI_YEAR_ADJUSTMENT, CTR_UPGRADE_CHARGE),
    *(CTR_POOL_PLANNED_CHARGE, FAILURE_TO_COVER_ADJUSTMENT, SUBSTITUTION_CHARGE),
)
SHARED = by_name(
    (
        *(RELIABILITY_CHARGE, EXPORT_CREDIT, AVAILABILITY_CREDIT, IMPORT_PENALTY_CREDIT),
        *(DEMAND_PENALTY, DEMAND_INCENTIVE, PERFORMANCE_PAYMENT, PERFORMANCE_REALLOCATION),
        *(*_ITEMS, CTR_FUND),
    )
)
"""The codes that need a figure of the whole pool's."""


def load_charges(edition: rulebook.Edition) -> tuple[Code, ...]:
    """Return the codes that an edition charges on every Capacity Load Obligation."""
    return _ITEMS if rulebook.COST_ALLOCATION in edition.parts else (LOAD_CHARGE,)


def load_credits(edition: rulebook.Edition) -> tuple[Code, ...]:
    """Return the codes that an edition shares among a zone's positive obligations."""
    penalises = rulebook.IMPORT_PENALTIES in edition.parts
    return (EXPORT_CREDIT, IMPORT_PENALTY_CREDIT) if penalises else (EXPORT_CREDIT,)


FUNDS = {
    "availability": "Availability penalties in a zone where no resource was available.",
    "demand_energy": "Paid for dispatched demand, and recovered under Appendix E.",
    "rounding": "What rounding each bilateral payment to the cent leaves over.",
    "stop_loss": "A deficit of performance payments that is left when every holder is stopped.",
    "unallocated": "An amount that is shared by load obligation, where nobody has any.",
}
