"""An energy settlement as a careful analyst would write it for DuckDB, in `duckdb_baseline.sql`.

PYTHON benchmarks/duckdb_baseline.py CASE

It prints each participant's totals, with their numbers of lines. It shares no code with fcm, works
in floats, checks no input, and handles only what the sample has. It leaves out NCPC and the sharing
of emergency costs, so it does less than fcm. It has every core, and as much memory as it wants.
"""

import json
import os
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any


def main() -> None:
    import duckdb  # only this benchmark's own environment has it

    script = Path(__file__).with_suffix(".sql").read_text()
    os.chdir(sys.argv[1])
    totals = defaultdict[str, Any](dict)
    for code, participant, amount, lines in duckdb.connect().execute(script).fetchall():
        totals[code][participant] = {"sum": amount, "size": lines}
    print(json.dumps(totals))


if __name__ == "__main__":
    main()
