"""Working out a case under a market's declaration, for the command line and for Python alike."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from market.declaration import Content, Market, Output
from market.faults import Fault, Refusal
from market.progress import Stages
from market.rulebook import Provenance
from market.tables import Case
from market.tables.editions import edition_file
from market.tables.spelling import Speller


@dataclass(frozen=True)
class Run:
    market: Market
    output: Output
    provenance: Provenance
    warnings: list[Fault]
    """The rule's own. Those about the files are the case's."""

    def files(self) -> dict[str, Content]:
        """Return the result's tables by file name, with the one that names the edition."""
        return {**self.output.files(), **edition_file(self.provenance)}

    def check_explained(self, names: Iterable[str]) -> None:
        """Refuse a name that the result cannot explain."""
        for name in names:
            if name not in self.output.names:
                what, hint = self.market.subject.lower() or "name", Speller(self.output.names).hint
                raise Refusal(f"--explain: there is no {what} {name!r}{hint(name)}")


def run_case(market: Market, case: Case, progress: Stages, options: Mapping[str, Any]) -> Run:
    """Return a market's result for a case that has been read, or raise `Refusal`."""
    output = market.run(case, progress, **options)
    return Run(market, output, Provenance(case.settings["rules"]), list(output.warnings))
