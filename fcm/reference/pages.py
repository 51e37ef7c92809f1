"""Each generated page, by its path in `docs/reference/`."""

from collections.abc import Callable
from functools import partial

from fcm.markets import MARKETS
from fcm.reference.api import api_page
from fcm.reference.cases import case_page
from fcm.reference.codes import codes_page
from fcm.reference.commands import commands_page
from fcm.reference.editions import editions_page
from fcm.reference.limits import limits_page

PAGES: dict[str, Callable[[], str]] = {
    "api.md": api_page,
    "charge-codes.md": codes_page,
    "commands.md": commands_page,
    "editions.md": editions_page,
    "limits.md": limits_page,
    **{f"cases/{each.name}.md": partial(case_page, each) for each in MARKETS},
}
