"""The pool's totals, as the day-ahead ancillary services report prints them."""

from collections.abc import Iterator
from fractions import Fraction

from dasi.iso_files.detail_formulas import FORECAST_LOAD, HOUR, NET, RESERVE_LOAD
from dasi.rules.ancillary import codes
from dasi.rules.ancillary.charges import RESERVES
from dasi.rules.products import Product
from market.faults import MOST_FAULTS, Fault, Refusal
from market.iso_files.mis_reading import Document, key
from market.iso_files.reconciliation import figure_rows
from market.shadow.books import SYSTEM, Figures, Pool, pool_figures

_POOLS = (
    *(
        (code, product, f"Pool DA {product.upper()} {amount}", RESERVE_LOAD)
        for code, amount in (
            (codes.RESERVE_CHARGE, "Credit"),
            (codes.RESERVE_CLOSE_OUT_CREDIT, "Close-Out Charge"),
        )
        for product in RESERVES
    ),
    (codes.FER_CHARGE, SYSTEM, NET, FORECAST_LOAD),
    (codes.EIR_CLOSE_OUT_CREDIT, Product.EIR, "Pool DA EIR Close-Out Charge", FORECAST_LOAD),
)
"""Each code and subject, with the column of what it recovers and of the load that shares it."""


def totals(document: Document) -> Iterator[tuple[Pool, Figures]]:
    """Yield each pool, as often as the report's sections give it."""
    faults: list[Fault] = []
    for section in document.sections:
        places = {key(heading): place for place, heading in enumerate(section.columns)}
        for code, subject, amount, load in _POOLS:
            wanted = HOUR, amount, f"Pool {load}"
            if not all(key(name) in places for name in wanted):
                continue
            hours, *columns = (places[key(name)] for name in wanted)
            read = dict(zip(("dollars", "mwh"), columns, strict=True))
            for _, hour, figures in figure_rows(document, section, hours, read, faults):
                dollars, mwh = figures["dollars"].value, figures["mwh"].value
                if dollars is not None and (mwh or not dollars):
                    pool = Pool(code.name, str(subject), hour)
                    yield pool, pool_figures(-100 * dollars, abs(mwh or Fraction()))
    if faults:
        raise Refusal(list(dict.fromkeys(faults))[:MOST_FAULTS])
