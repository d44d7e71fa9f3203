"""An end-to-end test of the protocol. Run it with `pytest examples/ --wrsn-link both`."""

import pytest


@pytest.mark.asyncio
async def test_an_emergency_is_served_although_the_proxy_died(emulation):
    async with emulation("demo", settings={"battery.initial": 1.0}) as net:
        await net.advance("10 min")
        [proxy] = await net.inject("kill", "proxy:/a")
        sensor = next(name for name in net.agents("/a") if name != proxy)
        await net.inject("drain", sensor, level="8 %")

        await net.run_until(lambda: net.level(sensor) > 0.99, within="4 h")

        [successor] = net.heads("/a")
        assert successor != proxy
