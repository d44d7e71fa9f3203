"""What a trial can find."""

from typing import NamedTuple


class Breach(NamedTuple):
    """One invariant, broken."""

    invariant: str
    time_s: float
    text: str
