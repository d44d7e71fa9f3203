import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.fuzz import fuzz_packets

EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 3), st.binary(max_size=3)), max_size=2)


@pytest.mark.parametrize("kind", fuzz_packets.SEEDS)
@given(data=st.data(), edits=EDITS)
def test_a_damaged_message_is_used_or_dropped_but_never_crashes(kind, data, edits):
    message = data.draw(st.sampled_from(fuzz_packets.SEEDS[kind]))
    for where, length, piece in edits:
        start = int(where * len(message))
        message = message[:start] + piece + message[start + length :]
    getattr(fuzz_packets, kind)(message)
