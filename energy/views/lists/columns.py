"""Columns for energy and its intervals."""

from datetime import datetime
from typing import Any

from market.calendar import EASTERN, show_hour
from market.grid.terms import MWH_PLACES
from market.units import fixed_text
from registry.pages.lists import Moment, Number


class MWh(Number):
    """Millionths of a MWh, shown exactly and to at least three places: 102.500"""

    places = MWH_PLACES

    def show(self, value: Any) -> str:
        return mwh_text(value)


class Minute(Moment):
    def show(self, value: datetime) -> str:
        return minute_text(value)


class Hour(Moment):
    def show(self, value: datetime) -> str:
        return show_hour(value)


def mwh_text(millionths: int) -> str:
    text = fixed_text(millionths, MWH_PLACES)
    return text[:-3] + text[-3:].rstrip("0")


def minute_text(instant: datetime) -> str:
    """Return an instant in Eastern time: 2019-01-09 17:05 EST"""
    return f"{instant.astimezone(EASTERN):%Y-%m-%d %H:%M %Z}"
