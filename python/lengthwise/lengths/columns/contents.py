"""What a column holds, judged by its cells, for columns whose headers say nothing."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np

from lengthwise._caching import cached_property
from lengthwise.errors import InputError
from lengthwise.lengths.grouping import group_ids
from lengthwise.lengths.observations import Observations
from lengthwise.lengths.periods import parse_period, year_of_date
from lengthwise.protocols.models import FloatArray
from lengthwise.tables import Labels, Table
from lengthwise.tables.arrays import Ints
from lengthwise.tables.headers import header_words, word_set

_BLOCKS, _BLOCK = 200, 250
_PROBED = 300
_YEARS = (1900, 2049)
_DATE = re.compile(
    r"([0-9]{1,4}([-/.])[0-9]{1,2}\2[0-9]{1,4}|[0-9]{4}[-/][0-9]{2}|[0-9]{1,2}/[0-9]{4}"
    r"|([0-9]{1,2}[-/ ]?)?(de )?(jan|ene|f[eé][bv]|ma[riy]|mei|a[pbv]r|ju[nli]|a[ugo][gouû]"
    r"|se[pt]|o[cku]t|nov|d[eéi][csz])[a-zé]*[-/ .,]*(de |[0-9]{1,2}, )?[0-9]{2,4}"
    r"|(19|20)[0-9]{2}[-_ ]?[qtsm][0-9]{1,2}|[qts][1-4][-_/ ]?(19|20)[0-9]{2}"
    r"|(19|20)[0-9]{2}[01][0-9][0-3][0-9])([ t][0-9]{1,2}:.*)?"
)
_OF_THE_FISH = word_set(
    "weight weights wt wgt mass peso poids berat bobot age edad idade umur maturity mature "
    "stage madurez maturidade maturite estadio stade tkg gonad otolith girth legal sublegal"
)
_OF_THE_RECORD = word_set(
    "note notes comment comments remark remarks observaciones observacoes catatan keterangan "
    "lat latitude latitud lon long longitude longitud lintang bujur month mes mois bulan day "
    "dia jour hari time hour hora heure week quarter"
)
_OF_BIRTH = word_set("cohort cohorte coorte yearclass yc birth born hatch brood")
_OF_A_FACTOR = word_set(
    "sample sampling survey design stat statistical raising factor muestral amostral sampel rf "
    "subfactor expansion frequency"
)


class Excerpt:
    """Runs of rows from all over a table, so that the cost does not grow with its length."""

    def __init__(self, found: Observations, table: Table) -> None:
        rows = np.arange(min(len(found), _BLOCKS * _BLOCK))
        if len(rows) < len(found):
            starts = np.linspace(0, len(found) - _BLOCK, _BLOCKS).astype(int)
            rows = (starts[:, None] + np.arange(_BLOCK)).ravel()
        places = np.searchsorted(table.rows, found._rows[rows]).clip(max=len(table) - 1)
        skipped = np.ones(len(table), bool)
        skipped[places] = False
        self.table = table.without(skipped, "not in the excerpt")
        self.places = np.unique(places, return_inverse=True)[1]
        self.text = {name: labels[rows] for name, labels in found._text.items()}
        self.numbers = {name: values[rows] for name, values in found._numbers.items()}
        self.length = self.numbers["mean_length" if found._is_summary else "length"]
        every = (Column(self, header) for header in found.unused if header in table.columns)
        self.columns = [column for column in every if not self.table.is_empty(column.header)]

    def __len__(self) -> int:
        return len(self.places)

    def groups(self, *roles: str, also: tuple[Ints, ...] = ()) -> Ints:
        codes = (self.text[role].codes for role in roles if role in self.text)
        return group_ids(len(self), *codes, *also)[0]


class Column:
    """An unused column, in the rows of an excerpt."""

    def __init__(self, excerpt: Excerpt, header: str) -> None:
        self._excerpt, self.header = excerpt, header
        self.words = frozenset(header_words(header))

    @cached_property
    def labels(self) -> Labels:
        cells = self._excerpt.table.raw(self.header)
        used, codes = np.unique(cells.codes[self._excerpt.places], return_inverse=True)
        return Labels(codes, [cells.names[code] for code in used.tolist()]).cleaned()

    @cached_property
    def values(self) -> list[str]:
        """Returns the distinct values of the column, without the empty one."""
        return [name for name in self.labels.names if name]

    @cached_property
    def numbers(self) -> FloatArray | None:
        """Returns the cells as numbers, or None if the column holds text."""
        if not self.share(lambda text: re.fullmatch(r"[-+0-9.,eE ]+", text)) > 0.5:
            return None
        try:
            values, unreadable, _ = self._excerpt.table.parse(self.header)
        except InputError:  # the decimal mark is unclear, which matters only if the column is used
            return None
        mostly_text = unreadable.sum() > 0.1 * np.count_nonzero(~np.isnan(values))
        return None if mostly_text else values[self._excerpt.places]

    def share(self, test: Callable[[str], object]) -> float:
        """Returns the share of the distinct values that pass `test`."""
        return sum(bool(test(text)) for text in self._probed) / max(len(self._probed), 1)

    @cached_property
    def _probed(self) -> list[str]:
        """The values of a few hundred rows, which tell the kind of a column at little cost."""
        table = self._excerpt.table
        rows = np.random.default_rng(0).permutation(len(table))[:_PROBED].tolist()
        cells = Labels(np.arange(len(rows)), [table.cell(row, self.header) for row in rows])
        return [name for name in cells.cleaned().names if name] or self.values[:_PROBED]

    @cached_property
    def is_constant_text(self) -> bool:
        return self.numbers is None and len(self._probed) == 1 and len(self.labels.names) == 1

    @cached_property
    def holds_dates(self) -> bool:
        if self.words & _OF_BIRTH:
            return False
        return self.share(lambda text: _DATE.fullmatch(text.lower()) and year_of_date(text)) >= 0.9

    @cached_property
    def holds_years(self) -> bool:
        def is_year(text: str) -> bool:
            period = parse_period(text) if text[0].isdigit() else None
            return period is not None and _YEARS[0] <= period.first <= period.last <= _YEARS[1]

        if self.words & _OF_BIRTH or {"year", "class"} <= self.words:
            return False
        return not self.describes_the_fish and self.share(is_year) >= 0.95

    @cached_property
    def is_identifier(self) -> bool:
        """Whether the column gives each row a name, or numbers the rows one after another."""
        rows = np.unique(self._excerpt.places, return_index=True)[1]
        if self.numbers is None:
            return len(self.values) == len(rows) > 2
        return len(rows) > 2 and bool(np.mean(np.diff(self.numbers[rows]) == 1) > 0.8)

    @cached_property
    def describes_the_fish(self) -> bool:
        """Body mass, age and the like are correlated with length, which needs no warning."""
        if self.words & _OF_A_FACTOR:
            return False
        if self.words & _OF_THE_FISH:
            return True
        if self.numbers is None or len(self._probed) < 5:
            return False
        known = (self.numbers > 0) & (self._excerpt.length > 0)
        stock = self._excerpt.groups("stock", "unit")[known]
        fish = np.maximum(np.bincount(stock), 1)
        x, y = (
            logs - (np.bincount(stock, logs) / fish)[stock]
            for logs in (np.log(self.numbers[known]), np.log(self._excerpt.length[known]))
        )
        return bool(x @ y > 0.85 * np.sqrt((x @ x) * (y @ y)))

    @property
    def describes_the_record(self) -> bool:
        return bool(self.words & _OF_THE_RECORD)
