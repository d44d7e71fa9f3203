import pytest

from wrsn.scenario.field import build_field
from wrsn.scenario.schema import Fault, Scenario
from wrsn.scenario.targets import check_fault, resolve

# /a/a/1, /a/a/2, /a/b/1 and /d/d/1; then two vehicles (4, 5) and the base station (6).
SITES = [("pump", 1, 1), ("7", 4, 5), ("1,2,3", 30, 10), ("far", 90, 90)]
SENSORS = [{"id": name, "x": x, "y": y} for name, x, y in SITES]
FIELD = build_field(Scenario(field={"sensors": SENSORS, "size": 100, "levels": 2}, fleet={"vehicles": 2}))


@pytest.mark.parametrize(
    ("text", "agents"),
    [
        ("base", (6,)),
        ("sencar", (4, 5)),
        ("sencar/2", (5,)),
        ("/a/a/2", (1,)),
        (" pump ", (0,)),
        ("7", (1,)),
        ("1,2,3", (2,)),
        ("/", (0, 1, 2, 3)),
        ("/a/", (0, 1, 2)),
        ("/a/b", (2,)),
        ("/c", ()),
        ("1,1,5", (0, 1)),
        ("1 m, 1 m, 499 cm", (0,)),
        ("head:/a/b", ()),
    ],
)
def test_targets(text, agents):
    assert resolve(FIELD, text) == agents


def test_a_role_is_whoever_holds_it():
    holder = {("a",): 2, ("a", "a"): 0}.get
    assert [resolve(FIELD, text, holder) for text in ("proxy:/a", "head:/a/a", "head:/d")] == [(2,), (0,), ()]


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("pumb", "did you mean pump?"),
        ("", "use base"),
        ("sencar/3", "2 vehicle"),
        ("/e", "letters a to d"),
        ("head:a", "letters a to d"),
        ("/a/a/a", "2 level"),
        ("/a/a/3", "1 to 2"),
        ("/c/c/1", "names like /a/a/1"),
        ("proxy:/a/b", "try proxy:/a"),
        ("head:/", "no head"),
        ("1,2,-3", "above 0"),
        ("1,nan,3", "not a number"),
    ],
)
def test_unknown_targets(refusal, text, hint):
    assert hint in refusal(resolve, FIELD, text)


@pytest.mark.parametrize(
    ("kind", "fits"),
    [
        ("kill", {"pump", "/c", "head:/a"}),
        ("breakdown", {"sencar", "sencar/1"}),
        ("outage", {"base"}),
        ("jam", {"pump", "/c", "head:/a", "sencar", "sencar/1", "base"}),
    ],
)
def test_a_fault_must_fit_its_target(refusal, kind, fits):
    for target in ("pump", "/c", "head:/a", "sencar", "sencar/1", "base"):
        fault = Fault(do=kind, target=target)
        if target in fits:
            check_fault(FIELD, fault)
        else:
            assert refusal(check_fault, FIELD, fault).startswith(f"target: {kind} is for ")


def test_the_far_side_of_a_cut_is_checked(refusal):
    assert refusal(check_fault, FIELD, Fault(do="cut", target="/a", other="/q")).startswith("other: unknown target")
