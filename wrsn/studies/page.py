"""The parts of a study's HTML report: one file that fetches nothing."""

from base64 import b64encode
from collections.abc import Iterable, Sequence
from xml.etree.ElementTree import Element, tostring

from wrsn.results.report.markup import tag

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1b1f24; background: #fff; max-width: 70rem; margin: 2rem auto;
       padding: 0 1rem; }
h1 { font-size: 1.6rem; } h2 { font-size: 1.2rem; margin-top: 2.2rem; } p, li { overflow-wrap: anywhere; }
.wide { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: 14px; }
th, td { padding: .3rem .7rem; text-align: right; white-space: nowrap; border-bottom: 1px solid #dde1e6; }
th { border-bottom: 2px solid #1b1f24; } .name { text-align: left; }
.alert { border-left: 4px solid #d55e00; background: #fdf3ec; padding: .6rem 1rem .6rem 2rem; }
img { zoom: 1.5; max-width: 100%; vertical-align: bottom; margin: 0 .6rem .6rem 0; }
"""


def page(title: str, parts: Iterable[Element]) -> str:
    """A whole document. Every string in it is escaped."""
    metas = (
        {"charset": "utf-8"},
        {"http_equiv": "Content-Security-Policy", "content": _POLICY},
        {"name": "viewport", "content": "width=device-width, initial-scale=1"},
    )
    head = tag("head", *(tag("meta", **meta) for meta in metas), tag("title", title), tag("style", _STYLE))
    html = tag("html", head, tag("body", tag("h1", title), *parts), lang="en")
    return f"<!doctype html>\n{tostring(html, encoding='unicode', method='html')}\n"


def bullets(lines: Iterable[str], *, alert: bool = False) -> Element:
    """A list. An ``alert`` stands out."""
    return tag("ul", *(tag("li", line) for line in lines), class_="alert" * alert)


def table(rows: Sequence[Sequence[str]], names: int) -> Element:
    """The first row is the header. The first ``names`` columns hold text, and the others numbers."""
    lines = (
        tag("tr", *(tag("td" if number else "th", cell, class_="name" * (n < names)) for n, cell in enumerate(row)))
        for number, row in enumerate(rows)
    )
    return tag("div", tag("table", *lines), class_="wide")


def picture(svg: bytes, description: str) -> Element:
    """An embedded figure."""
    return tag("img", alt=description, src=f"data:image/svg+xml;base64,{b64encode(svg).decode()}")
