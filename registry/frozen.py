"""A run's input tables, fixed as text so that it can be hashed, replayed and exported."""

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from market.rulebook import Provenance, Rulebook
from market.tables import Case, Records, Settings, Table, read_stored, table_files
from registry import audit

_SETTINGS, _NO_SETTINGS = "settings.csv", "name,value\n"


@dataclass(frozen=True)
class FrozenCase:
    """Each market's subclass names its tables, and adds whatever else decides its runs.

    A run is worked out from this text, and not from the records that gave it, so that what is
    stored is exactly what was run.
    """

    tables: ClassVar[Sequence[Table | Settings]]
    rulebook: ClassVar[Rulebook]

    files: Mapping[str, str]
    """The CSV text of each table, by file name."""

    @classmethod
    def of(cls, records: Records, *others: Any) -> Self:
        """Freeze typed rows. `others` are the subclass's own fields."""
        return cls(table_files(records, cls.tables), *others)

    @property
    def digest(self) -> str:
        """The hash that the audit log keeps."""
        return audit.digest(self.files)

    @property
    def provenance(self) -> Provenance:
        """Its edition, and this release. A case that names no edition has the first."""
        return Provenance(self._named_edition() or self.rulebook.first)

    def details(self) -> dict[str, str]:
        """Return its hash, edition and release, for the audit entry that stores it."""
        return {"case": self.digest, **self.provenance.record()}

    def with_edition(self) -> dict[str, str]:
        """Return its files with the edition named, so that no later edition is applied to them."""
        if self._named_edition():
            return dict(self.files)
        settings = self.files.get(_SETTINGS, _NO_SETTINGS)
        return {**self.files, _SETTINGS: f"{settings}rules,{self.rulebook.first}\n"}

    def read(self, *tables: Table | Settings) -> Case:
        """Read back some of its tables, or all of them."""
        return read_stored(self.with_edition(), tables or self.tables)

    def _named_edition(self) -> str:
        rows = csv.reader(io.StringIO(self.files.get(_SETTINGS, _NO_SETTINGS)))
        return next((value for name, value in rows if name == "rules"), "")
