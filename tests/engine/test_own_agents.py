"""A user's agent that goes wrong is named, with the simulated time and the line, on either link."""

import signal
import time

import pytest

from tests.live.rig import Process, cli, is_alive, results, tiny, until

AGENT = """import asyncio, os, sys, time, wrsn
class Mine(wrsn.Agent):
    async def run(self):
        await asyncio.sleep(5400)
        {}
def spin():
    print('spinning', file=sys.stderr, flush=True)
    while True: pass
def stubborn():
    while True:
        try: time.sleep(60)
        except BaseException: pass
"""
BLOCKED = "it held up the step"


def scenario(folder, misdeed):
    (folder / "mine.py").write_text(AGENT.format(misdeed))
    return tiny(folder, 'agents = { only = { "/a/1" = "mine.py:Mine" }, step_limit = "2 s" }')


@pytest.mark.parametrize(
    ("link", "misdeed", "cause"),
    [
        ("memory", "1 / 0", "ZeroDivisionError"),
        ("memory", "sys.exit()", "SystemExit"),
        ("memory", "while True: pass", BLOCKED),
        ("mqtt", "1 / 0", "ZeroDivisionError"),
        pytest.param("mqtt", "time.sleep(600)", BLOCKED, marks=pytest.mark.slow),
        pytest.param("memory", "while True: await asyncio.sleep(0)", BLOCKED, marks=pytest.mark.slow),
    ],
)
def test_an_agent_that_raises_or_blocks(tmp_path, link, misdeed, cause):
    status, _, errors = cli("run", scenario(tmp_path, misdeed), "--link", link, "--out", tmp_path / "out")
    last = errors.splitlines()[-1]
    assert (status, last.startswith("error: agent /a/1 failed at 0 d 01:30:00: "), cause in last) == (1, True, True)
    assert "asyncio.sleep(0)" in misdeed or last.endswith("mine.py, line 5)")
    assert (results(tmp_path / "out")["complete"], results(tmp_path / "out")["sim_seconds"]) == (False, 5400)


@pytest.mark.slow
def test_an_agent_that_shrugs_off_the_watchdog_is_named_and_its_host_ended(tmp_path):
    with Process(tmp_path, "run", scenario(tmp_path, "stubborn()")) as process:
        children = until(lambda: len(found := process.children()) == 2 and found)
        status, _, errors = process.result()
    assert (status, f"agent /a/1 failed at 0 d 01:30:00: {BLOCKED}" in errors) == (1, True)
    assert not any(map(is_alive, children))


@pytest.mark.slow
@pytest.mark.parametrize("link", ["memory", "mqtt"])
def test_one_signal_ends_a_run_whose_agent_spins_and_leaves_results(tmp_path, link):
    options = ("--link", link, "--set", "agents.step_limit=1h", "--out", "out")
    with Process(tmp_path, "run", scenario(tmp_path, "spin()"), *options) as process:
        until(lambda: "spinning" in process.said()[1])
        process.terminate()
        status, _, errors = process.result()
    assert (status, results(tmp_path / "out")["sim_seconds"]) == (1, 5400)
    assert link == "mqtt" or ("agent /a/1 failed" in errors and errors.endswith("mine.py, line 8)\n"))


@pytest.mark.slow
def test_a_second_signal_does_not_wait_for_results(tmp_path):
    with Process(tmp_path, "run", scenario(tmp_path, "spin()"), "--link", "memory", "--out", "out") as process:
        until(lambda: "spinning" in process.said()[1])
        while process.poll() is None:
            process.send_signal(signal.SIGINT)
            time.sleep(0.3)
        status, _, errors = process.result()
    assert status in (130, -signal.SIGINT), errors  # one more may come while Python exits
    assert not (tmp_path / "out" / "summary.json").exists()


def test_an_agent_that_ends_its_process_does_not_hang_the_run(tmp_path):
    status, _, errors = cli("run", scenario(tmp_path, "os._exit(3)"), "--out", tmp_path / "out")
    assert (status, errors.splitlines()[-1]) == (1, "error: host 1 ended with status 3.")
