"""The parts of a study's HTML report: one file that fetches nothing. Every text is escaped here."""

from base64 import b64encode
from collections.abc import Iterable, Sequence
from html import escape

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


def page(title: str, parts: Iterable[str]) -> str:
    """A whole document."""
    return (
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        """<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; """
        """style-src 'unsafe-inline'">\n"""
        f"<title>{escape(title)}</title>\n<style>{_STYLE}</style>\n<h1>{escape(title)}</h1>\n"
        + "\n".join(parts)
        + "\n</html>\n"
    )


def heading(text: str) -> str:
    """The start of a section."""
    return f"<h2>{escape(text)}</h2>"


def paragraph(text: str) -> str:
    """Plain text."""
    return f"<p>{escape(text)}</p>"


def bullets(lines: Iterable[str], *, alert: bool = False) -> str:
    """A list. An ``alert`` stands out."""
    items = "".join(f"<li>{escape(line)}</li>" for line in lines)
    return f'<ul class="alert">{items}</ul>' if alert else f"<ul>{items}</ul>"


def table(rows: Sequence[Sequence[str]], names: int) -> str:
    """The first row is the header. The first ``names`` columns hold text, and the others numbers."""

    def line(row: Sequence[str], tag: str) -> str:
        starts = [f'<{tag} class="name">'] * names + [f"<{tag}>"] * (len(row) - names)
        return "<tr>" + "".join(f"{start}{escape(cell)}</{tag}>" for start, cell in zip(starts, row, strict=True))

    lines = [line(rows[0], "th"), *(line(row, "td") for row in rows[1:])]
    return '<div class="wide"><table>\n' + "\n".join(lines) + "\n</table></div>"


def picture(svg: bytes, description: str) -> str:
    """An embedded figure."""
    return f'<img alt="{escape(description)}" src="data:image/svg+xml;base64,{b64encode(svg).decode()}">'
