"""The case that a sweep starts from. It is read once, and each scenario changes a copy."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from fcm.sweeping.scenarios import Scenario
from fcm.sweeping.sheets import Sheet, copy
from market.faults import Fault, Refusal
from market.tables import Case, LongTable, Row, Settings, Table
from market.tables.layers import find_layers
from market.tables.loading import File
from market.tables.progress import ReadProgress
from market.tables.reading import Source, file_sources, read_sources
from market.tables.spelling import Speller, fold

Part = Path | Mapping[str, File]


class Base:
    """Making one refuses a case whose tables have faults."""

    def __init__(
        self, parts: Sequence[Part], tables: Sequence[Table | Settings], *, simulated: bool = False
    ) -> None:
        self._tables, self.case = tables, Case(tables)
        found = find_layers(parts, self.case, ReadProgress(), simulated=simulated)
        if found:
            read_sources(found.sources, found.what, self.case)
        self.case.raise_faults()
        assert found
        self._sheets: dict[str, Sheet] = {}
        self._what, self._sources = found.what, list(map(self._kept, found.sources))

    def changed(self, scenario: Scenario) -> Case:
        """Return a scenario's case, with every check between rows and tables made again."""
        case, sheets = Case(self._tables), dict[str, Sheet]()
        for change in scenario.changes:
            sheet = sheets.get(change.table) or self._sheet(change.table)
            sheets[change.table] = sheet.changed(change)
        fresh = [Source(name, name, partial(each.content, case)) for name, each in sheets.items()]
        fresh += self._replaced(scenario, case)
        names = {fold(each.stem) for each in fresh}
        kept = [each for each in self._sources if fold(each.stem) not in names]
        read_sources(kept + fresh, self._what, case)
        return case

    def _replaced(self, scenario: Scenario, case: Case) -> list[Source]:
        files = {name: text.encode() for name, text in scenario.tables.items()}
        found = file_sources(files, case.tables, case, ReadProgress())
        assert found
        for stem in (each.stem for each in found.unread):
            raise Refusal([Fault(f"there is no such table{Speller(case.tables).hint(stem)}", stem)])
        return found.sources

    def _sheet(self, name: str) -> Sheet:
        if name not in self._sheets:
            self._sheets[name] = Sheet.of(self.case, self.case.tables[name])
        return self._sheets[name]

    def _kept(self, source: Source) -> Source:
        """Return a source of the rows already read. Only reading a long table can check it."""
        for table in self._tables if source.grid else ():
            if fold(table.name) == fold(source.stem) and not isinstance(table, LongTable):
                return replace(source, grid=partial(self._rows, table.name))
        return source

    def _rows(self, name: str) -> list[Row]:
        return list(map(copy, self.case.rows(name)))
