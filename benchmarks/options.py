"""The option that every benchmark has: `--toy`, which shows that it still runs."""

from argparse import ArgumentParser, Namespace


def parse(parser: ArgumentParser, **toy: object) -> Namespace:
    """Parse the command line. With `--toy`, the keywords replace their options' defaults."""
    parser.add_argument(
        "--toy", action="store_true", help="tiny synthetic inputs and no peer: it measures nothing"
    )
    if parser.parse_args().toy:
        parser.set_defaults(**toy)
    return parser.parse_args()
