from pathlib import Path

import pytest

from energy.iso_files.converters import REPORT_KINDS
from energy.iso_files.reconciling import reconcile
from market.faults import Refusal

REAL = list((Path(__file__).parents[3] / "shared/data/statements").glob("sd_daasdt_*"))
SYNTHETIC = """C,Date: 11/15/2024
H,Trading Interval,Ownership Share,Product Obligation,Product Clearing Price,Product Credit,\
Customer Share of Product Credit,Strike Price,Hub RT LMP,Product Close-Out Charge,Remark
D,1,25,10,4,40,10,50,53,-30,new
D,2,25
H,Trading Interval,DA Cleared Import,RT Import Offer,Corresponding Transaction,FER Price,\
Import FER Credit
D,1,100,60,Y,2,120
D,1,100,60,N,2,0
H,Trading Interval,DA Cleared Export,FER Price,Export FER Charge
D,1,-30,2,-60
T,5 lines
"""


def checked(text):
    return reconcile({"report.csv": text.encode()}, kinds=REPORT_KINDS)


def differing(text):
    return [(each.column, each.expected) for each in checked(text).differences]


@pytest.mark.skipif(not REAL, reason="the ISO's sample report is absent")
def test_the_isos_report_reconciles_until_an_amount_is_altered():
    text = REAL[0].read_text()
    result = checked(text)
    assert (result.differences, result.unchecked, result.warnings) == ([], 0, [])
    assert result.amounts > 600
    altered = text.replace("-372.54,-372.54", "-372.54,-372.45")
    assert differing(altered) == [("Customer Share of Product Close-Out Charge", "-372.54")]
    assert differing(text.replace("89614.32,-0.24", "89614.32,-0.27", 1)) == [
        ("FER & DA EIR Charge", "-0.24")
    ]


def test_shares_imports_exports_and_an_unknown_column():
    result = checked(SYNTHETIC)
    assert (result.differences, result.amounts, result.unchecked) == ([], 6, 1)
    assert "Remark" in str(result.warnings[0])
    assert differing(SYNTHETIC.replace("Y,2,120", "Y,2,200")) == [("Import FER Credit", "120.00")]
    assert differing(SYNTHETIC.replace("-30,2,-60", "-30,3,-90")) == [("FER Price", "2")]
    with pytest.raises(Refusal, match=r"line 3.*Strike Price"):
        checked(SYNTHETIC.replace(",50,", ",fifty,"))
