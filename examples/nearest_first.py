"""A scheduler of your own: wrsn run p2s-80 --set fleet.scheduler=examples/nearest_first.py:NearestFirst"""

import math
from collections.abc import Iterator

from wrsn import Action, Route, Scheduler, Situation, Stop


class NearestFirst(Scheduler):
    """Sends each idle vehicle to the nearest emergency or, if there is none, to the nearest request."""

    def plan(self, situation: Situation) -> Iterator[Action]:
        waiting = [reading.sensor for reading in situation.requests]
        for vehicle in situation.idle:
            if not waiting:
                return
            urgent = [sensor for sensor in waiting if sensor in situation.emergencies]
            _, nearest = min((math.dist(vehicle.position, self.network.place(s)), s) for s in urgent or waiting)
            waiting.remove(nearest)
            yield Route(vehicle.number, [Stop(nearest)])
