"""A study's results as the plain document that ``--json`` prints and every other output is made from."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from wrsn.studies.jobs import Outcome
from wrsn.studies.reproduce.cases import Case, Measure, Results
from wrsn.studies.reproduce.study import Chart, Claim, Reason, Study
from wrsn.studies.reproduce.verdicts import Band, verdict

Document = dict[str, Any]

NOT_RUN, FAILED = "not run", "failed"


def findings_of(study: Study, results: Results, outcomes: Mapping[Case, Sequence[Outcome]]) -> Document:
    """Claims and reasons name their cases by index, and claims name their reasons by a number from 1."""
    cases = study.cases
    fidelities = {case: case.fidelity for case in cases}

    def judged(band: Band, measure: Measure) -> Document:
        ours, own = measure.estimate(results), measure.cases if measure.planned else ()
        found = verdict(band, ours, exact=measure.exact) if measure.planned else NOT_RUN
        if ours.mean is None and any(None in results[case] for case in own):
            found = FAILED
        return {
            "stated": band.text,
            "value": band.value,
            "band": [end if math.isfinite(end) else None for end in (band.low, band.high)],
            "ours": asdict(ours),
            "verdict": found,
            "fidelity": " and ".join(dict.fromkeys(fidelities[case] for case in own)),
            "cases": [cases.index(case) for case in own],
        }

    numbers: dict[Reason, int] = {}

    def claim(item: Claim) -> Document:
        found = judged(item.stated, item.ours)
        reason = item.reason if found["verdict"].endswith("differs") else None
        number = numbers.setdefault(reason, len(numbers) + 1) if reason else None
        return {"source": item.source, "claim": item.text, **found, "reason": number}

    claims = [claim(item) for item in study.claims]
    return {
        "title": study.title,
        "setting": study.setting,
        "stated_by": study.stated_by,
        "verdicts": dict(sorted(Counter(each["verdict"] for each in claims).items())),
        "claims": claims,
        "reasons": [{"text": each.text, "test": each.test, **judged(each.expected, each.ours)} for each in numbers],
        "charts": [found for chart in study.charts if (found := _chart(chart, results))["series"]],
        "left_out": list(study.left_out),
        "cases": [
            {
                "command": case.command,
                "fidelity": fidelities[case],
                "seeds": case.count,
                "digests": [None if case.calculation else (each.summary or {}).get("digest") for each in outcomes[case]],
                "errors": {str(seed): each.error for seed, each in enumerate(outcomes[case], 1) if each.error},
            }
            for case in cases
        ],
    }


def _chart(chart: Chart, results: Results) -> Document:
    """Without the series and positions that have no value."""
    rows = {name: [measure.estimate(results) for measure in measures] for name, measures in chart.series.items()}
    rows = {name: row for name, row in rows.items() if any(each.n for each in row)}
    kept = [index for index in range(len(chart.positions)) if any(row[index].n for row in rows.values())]
    return {
        **{key: getattr(chart, key) for key in ("name", "title", "setting", "metric", "tabulated")},
        "positions": [chart.positions[index] for index in kept],
        "series": {name: [asdict(row[index]) for index in kept] for name, row in rows.items()},
    }
