import runpy
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

FUZZ = runpy.run_path(str(Path(__file__).parents[1] / "fuzz" / "fuzz_inputs.py"))
PIECES = [*"\n\t ,;.:#\"'[]{}=-/0°\x1b", "", "1e999", "nan", "null", "true", "x", "none"]
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 6), st.sampled_from(PIECES)), max_size=3)


@pytest.mark.parametrize("kind", FUZZ["SEEDS"])
@given(data=st.data(), edits=EDITS)
def test_damaged_input_is_read_or_refused_but_never_crashes(tmp_path_factory, kind, data, edits):
    text = data.draw(st.sampled_from(FUZZ["SEEDS"][kind]))
    for where, length, piece in edits:
        start = int(where * len(text))
        text = text[:start] + piece + text[start + length :]
    FUZZ["read"](kind, text.encode(), tmp_path_factory.getbasetemp())
