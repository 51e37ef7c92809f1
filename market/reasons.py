"""Why a result is what it is."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple


class Reason(NamedTuple):
    text: str
    rule: str

    def __str__(self) -> str:
        return f"{self.text} ({self.rule})."


class LazyReasons(Sequence[Reason]):
    """Reasons that are written when they are first read. They compare and pickle as a tuple.

    >>> reasons = LazyReasons(lambda mw: [Reason(f"{mw} MW cleared", "III.13.2.7")], 5)
    >>> reasons == (Reason("5 MW cleared", "III.13.2.7"),), reasons == ()
    (True, False)
    """

    __slots__ = ("_arguments", "_write", "_written")

    def __init__(self, write: Callable[..., Iterable[Reason]], *arguments: object) -> None:
        self._write, self._arguments = write, arguments
        self._written: tuple[Reason, ...] | None = None

    def _read(self) -> tuple[Reason, ...]:
        if self._written is None:
            self._written = tuple(self._write(*self._arguments))
        return self._written

    def __iter__(self) -> Iterator[Reason]:
        return iter(self._read())

    def __getitem__(self, index: Any) -> Any:
        return self._read()[index]

    def __len__(self) -> int:
        return len(self._read())

    def __eq__(self, other: object) -> bool:
        return self._read() == other

    def __hash__(self) -> int:
        return hash(self._read())

    def __repr__(self) -> str:
        return repr(self._read())

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (self._read(),)


def reason_records(reasons: Iterable[Reason]) -> list[dict[str, str]]:
    return [reason._asdict() for reason in reasons]
