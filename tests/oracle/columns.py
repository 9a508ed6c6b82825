"""The split of regular text, by str.split."""

import math
import re


def split_columns(text, separator, numeric, decimal):
    rows = [line.split(separator) for line in text.removesuffix("\n").split("\n")] if text else []
    if any(len(row) != len(numeric) for row in rows):
        return None
    columns = []
    for index, is_number in enumerate(numeric):
        cells = [row[index] for row in rows]
        if not is_number:
            names = ["", *dict.fromkeys(cells)]
            columns.append(([names.index(cell, 1) for cell in cells], "\n".join(names).encode()))
            continue
        cells = [cell[1:-1] if re.fullmatch('"[^N]+"', cell) else cell for cell in cells]
        for cell in set(cells) - {"", "NA"}:
            plain = re.fullmatch(rf"-?[0-9]*[{decimal}]?[0-9]*", cell)
            if not (plain and 1 <= sum(map(str.isdigit, cell)) <= 15):
                return None
        columns.append(
            [math.nan if c in ("", "NA") else float(c.replace(decimal, ".")) for c in cells]
        )
    return columns


def plain_line_ends(text):
    return re.sub(b"\r\r?\n|\r", b"\n", text)
