"""A vehicle of your own: wrsn run demo --set agents.vehicle=examples/patrol.py:Patrol"""

import wrsn


class Patrol(wrsn.Agent[wrsn.VehicleDevice]):
    """Listens to nobody, and fills every sensor in turn."""

    async def run(self):
        while True:
            for sensor, place in enumerate(self.device.network.positions):
                self.device.show(route=[sensor])
                await self.device.drive(place)
                await self.device.charge(sensor)
