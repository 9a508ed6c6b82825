"""An output folder, held by one run, in which only lengthwise's own unedited files are replaced.

    with hold(out, layout, inputs) as folder:  # refuses here, before the work
        ...
        with folder.staging() as stage:  # its files move into the folder at the end
            write_csv(stage / "summary.csv", table)

The old files all leave before the first new one arrives. A failure puts them back, and a kill
leaves a note in the folder that says that it is unfinished.
"""

from __future__ import annotations

import copy
import os
import shutil
from collections.abc import Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path, PurePosixPath

from lengthwise.errors import OutputError
from lengthwise.tables.manifest import PAGE, REPORT, Manifest, digest
from lengthwise.tables.writing import CLOSE_IT, move, remove_drafts, write_file

NOTE = "LENGTHWISE-UNFINISHED.txt"
KEPT = "lengthwise-replaced"
_LOCK, _WORK, _STAGE = ".lengthwise-lock", ".lengthwise-work", "new"
_UNPROVEN = "?"
"""The prefix of the digest of a file that an earlier release wrote and a user may have edited."""
_NOTE_TEXT = (
    b"lengthwise was stopped while it replaced the results in this folder, so some are missing.\n"
    b"Do not use them. Run the command again, which also removes this note.\n"
)


@dataclass(frozen=True)
class Layout:
    """What a command writes, as far as that is known before it runs."""

    names: tuple[str, ...]
    """A name that ends in / is a folder."""
    group: str = REPORT
    """The files of one group are replaced together, whichever command wrote them."""
    lasting: tuple[str, ...] = ()
    """More files, which outlive the group because they are inputs to later runs."""

    def group_of(self, name: str) -> str:
        return "lasting" if name in self.lasting else self.group


@contextmanager
def hold(
    out: str | os.PathLike[str], layout: Layout, inputs: Collection[Path] = ()
) -> Iterator[Folder]:
    """Locks the folder, and refuses if the layout would replace a file that must stay."""
    from filelock import FileLock, Timeout

    path = Path(out)
    with ExitStack() as stack:
        with _explained(path):
            if path.exists() and not path.is_dir():
                raise OutputError(f"{path} is a file, but the results need a folder: name one.")
            for missing in reversed([p for p in (path, *path.parents) if not p.exists()]):
                missing.mkdir(exist_ok=True)
                stack.callback(_remove_if_empty, missing)
            lock = path / _LOCK
            if lock.is_symlink() or (lock.is_file() and lock.stat().st_size > 1024):
                raise _in_the_way(lock, "lengthwise did not write it")
            try:
                stack.enter_context(FileLock(lock, timeout=0))
            except Timeout:
                raise OutputError(
                    f"Another run of lengthwise is using {path}: wait until it ends, or choose "
                    "another folder."
                ) from None
            stack.callback(_remove_lock, lock)
            folder = Folder(path, layout, inputs)
            folder.check(Manifest.read(path), [*layout.names, *layout.lasting])
            remove_drafts(path)
        yield folder


def destination(path: Path) -> Path:
    """Where a path within a stage will be once its files are in place."""
    for parent in (path, *path.parents):
        if parent.parts[-2:] == (_WORK, _STAGE):
            return parent.parent.parent / path.relative_to(parent)
    return path


@dataclass(frozen=True)
class Folder:
    path: Path
    layout: Layout
    inputs: Collection[Path]

    @contextmanager
    def staging(self) -> Iterator[Path]:
        work = self.path / _WORK
        shutil.rmtree(work, ignore_errors=True)  # left by a run that was killed
        with _explained(self.path):
            work.mkdir()
        try:
            yield work / _STAGE
            with _explained(self.path):
                self._replace(work / _STAGE, work / "old")
        finally:
            shutil.rmtree(work, ignore_errors=True)

    def check(self, manifest: Manifest, names: Iterable[str]) -> dict[str, str]:
        """The files that must leave for `names`, each with its digest."""
        note = self.path / NOTE
        if os.path.lexists(note) and (note.is_symlink() or note.read_bytes() != _NOTE_TEXT):
            raise _in_the_way(note, "lengthwise did not write it")
        inputs = {_identity(each) for each in self.inputs if each.exists()}
        leaving: dict[str, str] = {}
        for name in dict.fromkeys([*names, *manifest.groups.get(self.layout.group, ())]):
            path = self.path / name
            for parent in PurePosixPath(name + "x").parents[:-1]:
                above = self.path / parent
                if above.is_symlink() or (above.exists() and not above.is_dir()):
                    raise _in_the_way(above, "it is a file or a link where a folder is needed")
            if name.endswith("/") or not os.path.lexists(path):
                continue
            if path.exists() and _identity(path) in inputs:
                raise OutputError(
                    f"{path} is an input of this run, and the results would replace it. Nothing "
                    "was changed. Choose another folder for the results."
                )
            if path.is_symlink() or not path.is_file():
                raise _in_the_way(path, "it is a link or a folder")
            found, known = digest(path), manifest.digests(name)
            if found in known:
                leaving[name] = found
            elif _UNPROVEN + found in known or (
                (name == PAGE or not known) and manifest.looks_ours(name)
            ):
                leaving[name] = _UNPROVEN + found
            elif known:
                raise _in_the_way(path, "it was changed after lengthwise wrote it")
            else:
                raise _in_the_way(path, "lengthwise has no record of writing it")
        return leaving

    def _replace(self, stage: Path, attic: Path) -> None:
        staged = (path for path in stage.rglob("*") if path.is_file())
        new = {path.relative_to(stage).as_posix(): digest(path) for path in staged}
        before = Manifest.read(self.path)
        old = self.check(before, new)  # again, since a long run gives people time to edit
        same = {name for name in old.keys() & new.keys() if old[name].endswith(new[name])}
        # The page is removed first and written last, so a page that exists has all its files.
        leaving = sorted(old.keys() - same, key=lambda name: (name != PAGE, name))
        arriving = sorted(new.keys() - same, key=lambda name: (name == PAGE, name))
        unproven = {name: found for name, found in old.items() if found.startswith(_UNPROVEN)}
        places = (self.path / (f"{KEPT}-{n}" if n else KEPT) for n in count())
        kept = next(place for place in places if not os.path.lexists(place))
        moves = [
            (self.path / name, (kept if name in unproven else attic) / name) for name in leaving
        ]
        moves += [(stage / name, self.path / name) for name in arriving]

        group = self.layout.group
        during = self._adding(before, [*unproven.items(), *new.items()])
        during.unfinished = sorted({*before.unfinished, group})
        others = {
            each: {name: known for name, known in files.items() if name not in new}
            for each, files in before.groups.items()
            if each != group
        }
        after = self._adding(replace(before, groups=others), new.items())
        after.unfinished = [each for each in before.unfinished if each != group]
        try:
            write_file(self.path / NOTE, _NOTE_TEXT)
            during.write()
            for source, target in moves:
                _move(source, target)
        except BaseException:
            with suppress(OSError, OutputError):  # then the note stays
                for source, target in reversed(moves):
                    if not os.path.lexists(source) and os.path.lexists(target):
                        _move(target, source)
                self._settle(before)
            raise
        else:
            self._settle(after)
        finally:
            for path in (each for pair in moves for each in pair):
                for parent in path.relative_to(self.path).parents[:-1]:
                    _remove_if_empty(self.path / parent)

    def _settle(self, manifest: Manifest) -> None:
        if manifest != Manifest.read(self.path):
            manifest.write()
        if not manifest.unfinished:
            (self.path / NOTE).unlink(missing_ok=True)

    def _adding(self, manifest: Manifest, files: Iterable[tuple[str, str]]) -> Manifest:
        manifest = copy.deepcopy(manifest)
        for name, found in files:
            group = manifest.groups.setdefault(self.layout.group_of(name), {})
            group.setdefault(name, []).append(found)
        return manifest


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    move(source, target)


def _identity(path: Path) -> object:
    """The same for every name of one file: through links, and in any case of its letters."""
    found = path.stat()
    return (found.st_dev, found.st_ino) if found.st_ino else os.path.normcase(path.resolve())


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def _remove_lock(lock: Path) -> None:
    """Removes the lock file while it is held.

    Windows refuses that, so there the library removes it afterwards.
    """
    with suppress(OSError):
        lock.unlink()


def _in_the_way(path: Path, reason: str) -> OutputError:
    return OutputError(
        f"The results would replace {path}, but {reason}. Nothing was changed. Move it away, or "
        "choose another folder."
    )


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OutputError(
            f"Could not use {destination(Path(error.filename or folder))}: "
            f"{error.strerror or error}. {CLOSE_IT}"
        ) from None
