from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser
from django.db import connection

from fcm import demo, server
from fcm.database import prepare_database
from market.faults import Refusal
from registry.commands import FcmCommand
from registry.models import AuditEntry

HOST = "127.0.0.1"


class Command(FcmCommand):
    help = "Serve a synthetic market, with work waiting in every area. Data lives in FCM_HOME."

    def add_arguments(self, parser: CommandParser) -> None:
        server.add_port_argument(parser)
        parser.add_argument(
            "--reset", action="store_true", help="discard the demo's data and start again"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        port = options["port"]
        server.check_free(HOST, port)
        if AuditEntry.objects.exists() and not demo.is_demo():
            raise Refusal(
                f"{settings.FCM_HOME} holds a real market, and the demo asks for no second factor. "
                "Set FCM_HOME to another folder."
            )
        if options["reset"]:
            connection.close()
            for suffix in ("", "-wal", "-shm"):
                Path(f"{connection.settings_dict['NAME']}{suffix}").unlink(missing_ok=True)
            prepare_database(may_migrate=True)
        if demo.is_demo():
            demo.resume()
        else:
            self.stdout.write("Making a synthetic New England. This takes a few seconds.")
            self.stdout.flush()
            demo.load_market()

        server.set_address(HOST, port)
        lines = [f"The demo is at {settings.FCM_URL}/ and its data is in {settings.FCM_HOME}", ""]
        lines.append(f"  {'User':<15}{'Password':<16}Role")
        for user, password in demo.new_sign_ins():
            employer = f" at {user.participant}" if user.participant else ""
            lines.append(f"  {user.username:<15}{password:<16}{user.get_role_display()}{employer}")
        if days := demo.age().days:
            unit = "days" if days > 1 else "day"
            made = f"This demo is {days:,} {unit} old, and its deadlines pass."
            lines += ["", f"{made} For a fresh one, add --reset or remove that folder."]
        lines += ["", "A private window lets you be two people at once. Ctrl-C stops the server."]
        self.stdout.write("\n".join(lines))
        self.stdout.flush()
        server.serve(HOST, port)
