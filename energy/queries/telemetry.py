"""Demand response telemetry, as the asset's lead and the ISO may see it (III.3.2.2(c))."""

from datetime import date, datetime, timedelta
from enum import StrEnum

from market.grid.terms import AssetKind
from market.series import MISSING
from registry.loaders.leads import assets_led_by
from registry.loaders.series import load_series
from registry.models import Asset, User


class Measure(StrEnum):
    """Demand at the Retail Delivery Point, or the controllable generators' output behind it."""

    DEMAND = "demand"
    ONE_MINUTE_DEMAND = "one_minute_demand"
    GENERATION = "generation"

    @property
    def kind(self) -> str:
        """Return the kind of series that holds it."""
        return f"retail.{self}"

    @property
    def step(self) -> timedelta:
        """Return the time between its values."""
        return timedelta(minutes=1 if self is Measure.ONE_MINUTE_DEMAND else 5)


def led_demand(user: User, asset: str, day: date) -> bool:
    """Return whether it is a demand response asset that the user leads, or any for the ISO."""
    own = assets_led_by(user.participant, day) if user.participant else Asset.objects.all()
    return own.filter(code=asset, kind=AssetKind.DEMAND_RESPONSE).exists()


def day_telemetry(
    user: User, asset: str, measure: Measure, day: date
) -> list[tuple[datetime, int]]:
    """Return a day's values. Another's asset, like an unknown one, raises `Asset.DoesNotExist`."""
    if user.reads_meters or not led_demand(user, asset, day):
        raise Asset.DoesNotExist
    series = load_series(measure.kind, [asset], step=measure.step, days=(day, day))
    return [
        (series.start + n * series.step, mw)
        for row in series.values.tolist()
        for n, mw in enumerate(row)
        if mw != MISSING
    ]
