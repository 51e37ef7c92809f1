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
    unsure_marks: set[str] = field(default_factory=set)
    """Marks in numbers such as 1,234, which have two readings."""
    day_first: set[bool] = field(default_factory=set)
    doubts: dict[str, str] = field(default_factory=dict)
    """Warnings about the likelier reading having been taken, by the text that was read."""
    suggest: bool = True
    """False once a column has more faults than are listed, since suggestions take time."""
