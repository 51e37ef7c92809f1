"""What `settle_ancillary --out` writes comes off day-ahead NCPC, only when it is asked to."""

from pathlib import Path

import pytest

from dasi.present.ancillary.records import result_files
from energy.rules.settle import settle_energy
from market.tables import read_uploads
from portal.ancillary import TABLES
from portal.ancillary.handover import inputs_from, settle
from tests.energy.worked import dollars

CASE = Path(__file__).parents[1] / "cases" / "ncpc" / "day-ahead-make-whole"
FIRST, SECOND = "2018-07-05T17:00", "2018-07-05T18:00"


@pytest.mark.parametrize(
    ("netting", "fer", "hub", "credit"),
    [("", 1, 40, 400), ("yes", 1, 40, 200), ("yes", 1, 80, 500), ("yes", 9, 40, 0)],
)
def test_netting(netting, fer, hub, credit):
    """The unit is $400 short. It earns $50 of TMSR, and the FER price on 150 MWh."""
    tables = {path.name: path.read_text() for path in CASE.glob("*.csv")}
    tables["prices.csv"] += f"rt,HUB,{FIRST},60,{hub},0,0\n"
    tables |= {
        "settings.csv": f"name,value\nnet_ancillary_revenues,{netting}",
        "strikes.csv": f"hour_start,strike\n{FIRST},50",
        "ancillary_awards.csv": f"asset,hour_start,product,mwh\nG1,{FIRST},tmsr,10",
        "ancillary_prices.csv": "hour_start,tmsr,tmnsr,tmor,fer\n"
        f"{FIRST},5,0,0,{fer}\n{SECOND},0,0,0,{fer}",
    }

    def read():
        return inputs_from(read_uploads({n: t.encode() for n, t in tables.items()}, TABLES))

    tables["ancillary_revenues.csv"] = result_files(settle(*read()))["ancillary_revenues.csv"]
    assert sum(dollars(settle_energy(read()[0]), "DA_NCPC_CREDIT").values()) == credit
