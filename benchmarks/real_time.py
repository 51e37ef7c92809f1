"""`fcm dispatch_real_time --json` as a whole process, on a synthetic day of New England.

python -m benchmarks.real_time [--seeds N]

The sample has 400 units on eight buses over 288 intervals, with losses, two Reserve Zones, imports
and a trip before the peak. Each interval has its look-ahead, both runs, every price with its
explanation, and the checker. It has no Reference Levels, so nothing is mitigated.
"""

import argparse
import json
from tempfile import TemporaryDirectory

from benchmarks.processes import run
from benchmarks.site import FCM


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=1)
    for seed in range(1, parser.parse_args().seeds + 1):
        with TemporaryDirectory() as folder:
            run(*FCM, "sample", "real-time", folder, "--seed", seed)
            taken = run(*FCM, "dispatch_real_time", folder, "--json", keep=True)
        intervals = json.loads(taken.output)["intervals"]
        scarce = sum(bool(each["scarcity"]) for each in intervals)
        print(
            f"Seed {seed}: {len(intervals)} intervals of {len(intervals[0]['dispatch'])} units, "
            f"{scarce} of them scarce: {taken.clock:.1f} s on the clock, "
            f"{taken.processor:.1f} s of processor time, {taken.megabytes:.0f} MB."
        )


if __name__ == "__main__":
    main()
