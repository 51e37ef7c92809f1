"""Correcting a day on its page and through the API."""

from django.test import Client

from tests.dasi import live
from tests.dasi.live import DAY
from tests.dasi.test_corrections import STATEMENT, on, published, spinning
from tests.registry.builders import sign_in, token_for

PAGE, API = f"/day-ahead/{DAY}/", f"/api/v1/day-ahead/{DAY}/"


def test_a_day_is_corrected_on_its_page(db):
    m = published()
    page = f"{PAGE}corrections/"
    with on("2019-01-08T18:00"):
        staff, alpha = (sign_in(Client(), user) for user in (m.staff, m.alpha))
        notice = {"kind": "provisional", "text": "A <doubt>", "sure": "on"}
        assert alpha.post(page, notice).status_code == 403
        assert staff.post(page, notice | {"sure": ""}).status_code == 400
        early = staff.post(page, notice | {"kind": "error"})
        assert "final without a notice" in early.text
        assert "A &lt;doubt&gt;" in early.text
        staff.post(page, notice)
        assert "The results are provisional" in alpha.get(f"{PAGE}prices/").text
        assert "post whether there was an error" in staff.get("/").text
        assert "Run again" not in staff.get(PAGE).text
        staff.post(page, notice | {"kind": "error"})
        assert "Run again" in staff.get(PAGE).text

        live.load(m, requirements=spinning(20))
        run = live.cleared(m)
        assert f"Run {run.pk} would correct the day" in staff.get(page).text
        assert "would correct" not in alpha.get(page).text
        assert "20.000" not in alpha.get(f"{PAGE}awards/").text
        form = {**STATEMENT, "sure": "on"}
        assert "has been replaced" in staff.post(page, form | {"run": run.pk - 1}).text
        assert staff.post(page, form | {"run": run.pk}).status_code == 302
        assert STATEMENT["error"] in alpha.get(page).text
        assert "20.000" in alpha.get(f"{PAGE}awards/").text
        assert "Correct the results" not in staff.get("/").text


def test_a_day_is_corrected_through_the_api(db):
    m = published()
    with on("2019-01-08T18:00"):
        staff, alpha = (Client(headers={"Authorization": token_for(u)}) for u in (m.staff, m.alpha))

        def post(path, **body):
            return staff.post(API + path, body, content_type="application/json").status_code

        assert post("notices/", kind="error", text="Early") == 409
        assert post("notices/", kind="provisional", text="A doubt") == 201
        assert post("notices/", kind="emergency_filing", text="No day") == 400
        assert post("notices/", kind="emergency_filing", text="Filed", until="2019-02-08") == 201
        assert post("notices/", kind="error", text="A slip") == 201
        assert alpha.get(f"{API}correction/").status_code == 404
        assert post("correction/", run=live.cleared(m).pk, **STATEMENT) == 201
        notices = alpha.get(f"{API}notices/").json()["results"]
        assert [each["until"] for each in notices] == [None, "2019-02-08", None]
        assert alpha.get(f"{API}correction/").json()["method"] == STATEMENT["method"]
        assert alpha.get("/api/v1/day-ahead/").json()["results"][0]["finality"] == "corrected"
