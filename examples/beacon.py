"""A sensor of your own: wrsn run demo --set agents.sensor=examples/beacon.py:Beacon"""

import asyncio

import wrsn


class Beacon(wrsn.agent_class("sensor")):
    """The usual sensor, which also tells its neighbours its level twice a day."""

    def __init__(self, device):
        super().__init__(device)
        self.levels_j = {}
        self.serve("/beacon", self.on_beacon)

    async def run(self):
        self.spawn(super().run())
        while True:
            await asyncio.sleep(12 * 3600)
            self.push("/beacon", (self.device.name, self.device.level_j), face=wrsn.BROADCAST, hop_limit=1)

    def on_beacon(self, interest, face):
        name, level_j = interest.read(tuple[str, float])
        self.levels_j[name] = level_j
        return True

    def snapshot(self):
        return super().snapshot() | {"levels_j": self.levels_j}
