"""Keeps two processes from writing one folder."""

import os
import sys
import weakref
from contextlib import suppress
from pathlib import Path

from wrsn.errors import InputError


class FolderLock:
    """The system drops it when its process dies, however that happens.

    Windows and some network file systems cannot lock a folder. There it does nothing.
    """

    def __init__(self, path: Path) -> None:
        self._finalizer: weakref.finalize[[int], FolderLock] | None = None
        if sys.platform == "win32":
            return
        import fcntl

        with suppress(OSError):
            descriptor = os.open(path, os.O_RDONLY)
            self._finalizer = weakref.finalize(self, os.close, descriptor)
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                self.release()
                raise InputError("a run is writing to this folder right now", str(path)) from None

    def release(self) -> None:
        """Let others in."""
        if self._finalizer is not None:
            self._finalizer()
