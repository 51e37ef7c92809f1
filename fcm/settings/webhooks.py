"""Where webhooks may go: nowhere, unless the operator says."""

import os
import re

from market.faults import Refusal


def _allowed(given: str) -> frozenset[tuple[str, int]]:
    hosts = set()
    for each in given.lower().replace(",", " ").split():
        found = re.fullmatch(r"([a-z0-9-]{1,63}(?:\.[a-z0-9-]{1,63})*)(?::([0-9]{1,5}))?", each)
        if not found or not 0 < (port := int(found[2] or 443)) < 65_536:
            raise Refusal(
                "FCM_WEBHOOK_HOSTS must list whole host names, each with its port unless that is "
                f"443, such as hooks.example.com,example.org:8443. {each} is not one."
            )
        hosts.add((found[1], port))
    return frozenset(hosts)


FCM_WEBHOOK_HOSTS = _allowed(os.environ.get("FCM_WEBHOOK_HOSTS", ""))
