"""Makes a failing scenario as small as it can be while the same invariant still breaks."""

import math
from collections.abc import Iterator

from wrsn.scenario.schema import Event, Scenario
from wrsn.studies.chaos.breach import Breach
from wrsn.studies.chaos.trial import LOOK_S, try_out

_MINUTE_S = 60.0


def shrink(scenario: Scenario, breach: Breach, settle_s: float) -> tuple[Scenario, Breach]:
    """In the result, no fault can be left out or made half as long, and the run ends at the breach."""
    while True:
        scenario = scenario.model_copy(update={"duration_s": _end_s(scenario, breach)})
        for events in _smaller(scenario.events):
            smaller = scenario.model_copy(update={"events": events})
            found = try_out(smaller, settle_s).breach
            if found is not None and found.invariant == breach.invariant:
                scenario, breach = smaller, found
                break
        else:
            return scenario, breach


def _end_s(scenario: Scenario, breach: Breach) -> float:
    return min(scenario.duration_s, float(max(1, math.ceil(breach.time_s / LOOK_S)) * LOOK_S))


def _smaller(events: tuple[Event, ...]) -> Iterator[tuple[Event, ...]]:
    """Without all, then without each half, each quarter and so on. Then with one fault shortened."""
    length = len(events)
    while length:
        for start in range(0, len(events), length):
            yield events[:start] + events[start + length :]
        length //= 2
    for index, event in enumerate(events):
        if event.lasting_s is not None and event.lasting_s > _MINUTE_S:
            for lasting_s in sorted({_MINUTE_S, max(_MINUTE_S, event.lasting_s // 2)}):
                yield (*events[:index], event.model_copy(update={"lasting_s": lasting_s}), *events[index + 1 :])
