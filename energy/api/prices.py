"""A day's energy and reserve prices through the API, by hour and by five minutes."""

from typing import Any

from django.http import Http404
from rest_framework import serializers

from energy.api.fields import EnergyPrice
from energy.queries.prices import location_prices, reserve_prices, reserve_zones
from energy.rules.prices import By, Prices
from market.grid.terms import REST_OF_SYSTEM
from registry.api.endpoints import Call, Endpoint, shows
from registry.api.fields import Answer, Body, BoundedText, Time
from registry.api.tables import Day
from registry.models import Location

TAG = "Energy prices"


class AskLocationPricesSerializer(Body):
    """A location and an Operating Day."""

    location = BoundedText()
    day = Day()


class AskReservePricesSerializer(Body):
    """A Reserve Zone and an Operating Day."""

    zone = BoundedText(required=False, help_text=f"By default, `{REST_OF_SYSTEM}`.")
    day = Day()


class LmpPartsSerializer(Answer):
    """An LMP and its components, in $/MWh. A mean is null if any of its intervals has no price."""

    lmp = EnergyPrice(allow_null=True)
    energy = EnergyPrice(allow_null=True)
    congestion = EnergyPrice(allow_null=True)
    loss = EnergyPrice(allow_null=True)


class ReservePartsSerializer(Answer):
    """Reserve prices, in $/MWh. A mean is null if any of its intervals has no price."""

    tmsr = EnergyPrice(allow_null=True)
    tmnsr = EnergyPrice(allow_null=True)
    tmor = EnergyPrice(allow_null=True)


class _Period(Answer):
    start = Time()
    scarce_intervals = serializers.IntegerField(source="scarce")
    scarce_areas = serializers.ListField(
        child=serializers.CharField(),
        source="areas",
        help_text="Wherever in the system there was a Capacity Scarcity Condition.",
    )


class LmpPeriodSerializer(_Period):
    """An hour or five minutes at a location."""

    day_ahead = LmpPartsSerializer(source="ahead")
    real_time = LmpPartsSerializer(source="real")


class ReservePeriodSerializer(_Period):
    """An hour or five minutes in a Reserve Zone."""

    day_ahead = ReservePartsSerializer(source="ahead")
    real_time = ReservePartsSerializer(source="real")


class LocationPricesSerializer(Answer):
    """A location's prices on a day of 23, 24 or 25 hours."""

    location = serializers.CharField()
    day = Day()
    hours = LmpPeriodSerializer(many=True)
    intervals = LmpPeriodSerializer(many=True)


class ReservePricesSerializer(Answer):
    """A Reserve Zone's prices on a day of 23, 24 or 25 hours."""

    zone = serializers.CharField()
    day = Day()
    zones = serializers.ListField(child=serializers.CharField(), help_text="All that there are.")
    hours = ReservePeriodSerializer(many=True)
    intervals = ReservePeriodSerializer(many=True)


class LocationPrices(Endpoint):
    @shows("get_energy_prices", LocationPricesSerializer, query=AskLocationPricesSerializer)
    def get(self, call: Call) -> dict[str, Any]:
        """A location's real-time and day-ahead LMPs, by hour and by five minutes."""
        location = call.data["location"]
        if not Location.objects.filter(code=location).exists():
            raise Http404("There is no such location.")
        return {"location": location} | _day(location_prices(location, [call.data["day"]]))


class ReservePrices(Endpoint):
    @shows("get_reserve_prices", ReservePricesSerializer, query=AskReservePricesSerializer)
    def get(self, call: Call) -> dict[str, Any]:
        """A Reserve Zone's real-time and day-ahead prices, by hour and by five minutes."""
        zone, zones = call.data.get("zone", REST_OF_SYSTEM), reserve_zones()
        if zone not in zones:
            raise Http404("There is no such Reserve Zone.")
        return {"zone": zone, "zones": zones} | _day(reserve_prices(zone, [call.data["day"]]))


def _day(prices: Prices) -> dict[str, Any]:
    hours, intervals = prices.periods(By.HOUR), prices.periods(By.INTERVAL)
    return {"day": prices.days[0], "hours": hours, "intervals": intervals}
