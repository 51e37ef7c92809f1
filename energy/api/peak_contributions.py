"""Meter readers' daily peak contributions."""

from typing import Any

from rest_framework import serializers

from energy.operations.peak_contributions import submit_peak_contributions
from market.tables.cells import read_cells
from registry.api.endpoints import Call, Endpoint, writes
from registry.api.fields import Answer, Body, Items
from registry.api.tables import row_body
from registry.models import Role
from settlement.loaders.asset_peaks import ASSET_PEAKS

TAG = "Metering"


class PeakContributionsSerializer(Body):
    """Days of one month. One that is sent again replaces the earlier."""

    contributions = Items(row_body("AssetPeakContribution", ASSET_PEAKS)())


class PeakContributionsTakenSerializer(Answer):
    """What was stored."""

    rows = serializers.IntegerField()


class PeakContributions(Endpoint):
    @writes(
        "submit_peak_contributions",
        PeakContributionsTakenSerializer,
        body=PeakContributionsSerializer,
        roles=[Role.METER_READER],
        status=201,
    )
    def post(self, call: Call) -> dict[str, Any]:
        """Submit the Load Assets' Coincident Peak Contributions, all or none."""
        upload = read_cells(ASSET_PEAKS, call.data["contributions"])
        return {"rows": len(submit_peak_contributions(actor=call.user, upload=upload))}
