"""The studies by name, and carrying them out."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from wrsn.errors import InputError
from wrsn.scenario.text import did_you_mean, shown
from wrsn.studies.executors import Executor
from wrsn.studies.jobs import release
from wrsn.studies.progress import note
from wrsn.studies.reproduce import book, deployment, netwrap, p2s, protocol, repeaters
from wrsn.studies.reproduce.cases import Form
from wrsn.studies.reproduce.findings import Document, findings_of
from wrsn.studies.reproduce.lab import Lab, Work, work_of
from wrsn.studies.reproduce.output import open_folder, write_study
from wrsn.studies.reproduce.study import Study

MAX_SEEDS = 1000
STUDIES: dict[str, Callable[[Form], Study]] = {
    "netwrap": netwrap.study,
    "book": book.study,
    "repeaters": repeaters.study,
    "deployment": deployment.study,
    "p2s": p2s.study,
    "protocol": protocol.study,
}


def studies_of(names: Sequence[str], form: Form) -> dict[str, Study]:
    """The named studies, or all."""
    for name in names:
        if name not in STUDIES:
            hint = did_you_mean(name, STUDIES) or f"; the studies are {', '.join(STUDIES)}"
            raise InputError(f"{shown(name)} is unknown{hint}", "STUDY")
    if form.seeds is not None and not 1 <= form.seeds <= MAX_SEEDS:
        raise InputError(f"takes 1 to {MAX_SEEDS:,}, not {form.seeds}", "--seeds")
    return {name: STUDIES[name](form) for name in names or STUDIES}


def work_line(name: str, work: Work) -> str:
    """What a study takes, in words."""
    runs = f"{work.runs:,} runs ({work.days:,.0f} simulated days)" if work.runs else ""
    calculations = f"{work.calculations:,} calculation{'s' * (work.calculations > 1)}" if work.calculations else ""
    finished = f", of which {work.finished:,} are finished" if work.finished else ""
    return f"{name}: {' and '.join(filter(None, (runs, calculations)))}{finished}"


def reproduce(names: Sequence[str], form: Form, folder: Path, executor: Executor) -> Iterator[Document]:
    """Say what each study takes. Then carry out one after another, and write its results before the next begins."""
    studies = studies_of(names, form)
    lab = Lab(open_folder(folder), executor)
    for name, study in studies.items():
        note(work_line(name, work_of(study.cases, lab.cache)))
    for name, study in studies.items():
        command = f"wrsn reproduce {name}{form.options}"
        results = lab.carry_out(name, study.cases)
        found = {"name": name, "form": form.name, "command": command, "release": release()}
        found |= findings_of(study, results, lab.outcomes)
        write_study(folder, found)
        yield found
