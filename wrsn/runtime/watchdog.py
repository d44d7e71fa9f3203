"""Ends a step that an agent blocks."""

import ctypes
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from wrsn.runtime.host import Host

_STOPPING_LIMIT_S = 3.0


class StepBlocked(Exception):
    """Raised inside the agent that took too long, so that the error shows where it was."""

    def __str__(self) -> str:
        return "it held up the step for longer than agents.step_limit; an agent waits with await, never in a busy loop"


class StopBlocked(StepBlocked):
    """The same, once somebody waits for the run to end."""

    def __str__(self) -> str:
        return "it went on holding up the step after the run was told to stop"


@contextmanager
def watchdog(host: Host, limit_s: float, stopping: Callable[[], bool] = lambda: False) -> Iterator[None]:
    """Interrupt this thread when one agent of ``host`` runs for longer than ``limit_s`` of wall time.

    In the main thread a signal does it, which also ends a ``time.sleep``. Elsewhere Python code is interrupted at
    once, and a blocking call when it returns. While the run is ``stopping``, the limit is a few seconds.
    """
    thread, stop = threading.current_thread(), threading.Event()
    by_signal = thread is threading.main_thread() and hasattr(signal, "pthread_kill")

    def interrupt(*_: object) -> None:
        if host.running is not None:
            raise StopBlocked if stopping() else StepBlocked

    def watch() -> None:
        seen, since_s = None, 0.0
        while not stop.wait(min(1.0, limit_s / 4)):
            allowed_s = min(limit_s, _STOPPING_LIMIT_S) if stopping() else limit_s
            if host.running is None or (host.steps, host.running) != seen:
                seen, since_s = (host.steps, host.running), time.monotonic()
            elif time.monotonic() - since_s >= allowed_s and thread.ident is not None:
                seen = None
                if by_signal:
                    signal.pthread_kill(thread.ident, signal.SIGUSR2)
                else:
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(
                        ctypes.c_ulong(thread.ident), ctypes.py_object(StepBlocked)
                    )

    previous = signal.signal(signal.SIGUSR2, interrupt) if by_signal else None
    watcher = threading.Thread(target=watch, name="watchdog", daemon=True)
    watcher.start()
    try:
        yield
    finally:
        stop.set()
        watcher.join()
        if by_signal:
            signal.signal(signal.SIGUSR2, previous)
