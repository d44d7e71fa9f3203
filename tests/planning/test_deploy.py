import json
import math
from statistics import fmean

import pytest
from pytest import approx
from typer.testing import CliRunner

from benchmarks.deployment import PUBLISHED_J, costs_j
from wrsn.cli.main import app
from wrsn.errors import InputError
from wrsn.models.data_tree import Router
from wrsn.planning.deploy import METHODS, plan_deploy
from wrsn.scenario.field import build_field
from wrsn.scenario.load import load_scenario

SMALL = {"field.nodes": 8, "field.size": 170}


def line(*xs, **site):
    return {"field.sensors": [{"id": f"p{x}", "x": x, "y": 0} | site for x in xs], "field.base": [0, 0]}


@pytest.mark.parametrize("method", METHODS)
def test_two_posts_in_a_line(method):
    plan = plan_deploy("posts-100", 5, method, settings=line(70, 90))
    assert (plan.allocation, plan.parents, plan.power_levels_m) == ((3, 2), (-1, 0), (75, 25))
    assert plan.cost_j * 1e9 == approx((2 * 91.1328125 + 50) / 3 + 50.5078125 / 2)
    assert plan.gap == (0 if method == "exact" else None)


@pytest.mark.parametrize("method", METHODS)
def test_one_node_a_post_leaves_only_the_routing(method):
    assert plan_deploy("posts-100", 2, method, settings=line(70, 90)).allocation == (1, 1)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1, 4))
def test_best_is_no_worse_than_either_heuristic(seed):
    settings = {"field.nodes": 25, "field.size": 250}
    cost_j = {m: plan_deploy("posts-100", 70, m, settings=settings, seed=seed).cost_j for m in ("rfh", "idb", "best")}
    assert cost_j["best"] == min(cost_j.values())
    assert cost_j["rfh"] <= plan_deploy("posts-100", 70, "rfh", settings=settings, seed=seed, iterations=1).cost_j


@pytest.mark.slow
@pytest.mark.parametrize(("method", "nodes"), PUBLISHED_J)
def test_means_over_20_layouts_are_within_a_tenth_of_the_papers(method, nodes):
    assert fmean(costs_j(method, nodes)) / PUBLISHED_J[method, nodes] == approx(1, abs=0.1)


def test_the_command_writes_a_scenario_that_holds_the_plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my posts, v2.csv").write_text("id,x,y\nwell,40,0\ngate,100,0\nbarn,100,45\n")
    command = ["plan", "deploy", "posts-100", "--layout", "my posts, v2.csv", "--nodes", "9"]
    command += ["--set", "field.base=[0, 0]", "--set", "charging.efficiency=0.5"]
    plan = json.loads(CliRunner().invoke(app, [*command, "--json"]).stdout)
    assert (plan["base"], plan["positions"]) == ([0, 0], [[40, 0], [100, 0], [100, 45]])
    assert (tmp_path / plan["out"] / "plan.png").read_bytes().startswith(b"\x89PNG")

    scenario = load_scenario(plan["out"])
    field = build_field(scenario)
    assert [site.nodes for site in field.sites] == plan["allocation"]
    assert Router.of(scenario, field).tree().parents == plan["parents"]
    assert scenario.charging.efficiency * max(plan["allocation"]) == approx(1)

    text = CliRunner().invoke(app, command).stdout
    assert "charging.efficiency is lowered from 0.5" in text
    assert "wrsn run plans/best-9-2/scenario.toml" in text


def test_a_plan_can_be_planned_again_and_keeps_each_posts_level():
    first = plan_deploy("posts-100", 5, settings=line(70, 90, energy=400))
    second = plan_deploy(first.scenario, 2)
    assert [site.energy_j for site in load_scenario(first.scenario).field.sensors] == [1200, 800]
    assert [site.energy_j for site in second.scenario.field.sensors] == [400, 400]


def test_saving_replaces_nothing(tmp_path):
    plan = plan_deploy("posts-100", 2, settings=line(10))
    (tmp_path / "scenario.toml").write_text("mine")
    with pytest.raises(InputError, match=r"already holds scenario\.toml"):
        plan.save(tmp_path)
    with pytest.raises(InputError, match="this is a file"):
        plan.save(tmp_path / "scenario.toml" / "below", overwrite=True)
    assert (tmp_path / "scenario.toml").read_text() == "mine"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"settings": line(70, 200, 210)}, "2 of 3 posts cannot reach the base station .*: p200, p210;"),
        ({"settings": line(70) | {"traffic.power_levels": [50]}}, "hops of 50 m: p70;"),
        ({"settings": line(10, 20, 30), "nodes": 2}, "2 nodes are fewer than the 3 posts.* p30"),
        ({"settings": line(10) | {"traffic.electronics": 0, "traffic.amplifier": 0}}, "cost nothing"),
        ({"method": "magic"}, "none of rfh, idb, exact, best"),
        ({"nodes": -1}, "nodes: -1"),
        ({"nodes": 20.5}, "nodes: 20.5"),
        ({"delta": 0}, "delta: 0"),
        ({"iterations": 0}, "iterations: 0"),
        ({"time_limit_s": math.nan}, "time limit"),
        ({"settings": {}, "nodes": 600, "delta": 6}, "too long"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        plan_deploy("posts-100", **{"nodes": 20, "settings": SMALL} | arguments)
