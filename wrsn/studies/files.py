"""What the folders of all studies share: a cache, tables and figures."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path

from wrsn.errors import InputError
from wrsn.results.files import AtomicFile, Table, reporting
from wrsn.studies.cache import Cache


def claim_folder(folder: Path, owner: str, cache: str, *marks: str) -> Cache:
    """The cache of a folder that is new or empty, or in which an earlier call left ``cache`` or one of ``marks``."""
    with reporting(folder):
        if folder.exists() and not folder.is_dir():
            raise InputError("this is a file, not a folder", str(folder))
        names = {path.name for path in folder.iterdir()} if folder.exists() else set()
        if names and names.isdisjoint((cache, *marks)):
            raise InputError(f"the folder holds other files than {owner}; choose another", str(folder))
    return Cache(folder / cache)


def write_table(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """A CSV file, whole or not at all."""
    with ExitStack() as stack:
        stack.callback((table := Table(path, header)).discard)
        for row in rows:
            table.row(*row)
        table.commit()


def write_figure(folder: Path, name: str, files: Mapping[str, bytes]) -> None:
    """A rendered figure, in a file for each suffix."""
    with ExitStack() as stack:
        for suffix, data in files.items():
            stack.callback((file := AtomicFile(folder / f"{name}.{suffix}", binary=True)).discard)
            file.write(data)
            file.commit()
