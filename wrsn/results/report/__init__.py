"""``report.html``: one page of text and inline SVG, with no script, that needs nothing but itself."""

from importlib.resources import files
from pathlib import Path
from xml.etree.ElementTree import tostring

from wrsn.results.files import write_text
from wrsn.results.folder import RunFolder
from wrsn.results.report.markup import tag
from wrsn.results.report.reading import read_run
from wrsn.results.report.sections import SECTIONS

_POLICY = "default-src 'none'; style-src 'unsafe-inline'"


def write_report(folder: RunFolder) -> Path:
    """Write the report from the folder's files alone. Raises InputError if one is missing or damaged."""
    run = read_run(folder)
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=_POLICY),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", f"{run.summary.scenario}, seed {run.summary.seed} · wrsn"),
        tag("style", (files(__name__) / "report.css").read_text(encoding="utf-8")),
    )
    page = tag("html", head, tag("body", *(section(run) for section in SECTIONS)), lang="en")
    path = folder.path / "report.html"
    write_text(path, f"<!doctype html>\n{tostring(page, encoding='unicode', method='html')}\n")
    return path
