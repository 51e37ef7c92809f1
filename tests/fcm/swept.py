"""A toy market to sweep. Other processes import it, so it loads pandas late."""

import os
from io import StringIO

from market.declaration import Market, Option, Output
from market.faults import CheckFailed
from market.rulebook import ENERGY
from market.tables import MW, Column, Name, Settings, Table, YesNo
from market.tables.columns import optional, zone_column
from market.tables.editions import rules_setting
from market.units import mw_text

SETTINGS = Settings("", [rules_setting(ENERGY), optional("extra_mw", MW, "", 0)])
ZONES = Table("zones", "", [Column("zone", Name(), "")], key="zone")
LOADS = Table(
    "loads",
    "",
    [
        Column("town", Name(), ""),
        zone_column(),
        Column("mw", MW, ""),
        optional("participant", Name(), ""),
        optional("counts", YesNo(), "", True),
    ],
    key="town",
)


def add_up(case, progress, *, double=False):
    case.raise_faults()
    total = case.settings["extra_mw"]
    if total == 13_000:
        raise CheckFailed("unlucky")
    if total == 14_000:
        raise ZeroDivisionError
    if total == 99_000:
        os._exit(7)
    for row in case.rows(LOADS):
        total += row["mw"] * row["counts"]
        row.spoil("mw")  # as a market's own checks may
    return Output(lambda: {"total_mw": mw_text(total * (1 + double))})


TOWNS = Market(
    name="towns",
    command="add_towns",
    summary="Add up loads",
    tables=(SETTINGS, ZONES, LOADS),
    run=add_up,
    options=[Option("double", "count twice")],
)


def _frame(*lines):
    import pandas as pd

    return pd.read_csv(StringIO("\n".join(lines)), dtype=str)


def towns():
    loads = ["North,A,10,Fictional Power", "South,B,20,", "East,A,0.005,"]
    return {"zones": _frame("zone", "A", "B"), "loads": _frame("town,zone,mw,participant", *loads)}


def changes(*rows):
    return _frame("scenario,action,table,rows,column,value", *rows)
