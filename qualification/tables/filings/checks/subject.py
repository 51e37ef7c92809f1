"""What a submission is checked against."""

from collections.abc import Callable, Collection, Mapping
from datetime import date
from typing import NamedTuple

from market.areas import Areas
from market.resources import Resource
from market.units import Kilowatts
from qualification.rules.inputs import Project, Settings
from qualification.tables.filings.effects import Filed, Row, effects_of
from qualification.tables.filings.kinds import Kind


class FiledResource(NamedTuple):
    """A resource as it stands. A project's figure is what its package claims."""

    resource: Resource
    summer: Kilowatts
    winter: Kilowatts
    filed: Mapping[Kind, Filed]
    """Its filings that are submitted or accepted."""
    project: Project | None = None

    @property
    def queue_position(self) -> int | None:
        return self.project.queue_position if self.project else None

    @property
    def bid_rows(self) -> list[Row]:
        return effects_of(self.filed, self.resource.qualified).rows["bids"]


class SubmissionContext(NamedTuple):
    settings: Settings
    areas: Areas
    today: date
    find: Callable[[str], FiledResource | None]
    rivals: Callable[[], Mapping[str, Resource]]
    """Every project that names a rival, and those that they name."""
    documents: Collection[str]
    """The purposes of the filing's attachments."""
