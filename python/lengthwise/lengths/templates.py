"""The blank input files that `check --templates` writes."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING

from lengthwise.errors import OutputError
from lengthwise.tables.writing import write_file

if TYPE_CHECKING:
    pass


_TEMPLATES = {
    "lengths.csv": "stock,year,source,trip,stratum,length,count",
    "length_classes.csv": "stock,year,source,lower,count",
    "mean_lengths.csv": "stock,year,source,mean_length,se,n,lc",
    "life_history.csv": "stock,linf,k,t0,max_age,m,lm,lm95,lc,weight_a,weight_b,linf_se,k_se,"
    "unit,length_type,scientific_name,family,source",
}


def write_templates(folder: Path) -> list[str]:
    """Writes the templates and returns their paths. It never replaces a file that is filled in."""
    texts = {folder / name: f"{header}\n".encode() for name, header in _TEMPLATES.items()}
    for path, text in texts.items():
        blank = path.is_file() and path.stat().st_size == len(text) and path.read_bytes() == text
        if os.path.lexists(path) and not blank:
            raise OutputError(
                f"{path} exists already, and is left as it is: choose another folder."
            )
    for path, text in texts.items():
        if not path.exists():
            write_file(path, text)
    return list(map(str, texts))
