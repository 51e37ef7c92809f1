"""An early retirement, against the obligations of an earlier period."""

from datetime import date

import pytest

from market.calendar import period_months
from market.faults import Refusal
from market.positions.holders import LedgerLine
from market.positions.limits import Room
from market.units import mw, price
from qualification.operations.periods import load_tables
from qualification.verification import qualification_findings
from registry import audit
from registry.loaders.ledger import write_lines
from registry.loaders.positions import load_positions
from tests.qualification import live
from tests.registry.builders import make_user
from tests.settlement.live import market

MONTHS = period_months(2017)


def room(month):
    return Room.of(load_positions(2017, MONTHS[0]), "A1", month).most_acquired()


def test_an_early_retirement_must_shed_its_obligations_and_then_takes_on_none(db):
    market(2017)
    reviewer, listed = make_user("reviewer"), "\nA1,Alpha,ROP,generator,existing,100"
    tables = live.TABLES | {"resources": live.TABLES["resources"] + listed}
    load_tables(actor=reviewer, upload=live.upload(**tables))

    def retire(day):
        load_tables(
            actor=reviewer,
            period=2018,
            upload=live.upload(operation=f"resource,retired_on\nA1,{day}"),
        )

    with audit.operation() as now:
        sold = (
            LedgerLine("A1", each, "bilateral", "T", -mw(100), price(1)) for each in MONTHS[10:]
        )
        write_lines(audit.record(now, None, "test.traded", "the market"), sold)
    with pytest.raises(Refusal, match="shed its obligation of 100 MW in 2018-03"):
        retire(date(2018, 3, 31))
    retire(date(2018, 5, 1))
    assert (room(MONTHS[10]), room(MONTHS[11])) == (mw(100), 0)
    retire("")
    assert room(MONTHS[11]) == mw(100)
    assert not list(qualification_findings())
