"""The values of `--kind`. An app joins with a module beside this one, and a line here."""

from fcm.cases import (
    ancillary,
    auction,
    bilaterals,
    capacity,
    day_ahead,
    energy,
    qualification,
    reconfiguration,
)

KINDS = {
    "auction": auction.HANDLER,
    "qualification": qualification.HANDLER,
    "bilaterals": bilaterals.HANDLER,
    "reconfiguration": reconfiguration.HANDLER,
    "capacity": capacity.HANDLER,
    "energy": energy.HANDLER,
    "day-ahead": day_ahead.HANDLER,
    "ancillary": ancillary.HANDLER,
}
