"""The `fcm` program: Django's command runner, with the product's commands up front."""

import atexit
import gc
import io
import os
import sys
from difflib import get_close_matches
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple, NoReturn

from fcm.markets import MARKETS, by_command
from market import VERSION
from market.faults import CheckFailed, Refusal

if TYPE_CHECKING:
    from django.core.management import BaseCommand


class Listing(NamedTuple):
    app: str
    summary: str
    needs_database: bool = True


_COMMANDS = {
    "compare": Listing("fcm", "Show what changed between two auctions", False),
    "sweep": Listing("fcm", "Run any market over a table of scenarios", False),
    "convert": Listing("fcm", "Turn the ISO's price and demand files into case tables", False),
    "reconcile": Listing("fcm", "Check the ISO's settlement reports, line by line", False),
    "sample": Listing("fcm", "Write a synthetic case to start from", False),
    "demo": Listing("fcm", "Serve a synthetic market, with something to do in every area"),
    "serve": Listing("fcm", "Run the production server"),
    "worker": Listing("fcm", "Run a Celery worker for settlements, clearings and e-mail"),
    "create_administrator": Listing("registry", "Add the ISO's first administrator"),
    "create_user": Listing("registry", "Add a member of staff, or a participant's user"),
    "import_case": Listing("fcm", "Load a case into the database, all or nothing"),
    "export_case": Listing("fcm", "Write what is stored back as a case"),
    "verify": Listing("fcm", "Check the audit log, and replay every stored result"),
    "backup": Listing("fcm", "Write the whole market to a file, while the server runs"),
    "restore": Listing("fcm", "Load a backup, into either kind of database"),
}
_NEVER_MIGRATE = ("worker", "verify", "export_case")
# These work on the tables of any earlier release too.
_ANY_TABLES = ("backup", "restore")


def commands() -> dict[str, Listing]:
    """Return each of the product's commands: first the markets', and then the rest."""
    return {each.command: Listing("fcm", each.summary, False) for each in MARKETS} | _COMMANDS


def load_command(name: str) -> "BaseCommand":
    """Return one of the product's commands, ready to run."""
    if market := by_command(name):
        from fcm.market_command import MarketCommand

        return MarketCommand(market)
    command: BaseCommand = import_module(
        f"{_COMMANDS[name].app}.management.commands.{name}"
    ).Command()
    return command


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        _run(sys.argv[1:])
        sys.stdout.flush()
    except Refusal as refusal:
        _refuse(str(refusal))
    except CheckFailed as failure:
        sys.exit(f"The result failed its independent check, and is withheld: {failure}")
    except BrokenPipeError:
        # The reader, such as `head`, has what it wanted. Python would complain again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        sys.exit(130)


def _run(arguments: list[str]) -> None:
    listed = commands()
    if arguments in ([], ["help"], ["--help"], ["-h"]):
        print(_overview())
        return
    if arguments in (["--version"], ["version"]):
        print(f"fcm {VERSION}")
        return
    if arguments[0] == "help" and arguments[1] in listed:
        arguments = [arguments[1], "--help"]
    name = arguments[0]
    if name == "flush":
        _refuse("A market's history cannot be flushed. To start again, use a new database.")
    if name in listed and not listed[name].needs_database:
        from django.conf import settings

        # These need no database, so they skip Django's start-up. They also end too soon, and make
        # too few cycles, for the collector to repay its passes over a large case.
        gc.disable()
        atexit.register(gc.freeze)  # or it would make one at exit all the same
        settings.configure(USE_I18N=False)
        load_command(name).run_from_argv(["fcm", *arguments])
        return

    import django
    from django.core.management import execute_from_command_line, get_commands

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fcm.settings")
    # Only this command may relax the sign-in, whatever the environment says.
    os.environ["FCM_DEMO"] = "1" if name == "demo" else ""
    if name == "demo":
        for variable in ("DATABASE_URL", "REDIS_URL", "FCM_URL", "FCM_EMAIL_HOST"):
            os.environ.pop(variable, None)
    # At the usual threshold, the collector takes a quarter of the time of migrating or loading.
    gc.set_threshold(50_000, 20, 100)
    django.setup()
    if name != "help" and name not in get_commands():
        close = get_close_matches(name, [*listed, *get_commands()], n=1)
        hint = f"Did you mean {close[0]}?" if close else "See fcm --help."
        _refuse(f"There is no command {name!r}. {hint}")
    if name in listed and not {"-h", "--help"}.intersection(arguments):
        from fcm.database import open_database, prepare_database

        if name in _ANY_TABLES:
            open_database()
        else:
            prepare_database(may_migrate=name not in _NEVER_MIGRATE)
    execute_from_command_line(["fcm", *arguments])


def _overview() -> str:
    listed = commands()
    width = max(map(len, listed))
    lines = [f"  {name:<{width}}  {listing.summary}" for name, listing in listed.items()]
    return "\n".join(
        [
            "usage: fcm COMMAND [options], or fcm --version",
            "",
            "ISO New England's capacity market, exact and explained.",
            "",
            *lines,
            "",
            "fcm COMMAND --help describes one. Django's commands work too: fcm help --commands.",
        ]
    )


def _refuse(message: str) -> NoReturn:
    print(message, file=sys.stderr)
    sys.exit(2)
