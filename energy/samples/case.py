"""The sample's files. Long tables are generated a day at a time while they are written."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from energy.samples import log, offers, prices, readings, trades
from energy.samples.plan import DayPlan, Plan
from energy.tables import declarations as tables
from energy.tables.writing import narrow_text
from market.frames import Columns
from market.grid.tables import ASSETS, DAY_AHEAD, DISPATCH, LOCATIONS, OWNERSHIP, PRICES
from market.progress import ProgressCallback
from market.tables import LongTable, Table, frame_chunks, frame_parquet_chunks, table_text

DESCRIPTION = "A synthetic market. Every company, asset, reading and price is fictional."
Maker = Callable[[Plan, DayPlan], Iterator[Columns]]

LONG: tuple[tuple[LongTable, Maker, int], ...] = (
    # table, what makes a day of it, and roughly how long that takes
    (PRICES, prices.prices, 40),
    (DAY_AHEAD, trades.day_ahead, 5),
    (tables.METERS, readings.meters, 2),
    (tables.FIVE_MINUTE_METERS, readings.five_minute_meters, 2),
    (tables.TELEMETRY, readings.telemetry, 10),
    (DISPATCH, readings.dispatch, 1),
    (tables.EXTERNAL_SCHEDULES, trades.external_schedules, 1),
    (tables.INTERNAL_BILATERALS, trades.internal_bilaterals, 2),
)


def case_files(
    plan: Plan, parquet: bool = False, progress: ProgressCallback | None = None
) -> dict[str, str | Iterable[bytes]]:
    done, whole = 0, len(plan.days) * sum(weight for *_, weight in LONG)

    def parts(make: Maker, weight: int) -> Iterator[Columns]:
        nonlocal done
        for day in plan.days:
            yield from make(plan, day)
            done += weight
            if progress:
                progress(done, whole)

    suffix, chunks = ("parquet", frame_parquet_chunks) if parquet else ("csv", frame_chunks)
    return {
        "settings.csv": table_text(tables.SETTINGS, [{"description": DESCRIPTION}]),
        **{
            f"{table.name}.csv": table_text(table, (row._asdict() for row in rows))
            for table, rows in _short(plan)
        },
        **{
            f"{table.name}.csv": narrow_text(table, make(plan))
            for table, make in (*offers.TABLES, *log.TABLES)
        },
        **{f"{table.name}.{suffix}": chunks(table, parts(make, n)) for table, make, n in LONG},
    }


def _short(plan: Plan) -> list[tuple[Table, Iterable[Any]]]:
    return [
        (LOCATIONS, plan.grid.locations),
        (ASSETS, plan.grid.assets),
        (OWNERSHIP, plan.grid.ownership),
        (tables.FTRS, trades.rights(plan)),
        (tables.EMERGENCY_ENERGY, trades.emergencies(plan)),
        (tables.NETWORK_LOAD, trades.network_load(plan)),
    ]
