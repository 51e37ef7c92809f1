"""Uploading a case, previewing it and confirming it."""

from datetime import timedelta
from io import BytesIO

import pytest
import time_machine
import xlsxwriter
from django.contrib.sessions.models import Session
from django.core.cache import cache
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from fca.cases.forward import import_case
from fca.models import Auction
from fcm import held_uploads
from fcm.settings.environment import UPLOADS
from fcm.views import importing
from registry.models import AuditEntry, Resource
from registry.pages.uploads import Allowance
from tests.fca import builders
from tests.fca.live import FLEET
from tests.registry.builders import make_user, sign_in

pytestmark = pytest.mark.django_db


@pytest.fixture
def desk(client):
    return sign_in(client, make_user("auctioneer"))


def upload(desk, files):
    chosen = [
        SimpleUploadedFile(name, text.encode() if isinstance(text, str) else text)
        for name, text in files.items()
    ]
    return desk.post(reverse("import"), {"files": chosen}, follow=True)


def confirm(desk, page):
    digest = page.context["preview"]["digest"]
    return desk.post(reverse("import-confirm"), {"digest": digest}, follow=True)


def test_a_preview_stores_nothing_and_confirming_imports_once(desk):
    page = upload(desk, builders.files([*FLEET, "X Beta ROP generator new 5 colour=red"]))
    assert "2 existing, 3 new" in page.text
    assert "colour" in page.context["preview"]["warnings"][0]
    assert not Resource.objects.exists()
    cache.clear()
    assert "Ready to start" in confirm(desk, page).text
    assert "already imported" in confirm(desk, page).text
    assert Resource.objects.count() == 5
    assert AuditEntry.objects.filter(action="case.imported").count() == 1
    assert Session.objects.count() == 1


def test_a_workbook_is_a_case(desk):
    packed = BytesIO()
    with xlsxwriter.Workbook(packed) as workbook:
        for name, text in builders.files(FLEET).items():
            sheet = workbook.add_worksheet(name.removesuffix(".csv"))
            for number, line in enumerate(text.splitlines()):
                sheet.write_row(number, 0, line.split(","))
    confirm(desk, upload(desk, {"case.xlsx": packed.getvalue()}))
    assert Resource.objects.count() == len(FLEET)


def test_every_fault_is_listed_as_text_and_nothing_is_held(desk):
    upload(desk, builders.files(FLEET))
    page = upload(desk, builders.files(["A P ROP generator new <b>", "B P MARS generator new 1"]))
    assert len(page.context["faults"]) == 2
    assert "&lt;b&gt;" in page.text
    assert page.context["preview"] is None


def test_no_files_or_too_much_is_refused(desk, monkeypatch):
    assert "Choose at least one file" in upload(desk, {}).context["faults"][0]
    monkeypatch.setattr(importing, "AUCTION_CASE", Allowance(50, 1))
    assert "of 1 MB in all" in upload(desk, {"bids.csv": "x" * 1_000_001}).text


def test_an_old_tab_cannot_confirm_a_later_upload(desk):
    first = upload(desk, builders.files(FLEET))
    upload(desk, builders.files(FLEET[:2]))
    assert "Nothing was imported" in confirm(desk, first).text
    assert not Auction.objects.exists()


def test_a_preview_that_no_longer_holds_is_not_imported(desk):
    page = upload(desk, builders.files(FLEET))
    import_case(actor=None, case=builders.read(FLEET[:2]))
    assert "changed since the preview" in confirm(desk, page).text
    assert Resource.objects.count() == 2


def test_an_upload_is_its_user_s_alone(desk):
    page = upload(desk, builders.files(FLEET))
    other = sign_in(Client(), make_user("auctioneer", username="second"))
    assert other.get(reverse("import")).context["preview"] is None
    assert "Nothing was imported" in confirm(other, page).text
    assert not Auction.objects.exists()


def test_an_upload_waits_in_a_private_file_until_it_is_imported(desk):
    page = upload(desk, builders.files(FLEET))
    path = UPLOADS / desk.session["held_upload"]
    assert path.stat().st_mode & 0o777 == 0o600
    assert path.name not in page.text
    assert Session.objects.count() == 1
    confirm(desk, page)
    assert not path.exists()


def test_an_upload_that_was_swept_away_is_not_imported(desk):
    page = upload(desk, builders.files(FLEET))
    (UPLOADS / desk.session["held_upload"]).unlink()
    assert "has expired" in confirm(desk, page).text


def test_an_upload_expires_or_is_discarded(desk):
    page = upload(desk, builders.files(FLEET))
    with time_machine.travel(timezone.now() + held_uploads.LIFE + timedelta(minutes=1)):
        assert "has expired" in confirm(desk, page).text
    page = upload(desk, builders.files(FLEET))
    desk.post(reverse("import-discard"))
    assert "Nothing was imported" in confirm(desk, page).text
    assert not Auction.objects.exists()


@pytest.mark.parametrize(
    ("role", "employer", "status"),
    [("monitor", None, 200), ("reviewer", None, 200), ("administrator", "Alpha", 403)],
)
def test_only_an_auctioneer_imports(client, role, employer, status):
    page = sign_in(client, make_user(role, employer)).get(reverse("import"))
    assert page.status_code == status
    assert 'type="file"' not in page.text
    for name in ("import", "import-confirm", "import-discard"):
        assert client.post(reverse(name)).status_code == 403
