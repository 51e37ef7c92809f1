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
from threading import Event, Thread

INTERVAL = 2.0
PAGE = "/auctions/1/"
_POLL = re.compile(rb'hx-get="([^"]*/pulse/[^"]*)"')


def keep_polling(port: int, session: str, delay: float, stop: Event, counts: Counter[str]) -> None:
    """Load the page, poll it, and load it again whenever it is out of date."""
    cookies, address = {"sessionid": session}, PAGE
    with closing(HTTPConnection("127.0.0.1", port, timeout=8)) as connection:
        while not stop.wait(delay):
            due = time.monotonic() + INTERVAL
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
            counts["answered" if response.status in (200, 204) else "failed"] += 1
            if found:
                address = found[1].decode() if address == PAGE else PAGE
            delay = max(0.0, due - time.monotonic())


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
