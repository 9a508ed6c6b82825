"""`repeat`: a saved run, again."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from lengthwise._version import VERSION
from lengthwise.api import folders
from lengthwise.api.assess import Assessment
from lengthwise.assessment.record import FILE_NAME, Record
from lengthwise.assessment.run import prepare
from lengthwise.assessment.scan import Progress, scan
from lengthwise.errors import LengthwiseWarning
from lengthwise.tables import Source
from lengthwise.tables.writing import write_file


def repeat(
    record: str | os.PathLike[str],
    *,
    threads: int | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
    plugins: Sequence[object] = (),
    **inputs: Source | Sequence[Source],
) -> Assessment:
    """Repeat a recorded assessment, if its inputs are unchanged.

    Parameters
    ----------
    record
        The path of a `run.json`, or of the folder that holds it.
    threads
        The number of threads. By default every core is used. The result does not depend on it.
    out
        A folder for the report and its tables. By default nothing is written.
    progress
        A function that is called with a `Progress` as the work advances.
    plugins
        Modules or objects with hooks, to use beside the installed plugins.
    **inputs
        Inputs such as `data` and `life_history`. Give those that were DataFrames, and those whose
        files have moved.

    Returns
    -------
    Assessment
        The same result as the recorded run gave.

    Raises
    ------
    InputError
        If the record cannot be read, or an input is missing or has changed.

    Warns
    -----
    LengthwiseWarning
        If another version of lengthwise made the record.

    Examples
    --------
    >>> import lengthwise as lw
    >>> data = lw.example_path("hogfish_mean_length.csv")
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> first = lw.assess(data, life, draws=0, out="run", stock_pages=False)
    >>> lw.repeat("run").summary.equals(first.summary)
    True
    """
    saved = Record.read(Path(record))
    given: dict[str, Any] = dict(inputs)
    for role in saved.roles - given.keys():
        paths = saved.paths(role)
        given[role] = paths if role == "data" else paths[0]
    run = prepare(plugins=plugins, threads=threads, **given, **saved.keywords)
    saved.verify(run)
    if saved.version != VERSION:
        warnings.warn(
            f"The run was made by lengthwise {saved.version} and this is {VERSION}, so a result "
            "that has since been corrected will differ.",
            LengthwiseWarning,
            stacklevel=2,
        )
    # The record is an input. In its own folder it stays as it is, if it is still true.
    stays = saved.version == VERSION and out is not None and saved.is_in(Path(out))
    read = [*(each.path for each in run.inputs), None if stays else saved.path]
    with folders.holding(out, folders.ASSESS, folders.files_among(read)) as folder:
        findings = scan(run, threads=threads, progress=progress)
        result = Assessment(findings.summary(), findings)
        if folder is not None:
            with folder.staging() as stage:
                result.report(stage)
                if stays:
                    write_file(stage / FILE_NAME, saved.path.read_bytes())
    return result
