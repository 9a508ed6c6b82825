"""What each form does to the work."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, TypeAlias

from lengthwise.browser import uploads
from lengthwise.browser.inputs import HEADING, TYPED_NUMBERS, digest
from lengthwise.browser.problems import Problem, problem_of
from lengthwise.browser.session import Session
from lengthwise.browser.work import READING, ROLES, Folder, Work
from lengthwise.display.languages import LANGUAGES
from lengthwise.examples import example_path
from lengthwise.protocols.wording import Phrase, say

if TYPE_CHECKING:
    from werkzeug.datastructures import MultiDict

Form: TypeAlias = "MultiDict[str, str]"
COLUMNS = {
    "length": say("Length"),
    "stock": say("Species"),
    "year": say("Year"),
    "date": say("Date"),
    "source": say("Gear"),
    "count": say("Number of fish"),
    "trip": say("Fishing trip"),
}
_EXAMPLE = ("simulated_lengths.csv", "simulated_life_history.csv")


def add_files(session: Session, files: Iterable[tuple[str, bytes]]) -> Iterator[Problem | Phrase]:
    """A bad file costs none of the others."""
    for name, content in files:
        try:
            with session.changing() as work:
                remark = uploads.add_file(session.folder, work, name, content)
                _drop_example(session.folder, work)
            yield from [remark] if remark else []
        except Exception as error:
            lead = say("{name} was not added, because it cannot be read.", name=name)
            yield problem_of(error, lead)


def example_files() -> list[tuple[str, bytes]]:
    return [(name, example_path(name).read_bytes()) for name in _EXAMPLE]


def _drop_example(folder: Folder, work: Work) -> None:
    """Simulated fish must never be counted with the user's own."""
    examples = {
        name for name in _EXAMPLE if digest(folder.file(name)) == digest(example_path(name))
    }
    if set(work.named("lengths", "both")) - examples:
        for name in examples & work.files.keys():
            del work.files[name]
            folder.file(name).unlink()


def remove_file(session: Session, form: Form) -> None:
    """When the last file goes, so do the choices that were made for the files."""
    with session.changing() as work:
        gone = [name for name in work.files if name == form["file"]]
        work.files = {name: role for name, role in work.files.items() if name not in gone}
        if not work.files:
            work.columns, work.reading, work.sheets, work.left_out = {}, {}, [], []
    for name in gone:
        session.folder.file(name).unlink(missing_ok=True)


def _language(work: Work, form: Form) -> None:
    if form["language"] in LANGUAGES:
        work.language = form["language"]


def _role(work: Work, form: Form) -> None:
    if form["file"] in work.files and form["role"] in ROLES:
        uploads.give_role(work, form["file"], form["role"])


def _reading(work: Work, form: Form) -> None:
    work.reading = _filled(work.reading | {name: form[name] for name in READING if name in form})


def _columns(work: Work, form: Form) -> None:
    """A choice is empty for "automatic", and else is "=" and a header, or "=" alone for none."""
    work.columns = {role: form[role][1:] for role in COLUMNS if form.get(role)}
    work.sheets = form.getlist("sheet")
    _reading(work, form)


def _rename(work: Work, form: Form) -> None:
    name, stock = form["name"], form.get("stock", "")
    if name and stock and name != stock:
        work.names = {old: stock if new == name else new for old, new in work.names.items()}
        work.names[name] = stock
        work.names = {old: new for old, new in work.names.items() if old != new}
    else:
        work.names.pop(name, None)


def _leave_out(work: Work, form: Form) -> None:
    work.left_out = sorted({*work.left_out, form["stock"]})


def _take_back(work: Work, form: Form) -> None:
    work.left_out = [name for name in work.left_out if name != form["stock"]]


def _life(work: Work, form: Form) -> None:
    """A cell that is no number is kept as it was typed, and the stock's card says so."""
    numbers = {name: form.get(name, "").replace(",", ".") for name in TYPED_NUMBERS}
    cells = _filled({name: form.get(name, "") for name in ("family", "unit")} | numbers)
    if cells.keys() - {"unit"}:
        work.life[form["stock"]] = cells
    else:
        work.life.pop(form["stock"], None)


def _gear(work: Work, form: Form) -> None:
    cells = _filled({name: form.get(name, "") for name in ("kind", "selectivity")})
    if (typed := form.get("percent", "").strip()) and cells.get("kind") != "survey":
        try:
            percent = float(typed.replace(",", ".").rstrip("%"))
        except ValueError:
            percent = math.nan
        if not 0 <= percent <= 100:
            raise Problem(say("Give the share of the catch as a number from 0 to 100."))
        cells["catch_share"] = f"{percent / 100:.6f}"
    if cells:
        work.gears[form["gear"]] = cells
    else:
        work.gears.pop(form["gear"], None)


def _heading(work: Work, form: Form) -> None:
    work.heading = _filled({name: form.get(name, "") for name in HEADING})


def _filled(cells: dict[str, str]) -> dict[str, str]:
    return {name: text.strip() for name, text in cells.items() if text.strip()}


EDITS: dict[str, Callable[[Work, Form], None]] = {
    "language": _language,
    "role": _role,
    "reading": _reading,
    "columns": _columns,
    "rename": _rename,
    "leave-out": _leave_out,
    "take-back": _take_back,
    "life": _life,
    "gear": _gear,
    "heading": _heading,
}
