"""The page of charge codes."""

from billing.calculator import Calculator, calculators
from fcm.reference.markdown import table

_OPENING = """\
# Charge codes

Every line of a statement has one of these codes. Credits are positive and charges negative. A run's
lines and its funds add up to zero.

This page is generated from each market's list of codes.
"""


def codes_page() -> str:
    return "\n".join([_OPENING, *map(_section, calculators().values())])


def _section(market: Calculator) -> str:
    codes = [(f"`{c.name}`", c.label, c.formula, c.rule) for c in market.codes.values()]
    funds = [(f"`{name}`", about) for name, about in market.funds.items()]
    tables = [table(("Code", "Name", "Formula", "Section"), codes)]
    tables += [table(("Fund", "Holds"), funds)] if funds else []
    return "\n".join([f"## {market.label}\n", *tables])
