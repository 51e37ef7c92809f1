"""A real installation on loopback, with its own home, database and Redis."""

import json
import os
import secrets
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from http.client import HTTPConnection
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, cast
from urllib.parse import urlsplit

import psycopg
from redis import Redis

ROOT = Path(__file__).parents[1]
FCM = [sys.executable, str(ROOT / "manage.py")]


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def wait_for(condition: Callable[[], Any], seconds: float = 120) -> Any:
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(OSError):
            if found := condition():
                return found
        time.sleep(0.2)
    raise TimeoutError(f"still waiting after {seconds} seconds")


def _is_listening(port: int) -> bool:
    with socket.create_connection(("127.0.0.1", port)):
        return True


class Site:
    def __init__(self, home: Path, services: dict[str, str], checkout: Path = ROOT) -> None:
        self.home, self.port, self.checkout = home, free_port(), checkout.resolve()
        self.program = [sys.executable, str(self.checkout / "manage.py")]
        inherited = ("FCM_", "DJANGO_", "DATABASE_URL", "REDIS_URL")
        self.environment = {k: v for k, v in os.environ.items() if not k.startswith(inherited)}
        self.environment |= {"FCM_HOME": str(home), **services}
        self.processes: list[subprocess.Popen[bytes]] = []
        self.nanoseconds: dict[Path, int] = {}
        """Each thread's processor time, which is kept when the thread has ended."""

    def fcm(self, *arguments: object) -> str:
        run = subprocess.run(
            [*self.program, *map(str, arguments)],
            env=self.environment,
            capture_output=True,
            text=True,
        )
        if run.returncode:
            raise RuntimeError(f"fcm {arguments[0]} failed: {run.stdout}{run.stderr}")
        return run.stdout

    def tokens(self) -> dict[str, str]:
        """Add an auctioneer and each participant's bidder. Return their tokens, by participant."""
        script = "from benchmarks.people import issue_tokens; issue_tokens()"
        found: dict[str, str] = json.loads(self.fcm("shell", "--no-imports", "-c", script))
        return found

    def sessions(self) -> dict[str, str]:
        """Sign in each bidder that `tokens` added. Return their sessions' keys, by participant."""
        # By its path, since another checkout may not have it.
        people = str(ROOT / "benchmarks" / "people.py")
        script = f"import runpy; runpy.run_path({people!r})['sign_in_bidders']()"
        found: dict[str, str] = json.loads(self.fcm("shell", "--no-imports", "-c", script))
        return found

    def start(
        self, command: str = "serve", processes: int | None = None, worker: bool = True
    ) -> None:
        commands = [[command, "--port", str(self.port)]]
        commands[0] += ["--processes", str(processes)] if processes else []
        commands += [["worker"]] * (worker and "REDIS_URL" in self.environment)
        with (self.home / "log").open("ab") as log:
            self.processes += [
                subprocess.Popen(
                    [*self.program, *each],
                    env=self.environment,
                    stdout=log,
                    stderr=log,
                    start_new_session=True,
                )
                for each in commands
            ]
        wait_for(lambda: self.request("GET", "/healthz")[0] == 200)

    def analyze(self) -> None:
        """Give PostgreSQL the statistics that it would soon gather by itself."""
        if url := self.environment.get("DATABASE_URL"):
            with psycopg.connect(url, autocommit=True) as connection:
                connection.execute("ANALYZE")

    def processor_seconds(self) -> float:
        """Return the time so far of the server, Redis and the database's connections, on Linux.

        All must run on this machine. Of a worker's time, only the database's part counts.
        """
        server = self.processes[0].pid
        pids = [
            server,
            *map(int, Path(f"/proc/{server}/task/{server}/children").read_text().split()),
        ]
        if url := self.environment.get("DATABASE_URL"):
            others = "datname = current_database() AND pid <> pg_backend_pid()"
            with (
                psycopg.connect(url) as connection,
                Redis.from_url(self.environment["REDIS_URL"]) as redis,
            ):
                found = connection.execute(f"SELECT pid FROM pg_stat_activity WHERE {others}")
                pids += [*(pid for (pid,) in found), cast(Any, redis.info("server"))["process_id"]]
        for pid in pids:
            with suppress(FileNotFoundError, ProcessLookupError):
                for thread in Path(f"/proc/{pid}/task").iterdir():
                    self.nanoseconds[thread] = int((thread / "schedstat").read_text().split()[0])
        return sum(self.nanoseconds.values()) / 1e9

    def kill(self) -> None:
        """End the server and the worker at once, with no chance to tidy up."""
        for process in self.processes:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
        self.processes.clear()

    def request(
        self,
        method: str,
        path: str,
        token: str = "",
        body: object = None,
        key: str = "",
        content_type: str = "application/json",
        cookies: str = "",
    ) -> tuple[int, Any]:
        sent = body if isinstance(body, bytes) else json.dumps(body or {})
        headers = {"Content-Type": content_type}
        headers |= {"Authorization": f"Bearer {token}"} if token else {}
        headers |= {"Idempotency-Key": key} if key else {}
        headers |= {"Cookie": cookies} if cookies else {}
        connection = HTTPConnection("127.0.0.1", self.port, timeout=60)
        try:
            connection.request(method, path, sent if method != "GET" else None, headers)
            response = connection.getresponse()
            content, is_json = response.read(), "json" in response.getheader("Content-Type", "")
            return response.status, json.loads(content) if is_json else content.decode()
        finally:
            connection.close()

    def api(self, method: str, path: str, token: str, body: object = None, key: str = "") -> Any:
        """A request about the site's one auction, which must succeed."""
        status, answer = self.request(method, f"/api/v1/auctions/1/{path}", token, body, key)
        if status >= 300:
            raise RuntimeError(f"{method} {path}: {status} {answer}")
        return answer


@contextmanager
def running_site(postgresql: str = "", checkout: Path = ROOT) -> Iterator[Site]:
    """On SQLite, or in a new database of a PostgreSQL server, with a Redis of its own."""
    with ExitStack() as stack:
        home, services = Path(stack.enter_context(TemporaryDirectory())), {}
        if postgresql:
            services["DATABASE_URL"] = stack.enter_context(_database(postgresql))
            services["REDIS_URL"] = stack.enter_context(_redis(home))
        site = Site(home, services, checkout)
        stack.callback(site.kill)
        yield site


@contextmanager
def _database(server: str) -> Iterator[str]:
    name = f"fcm_scratch_{secrets.token_hex(6)}"
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(server)._replace(path=f"/{name}").geturl()
        finally:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@contextmanager
def _redis(home: Path) -> Iterator[str]:
    port = free_port()
    command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    with subprocess.Popen(command, cwd=home, stdout=subprocess.DEVNULL) as process:
        try:
            wait_for(lambda: _is_listening(port))
            yield f"redis://127.0.0.1:{port}/0"
        finally:
            process.kill()
