"""`--kind qualification`: into the database, and back to the same result."""

from datetime import date, timedelta

import pytest

from market.faults import Refusal
from qualification.models import Qualification
from qualification.operations import figures, periods, publishing
from tests.fcm.commands import fcm
from tests.qualification import live

pytestmark = pytest.mark.django_db
KIND = ("--kind", "qualification")


def write_case(folder, period=2018, summer_mwh=7):
    summer = (date(2013, 6, 1) + timedelta(n) for n in range(122))
    winter = (date(2012, 10, 1) + timedelta(n) for n in range(243))
    rows = [f"WIND,{d}T{h}:00,{summer_mwh}" for d in summer for h in range(13, 18)]
    rows += [f"WIND,{d}T{h}:00,11" for d in winter for h in (17, 18)]
    tables = live.TABLES | {"hourly_output": "\n".join(["resource,hour_start,mwh", *rows])}
    tables["resources"] += "\nWIND,Alpha,ROP,intermittent,existing,"
    tables["settings"] = tables["settings"].replace("2018", str(period))
    folder.mkdir()
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(map(str.strip, text.splitlines())))
    return folder


def test_an_export_gives_the_published_result_even_after_the_output_is_revised(tmp_path):
    case, copy = write_case(tmp_path / "case"), tmp_path / "copy"
    loaded = fcm("import_case", case, *KIND, "--json")
    assert (loaded["period"], loaded["summary"]["Rows of resources"]) == ("2018", "5")
    periods.close_windows(actor=None, period=2018)
    figures.notify_figures(actor=None, period=2018)
    fcm("export_case", copy, *KIND)
    run = publishing.publish(actor=None, period=2018)
    assert run.result["resources"]["WIND"]["qualified_mw"] == "7.000"
    assert fcm("qualify", copy, "--json") == run.result

    fcm("import_case", write_case(tmp_path / "next", 2019, summer_mwh=9), *KIND)
    with pytest.raises(Refusal, match=r"--period:\n  2019.*\n  2018"):
        fcm("export_case", copy, *KIND)
    (copy / "adjustments.csv").write_text("resource,summer_mw,winter_mw,reason\nOLD,1,1,Stale")
    assert "fcm qualify" in fcm("export_case", copy, *KIND, "--period", 2018, "--force")
    assert fcm("qualify", copy, "--json") == run.result
    verdict = fcm("verify", "--json")
    assert (verdict["ok"], verdict["qualifications"], verdict["auctions"]) == (True, "1", "0")
    assert "fcm clear_auction" in fcm("export_case", tmp_path / "auction", "--period", 2018)


@pytest.mark.one_database
def test_a_preview_stores_nothing_and_a_wrong_option_is_refused(tmp_path):
    case = write_case(tmp_path / "case")
    assert "nothing was stored" in fcm("import_case", case, *KIND, "--preview")
    assert not Qualification.objects.exists()
    with pytest.raises(Refusal, match="no qualification to export"):
        fcm("export_case", tmp_path / "copy", *KIND)
    with pytest.raises(Refusal, match="--auction does not go with --kind qualification"):
        fcm("export_case", tmp_path / "copy", *KIND, "--auction", 1)


def test_an_export_never_guesses_between_two_periods(tmp_path):
    for period in (2018, 2019):
        fcm("import_case", write_case(tmp_path / str(period), period), *KIND)
    for options in ((), ("--period", "2020")):
        with pytest.raises(Refusal, match=r"Choose one with --period:(\n  201[89]: .+){2}$"):
            fcm("export_case", tmp_path / "copy", *KIND, *options)
    fcm("export_case", tmp_path / "copy", *KIND, "--period", "2019")
    assert "period,2019" in (tmp_path / "copy" / "settings.csv").read_text()
