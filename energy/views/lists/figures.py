"""Lists of prices, positions and uplift."""

from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import Any

from django.http import HttpRequest

from energy.output.figures import Figures
from energy.queries.unit_day import Hour as UnitHour
from energy.queries.unit_day import MarketDay
from energy.rules.prices import By, Prices
from energy.views.lists.columns import Hour, Minute, MWh
from market.calendar import hour_ending, operating_day
from market.grid.terms import COMPONENTS, LMP_PLACES, EnergyMarket
from registry.pages.lists import Column, Day, Lines, ListTable, Money, Number, Tag


class FigureList(ListTable):
    """The rows of a `Figures`, with a column for each of `headings`."""

    css = "dense"
    search = None

    label = Column("Hour ending", "0")

    def __init__(
        self, request: HttpRequest, figures: Figures, headings: Sequence[str], **options: Any
    ) -> None:
        columns = {
            f"figure{n}": Number(each, f"1__{n}", places=3) for n, each in enumerate(headings)
        }
        totals = dict(zip(columns, figures.total, strict=True))
        extra = list(columns.items())
        super().__init__(request, figures.rows, extra_columns=extra, totals=totals, **options)


class PriceList(ListTable):
    """Day-ahead beside real-time prices, by day, hour or interval."""

    css = "dense"
    search = None
    total_label = "Mean"

    day = Day(
        "Day",
        lambda period: operating_day(period.start),
        format="D j M",
        template='<a href="{% querystring when=value.isoformat by=None page=None sort=None %}">'
        "{{ shown }}</a>",
    )
    hour = Column("Hour ending", lambda period: hour_ending(period.start))
    start = Minute("Start")

    def __init__(self, request: HttpRequest, prices: Prices, by: By, caption: str) -> None:
        columns: dict[str, Column] = {
            f"{market}_{name}": Number(
                f"{name.title() if name in COMPONENTS else name.upper()}, {label}",
                f"{market}__{name}",
                places=LMP_PLACES,
            )
            for name in prices.ahead
            for market, label in (("ahead", "day-ahead"), ("real", "real time"))
        }
        whole = prices.whole()
        totals = dict(zip(columns, whole.values, strict=True))
        if by is not By.INTERVAL:
            columns["scarce"] = Number("Scarce intervals", lambda period: period.scarce or None)
        columns["areas"] = Tag("Scarcity in", lambda period: ", ".join(period.areas))
        labels = {By.DAY: "day", By.HOUR: "hour" if len(prices.days) == 1 else "start"}
        super().__init__(
            request,
            prices.periods(by),
            caption=caption,
            extra_columns=list(columns.items()),
            exclude={"day", "hour", "start"} - {labels.get(by, "start")},
            totals=totals,
        )


def _if_counted(read: Callable[[UnitHour], int]) -> Callable[[UnitHour], int | None]:
    """Leave an amount blank in an hour that has no part in the credit."""
    return lambda hour: read(hour) if hour.eligible or hour.cost or hour.credit else None


class UnitHourList(ListTable):
    css = "dense"
    search = None
    total_label = "Day"

    hour = Column("Hour ending", lambda hour: hour_ending(hour.start))
    schedule = MWh("Schedule, MWh")
    dispatch = MWh("Dispatch, MW")
    output = MWh("Output, MWh")
    verdict = Column(
        "Eligibility",
        template="""{% if record.eligible %}{{ value }}
        {% else %}<span class="soft">{{ value }} ({{ record.rule }})</span>{% endif %}""",
    )
    price = Number("Price, $/MWh", places=LMP_PLACES)
    cost = Money("Offer cost", _if_counted(attrgetter("cost")))
    fees = Money("Of which fees", _if_counted(lambda hour: hour.no_load + hour.start_up))
    revenue = Money("Revenue", _if_counted(attrgetter("revenue")))
    credit = Money("Credit", _if_counted(attrgetter("credit")))

    def __init__(self, request: HttpRequest, day: MarketDay, label: str) -> None:
        super().__init__(
            request,
            day.hours,
            caption=f"{label} by hour",
            prefix=f"{day.market}-",
            exclude=["dispatch", "output"] if day.market is EnergyMarket.DAY_AHEAD else [],
            totals={"cost": day.cost, "revenue": day.revenue, "credit": day.credit},
        )


class OtherCreditList(ListTable):
    caption = "Other credits"
    empty = "It has none on this day."

    start = Hour("Hour")
    kind = Column("For", template="{{ value|capfirst }}")
    code = Column("Code", under="kind")
    working = Lines("Working", lambda each: [f"{k}: {v}" for k, v in each.working.items()])
    credit = Money("Credit")


class UpliftGroupList(ListTable):
    caption = "Credits by group"
    css = "dense"
    total_label = "All"

    label = Column(
        "Group",
        template="""{% if by == "category" %}
        <a href="{% querystring category=record.name by='unit' page=None q=None %}">{{ value }}</a>
        {% elif by == "region" and record.name %}
        <a href="{% querystring region=record.name by='unit' page=None q=None %}">{{ value }}</a>
        {% elif by == "unit" %}
        <a href="{% querystring unit=record.name by='kind' page=None q=None %}">{{ value }}</a>
        {% else %}{{ value }}{% endif %}""",
    )
    total = Money("Credits", total=True)
    peak = Money("Highest")
    peak_period = Day(
        "When",
        template="""{% if found.step == "day" %}{{ value|date:"j M" }}
        {% else %}{{ value|date:"M Y" }}{% endif %}""",
        css="together",
    )


class UpliftPeriodList(ListTable):
    caption = "Credits over time"
    css = "dense"
    search = None

    period = Day(
        "Period",
        "0",
        format="D j M",
        template="""{% if found.step == "month" %}
        <a href="{% querystring first=value|date:'Y-m' last=None page=None %}"
        >{{ value|date:"F Y" }}</a>
        {% elif unit_address %}
        <a href="{{ unit_address }}&amp;day={{ value.isoformat }}">{{ shown }}</a>
        {% else %}{{ shown }}{% endif %}""",
    )
    credits = Money("Credits", "1")
