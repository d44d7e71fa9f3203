"""Writing result files so that each is either whole or absent."""

import csv
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from wrsn.errors import RunError


@contextmanager
def reporting(path: Path) -> Iterator[None]:
    """Turn a failure to write, such as a full disk, into an error that names the file."""
    try:
        yield
    except OSError as error:
        raise RunError(f"cannot write {path}: {error.strerror or error}") from error


class AtomicFile:
    """Written as ``NAME.partial``, and renamed by :meth:`commit`."""

    def __init__(self, path: Path, *, binary: bool = False) -> None:
        self.path, self._partial = path, path.with_name(path.name + ".partial")
        with reporting(path):
            self._file: IO[Any] = (
                self._partial.open("wb")
                if binary
                else self._partial.open("w", encoding="utf-8", errors="backslashreplace", newline="")
            )
        self._failure: OSError | None = None

    def write(self, data: str | bytes) -> None:
        """Append to the file."""
        try:
            self._file.write(data)
        except OSError as error:
            self._failure = error
            with reporting(self.path):
                raise

    def commit(self) -> None:
        """Make the file appear under its name. One with a gap never does, even if the disk has room again."""
        with reporting(self.path):
            if self._failure is not None:
                raise self._failure
            self._file.flush()
            os.fsync(self._file.fileno())
            self._file.close()
            self._partial.replace(self.path)

    def discard(self) -> None:
        """Drop what was written, unless it has been committed."""
        with suppress(OSError):
            self._file.close()
        with suppress(OSError):
            self._partial.unlink()


class Table(AtomicFile):
    """A CSV file."""

    def __init__(self, path: Path, header: Sequence[str]) -> None:
        super().__init__(path)
        self._writer = csv.writer(self, lineterminator="\n")
        self._writer.writerow(header)

    def row(self, *cells: object) -> None:
        """Append a row."""
        self._writer.writerow([as_text(cell) if isinstance(cell, str) else cell for cell in cells])


def as_text(cell: str) -> str:
    """Keep a spreadsheet from running a cell as a formula."""
    return "'" + cell if cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell


def write_text(path: Path, text: str) -> None:
    """Write a whole file."""
    file = AtomicFile(path)
    try:
        file.write(text)
        file.commit()
    finally:
        file.discard()


def append_lines(path: Path, lines: Iterable[str]) -> None:
    """Add lines to a log and have them on disk on return."""
    with reporting(path), path.open("a", encoding="utf-8") as file:
        file.writelines(line + "\n" for line in lines)
        file.flush()
        os.fsync(file.fileno())


def whole_lines(path: Path) -> list[str]:
    """The lines of a log, without a last one that a crash cut short."""
    return path.read_bytes().decode(errors="replace").split("\n")[:-1] if path.exists() else []
