"""Bidders with the round's page open, as a process of its own: python -m benchmarks.polling PORT

It reads the sessions as a JSON list, polls as the page's script does until its input ends, and then
prints how many polls were answered and how many were not.
"""

import json
import re
import sys
import time
from collections import Counter
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from math import inf
from threading import Event, Thread

INTERVAL, PATIENCE = 2.0, 8.0
"""Seconds between polls, and until the page gives one up."""
PAGE = "/auctions/1/"
_POLL = re.compile(rb'hx-get="([^"]*/pulse/[^"]*)"')


def keep_polling(port: int, session: str, delay: float, stop: Event, counts: Counter[str]) -> None:
    """Load the page, poll it, and load it again whenever it is out of date."""
    cookies, poll, reload_at = {"sessionid": session}, "", 0.0
    with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        while not stop.wait(delay):
            started = time.monotonic()
            address = PAGE if started >= reload_at else poll
            try:
                cookie = "; ".join(map("=".join, cookies.items()))
                connection.request("GET", address, headers={"Cookie": cookie})
                response = connection.getresponse()
                found = _POLL.search(response.read())
            except (OSError, HTTPException):
                counts["failed"] += 1
                connection.close()
                delay = INTERVAL
                continue
            for header in response.headers.get_all("Set-Cookie", []):
                name, _, value = header.partition(";")[0].partition("=")
                cookies[name] = value
            now = time.monotonic()
            in_time = address == PAGE or now - started < PATIENCE
            counts["answered" if response.status in (200, 204) and in_time else "failed"] += 1
            if found:
                poll = found[1].decode()
                wait = float(response.getheader("Reload-After", "inf"))
                reload_at = inf if address == PAGE else min(reload_at, now + wait)
            due = min(started + INTERVAL, reload_at) if found else started + INTERVAL
            delay = max(0.0, due - now)


def main() -> None:
    sessions, stop, counts = json.loads(input()), Event(), Counter[str]()
    # The pages are opened over twelve seconds, as people would open them.
    threads = [
        Thread(
            target=keep_polling, args=(int(sys.argv[1]), each, 12 * n / len(sessions), stop, counts)
        )
        for n, each in enumerate(sessions)
    ]
    for thread in threads:
        thread.start()
    sys.stdin.read()
    stop.set()
    for thread in threads:
        thread.join()
    print(f"Polls: {counts['answered']:,} answered, {counts['failed']:,} failed")


if __name__ == "__main__":
    main()
