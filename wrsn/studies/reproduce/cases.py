"""What a study runs, and the numbers that it takes from the runs. Declaring either runs nothing."""

import operator
import shlex
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, TypeVar

from wrsn.scenario.load import load_scenario
from wrsn.scenario.schema import Scenario
from wrsn.studies.estimates import Estimate, estimate

T = TypeVar("T")

Numbers = Mapping[str, float | None]
Calculation = Callable[..., Numbers]
"""Takes the scenario and the case's arguments."""

DAY_S = 86_400.0
_FIDELITIES = {"ideal": "ideal status", "netwrap": "packets", "on-demand": "packets"}


@dataclass(frozen=True)
class Form:
    """How thoroughly to study."""

    name: Literal["quick", "medium", "full"] = "quick"
    seeds: int | None = None
    """Replaces the count of every case that is random and belongs to this form."""

    @property
    def quick(self) -> bool:
        """Whether it is the shortest."""
        return self.name == "quick"

    @property
    def full(self) -> bool:
        """Whether it has the publications' lengths."""
        return self.name == "full"

    @property
    def options(self) -> str:
        """What selects it on the command line, with a space in front."""
        return ("" if self.quick else f" --{self.name}") + (f" --seeds {self.seeds}" if self.seeds else "")

    def pick(self, quick: T, medium: T, full: T) -> T:
        """The one that belongs to this form."""
        return {"quick": quick, "medium": medium, "full": full}[self.name]

    def count(self, quick: int, medium: int, full: int) -> int:
        """How many seeds to run. Zero leaves a case out."""
        own = self.pick(quick, medium, full)
        return own and (self.seeds or own)


@dataclass(frozen=True)
class Run:
    """One case at one seed."""

    scenario: Scenario
    numbers: Numbers
    trace: Mapping[str, list[float]]
    """The columns of ``timeseries.csv``, if the case is traced."""


@dataclass(frozen=True)
class Case:
    """A scenario at the seeds from 1 on. It is emulated, unless it has a calculation."""

    preset: str
    settings: tuple[str, ...] = ()
    seeds: int | None = None
    """Zero leaves it out of this form. None says that nothing in it is random."""
    traced: bool = False
    calculation: Calculation | None = None
    arguments: tuple[float | str, ...] = ()

    def but(self, *settings: str, when: bool = True) -> "Case":
        """The same with further settings and no trace. It is left out unless ``when`` holds."""
        merged = dict(setting.split("=", 1) for setting in (*self.settings, *settings))
        return replace(
            self, settings=tuple(map("=".join, merged.items())), seeds=self.seeds if when else 0, traced=False
        )

    def at(self, seeds: int) -> "Case":
        """The same at another number of seeds."""
        return replace(self, seeds=seeds)

    def with_trace(self) -> "Case":
        """The same, keeping its course over time."""
        return replace(self, traced=True)

    def calculate(self, calculation: Calculation, *arguments: float | str) -> "Case":
        """A calculation on the same scenarios, instead of their runs."""
        return replace(self, traced=False, calculation=calculation, arguments=arguments)

    def measure(self, read: Callable[[Run], float | None]) -> "Measure":
        """What ``read`` takes from each run."""
        return Measure((self,), lambda runs: read(runs[self]))

    def __getitem__(self, key: str) -> "Measure":
        return self.measure(lambda run: run.numbers[key])

    @property
    def count(self) -> int:
        """How many runs it takes."""
        return 1 if self.seeds is None else self.seeds

    @cached_property
    def scenarios(self) -> list[Scenario]:
        """One for each seed."""
        scenario = load_scenario(self.preset, self.settings)
        return [scenario.model_copy(update={"seed": seed}) for seed in range(1, self.count + 1)]

    @property
    def fidelity(self) -> str:
        """``calculation``, ``ideal status`` or ``packets``."""
        return "calculation" if self.calculation else _FIDELITIES[self.scenarios[0].protocol.status]

    @property
    def days(self) -> float | None:
        """How long each run lasts. None for a calculation."""
        return None if self.calculation else self.scenarios[0].duration_s / DAY_S

    @property
    def command(self) -> str:
        """How to make its runs by hand, or what is calculated."""
        if self.calculation:
            call = f"{self.calculation.__name__}({', '.join(map(str, self.arguments))})".removesuffix("()")
            return f"{call} on {', '.join((self.preset, *self.settings))}"
        settings = (word for setting in self.settings for word in ("--set", setting))
        return shlex.join(["wrsn", "sweep", self.preset, *settings, "--seeds", str(self.count)])


Results = Mapping[Case, list[Run | None]]
"""Each case's runs by seed, with None for one that failed."""


@dataclass(frozen=True)
class Measure:
    """A number for each seed. Arithmetic on measures is paired by seed."""

    cases: tuple[Case, ...]
    read: Callable[[Mapping[Case, Run]], float | None]

    @property
    def planned(self) -> bool:
        """Whether this form runs all that it needs."""
        return all(case.count for case in self.cases)

    @property
    def exact(self) -> bool:
        """Whether nothing in it is random."""
        return all(case.seeds is None for case in self.cases)

    def estimate(self, results: Results) -> Estimate:
        """The mean over the seeds that all its cases have finished."""
        if not self.planned:
            return Estimate(0)
        values = []
        for runs in zip(*(results[case] for case in self.cases), strict=False):
            finished = {case: run for case, run in zip(self.cases, runs, strict=True) if run}
            values.append(self.read(finished) if len(finished) == len(self.cases) else None)
        return estimate(values)

    def __sub__(self, other: "Measure | float") -> "Measure":
        return self._with(operator.sub, other)

    def __mul__(self, other: "Measure | float") -> "Measure":
        return self._with(operator.mul, other)

    def __truediv__(self, other: "Measure | float") -> "Measure":
        return self._with(lambda above, below: above / below if below else None, other)

    def _with(self, apply: Callable[[float, float], float | None], other: "Measure | float") -> "Measure":
        if isinstance(other, Measure):
            return combined(lambda pair: apply(*pair), (self, other))
        return combined(lambda own: apply(own[0], other), (self,))


def combined(apply: Callable[[list[float]], float | None], measures: Iterable[Measure]) -> Measure:
    """``apply`` over the values of one seed. There is no value where one of them has none."""
    parts = list(measures)

    def read(runs: Mapping[Case, Run]) -> float | None:
        values = [value for part in parts if (value := part.read(runs)) is not None]
        return apply(values) if len(values) == len(parts) else None

    return Measure(tuple(dict.fromkeys(case for part in parts for case in part.cases)), read)
