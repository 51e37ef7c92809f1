"""Writing a sample in a process of its own, so that the benchmark itself stays small."""

import sys

from benchmarks.processes import run
from benchmarks.site import FCM

_FEWER = """
import market.samples, qualification.samples, settlement.samples.load, settlement.samples.supply
market.samples.ZONES = [(*zone[:-1], zone[-1] // 10) for zone in market.samples.ZONES]
qualification.samples.RESOURCES, qualification.samples.METERED = 170, 4
settlement.samples.load.PARTICIPANTS, settlement.samples.supply.TRADES_A_MONTH = 80, 2
"""
_MAIN = "from fcm.cli import main; main()"
_SMALL = ("energy", "day-ahead", "real-time", "reserves")


def write_with(script: str, *arguments: object, toy: bool) -> None:
    """Run a script that writes a sample. A toy's auction has a tenth of the resources."""
    run(sys.executable, "-c", _FEWER * toy + script, *arguments)


def write_sample(kind: str, *arguments: object, toy: bool) -> None:
    """Run `fcm sample`, for a toy at the least size that its kind has."""
    if toy and kind not in _SMALL:
        write_with(_MAIN, "sample", kind, *arguments, toy=True)
    else:
        run(*FCM, "sample", kind, *arguments, *["--small"] * toy)
