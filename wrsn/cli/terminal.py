"""Keeps what agents and peers say from steering the terminal."""

from wrsn.scenario.text import CONTROL


def printable(value: object) -> str:
    """``value`` as one line of text, with its control characters spelt out."""
    return CONTROL.sub(lambda found: repr(found[0])[1:-1], str(value))
