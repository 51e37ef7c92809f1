"""Each benchmark at New England's size and at ten times that, with the ratios of time and memory.

python -m benchmarks.growth [NAME ...] [--postgresql URL]

Ten times is 15,000 resources, 10,000 assets, 12,000 locations, 4,000 participants, 3,000 bidders,
100,000 trades and 4,000 units, in the same zones. Times are processor time, with start-up and
without PostgreSQL's share, except that a request is on the clock. A request's memory is that of the
server's largest process. The day-ahead market is given its commitment.

Qualification grows faster than its input because the retirement test clears the whole auction for
each participant that faces it (III.A.24), and a larger market has more of them.
"""

import argparse
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.growth import Costs, Trial, files, servers
from benchmarks.options import parse
from benchmarks.processes import compile_sources

BENCHMARKS: dict[str, Callable[[Trial], Costs]] = {
    "qualification": files.qualification,
    "auction": files.auction,
    "bilaterals": files.bilaterals,
    "reconfiguration": files.reconfiguration,
    "capacity": files.capacity,
    "energy": files.energy,
    "ancillary": files.ancillary,
    "day-ahead": files.day_ahead,
    "search": files.search,
    "stored-capacity": servers.stored_capacity,
    "stored-energy": servers.stored_energy,
    "confirmations": servers.confirming,
    "live-auction": servers.bidding,
}
TOYS = [name for name in BENCHMARKS if name not in ("confirmations", "live-auction")]
"""Those two start servers, and have toys of their own."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(BENCHMARKS)}")
    parser.add_argument("--scales", type=int, nargs=2, default=(1, 10), metavar="N")
    parser.add_argument("--runs", type=int, default=1, help="of each command on files")
    parser.add_argument("--days", type=int, default=3, help="of energy and ancillary services")
    parser.add_argument("--time-limit", type=float, default=600, help="for the day-ahead search")
    parser.add_argument(
        "--postgresql",
        default="",
        metavar="URL",
        help="a server on which to make scratch databases. Without it, SQLite",
    )
    options = parse(parser, names=TOYS, scales=(1, 1), days=1, time_limit=0.1)
    if unknown := [name for name in options.names if name not in BENCHMARKS]:
        parser.error(f"there is no benchmark {unknown[0]!r}")
    compile_sources()

    @cache
    def measure(name: str, scale: int) -> Costs:
        terms = options.runs, options.days, options.time_limit, options.postgresql
        with TemporaryDirectory() as folder:
            return BENCHMARKS[name](Trial(scale, Path(folder), *terms, options.toy))

    heads = (
        "× {}, {unit} | × {}, {unit} | Ratio".format(*options.scales, unit=u) for u in ("s", "MB")
    )
    print(f"| Work | {' | '.join(heads)} |\n{'|---' * 7}|")
    for name in options.names or BENCHMARKS:
        small, large = (measure(name, scale) for scale in options.scales)
        for work, one in small.items():
            many = large[work]
            print(
                f"| {work} | {one.seconds:.3g} | {many.seconds:.3g} "
                f"| {many.seconds / one.seconds:.1f} | {one.megabytes:,.0f} "
                f"| {many.megabytes:,.0f} | {many.megabytes / one.megabytes:.1f} |",
                flush=True,
            )
    print(f"\nThe load average is {os.getloadavg()[0]:.1f}.")


if __name__ == "__main__":
    main()
