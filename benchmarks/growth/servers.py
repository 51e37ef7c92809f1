"""Work on a database. A command is in processor time, and a request is on the clock."""

import os
import sys
from contextlib import suppress
from pathlib import Path

from benchmarks import confirmations, live_auction
from benchmarks.growth import Cost, Costs, Trial
from benchmarks.processes import run
from benchmarks.site import FCM, Site, running_site

TRADES, SECONDS = 2_000, 10


def stored_capacity(trial: Trial) -> Costs:
    with running_site(trial.postgresql) as site:
        site.fcm("migrate")
        return {
            "Capacity: importing a year": _command(
                site,
                "import_case",
                trial.sample("capacity", "--shortage-events"),
                "--kind",
                "capacity",
            ),
            "Capacity: settling and storing a month": _inside(site, "settle_capacity()"),
            "Capacity: `verify`": _command(site, "verify"),
        }


def stored_energy(trial: Trial) -> Costs:
    case, days = trial.sample("energy", "--days", trial.days), f"{trial.days} days"
    with running_site(trial.postgresql) as site:
        site.fcm("migrate")
        return {
            f"Energy: importing {days}": _command(site, "import_case", case, "--kind", "energy"),
            f"Energy: settling and storing {days}": _inside(site, f"settle_energy({trial.days})"),
            "Energy: `verify`": _command(site, "verify"),
        }


def confirming(trial: Trial) -> Costs:
    with running_site(trial.postgresql) as site:
        found = confirmations.measure(site, TRADES, SECONDS, trial.scale)
        if found.wrong or found.failed:
            raise SystemExit("Some confirmations failed or were lost.")
        return {"One confirmation, on the clock": Cost(1 / found.run.rate, _largest(site))}


def bidding(trial: Trial) -> Costs:
    with running_site(trial.postgresql) as site:
        *_, last = rounds = list(live_auction.play(site, live_auction.open_market(trial.scale)))
        if any(each.lost for each in rounds):
            raise SystemExit("Some acknowledged bids were lost.")
        if failed := sum(each.failed for each in rounds):
            print(f"At × {trial.scale}, {failed} bids were late or failed.", file=sys.stderr)
        memory = _largest(site)
        return {
            "Live auction: the median bid, on the clock": Cost(last.median, memory),
            "Live auction: the 99th percentile": Cost(max(each.tail for each in rounds), memory),
            "Live auction: the last round's outcome": Cost(last.outcome, memory),
            "Live auction: publishing it": Cost(last.publish, memory),
            "Live auction: `verify`": _command(site, "verify"),
        }


def _command(site: Site, *arguments: object) -> Cost:
    return Cost.of(run(*FCM, *arguments, environment=site.environment))


def _inside(site: Site, call: str) -> Cost:
    script = f"from benchmarks.growth import settling; settling.{call}"
    return _command(site, "shell", "--no-imports", "-c", script)


def _largest(site: Site) -> float:
    """The peak MB of the site's largest process. Only Linux tells it."""
    groups, peaks = {each.pid for each in site.processes}, []
    for status in Path("/proc").glob("[0-9]*/status"):
        with suppress(OSError):
            if os.getpgid(int(status.parent.name)) in groups:
                peaks += status.read_text().partition("VmHWM:")[2].split()[:1]
    return max(map(float, peaks), default=float("nan")) / 1e3
