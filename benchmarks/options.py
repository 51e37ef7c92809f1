"""The option that every benchmark has: `--toy`, which shows that it still runs."""

import atexit
import shutil
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from pathlib import Path
from tempfile import mkdtemp


def parse(
    parser: ArgumentParser,
    inputs: Callable[[Path], Sequence[Path]] | None = None,
    /,
    **toy: object,
) -> Namespace:
    """Parse the command line. With `--toy`, the keywords replace their options' defaults.

    `inputs` then writes the files that the benchmark needs to a folder, and gives its arguments.
    """
    parser.add_argument(
        "--toy", action="store_true", help="tiny synthetic inputs and no peer: it measures nothing"
    )
    arguments = sys.argv[1:]
    if "--toy" in arguments:
        parser.set_defaults(**toy)
        if inputs:
            atexit.register(shutil.rmtree, folder := mkdtemp())
            arguments = [*map(str, inputs(Path(folder))), *arguments]
    return parser.parse_args(arguments)
