"""A preview only reads, takes no lock, and says what the real thing then does."""

from contextlib import contextmanager
from datetime import datetime
from unittest.mock import patch

import pytest
from django.db import connection

from energy.loaders.changes import stored_days
from energy.operations import loading
from fca.cases.forward import import_case
from market.tables import read_uploads
from qualification.operations.periods import load_tables
from registry import audit, locks
from settlement import operations as settlement
from tests.billing import live as billing
from tests.energy import live as energy
from tests.energy.participant_scene import send
from tests.fca import builders
from tests.fca.live import FLEET
from tests.qualification import live as qualification
from tests.registry.builders import make_user

pytestmark = pytest.mark.django_db


@contextmanager
def only_reading():
    verbs = set()

    def note(execute, statement, *rest):
        verbs.add(statement.split()[0])
        return execute(statement, *rest)

    with connection.execute_wrapper(note), patch.object(locks, "locked") as locked:
        yield
    assert (verbs, locked.called) == ({"SELECT"}, False)


def energy_inputs(preview):
    tables = energy.GRID | energy.hourly([energy.JANUARY])
    tables["energy_offers"] = "asset,mw,price\nG1,200,30"
    tables["unit_offers"] = "asset,eco_min_mw,eco_max_mw\nG1,0,200"
    upload = read_uploads(energy.files(**tables), loading.UPLOADED)
    return loading.load_inputs(actor=None, upload=upload, preview=preview)


def capacity_inputs(preview):
    upload = read_uploads(energy.files(**billing.TABLES), settlement.UPLOADED)
    return settlement.load_inputs(actor=None, upload=upload, month=billing.JULY, preview=preview)


def qualification_tables(preview):
    upload = qualification.upload(**qualification.TABLES)
    return load_tables(actor=None, upload=upload, preview=preview)


def auction_case(preview):
    return import_case(actor=None, case=builders.read(FLEET), preview=preview).summary


@pytest.mark.parametrize(
    "load", [energy_inputs, capacity_inputs, qualification_tables, auction_case]
)
def test_a_preview_of_an_upload(load):
    for _ in ("into an empty market", "over what is stored"):
        with only_reading():
            previewed = load(preview=True)
        assert load(preview=False) == previewed


@pytest.fixture
def m(time_machine):
    time_machine.move_to(datetime.fromisoformat("2019-02-04T12:00-05:00"))
    found = energy.market([energy.JANUARY])
    found.reader = make_user("meter_reader", "Beta")
    return found


def reading(hour, mwh):
    return {"meters": f"asset,hour_start,mwh\nLOAD1,2019-01-01T{hour:02}:00,{mwh}"}


def test_a_check_of_readings(m):
    with only_reading():
        checked = send(m.reader, check_only=True, **reading(0, -1)).receipt
    assert (checked.pk, checked.corrected, checked.assets) == (None, 1, ["LOAD1"])


@pytest.mark.parametrize("reader_is_overtaken", [True, False])
def test_a_value_stored_while_another_of_its_day_was_checked_is_kept(m, reader_is_overtaken):
    by_reader, by_staff = (lambda **t: send(m.reader, **t)), (lambda **t: energy.load(m, **t))
    slow, quick = (by_reader, by_staff) if reader_is_overtaken else (by_staff, by_reader)
    operation = audit.operation

    def overtaken(scope):
        audit.operation = operation
        quick(**reading(0, -1))
        return operation(scope)

    with patch.object(audit, "operation", overtaken):
        slow(**reading(1, -2))
    [stored] = stored_days("meters", ("LOAD1",), (energy.JANUARY, energy.JANUARY)).values
    assert stored[:3].tolist() == [-1_000_000, -2_000_000, -70_000_000]
