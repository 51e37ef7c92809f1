"""Types for the commands' arguments."""

from argparse import ArgumentTypeError
from collections.abc import Callable
from datetime import date


def whole_number(most: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not (text.isdecimal() and 1 <= int(text) <= most):
            raise ArgumentTypeError(f"must be a whole number from 1 to {most}")
        return int(text)

    return read


def number_between(least: float, most: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not least <= float(text) <= most:
            raise ArgumentTypeError(f"this must be from {least:g} to {most:g}")
        return float(text)

    return number


def day(text: str) -> date:
    """Read an ISO date. Argparse names this function in its error."""
    return date.fromisoformat(text)
