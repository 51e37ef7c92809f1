"""The files in `deploy/`, run as the manual says, on ports and in folders of their own."""

import json
import os
import re
import shlex
import shutil
import ssl
import subprocess
from http.client import HTTPSConnection
from urllib.parse import urlencode, urlsplit

import pytest
from prometheus_client.parser import text_string_to_metric_families

from benchmarks.site import FCM, ROOT, free_port, running_site, wait_for

DEPLOY = ROOT / "deploy"
NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
PHRASE, TOKEN = "quite another phrase", "sixteen-characters"


class Visitor:
    def __init__(self, port, certificate):
        self.port, self.cookies = port, {}
        self.trust = ssl.create_default_context(cafile=certificate)

    def ask(self, path, form=None):
        headers = {"Cookie": "; ".join(map("=".join, self.cookies.items()))}
        if form is not None:
            form = urlencode(form | {"csrfmiddlewaretoken": self.cookies["csrftoken"]})
            headers["Content-Type"] = "application/x-www-form-urlencoded"
            headers["Origin"] = f"https://localhost:{self.port}"
        connection = HTTPSConnection("localhost", self.port, context=self.trust, timeout=60)
        connection.request("GET" if form is None else "POST", path, form, headers)
        answer = connection.getresponse()
        answer.read()
        connection.close()
        for cookie in answer.headers.get_all("Set-Cookie", []):
            assert "Secure" in cookie or "Max-Age=0" in cookie
            self.cookies.update([cookie.partition(";")[0].split("=", 1)])
        return answer


def start(site, command):
    with (site.home / "log").open("ab") as log:
        streams = {"stdout": log, "stderr": log}
        process = subprocess.Popen(command, env=site.environment, start_new_session=True, **streams)
    site.processes.append(process)


def start_unit(site, name):
    [line] = re.findall(r"^ExecStart=/opt/fcm/bin/fcm (.*)", (DEPLOY / name).read_text(), re.M)
    start(site, [*FCM, *shlex.split(line.replace("8000", str(site.port)))])


def start_proxy(site, folder, port):
    request = "req -x509 -newkey rsa:2048 -nodes -keyout tls.key -out tls.crt -subj /CN=localhost"
    subprocess.run(["openssl", *request.split()], cwd=folder, check=True, capture_output=True)
    text = (DEPLOY / "nginx.conf").read_text()
    for written, ours in {
        ":8000": f":{site.port}",
        "listen 80": f"listen 127.0.0.1:{free_port()}",
        "listen 443": f"listen 127.0.0.1:{port}",
        "/etc/fcm": str(folder),
        "/var/log/nginx": str(folder),
    }.items():
        assert written in text
        text = text.replace(written, ours)
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    folders = "".join(f"{kind}_temp_path {folder / kind};" for kind in kinds)
    alone = f"daemon off; master_process off; pid {folder}/pid; events {{}}"
    (folder / "nginx.conf").write_text(f"{alone} http {{ {folders} {text} }}")
    start(site, [NGINX, "-e", folder / "error.log", "-c", folder / "nginx.conf"])


def test_the_manual_names_every_setting_and_no_other():
    source = "".join(path.read_text() for path in (ROOT / "fcm" / "settings").glob("*.py"))
    read = set(re.findall(r'"(FCM_[A-Z_]+|[A-Z]+_URL)"', source)) - {"FCM_DEMO"}
    table = (ROOT / "docs" / "reference" / "settings.md").read_text().partition("\n## ")[0]
    assert set(re.findall(r"`(FCM_[A-Z_]+|[A-Z]+_URL)`", table)) == read
    assert set(re.findall(r"^(\w+)=", (DEPLOY / "fcm.env").read_text(), re.M)) < read


def test_the_wrapper_reads_settings_as_text_and_yields_to_its_caller(tmp_path):
    address = "postgresql://fcm:pa$s@db/fcm?sslmode=verify-full&sslrootcert=ca="
    settings = f"# A note=1\n\nDATABASE_URL={address}\nFCM_HOME='/var/lib/our fcm'"
    (tmp_path / "fcm.env").write_text(settings)
    script = (DEPLOY / "fcm").read_text().replace("/etc/fcm", str(tmp_path))
    script = script.replace("runuser -u fcm -- /opt/fcm/bin/fcm", "printenv")

    def seen(**given):
        command = ["sh", "-c", script, "fcm", "DATABASE_URL", "FCM_HOME"]
        environment = {"PATH": os.environ["PATH"], **given}
        return subprocess.run(command, env=environment, capture_output=True, text=True).stdout

    assert seen() == f"{address}\n/var/lib/our fcm\n"
    assert seen(DATABASE_URL="", FCM_HOME="trial") == "\ntrial\n"
    (tmp_path / "fcm.env").unlink()
    assert seen(FCM_HOME="trial") == ""


@pytest.mark.database
@pytest.mark.skipif("DATABASE_URL" not in os.environ, reason="needs PostgreSQL")
@pytest.mark.skipif(not NGINX and not os.environ.get("CI"), reason="needs nginx")
@pytest.mark.slow
def test_the_first_administrator_signs_in_through_the_proxy_and_no_secret_is_logged(tmp_path):
    port = free_port()
    with running_site(os.environ["DATABASE_URL"]) as site:
        site.environment |= {
            "FCM_URL": f"https://localhost:{port}",
            "FCM_BEHIND_PROXY": "1",
            "FCM_METRICS_TOKEN": TOKEN,
        }
        site.fcm("check", "--deploy", "--fail-level", "WARNING")
        link = urlsplit(site.fcm("create_administrator", "first").strip())
        start_unit(site, "fcm-web.service")
        start_unit(site, "fcm-worker.service")
        start_proxy(site, tmp_path, port)
        wait_for(lambda: site.request("GET", "/readyz")[1]["status"] == "ready")

        visitor = Visitor(link.port, tmp_path / "tls.crt")
        form = visitor.ask(link.path).getheader("Location")
        assert "max-age=31536000" in visitor.ask(form).getheader("Strict-Transport-Security")
        visitor.ask(form, {"new_password1": PHRASE, "new_password2": PHRASE})
        answer = visitor.ask("/sign-in/", {"username": "first", "password": PHRASE})
        assert answer.getheader("Location") == "/sign-in/enrol/"
        for _ in range(20):
            visitor.ask("/results/")
        assert visitor.ask("/metrics").status == 404
        for long in ("/auctions/?q=" + "=" * 3_000, "/results?q=" + "a" * 4_000):
            assert visitor.ask(long).status in (301, 302)

        families = list(text_string_to_metric_families(site.request("GET", "/metrics", TOKEN)[1]))
        [requests] = (family for family in families if family.name == "fcm_requests")
        assert [s.value for s in requests.samples if s.labels["route"] == "/results/"] == [20]
        names = {sample.name for family in families for sample in family.samples}
        assert set(re.findall(r"fcm_\w+", (DEPLOY / "alerts.yml").read_text())) <= names

        written = (site.home / "log").read_text()
        lines = [json.loads(line) for line in written.splitlines()]
        assert answer.getheader("X-Request-ID") in {line.get("request_id") for line in lines}
        assert "ERROR" not in {line["level"] for line in lines}
        written += (tmp_path / "error.log").read_text()
        for secret in (link.path.split("/")[-2], PHRASE, TOKEN, visitor.cookies["sessionid"]):
            assert secret not in written
