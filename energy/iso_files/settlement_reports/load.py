"""The layout of the Load Obligation Report, SD_RTLOAD."""

from market.iso_files.formulas import ACCOUNT, ASSET, owned, quantity
from market.iso_files.layouts import Layout

READING, SHARE, OWN_READING = "Load Reading", "Ownership Share", "Share of Load Reading"
SUB_TYPE, LOCATION = "Asset Sub-Type", "Location ID"
LOCATION_NAME, LOCATION_TYPE = "Location Name", "Location Type"
LOAD_REPORT = Layout(
    "load obligation report",
    [quantity(owned(OWN_READING, READING))],
    (
        ASSET,
        "Asset Name",
        SUB_TYPE,
        LOCATION,
        LOCATION_NAME,
        LOCATION_TYPE,
        ACCOUNT,
        "Subaccount Name",
    ),
    locations=(LOCATION,),
    hourly=True,
)
