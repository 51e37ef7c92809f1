"""What a cell's reader knows of the table around it, and how it objects to a cell."""

from dataclasses import dataclass, field


class BadCell(ValueError):
    """Text that is not a value of its kind."""

    def __init__(self, message: str, rule: str = "") -> None:
        super().__init__(message)
        self.message = message
        self.rule = rule


@dataclass(slots=True)
class Style:
    """How one table writes numbers and dates, as shown by its cells that have one reading."""

    delimiter: str = ","
    """Empty for a workbook."""
    decimal_marks: set[str] = field(default_factory=set)
    group_marks: set[str] = field(default_factory=set)
    day_first: set[bool] = field(default_factory=set)
    suggest: bool = True
    """False once a column has more faults than are listed, since suggestions take time."""

    @property
    def is_us(self) -> bool:
        """Whether US numbers and dates are assumed: in a text file that shows no other habit."""
        return self.delimiter not in ("", ";") and "," not in self.decimal_marks
