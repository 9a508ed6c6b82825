"""The count of rows left out, with the reasons."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

if TYPE_CHECKING:
    import pandas as pd

_EXAMPLES = 5


@dataclass(frozen=True)
class LedgerEntry:
    """The rows of one file that were left out for one reason.

    Parameters
    ----------
    file
        The name of the file.
    reason
        Why the rows were left out.
    count
        The number of rows.
    rows
        The first few of them, numbered as a spreadsheet would number them.
    suspect
        Whether the rows may hold fish that should have counted. If so, the user is warned.

    Examples
    --------
    >>> import lengthwise as lw
    >>> lw.LedgerEntry("hauls.csv", "the haul is not valid", count=2, rows=(4, 9)).count
    2
    """

    file: str
    reason: str
    count: int
    rows: tuple[int, ...] = ()
    suspect: bool = False

    @classmethod
    def of(
        cls, file: str, reason: str, rows: ArrayLike, *, suspect: bool = False
    ) -> tuple[LedgerEntry, ...]:
        """An entry for the rows with these numbers, or none when there are none."""
        numbers = np.asarray(rows)
        if not numbers.size:
            return ()
        examples = tuple(dict.fromkeys(numbers[:_EXAMPLES].tolist()))
        return (cls(file, reason, int(numbers.size), examples, suspect),)

    @property
    def examples(self) -> str:
        more = ", ..." if self.rows and self.count > len(self.rows) else ""
        return ", ".join(map(str, self.rows)) + more

    def __str__(self) -> str:
        rows = "row" if self.count == 1 else "rows"
        where = f" ({rows} {self.examples})" if self.rows else ""
        return f"{self.file}: {self.count:,} {rows} left out{where}: {self.reason}."


@dataclass(frozen=True)
class Ledger:
    """Every row of the input that was left out."""

    entries: tuple[LedgerEntry, ...] = ()

    @classmethod
    def of(cls, entries: Iterable[LedgerEntry]) -> Ledger:
        return cls(tuple(dict.fromkeys(entries)))

    def __iter__(self) -> Iterator[LedgerEntry]:
        return iter(self.entries)

    def __len__(self) -> int:
        return len(self.entries)

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        rows = [(entry.file, entry.reason, entry.count, entry.examples) for entry in self]
        return pd.DataFrame(rows, columns=["file", "reason", "count", "rows"])
