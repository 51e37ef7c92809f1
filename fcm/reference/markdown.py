from collections.abc import Iterable, Sequence


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    cells = (" | ".join(cell.replace("|", "\\|") for cell in row) for row in (header, *rows))
    first, *rest = (f"| {row} |\n" for row in cells)
    return "".join([first, "|---" * len(header) + "|\n", *rest])
