"""The layouts of the ARR award summary, SD_ARRAWDSUM, and of the ISO's Schedule 2 and 3 charges."""

from fractions import Fraction

from market.iso_files.formulas import ACCOUNT, Formula, added, pro_rata, quantity, times
from market.iso_files.layouts import Layout

_ACCOUNT = (ACCOUNT, "Subaccount Name")
_PEAK, _ZONAL_PEAK = "Adjusted Peak Hour Load", "Zonal Adjusted Peak Hour Load"


def _adjusted(whose: str) -> Formula:
    """The ISO's sample has no Excepted Transaction, so a row that has one is left unchecked."""

    def work(
        load: Fraction, nema: Fraction, pumps: Fraction, excepted: Fraction
    ) -> Fraction | None:
        return None if excepted else load + nema - pumps

    names = ("Peak Hour Load", "NEMA Contract MW", "Asset Related Demand MWs")
    inputs = tuple(whose + name for name in (*names, "Excepted Transaction MW"))
    basis = "{} + {} less {}".format(*inputs[:3])
    return quantity(Formula(whose + _PEAK, inputs, work, basis, optional=inputs[1:]))


ARR_AWARDS = Layout(
    "ARR award summary",
    (
        _adjusted(""),
        _adjusted("Zonal "),
        quantity(
            Formula(
                "Load Share",
                (_PEAK, _ZONAL_PEAK),
                lambda own, whole: pro_rata(Fraction(100), own, whole),
                f"{_PEAK} as a percentage of the zone's",
            ),
            Fraction(1, 10**4),
        ),
        Formula(
            "Load Share Dollars",
            ("Zonal Load Share Dollars", _PEAK, _ZONAL_PEAK),
            pro_rata,
            f"Zonal Load Share Dollars × {_PEAK} ÷ the zone's",
        ),
    ),
    (*_ACCOUNT, "Market Name", "Class Type", "Location ID", "Location Name"),
    locations=("Location ID",),
)

_BILLED = (
    *("Energy Transaction Units", "Volumetric Measures"),
    *(
        f"{stage} {bids}"
        for bids in ("Increment Offers and Decrement Bids", "FTR Auction Bids")
        for stage in ("Submitted", "Cleared")
    ),
)
SCHEDULE_2 = Layout(
    "report of ISO Schedule 2 charges",
    (
        *(times(f"{each} Dollars", each, f"{each} Rate") for each in _BILLED),
        added("Total ISO Schedule 2 Charges", *(f"{each} Dollars" for each in _BILLED)),
    ),
    (*_ACCOUNT, "Block"),
    sign=-1,
)
SCHEDULE_3 = Layout(
    "report of ISO Schedule 3 charges",
    [times("Charges", "Amount", "Rate")._replace(having=("Description", "Day/Hour"))],
    (*_ACCOUNT, "Description", "Day/Hour"),
    locations=("Description",),
    sign=-1,
)
