"""The substitution auction's result as records."""

from typing import Any

from fca.rules.substitution_results import SubstitutionAward, SubstitutionPrice, SubstitutionResult
from market.reasons import reason_records
from market.units import money_text, monthly_cents, mw_text, price_text

Record = dict[str, Any]


def substitution_record(result: SubstitutionResult) -> Record:
    """Return the totals and prices, which name no resource."""
    return {
        "traded_mw": mw_text(result.traded),
        "monthly_make_whole": money_text(result.make_whole),
        "monthly_surplus": money_text(monthly_cents(result.surplus)),
        "zones": {name: _price_record(each) for name, each in result.prices.items()},
    }


def _price_record(area: SubstitutionPrice) -> Record:
    return {
        "price": None if area.price is None else price_text(area.price),
        "shed_mw": mw_text(area.shed),
        "acquired_mw": mw_text(area.acquired),
        "reasons": reason_records(area.reasons),
    }


def substitution_award_record(award: SubstitutionAward, primary_cso: int) -> Record:
    return {
        "mw": mw_text(award.mw),
        "winter_mw": mw_text(award.winter_mw),
        "final_cso_mw": mw_text(primary_cso + award.mw),
        "rate": price_text(award.rate),
        "make_whole_rate": price_text(award.make_whole_rate),
        "monthly_payment": money_text(award.monthly_payment),
        "monthly_make_whole": money_text(award.make_whole),
        "reasons": reason_records(award.reasons),
    }
