from difflib import get_close_matches
from typing import Any

from django.core.management.base import CommandParser
from django.db import connection

from market.faults import Refusal
from registry.accounts import operations, queries
from registry.accounts.links import set_password_link
from registry.commands import FcmCommand
from registry.models import Participant, Role, User

DETAILS = ("participant", "email", "name")


class Command(FcmCommand):
    help = "Add a user, and print a link that sets its password once. Or recover or close one."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username", help="the name to sign in with")
        action = parser.add_mutually_exclusive_group()
        action.add_argument("--role", help=f"add a user: {', '.join(Role.values)}")
        action.add_argument(
            "--reset",
            action="store_true",
            help="forget a user's password, second factor, tokens and lockout, and print a link",
        )
        action.add_argument("--deactivate", action="store_true", help="end a user's access")
        action.add_argument("--reactivate", action="store_true", help="restore a user's access")
        action.add_argument("--change-email", metavar="ADDRESS", help="correct a user's address")
        parser.add_argument("--participant", help="whose user it is, unless the ISO's")
        parser.add_argument("--email", default="", help="for notices and password resets")
        parser.add_argument("--name", default="", help="the person's full name")

    def handle(self, *args: Any, username: str, **options: Any) -> None:
        if User._meta.db_table not in connection.introspection.table_names():
            raise Refusal("The database is not set up. Run fcm migrate first.")
        if options["role"] is not None:
            user = operations.create_user(
                actor=None,
                username=username,
                role=options["role"],
                participant=_participant(options["participant"]),
                email=options["email"],
                name=options["name"],
            )
            self._print_link(user, "Added")
        elif options["reset"]:
            operations.reset_account(user=(user := _existing(username, options)))
            self._print_link(user, "Reset")
        elif options["deactivate"]:
            operations.deactivate(actor=None, user=_existing(username, options))
            self.note(f"{username} is deactivated.")
        elif options["reactivate"]:
            operations.reactivate(actor=None, user=_existing(username, options))
            self.note(f"{username} is reactivated.")
        elif (email := options["change_email"]) is not None:
            operations.change_address(actor=None, user=_existing(username, options), email=email)
            self.note(f"{username} has the address {email}.")
        else:
            raise Refusal(f"Give the new user's --role: {', '.join(Role.values)}.")

    def _print_link(self, user: User, done: str) -> None:
        note = f"{done} {user.username}. This link sets the password once, within 24 hours:"
        self.note(note)
        self.stdout.write(set_password_link(user))


def _existing(username: str, options: dict[str, Any]) -> User:
    if any(options[detail] for detail in DETAILS):
        raise Refusal("--participant, --email and --name are only for a new user.")
    if not (username.isprintable() and (user := queries.user_named(username))):
        raise Refusal(f"There is no user {username!r}.")
    return user


def _participant(name: str | None) -> Participant | None:
    if name is None:
        return None
    known = {participant.name: participant for participant in Participant.objects.all()}
    if name not in known:
        close = get_close_matches(name, known, n=1)
        hint = f"Did you mean {close[0]!r}?" if close else "fcm import_case adds participants."
        raise Refusal(f"There is no participant {name!r}. {hint}")
    return known[name]
