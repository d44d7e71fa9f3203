import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest

from wrsn.studies.worker import execute

TINY = """
duration = "1 d"
field = { layout = "sites.csv" }
battery = { capacity = "400 J", initial = ["30 %", "100 %"] }
drain = { mean = "4 mW", sd = "3 mW" }
charging = { time = "15 min" }
protocol = { status = "ideal" }
radio = { range = "60 m" }
fleet = { scheduler = "edf" }
"""

# What it does wrong depends on its option, and on whether it is planning: the check before a sweep only builds it.
MINE = """
import os, pathlib, signal, time
from wrsn import HOME, Route, Scheduler, Stop

class Mine(Scheduler):
    def __init__(self, network, fault="", marks=""):
        super().__init__(network)
        print("chatter")
        self.fault, self.marks = fault, pathlib.Path(marks)

    def plan(self, situation):
        if self.fault == "raise":
            raise KeyError("oops")
        if self.fault == "crash":
            os.kill(os.getpid(), signal.SIGKILL)
        if self.fault == "hang" and self.marks.is_dir():
            (self.marks / str(os.getpid())).touch()
            time.sleep(100)
        waiting = sorted((reading.sensor for reading in situation.requests), reverse=True)
        for vehicle, sensor in zip(situation.idle, waiting):
            yield Route(vehicle.number, [Stop(sensor), HOME])
"""


@pytest.fixture
def home(tmp_path, monkeypatch):
    """The working folder of a user with a scenario, its layout and a scheduler."""
    folder = tmp_path / "home"
    folder.mkdir()
    (folder / "tiny.toml").write_text(TINY)
    (folder / "sites.csv").write_text("id,x,y\na,0,0\nb,30,0\nc,0,30\nd,30,30\ne,10,20\n")
    (folder / "mine.py").write_text(MINE)
    monkeypatch.chdir(folder)
    return folder


@pytest.fixture
def inline(monkeypatch):
    """An executor without processes, which sweeps use too. ``ran`` lists its jobs."""

    def executor(jobs):
        for job in jobs:
            executor.ran.append(job)
            with tempfile.TemporaryDirectory() as folder:
                yield job, execute(job, Path(folder))

    executor.ran = []
    monkeypatch.setattr("wrsn.studies.sweep.choose_executor", lambda *_: executor)
    return executor


@pytest.fixture(scope="module")
def until():
    """Waits until a function gives something true, and returns that."""

    def wait(condition):
        deadline_s = time.monotonic() + 60
        while not (found := condition()):
            assert time.monotonic() < deadline_s
            time.sleep(0.05)
        return found

    return wait


@pytest.fixture(scope="module")
def start():
    """Starts ``python -m ...`` as a terminal would: in a process group of its own."""
    started = []

    def begin(*words, **options):
        command = [sys.executable, "-m", *map(str, words)]
        started.append(subprocess.Popen(command, text=True, process_group=0, **options))
        return started[-1]

    yield begin
    for process in started:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()


@pytest.fixture
def ended():
    """Whether the process of this id is gone."""
    psutil = pytest.importorskip("psutil")

    def has_ended(pid):
        try:
            return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return has_ended
