"""Peak memory at ten times New England, over more and more months or days, under a cap.

python -m benchmarks.memory [capacity] [import] [--months N ...] [--days N ...] [--scale N]

`capacity` is `fcm settle_capacity --json` under today's rules, with 25 scarce intervals in each
month and a row for every scored resource in each. `import` is `fcm import_case` of the energy
sample into an empty database. The cap is that of `energy_memory`.
"""

import argparse
import sys
from collections.abc import Iterator
from tempfile import TemporaryDirectory

from benchmarks.energy_memory import CAPPED
from benchmarks.options import parse
from benchmarks.processes import Run, compile_sources, run
from benchmarks.samples import write_sample, write_with
from benchmarks.site import FCM, running_site

WRITE_MONTHS = """
import pathlib, re, sys
from market.calendar import period_months
from settlement.samples import PERIOD, sample_files
from settlement.samples.scarcity import Event
scale, count, intervals = map(int, sys.argv[2:])
months = period_months(PERIOD)[:count]
events = [Event("Rest-of-Pool", each.month, 10, 17, intervals) for each in months]
files = sample_files(scale, 1, events=events)
last = f"last_month,{months[-1]:%Y-%m}"
files["settings.csv"] = re.sub("last_month,.*", last, files["settings.csv"])
for name, text in files.items():
    pathlib.Path(sys.argv[1], name).write_text(text)
"""


def capacity(options: argparse.Namespace) -> Iterator[tuple[str, Run]]:
    for months in options.months:
        with TemporaryDirectory() as case:
            size = options.scale, months, 1 if options.toy else 25
            write_with(WRITE_MONTHS, case, *size, toy=options.toy)
            yield f"{months} months", run(*_capped(options), "settle_capacity", case, "--json")


def importing(options: argparse.Namespace) -> Iterator[tuple[str, Run]]:
    for days in options.days:
        with TemporaryDirectory() as case, running_site(options.postgresql) as site:
            write_sample("energy", case, "--scale", options.scale, "--days", days, toy=options.toy)
            site.fcm("migrate")
            command = (*_capped(options), "import_case", case, "--kind", "energy")
            yield f"{days} days", run(*command, environment=site.environment)


def _capped(options: argparse.Namespace) -> tuple[object, ...]:
    return sys.executable, "-c", CAPPED, options.megabytes, *FCM


def main() -> None:
    works = {"capacity": capacity, "import": importing}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=" or ".join(works))
    parser.add_argument("--months", type=int, nargs="+", default=[3, 12])
    parser.add_argument("--days", type=int, nargs="+", default=[2, 10, 31])
    parser.add_argument("--scale", type=int, default=10)
    parser.add_argument("--megabytes", type=int, default=2_000, help="the cap")
    parser.add_argument("--postgresql", default="", metavar="URL", help="without it, SQLite")
    options = parse(parser, months=[2], days=[1], scale=1)
    if unknown := set(options.names) - works.keys():
        parser.error(f"there is no benchmark {min(unknown)!r}")
    compile_sources()

    print(f"Under a cap of {options.megabytes:,} MB.\n")
    print("| Work | Span | Processor, s | Peak MB |\n|---|---|---|---|")
    for name in options.names or works:
        for span, found in works[name](options):
            print(
                f"| {name} | {span} | {found.processor:.1f} | {found.megabytes:,.0f} |", flush=True
            )


if __name__ == "__main__":
    main()
