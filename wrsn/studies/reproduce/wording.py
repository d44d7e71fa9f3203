"""A study's findings as paragraphs, lists and tables, for the terminal, Markdown and the HTML report alike."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from wrsn.studies.estimates import Estimate
from wrsn.studies.reproduce.findings import NOT_RUN, Document

_TESTED = {"agrees": "Confirmed", "probably agrees": "Probably confirmed"}
_COUNTED = {name: name.removesuffix("s") for name in ("agrees", "probably agrees", "probably differs", "differs")}


class Block(NamedTuple):
    """A heading or a paragraph has one row of one cell, and a list has a row for each item."""

    kind: Literal["heading", "paragraph", "list", "alert", "table"]
    rows: Sequence[Sequence[str]]
    """A table's first row is its header. A list item's further cells are commands."""


def blocks(study: Document) -> Iterator[Block]:
    """All but the figures."""
    yield Block("heading", [[study["title"]]])
    yield Block("paragraph", [[f"From {study['command']}. {study['setting']}"]])
    if failures := failure_lines(study):
        yield Block("paragraph", [["These runs failed, and the means leave them out:"]])
        yield Block("alert", [[line] for line in failures])
    yield _claims_table(study["claims"], study["stated_by"])
    yield Block("paragraph", [[f"{tally(study)}.{_unexplained(study)}"]])
    if any(claim["verdict"] != NOT_RUN for claim in study["cross_checks"]):
        yield Block("paragraph", [["Against an independent model without packets, written apart from wrsn:"]])
        yield _claims_table(study["cross_checks"], "Model")
    if study["reasons"]:
        yield Block("list", [_reason(study, number, each) for number, each in enumerate(study["reasons"], 1)])
    for chart in study["charts"]:
        if chart["tabulated"]:
            yield from _chart_table(chart)
    skipped = [claim["source"] for claim in study["claims"] if claim["verdict"] == NOT_RUN]
    more = [f"This form leaves out some claims of {', '.join(dict.fromkeys(skipped))}."] if skipped else []
    if gaps := [*more, *study["left_out"]]:
        yield Block("paragraph", [["Not covered:"]])
        yield Block("list", [[line] for line in gaps])


def tally(study: Document) -> str:
    """How many claims have each verdict."""
    counts = sorted(study["verdicts"].items(), key=lambda pair: [*_COUNTED, pair[0]].index(pair[0]))
    return f"{len(study['claims'])} claims: " + ", ".join(
        f"{n} {name if n == 1 else _COUNTED.get(name, name)}" for name, n in counts
    )


def failure_lines(study: Document) -> list[str]:
    """One for each run that failed."""
    return [
        f"{case['command']}, seed {seed}: {text}" for case in study["cases"] for seed, text in case["errors"].items()
    ]


def markdown(study: Document) -> str:
    """A section of a page."""
    parts = []
    for kind, rows in blocks(study):
        if kind == "table":
            header, *body = rows
            lines = [f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *body)]
        elif kind in ("list", "alert"):
            lines = ["<br>".join([f"- {text}", *(f"`{each}`" for each in commands)]) for text, *commands in rows]
        else:
            lines = [
                ("## " if kind == "heading" else "") + rows[0][0].replace(study["command"], f"`{study['command']}`")
            ]
        parts.append("\n".join(lines))
    return "\n\n".join(parts) + "\n"


def _ours(estimate: Document) -> str:
    return Estimate(**estimate).text()


def _claims_table(claims: Sequence[Document], stated_by: str) -> Block:
    rows = [["Source", "Claim", stated_by, "Ours", "Runs", "Verdict"]]
    for claim in claims:
        if claim["verdict"] != NOT_RUN:
            verdict = claim["verdict"] + (f" [{claim['reason']}]" if claim["reason"] else "")
            rows.append([claim["source"], claim["claim"], claim["stated"], _found(claim), claim["runs"], verdict])
    return Block("table", rows)


def _found(judged: Document) -> str:
    """Ours, and how many seeds have a value if not all do."""
    count = judged["ours"]["n"]
    return _ours(judged["ours"]) + (f" (n = {count})" if 0 < count < judged["seeds"] else "")


def _unexplained(study: Document) -> str:
    confirmed = {number for number, reason in enumerate(study["reasons"], 1) if reason["verdict"] in _TESTED}
    count = sum(claim["verdict"].endswith("differs") and claim["reason"] not in confirmed for claim in study["claims"])
    return f" For {count} that differ{'s' * (count == 1)}, no run shows the cause." if count else ""


def _reason(study: Document, number: int, reason: Document) -> list[str]:
    outcome = _TESTED.get(reason["verdict"], "NOT confirmed")
    test = f"{reason['test']}: expected {reason['stated']}, found {_found(reason)} ({reason['runs']})."
    return [f"[{number}] {reason['text']} {outcome}. {test}", *(study["cases"][n]["command"] for n in reason["cases"])]


def _chart_table(chart: Document) -> Iterator[Block]:
    yield Block("paragraph", [[f"{chart['title']}. {chart['metric']}, from {chart['runs']}:"]])
    rows = zip(chart["positions"], *chart["series"].values(), strict=True)
    body = ([str(position), *(_ours(cell) if cell["n"] else "" for cell in cells)] for position, *cells in rows)
    yield Block("table", [[chart["setting"], *chart["series"]], *body])
