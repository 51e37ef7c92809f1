"""Importing a case through the API."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from registry.api import limits
from registry.models import AuditEntry, Resource
from tests.fca import builders, live
from tests.registry.builders import make_user
from tests.registry.test_api_client import Api, fields

pytestmark = pytest.mark.django_db
CASE = list(builders.files(live.FLEET).items())


@pytest.fixture
def upload():
    api = Api(make_user("auctioneer"))

    def post(path, files, status, key=None, **more):
        parts = {"files": [SimpleUploadedFile(name, text.encode()) for name, text in files], **more}
        body = encode_multipart(BOUNDARY, parts)
        return api.post(path, body, status, key=key, content_type=MULTIPART_CONTENT)

    return post


def test_a_preview_stores_nothing_and_an_import_acts_once(upload):
    preview = upload("cases/preview/", CASE, 200, key="look")
    assert upload("cases/preview/", CASE, 200, key="look") == preview
    assert not Resource.objects.exists()

    imported = upload("cases/", CASE, 201, key="load")
    assert (imported["summary"], imported["auction"]["status"]) == (preview["summary"], "setup")
    assert upload("cases/", CASE[::-1], 201, key="load") == imported
    other = builders.files(live.FLEET[:2]).items()
    assert upload("cases/", other, 409, key="load")["code"] == "key_reused"
    assert (Resource.objects.count(), AuditEntry.objects.count()) == (4, 1)


def test_a_fault_in_a_file_has_its_place(upload):
    files = builders.files([builders.base("1000.0001")]).items()
    [fault] = upload("cases/", files, 400)["faults"]
    place = [fault[key] for key in ("field", "table", "line", "column", "value", "rule")]
    assert place == [None, "resources", 2, "qualified_mw", "1000.0001", "III.13.2.3.2(a)(i)"]
    assert not Resource.objects.exists()


def test_a_bad_upload_is_refused(upload, monkeypatch):
    for files in ([], CASE + CASE[:1], [(f"{n}.csv", "") for n in range(51)]):
        assert fields(upload("cases/", files, 400)) == ["files"]
    assert upload("cases/", [(f"{n}.csv", "") for n in range(200)], 400)["code"] == "invalid"
    assert fields(upload("cases/", CASE, 400, preview="true")) == ["preview"]
    monkeypatch.setattr(limits, "UPLOAD_BYTES", 100)
    assert upload("cases/", CASE, 413)["code"] == "too_large"
