"""The live commands, against one real ``wrsn run`` that they find without flags."""

import csv
import json
import os
import re
import signal
import subprocess
import sys
import urllib.request
from contextlib import contextmanager

import pytest

from tests.live.rig import CRAWL, PATIENCE_S, Process, cli, is_alive, listening, results, tiny, until
from wrsn.live.registry import local_runs

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="looks at /proc")


@contextmanager
def paused_run(folder):
    options = ("--speed", CRAWL, "--out", "out", "--json", "--dashboard", "--duration", "4d")
    with pytest.MonkeyPatch.context() as patch, Process(folder, "run", tiny(folder), *options) as process:
        patch.setenv("XDG_RUNTIME_DIR", str(folder))
        patch.delenv("WRSN_BROKER", raising=False)
        until(local_runs)
        assert cli("clock", "step", "1h")[0] == 0
        process.out = folder / "out"
        yield process


@pytest.fixture(scope="module")
def live(tmp_path_factory):
    with paused_run(tmp_path_factory.mktemp("live")) as process:
        yield process


@pytest.fixture
def own_run(tmp_path):
    with paused_run(tmp_path) as process:
        yield process


def reply(*arguments):
    status, output, errors = cli(*arguments, "--json")
    assert (status, errors) == (0, "")
    return json.loads(output)


def test_status(live):
    assert reply("status").items() >= {"scenario": "tiny", "nodes": 12, "state": "paused"}.items()
    assert "tiny, seed 1" in cli("status")[1]


def test_the_clock_steps_pauses_and_changes_speed(live):
    before = reply("status")
    assert reply("clock", "step", "90", "min")["time_s"] == pytest.approx(before["time_s"] + 5400)
    assert reply("status")["steps"] + 1 == reply("clock", "step")["steps"]
    assert reply("clock", "speed", "50")["speed"] == 50
    assert reply("clock", "resume")["state"] == "running"
    moving_s = reply("status")["time_s"]
    until(lambda: reply("status")["time_s"] > moving_s)
    assert cli("clock", "pause")[1].startswith("paused at 0 d ")
    assert reply("status")["time_s"] == reply("status")["time_s"]


def test_attach_shows_a_sensor_by_role_name_or_id(live):
    head = reply("attach", "head:/a")
    assert (head["role"], head["state"]["heads"]) == ("proxy", ["/a"])
    assert head == reply("attach", head["agent"]) == reply("attach", head["layout_id"])
    page = cli("attach", "head:/a")[1]
    level = f"{head['level_j'] / 500:.1%}"
    for part in ("proxy", level, head["neighbours"][0], "FIB", "PIT", "drops", head["packets"][-1]["name"]):
        assert part in page
    assert re.search(r"\nthreshold +250 J\n", page)
    assert "route" in cli("attach", "sencar/1")[1]
    assert "base station" in cli("attach", "base")[1]


def test_attach_keeps_a_terminal_fresh_until_ctrl_c(live):
    screen, terminal = os.openpty()
    with Process(live.out.parent, "attach", "sencar/1", stdout=terminal, env={"TERM": "xterm"}) as watcher:
        os.close(terminal)
        seen = b""
        while seen.count(b"vehicle at") < 3:
            seen += os.read(screen, 65536)
        watcher.send_signal(signal.SIGINT)
        assert watcher.result() == (0, "", "")
    os.close(screen)


def test_ask_shows_names_levels_and_the_path(live):
    head = reply("attach", "head:/a")["agent"]
    reply("inject", "drain", head, "--level", "77%")
    answer = reply("ask", "/energy/all/a")
    assert (answer["path"][0], answer["path"][-1]) == ("sencar/1", head)
    levels = {reading["sensor"]: reading["level"] for reading in answer["message"]["readings"]}
    assert levels[head] == pytest.approx(0.77, abs=1e-3)
    asker = reply("attach", "head:/d")["agent"]
    page = cli("ask", "/energy/all/a", "--from", asker)[1]
    assert f"{asker} > " in page
    assert any(line.split()[:2] == [head, "77.0%"] for line in page.splitlines())
    status, page, _ = cli("ask", "/nobody/serves/this")
    assert (status, "No answer" in page) == (1, True)


def test_inject_takes_every_option(live):
    faults = {
        "spike /a --factor 2 --lasting 1min": {"factor": 2, "lasting": 60},
        "loss /b --chance 0.5 --lasting 1min": {"chance": 0.5},
        "cut /a --other /b --one-way --lasting 1min": {"other": "/b", "one_way": True},
        "outage --lasting 1min": {"target": "base"},
    }
    for words, expected in faults.items():
        time_s = reply("inject", *words.split())["time_s"]
        entry = json.loads((live.out / "journal.jsonl").read_text().splitlines()[-1])
        assert (entry["time_us"], entry["command"].items() >= expected.items()) == (round(time_s * 1e6), True)
    assert cli("inject", "reboot", "base")[1].startswith("reboot struck base at 0 d ")
    reply("clock", "step", "2min")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("inject kil /a", "did you mean kill?"),
        ("inject pause", "is not one of spike"),
        ("inject kill", "target: is missing; name an agent"),
        ("inject spike /a", "spike needs a factor"),
        ("inject drain /a --level 8", "at most 1"),
        ("inject kill /z", "unknown target '/z'"),
        ("attach /", "one is needed"),
        ("ask /a --from nobody", "unknown target"),
        ("clock paws", "is not one of pause"),
        ("clock speed 0", "above zero"),
        ("clock step 3m", "by: "),
    ],
)
def test_a_refusal_gives_its_reason_and_changes_nothing(live, words, cause):
    journal = (live.out / "journal.jsonl").read_text()
    status, output, errors = cli(*words.split(), "--json")
    assert (status, output, cause in errors) == (2, "", True), errors
    assert (live.out / "journal.jsonl").read_text() == journal


def test_mosquittos_own_clients_are_enough(live, need):
    ((run, url),) = local_runs().items()
    where = ["-h", url.host, "-p", str(url.port)]
    topics = [word for leaf in ("status", "state", "events", "reply") for word in ("-t", f"wrsn/{run}/{leaf}")]
    listen = [need("mosquitto_sub"), *where, *topics, "-v", "-W", str(PATIENCE_S)]
    with subprocess.Popen(listen, stdout=subprocess.PIPE, text=True) as listener:
        try:
            listener.stdout.readline()
            command = '{"do": "jam", "target": "/c", "lasting": "1 s"}'
            subprocess.run([need("mosquitto_pub"), *where, "-t", f"wrsn/{run}/command", "-m", command], check=True)
            heard = {}
            while len(heard) < 4 or "jam /c" not in str(heard["events"]):
                topic, text = listener.stdout.readline().split(" ", 1)
                heard[topic.rpartition("/")[2]] = json.loads(text)
        finally:
            listener.kill()
    assert (heard["reply"]["ok"], heard["status"]["run"], len(heard["state"]["levels"])) == (True, run, 12)


def test_the_dashboard_serves_the_run(live):
    page = until(lambda: [word for word in live.said()[1].split() if word.startswith("http://127.0.0.1:")])[0]
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    assert b"<html" in opener.open(page).read()
    until(lambda: b'"tiny"' in opener.open(page + "api/changes").read())


def test_a_second_dashboard_finds_the_run_and_another_port(live):
    with Process(live.out.parent, "serve", "dashboard") as second:
        addresses = {until(lambda: re.search(r"http://\S+", "".join(each.said())))[0] for each in (live, second)}  # noqa: B023
    assert len(addresses) == 2


def test_whatever_listens_does_so_on_loopback(live):
    until(lambda: "http://" in live.said()[1])
    assert listening(live.children()) == ["127.0.0.1"] * 2  # the broker and the dashboard


def test_nobody_else_may_write_its_folder(live):
    for command in (("run", "demo", "--out", live.out, "--overwrite"), ("resume", live.out)):
        status, _, errors = cli(*command)
        assert (status, "a run is writing to this folder" in errors) == (2, True)


@pytest.mark.slow
def test_ctrl_c_leaves_no_process_and_a_run_that_replays_and_resumes(own_run):
    live = own_run
    reply("inject", "kill", "head:/b")
    now_s, children = reply("clock", "step", "25h")["time_s"], live.children()
    assert len(children) == 3
    live.send_signal(signal.SIGINT)
    status, output, errors = live.result()
    stopped = json.loads(output)
    assert (status, stopped["complete"], stopped["sim_seconds"], "Traceback" in errors) == (1, False, now_s, False)
    assert not any(map(is_alive, children))
    assert "no live run" in cli("status")[2]
    assert [path.name for path in live.out.iterdir() if path.suffix == ".partial" or path.stem == "clock"] == []
    assert len(list(csv.DictReader((live.out / "nodes.csv").read_text().splitlines()))) == 12
    assert cli("report", live.out)[0] == 0
    assert json.loads(cli("replay", live.out, "--json")[1])["digest"] == stopped["digest"]

    assert reply("resume", live.out, "--link", "memory")["sim_seconds"] == 4 * 86_400
    assert json.loads(cli("replay", live.out, "--json")[1])["digest"] == results(live.out)["digest"]
    (live.out / "journal.jsonl").write_text("")
    status, _, errors = cli("replay", live.out)
    assert (status, "diverges" in errors) == (1, True)
