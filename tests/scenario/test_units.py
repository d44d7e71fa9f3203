import pytest

from wrsn.scenario.units import parse


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("5.9 mW", "power", 0.0059),
        ("3/min", "rate", 0.05),
        ("3 packets per minute", "rate", 0.05),
        ("2 Days", "time", 172_800),
        ("6 months", "time", 15_552_000),
        ("7m", "length", 7),
        ("7,5 metres", "length", 7.5),
        ("0,125 km", "length", 125),
        ("−3 ft", "length", -0.9144),
        ("3.37 KJ", "energy", 3370),
        ("2 mj", "energy", 0.002),
        ("2 MJ", "energy", 2e6),
        ("50 µJ/bit", "energy per bit", 5e-5),
        ("3.6 km/h", "speed", 1),
        ("2 kΩ", "resistance", 2000),
        ("10%", "share", 0.1),
        (3, "time", 3),
    ],
)
def test_spellings_give_the_nearest_float(text, kind, value):
    assert parse(text, kind) == value


@pytest.mark.parametrize(
    ("value", "kind", "message"),
    [
        ("3 m", "time", "not a unit of time"),
        ("1 MW", "power", "not a unit of power"),
        ("1 mHz", "frequency", "not a unit of frequency"),
        ("780 mAh", "energy", "voltage"),
        ("1,500 m", "length", "ambiguous"),
        ("1e999 km", "length", "not a finite"),
        (10**400, "length", "not a finite"),
        (float("nan"), "length", "not a finite"),
        (True, "length", "not a number"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusals(value, kind, message):
    with pytest.raises(ValueError, match=message):
        parse(value, kind)
