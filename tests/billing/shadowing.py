"""Checking a statement as its participant would: from its own download, and nothing else."""

import csv
import io
from collections import Counter
from datetime import UTC, date, datetime
from decimal import Decimal
from tempfile import TemporaryDirectory
from zipfile import ZipFile

import fcm
from billing.loaders.own_books import market_of
from billing.loaders.runs import inputs_of
from billing.models import CaseDownload, Run
from billing.operations import case_downloads
from billing.output.own_books import case_archive
from billing.queries.statements import Statement, numbered
from market.calendar import day_bounds
from registry.models import Participant, Role, User

PUBLIC = {
    *("settings", "pool_totals", "locations", "prices", "ancillary_prices", "strikes"),
    *("reserve_prices", "zones", "price_index", "scarcity", "shortages"),
}
SIDES = ("seller", "buyer", "transferring", "acquiring", "load_entity")
COUNTERPARTY = {"resource", "participant", "zone", "type", "status", "qualified_mw"}


def statement_of(run, name):
    run, participant = Run.objects.get(pk=run.pk), Participant.objects.get(name=name)
    return Statement(User(role=Role.BIDDER, participant=participant), run, participant)


def download(statement):
    """Return the text of each file in a statement's case, by table."""
    CaseDownload.objects.all().delete()
    case_archive(statement)
    case_downloads.make_next()
    with ZipFile(io.BytesIO(case_archive(statement).content)) as archive:
        return {
            name.partition("/")[2].removesuffix(".csv"): archive.read(name).decode()
            for name in archive.namelist()
        }


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def settle(run, tables):
    with TemporaryDirectory() as folder:
        for name, text in tables.items():
            with open(f"{folder}/{name}.csv", "w", encoding="utf-8") as file:
                file.write(text)
        return getattr(fcm, market_of(run).command)(folder).to_dict()


def _start(line):
    text = line.get("hour_start") or line.get("start") or line.get("day") or line["month"]
    if "T" in text:
        return datetime.fromisoformat(text).astimezone(UTC)
    return day_bounds(date.fromisoformat(f"{text}-01"[:10]))[0]


def check_amounts(statement, tables):
    """Each line must be the statement's: exactly, or to a cent if it is a share of something."""
    result, name = settle(statement.run, tables), statement.participant.name
    assert (result["participant"], result["not_computed"]) == (name, [])
    billed, found = Counter(), Counter()
    for _, line in numbered(statement.lines()):
        billed[line.code, line.subject, line.start] += line.cents
    for line in result["lines"]:
        assert line["participant"] == name
        found[line["code"], line["subject"], _start(line)] += int(Decimal(line["amount"]) * 100)
    shared = {row["code"] for row in rows_of(tables["pool_totals"])}
    for key in sorted({*billed, *found}):
        assert abs(billed[key] - found[key]) <= (key[0] in shared), (statement.run, name, key)
    return {code for code, _, _ in billed}


def check_privacy(statement, tables):
    """A public table names nobody, and every other row is the participant's own, or its trade."""
    whole = {name: rows_of(text) for name, text in inputs_of(statement.run.job).files.items()}
    name = statement.participant.name
    holdings = whole.get("resources.csv") or whole["ownership.csv"]
    held = {row.get("resource") or row["asset"]: [] for row in holdings}
    for row in holdings:
        if row["participant"] == name:
            held[row.get("resource") or row["asset"]].append(row)
    own = {name, *(each for each, spans in held.items() if spans)}
    others = {*held, *Participant.objects.values_list("name", flat=True)} - own
    read = {table: rows_of(text) for table, text in tables.items()}
    trades = [r for rows in read.values() for r in rows if own & {r.get(side) for side in SIDES}]
    counterparties = {cell for row in trades for cell in row.values()}
    for table, rows in read.items():
        for row in rows:
            where, cells = (statement.run, name, table, row), set(row.values())
            if table in PUBLIC:
                assert not cells & others, where
            elif table == "stated":
                assert row["subject"].split(" (")[0] not in others, where
            elif table == "resources" and row["resource"] in counterparties - own:
                assert {column for column, cell in row.items() if cell} <= COUNTERPARTY, where
                assert not Decimal(row["qualified_mw"]), where
            elif not own & {row.get(side) for side in SIDES}:
                assert cells & own, where
                assert not {row[column] for column in row if column != "reader"} & others, where
                _check_day(row, held, where)


def _check_day(row, held, where):
    """An asset's data is its owner's only for the days on which it owned it."""
    when = row.get("interval_start") or row.get("hour_start") or row.get("day")
    if when and row.get("asset") in held:
        spans = [(r.get("start") or "", r.get("end") or "9") for r in held[row["asset"]]]
        assert any(start <= when[:10] < end for start, end in spans), where


def shadow_settle(run, names=None):
    """Check the download of everyone with a statement in a run. Return the codes seen."""
    codes = set()
    for name in names or sorted({*run.totals.values_list("participant__name", flat=True)}):
        statement = statement_of(run, name)
        tables = download(statement)
        check_privacy(statement, tables)
        codes |= check_amounts(statement, tables)
    return codes
