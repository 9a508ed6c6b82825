"""What a person sees in a sheet and calamine does not report: errors, and hidden or struck cells.

Rows and columns count from 0. A large sheet with nothing to report costs a few quick searches.
"""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree

from lengthwise.tables import limits

UNSAVED = "formula without a saved value"
"""The text that stands for such a cell, so that it is unreadable and not blank."""

Place = tuple[int, int]

_TAG = rb"(?:\w+:)?"
_YES = rb"""["'](?:1|true)["']"""
_CELL = re.compile(rb"<%sc(\s[^>]*)?(?<!/)>(.*?)</%sc>" % (_TAG, _TAG), re.DOTALL)
_VALUE = re.compile(rb"<%sv(?:\s[^>]*)?>([^<]+)<" % _TAG)
_REFERENCE = re.compile(rb"""\sr=["']([A-Z]*)([0-9]+)""")
_FAR_CELL = re.compile(rb'c r="([A-Z]{3})[0-9]+"[^>]*(?<!/)>')
_UNSEEN = (rb"hidden=" + _YES, rb""" ht=["'][01](?:\.[0-9]+)?["']""")
"""A row under two points high cannot be read either."""
_STRIKE = rb"""strike(?:\s+val=%s)?\s*/?>""" % _YES
_ODS_STRIKE = re.compile(rb'text-line-through-style="(?!none)')
_LONGEST_TAG = 2000


@dataclass
class Marks:
    texts: dict[Place, str] = field(default_factory=dict)
    """Error cells and formulas without a value, with the text that stands for each."""
    hidden_rows: list[int] = field(default_factory=list)
    hidden_columns: list[int] = field(default_factory=list)
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    struck: list[Place] = field(default_factory=list)
    """The cells whose text, or a part of it, is struck through."""


def column_letters(column: int) -> str:
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**i for i, letter in enumerate(reversed(letters))) - 1


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.attrib.items()}


def xlsx_marks(archive: zipfile.ZipFile, sheet: str, name: str) -> Marks:
    """`name` is what a message calls the sheet."""
    book = archive.read("xl/workbook.xml")
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    sheets = (e for e in ElementTree.fromstring(book).iter() if _local(e.tag) == "sheet")
    target = {e.get("name"): targets[_attributes(e)["id"]] for e in sheets}[sheet]
    xml = archive.read(posixpath.normpath(posixpath.join("/xl", target)).lstrip("/"))
    _check_extent(xml, name)
    root = re.search(rb"<(\w+:)?worksheet", xml[:_LONGEST_TAG])
    prefix = (root and root[1]) or b""
    marks = Marks()
    for cell in _cells_with(xml, rb"""t=["']e["']"""):
        value = _VALUE.search(cell[2])
        marks.texts[_place(xml, cell)] = value[1].decode() if value else "#ERROR"
    never_computed = re.search(rb"fullCalcOnLoad=" + _YES, book) is not None
    marks.texts |= {_place(xml, cell): UNSAVED for cell in _unsaved(xml, prefix, never_computed)}
    for found in (each for sign in _UNSEEN for each in re.finditer(sign, xml)):
        start = xml.rfind(b"<", 0, found.start())
        tag = xml[start : xml.find(b">", found.end())]
        if re.match(rb"<%srow\s" % _TAG, tag) and (number := _REFERENCE.search(tag)):
            marks.hidden_rows.append(int(number[2]) - 1)
        elif len(span := re.findall(rb"""\sm(?:in|ax)=["']([0-9]{1,5})""", tag)) == 2:
            first, last = sorted(map(int, span))
            marks.hidden_columns += range(first - 1, last)
    marks.struck = [_place(xml, cell) for cell in _struck(archive, xml)]
    return marks


def _is_struck(font_or_text: ElementTree.Element) -> bool:
    strikes = (each for each in font_or_text.iter() if _local(each.tag) == "strike")
    return any(each.get("val") not in ("0", "false") for each in strikes)


def _part_with_strikes(archive: zipfile.ZipFile, name: str) -> ElementTree.Element | None:
    xml = archive.read(name) if name in archive.namelist() else b""
    return ElementTree.fromstring(xml) if re.search(_STRIKE, xml) else None


def _struck(archive: zipfile.ZipFile, xml: bytes) -> Iterator[re.Match[bytes]]:
    """Yields the cells that are struck through by their style, or by a format inside their text."""
    if (styles := _part_with_strikes(archive, "xl/styles.xml")) is not None:
        lists = {_local(each.tag): each for each in styles}
        fonts = {str(i) for i, font in enumerate(lists.get("fonts", ())) if _is_struck(font)}
        formats = enumerate(lists.get("cellXfs", ()))
        if struck := [b"%d" % i for i, each in formats if each.get("fontId") in fonts]:
            yield from _cells_with(xml, rb""" s=["'](?:%s)["']""" % b"|".join(struck))
    if (shared := _part_with_strikes(archive, "xl/sharedStrings.xml")) is not None:
        texts = {b"%d" % i for i, text in enumerate(shared) if _is_struck(text)}
        cells = _cells_with(xml, rb"""t=["']s["']""")
        yield from (cell for cell in cells if (at := _VALUE.search(cell[2])) and at[1] in texts)
    if b"strike" in xml:
        yield from (cell for cell in _CELL.finditer(xml) if re.search(_STRIKE, cell[2]))


def _check_extent(xml: bytes, name: str) -> None:
    """One stray cell far to the right makes calamine reserve memory for all the cells between."""
    if far := set(_FAR_CELL.findall(xml)):
        last = _REFERENCE.search(xml, max(0, xml.rfind(b'row r="')))
        limits.check_sheet(name, int(last[2]) if last else 1, _column_number(max(far)) + 1)


def _cell_around(xml: bytes, at: int) -> re.Match[bytes] | None:
    """The cell whose opening tag holds byte `at`, or ends there."""
    return _CELL.match(xml, max(0, xml.rfind(b"<", max(0, at - _LONGEST_TAG), at)))


def _cells_with(xml: bytes, pattern: bytes) -> Iterator[re.Match[bytes]]:
    cells = (_cell_around(xml, found.start()) for found in re.finditer(pattern, xml))
    return (cell for cell in cells if cell)


def _unsaved(xml: bytes, prefix: bytes, never_computed: bool) -> Iterator[re.Match[bytes]]:
    """Formula cells without a value. Some programs write 0 for all, and ask Excel to compute."""
    formula = rb"<%sf(?:\s[^>]*+(?<=/)>|/>|(?:\s[^>]*+)?>[^<]*+</%sf>)\s*+" % (prefix, prefix)
    value = rb"<%sv(?:\s[^>]*+)?>" % prefix
    if never_computed and not re.search(formula + value + rb"(?!0<)[^<]", xml):
        yield from _cells_with(xml, formula + value + rb"0<")
    for cell in _cells_with(xml, formula + rb"(?!%s[^<]|<%sis>)" % (value, prefix)):
        is_text = re.search(rb"""\st=["']str["']""", cell[1] or b"")
        if not (is_text and b"<%sv" % prefix in cell[2]):  # else its value is the empty text
            yield cell


def _place(xml: bytes, cell: re.Match[bytes]) -> Place:
    if reference := _REFERENCE.search(cell[1] or b""):
        return int(reference[2]) - 1, _column_number(reference[1])
    # The format lets a writer leave out references when it skips no cell.
    start = max(xml.rfind(opening, 0, cell.start()) for opening in (b"<row", b":row "))
    row = _REFERENCE.search(xml, start, xml.find(b">", start))
    number = int(row[2]) if row else xml.count(b"<row", 0, cell.start())
    return number - 1, len(re.findall(rb"<%sc[\s/>]" % _TAG, xml[start : cell.start()]))


def ods_marks(archive: zipfile.ZipFile) -> dict[str, Marks]:
    """The marks of each sheet that has any."""
    xml = archive.read("content.xml")
    signs = (b"-spanned=", b":visibility=", b":formula=", b'value-type="error"')
    found: dict[str, Marks] = {}
    if not any(sign in xml for sign in signs) and not _ODS_STRIKE.search(xml):
        return found
    marks, row, column = Marks(), 0, 0
    struck: set[str] = set()
    struck_columns: set[int] = set()
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        tag = _local(element.tag)
        if tag == "style" and any(map(_has_line_through, element)):
            struck.add(_attributes(element).get("name", ""))
        if tag not in ("table", "table-row", "table-column"):
            continue
        given = _attributes(element)
        hidden = given.get("visibility", "visible") != "visible"
        if tag == "table":
            found[given.get("name", "")] = marks
            marks, row, column = Marks(), 0, 0
            struck_columns.clear()
        elif tag == "table-column":
            end = column + int(given.get("number-columns-repeated", 1))
            columns = range(column, min(end, limits.MAX_COLUMNS))
            marks.hidden_columns += columns if hidden else ()
            struck_columns.update(columns if given.get("default-cell-style-name") in struck else ())
            column = end
        else:
            end = row + int(given.get("number-rows-repeated", 1))
            rows = range(row, min(end, limits.MAX_SHEET_ROWS))
            marks.hidden_rows += rows if hidden else ()
            _mark_ods_row(element, rows, marks, struck, struck_columns)
            row = end
        element.clear()
    return found


def _has_line_through(properties: ElementTree.Element) -> bool:
    return _attributes(properties).get("text-line-through-style", "none") != "none"


def _mark_ods_row(
    cells: ElementTree.Element, rows: range, marks: Marks, struck: set[str], columns: set[int]
) -> None:
    """`struck` names the styles that strike text through, and `columns` have one by default."""
    column = 0
    for cell in cells:
        given = _attributes(cell)
        end = column + int(given.get("number-columns-repeated", 1))
        if (height := int(given.get("number-rows-spanned", 1))) > 1:
            marks.merged.append(((rows.start, column), (rows.start + height - 1, column)))
        if struck and "value-type" in given:
            styled = any(_attributes(each).get("style-name") in struck for each in cell.iter())
            if styled or (column in columns and "style-name" not in given):
                limits.check_sheet("The spreadsheet", rows.stop, end)
                marks.struck += [(r, c) for r in rows for c in range(column, end)]
        text = ""
        if given.get("value-type") == "error":
            text = "".join(cell.itertext()).strip() or "#ERROR"
        elif "formula" in given and "value-type" not in given and not len(cell):
            text = UNSAVED
        elif "formula" in given and (seen := "".join(cell.itertext())).startswith(("#", "Err:")):
            text = seen
        if text:
            limits.check_sheet("The spreadsheet", rows.stop, end)
            marks.texts |= {(r, c): text for r in rows for c in range(column, end)}
        column = end


def xls_marks(data: bytes) -> dict[str, Marks] | None:
    """The marks of each sheet of an Excel 97 file, or None if xlrd cannot read it."""
    import xlrd  # type: ignore[import-untyped]

    try:
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except MemoryError:
        raise
    except Exception:  # xlrd has no one kind of error for a file that it does not understand
        return None
    struck = {each.xf_index for each in book.xf_list if book.font_list[each.font_index].struck_out}
    return {
        sheet.name: Marks(
            {
                (row, column): xlrd.error_text_from_code.get(
                    sheet.cell_value(row, column), "#ERROR"
                )
                for row in range(sheet.nrows)
                for column, kind in enumerate(sheet.row_types(row))
                if kind == xlrd.XL_CELL_ERROR
            },
            sorted(row for row, about in sheet.rowinfo_map.items() if about.hidden),
            sorted(column for column, about in sheet.colinfo_map.items() if about.hidden),
            struck=[
                (row, column)
                for row in range(sheet.nrows if struck else 0)
                for column in range(sheet.row_len(row))
                if sheet.cell_xf_index(row, column) in struck
            ],
        )
        for sheet in book.sheets()
    }
