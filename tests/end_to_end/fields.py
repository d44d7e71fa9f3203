"""Small fields for protocol tests."""

from wrsn import Scenario


def scenario(places, *, levels=1, size=None, range_m=12, **sections):
    """Sensors n0, n1, ... at ``places``, with full batteries that last 11 days and fill in 10 minutes."""
    settings = {
        "duration": "60 d",
        "field": {"sensors": [{"id": f"n{n}", "x": x, "y": y} for n, (x, y) in enumerate(places)], "levels": levels},
        "battery": {"capacity": 1000},
        "drain": {"mean": 0.001},
        "radio": {"range": range_m},
        "charging": {"time": 600},
    }
    if size is not None:
        settings["field"]["size"] = size
    for name, section in sections.items():
        settings[name] = settings.get(name, {}) | section if isinstance(section, dict) else section
    return Scenario.model_validate(settings)


def grid(side=6, **sections):
    """Sensors 10 m apart, row after row from the south-west. Each hears its four neighbours."""
    places = [(5 + 10 * column, 5 + 10 * row) for row in range(side) for column in range(side)]
    return scenario(places, size=10 * side, **sections)


async def expect_recharge(net, sensor, within, level=0.08):
    await net.inject("drain", sensor, level=level)
    await net.run_until(lambda: net.level(sensor) > 0.99, within=within)
