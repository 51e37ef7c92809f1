"""The layouts of the NCPC reports: SR_DANCPCSTLMNTSUM, SR_RTNCPCSTLMNTSUM and SD_RTNCPCPYMT."""

from collections.abc import Sequence
from fractions import Fraction

from market.iso_files.formulas import (
    ACCOUNT,
    ASSET,
    HOUR,
    MILLIONTH,
    Formula,
    Total,
    added,
    owned,
    pro_rata,
    quantity,
    summed,
    times,
)
from market.iso_files.layouts import Layout
from market.iso_files.reconciliation import CENT

REGION, NODE, CREDIT_TYPE = "Reliability Region", "External Node ID", "NCPC Credit Type"
_LABELS = (ACCOUNT, "Subaccount Name", ASSET, "Asset Name", NODE, "External Node Name")
_LOAD = "Real-Time Load Obligation for Charge Allocation"
_PUMPING = "Real-Time Dispatchable ARD Load Obligation Reduction MW"
LOCAL_LOAD = "Real-Time LSCPR NCPC Load Obligation"
_LOCAL_LOAD = quantity(
    added(LOCAL_LOAD, _LOAD, optional=("Real-Time External Sale Load Obligation MW", _PUMPING))
)


def _share(charge: str, credits: str, own: str, whole: str = "") -> Formula:
    inputs = credits, own, whole or f"Pool {own}"
    basis = "{} × {} ÷ {}".format(*inputs)
    return Formula(charge, inputs, lambda amount, *mwh: pro_rata(-amount, *mwh), basis)


def _summary(market: str, kinds: Sequence[str], charges: Sequence[Formula]) -> list[Formula]:
    """Return the formulas of the first section, given those that fetch its charges."""
    whole, net = f"{market} Non-VAR NCPC", f"Net {market} Non-VAR NCPC Settlement"
    return [
        *(each._replace(having=(net,)) for each in charges),
        *(added(f"{whole} {s}", *(f"{k} NCPC {s}" for k in kinds)) for s in ("Charge", "Credit")),
        added(net, f"{whole} Charge", f"{whole} Credit"),
    ]


def _fetched(charge: str, beside: str) -> Formula:
    return summed(charge, Total(charge, (ACCOUNT,), (beside,)), "the section that works it out")


def _layout(name: str, formulas: Sequence[Formula], kinds: Sequence[str]) -> Layout:
    inputs = {name for each in formulas for name in each.inputs if isinstance(name, str)}
    return Layout(
        name,
        formulas,
        (*_LABELS, REGION, CREDIT_TYPE),
        locations=(REGION, NODE, ASSET),
        unshown=[f"{kind} NCPC {side}" for kind in kinds for side in ("Credit", "Charge")],
        pooled={name: (REGION, NODE, CREDIT_TYPE) for name in inputs if name.startswith("Pool ")},
        aliases={"Real-Time Economic NCPC Deviation Charge": "Real-Time Economic NCPC Charge"},
    )


DA_CHARGE, DA_LOCAL_CHARGE = "Day-Ahead Economic NCPC Charge", "Day-Ahead LSCPR NCPC Charge"
DA_CREDITS = "Pool Asset Day-Ahead Economic NCPC Credits"
DA_LOCAL_CREDITS = "Pool Asset Day-Ahead LSCPR NCPC Credits"
DA_PUMP_CREDITS = "Pool DARD Day-Ahead Economic NCPC Credits"
DA_NODE_CREDITS = "Pool Day-Ahead Economic NCPC Credits"
DA_LOAD = "Day-Ahead Load Obligation for Charge Allocation"
_DA_PUMP_CHARGE, _DA_NET_LOAD = f"DARD {DA_CHARGE}", "Day-Ahead NCPC Load Obligation"
_DA_KINDS = [f"Day-Ahead {kind}" for kind in ("Economic", "LSCPR", "SCR")]
_DA_PARTS = (
    Total(DA_CHARGE, (ACCOUNT,), (DA_CREDITS,)),
    Total(_DA_PUMP_CHARGE, (ACCOUNT,)),
    Total(DA_CHARGE, (ACCOUNT,), (NODE,)),
)
_DAY_AHEAD = (
    _share(DA_CHARGE, DA_CREDITS, DA_LOAD),
    quantity(
        added(_DA_NET_LOAD, DA_LOAD, "Day-Ahead Dispatchable ARD Load Obligation Reduction MW")
    ),
    _share(_DA_PUMP_CHARGE, DA_PUMP_CREDITS, _DA_NET_LOAD),
    added(f"Total {DA_CHARGE}", DA_CHARGE, _DA_PUMP_CHARGE),
    _LOCAL_LOAD._replace(having=(DA_LOCAL_CHARGE,)),
    _share(DA_LOCAL_CHARGE, DA_LOCAL_CREDITS, LOCAL_LOAD),
    *(
        _share(DA_CHARGE, DA_NODE_CREDITS, f"Day-Ahead {payer} Obligation")._replace(
            only=(CREDIT_TYPE, credited)
        )
        for credited, payer in (("IMPORT", "Load"), ("EXPORT", "Generation"))
    ),
    *_summary(
        "Day-Ahead",
        _DA_KINDS,
        [
            Formula(
                DA_CHARGE,
                _DA_PARTS,
                lambda *parts: sum(parts, Fraction()),
                "the charges for assets, for pumps and at external nodes",
                optional=_DA_PARTS[1:],
            ),
            _fetched(DA_LOCAL_CHARGE, REGION),
            _fetched("Day-Ahead SCR NCPC Charge", ASSET),
        ],
    ),
)
DAY_AHEAD_NCPC = _layout("day-ahead NCPC summary", _DAY_AHEAD, _DA_KINDS)

RT_CHARGE, RT_CREDITS = "Real-Time Economic NCPC Charge", "Pool Real-Time Economic NCPC Credits"
RT_LOCAL_CHARGE = "Real-Time LSCPR NCPC Charge"
RT_LOCAL_CREDITS = "Pool Real-Time LSCPR NCPC Credits"
MIN_GEN_CHARGE = "Real-Time Minimum Generation Emergency NCPC Charge"
MIN_GEN_CREDITS = "Pool Minimum Generation Emergency NCPC Credits"
MIN_GEN_MW = "Minimum Generation Emergency Charge Allocation MW"
DEVIATION = "Real-Time Deviation"
_LOAD_OFF, _IMPORT_OFF = (f"Real-Time NCPC {of} Deviation" for of in ("Load Obligation", "Import"))
_AUDIT, _POSTURING = "Real-Time Generator Performance Audit", "Real-Time Posturing"
_COSTS = ("Rapid Response Pricing Opportunity Cost", "Dispatch Lost Opportunity Cost")
_RT_KINDS = [
    *(f"Real-Time {kind}" for kind in ("Economic", "LSCPR", "SCR", "Minimum Generation Emergency")),
    *(_AUDIT, _POSTURING, *_COSTS),
]
_BY_LOAD = (
    (_AUDIT, f"Pool {_AUDIT} NCPC Credits", f"{_AUDIT} NCPC Load Obligation", "", _PUMPING),
    (
        *(_POSTURING, "Pool Posturing NCPC Credits", "Real-Time Postured NCPC Load Obligation"),
        *("", "Dispatchable ARD MW"),
    ),
    *(
        (
            *(each, f"Pool {each} NCPC Credits", f"{each} NCPC Load Obligation"),
            *(f"Pool {each} Load NCPC Obligation", _PUMPING),
        )
        for each in _COSTS
    ),
)
"""A category, its credits, the load that shares them, the pool's if named oddly, and the pumps'."""
OTHER_RT_CREDITS = [each[1] for each in _BY_LOAD]


def _hourly_deviation(column: str, inputs: tuple[str, ...], others: tuple[str, ...]) -> Formula:
    """The ISO's sample has none of the `others`, so a row that has one is left unchecked."""

    def work(gross: Fraction, *rest: Fraction) -> Fraction | None:
        return None if any(rest[-len(others) :]) else abs(gross - sum(rest))

    basis = f"the size of {' less '.join(inputs)}"
    return quantity(Formula(column, inputs + others, work, basis, optional=inputs[1:] + others))


_REAL_TIME = (
    _hourly_deviation(
        _LOAD_OFF,
        (
            "Real-Time Load Obligation Deviation",
            "Dispatchable Asset Related Demand Deviation Adjustment MW",
        ),
        ("ISO-NE Curtailed Real-Time Sale MW", "Real-Time Export Deviation Reduction MW"),
    ),
    _hourly_deviation(
        _IMPORT_OFF,
        ("Real-Time Import Deviation",),
        ("ISO-NE Curtailed Real-Time Purchase MW", "Real-Time Import Deviation Reduction MW"),
    ),
    *(
        quantity(summed(each, Total(each, (), (HOUR,)), "hours"))._replace(
            having=(DEVIATION,), lacking=(ACCOUNT,)
        )
        for each in (_LOAD_OFF, _IMPORT_OFF)
    ),
    quantity(
        added(
            DEVIATION,
            *(_LOAD_OFF, _IMPORT_OFF),
            *(f"Real-Time {of} Deviation" for of in ("Generation", "Increment")),
            optional=("Demand Reduction Deviation",),
        )
    ),
    _share(RT_CHARGE, RT_CREDITS, DEVIATION),
    _LOCAL_LOAD._replace(having=(RT_LOCAL_CHARGE,)),
    _share(RT_LOCAL_CHARGE, RT_LOCAL_CREDITS, LOCAL_LOAD),
    *(quantity(added(load, _LOAD, optional=(pumps,))) for _, _, load, _, pumps in _BY_LOAD),
    *(_share(f"{kind} NCPC Charge", *inputs) for kind, *inputs, _ in _BY_LOAD),
    quantity(
        Formula(
            MIN_GEN_MW,
            (
                "Real-Time Generation Obligation for Charge Allocation",
                "Real-Time Exempt Generation Obligation",
                "Positive Real-Time Demand Reduction Obligation",
                "Real-Time Exempt Demand Reduction Obligation",
            ),
            lambda made, exempt, reduced, excused: made - exempt + reduced - excused,
            "generation and demand reduction, less what is exempt",
        )
    ),
    _share(MIN_GEN_CHARGE, MIN_GEN_CREDITS, MIN_GEN_MW),
    *_summary(
        "Real-Time",
        _RT_KINDS,
        [
            _fetched(RT_CHARGE, RT_CREDITS),
            _fetched(RT_LOCAL_CHARGE, REGION),
            _fetched("Real-Time SCR NCPC Charge", ASSET),
            _fetched(MIN_GEN_CHARGE, MIN_GEN_MW),
            *(_fetched(f"{kind} NCPC Charge", credits) for kind, credits, *_ in _BY_LOAD),
        ],
    ),
)
REAL_TIME_NCPC = _layout("real-time NCPC summary", _REAL_TIME, _RT_KINDS)

_A_DAYS_ROUNDINGS = 25 * CENT / 2
_COMMITMENT, _DISPATCH = "Real-Time NCPC Commitment Credit", "Real-Time NCPC Dispatch Credit"
_MRT = [f"Non-Fast Start Generator {each} Credit" for each in ("MRT", "Post MRT")]
_START_RATE = "Start-Up Cost Rate Per Minute"
_COSTS_OF_COMMITMENT = (
    *("Final Start-Up Cost", "Final No Load Cost", "Final Energy Cost for Commitment MW"),
    "Final Energy Cost for Economic Dispatch MW",
)
_OFFER, _REVENUE = "Final Hourly Offer/Bid", "Final Hourly Revenue/Cost"


def _not_negative(column: str) -> Formula:
    basis = f"{column}, if it is positive"
    return Formula(f"Final {column}", (column,), lambda credit: max(credit, Fraction()), basis)


NCPC_PAYMENTS = Layout(
    "real-time NCPC payment report",
    (
        added(_COMMITMENT, *_MRT),
        added("Real-Time NCPC Asset Credit", _COMMITMENT, _DISPATCH),
        owned(
            "Participant Share Real-Time NCPC Credit",
            "Real-Time NCPC Asset Credit",
            _A_DAYS_ROUNDINGS,
        ),
        quantity(
            Formula(
                _START_RATE,
                ("Adjusted Start-Up Cost", "Total Start-Up Amortization Period Minutes"),
                lambda cost, minutes: pro_rata(cost, Fraction(1), minutes),
                "the cost ÷ the minutes that it is spread over",
            ),
            MILLIONTH,
        ),
        # The ISO's own spelling.
        times("Final Start-Up Cost", _START_RATE, "Minutes Online in Start-Up Amoritizaton Period"),
        added("Commitment Cost", *_COSTS_OF_COMMITMENT),
        Formula(
            _DISPATCH,
            ("Final Dispatch Energy Cost", "Dispatch Revenue", "Regulation Opportunity Cost"),
            lambda cost, revenue, regulation: cost - revenue - regulation,
            "the cost of dispatch, less its revenue and Regulation Opportunity Cost",
        ),
        _not_negative(_DISPATCH),
        added("Real-Time NCPC Credit", _COMMITMENT, f"Final {_DISPATCH}"),
        owned("Participant Share of Real-Time NCPC Credit", "Real-Time NCPC Credit"),
        Formula(
            "NCPC Credit",
            (_OFFER, _REVENUE),
            lambda offer, revenue: offer - revenue,
            f"{_OFFER} less {_REVENUE}",
            only=("Resource Type", "PURCHASE"),
        ),
        _not_negative("NCPC Credit")._replace(having=(_OFFER,)),
    ),
    (
        *(*_LABELS, "Settlement Period Start", "Settlement Period End", "ISO-NE Schedule ID"),
        *("Resource Type", "NCPC Type", "NCPC Commitment Credit Type", "NCPC Dispatch Credit Type"),
    ),
    locations=(ASSET, NODE),
    unshown=(*_MRT, _COMMITMENT, _DISPATCH, *_COSTS_OF_COMMITMENT),
)
