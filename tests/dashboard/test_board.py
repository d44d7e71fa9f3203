import asyncio
import json

from wrsn.dashboard.board import Board


async def since(board, cursor, patience_s=0.0):
    changes = json.loads(await board.since(cursor, patience_s))
    return changes.pop("cursor"), changes


async def test_a_slow_tab_gets_only_the_latest_of_what_changed():
    board = Board()
    board.post(field="f", state=0)
    cursor, changes = await since(board, "")
    assert changes == {"field": "f", "state": 0}
    for state in range(1000):
        board.post(field="f", state=state)
    cursor, changes = await since(board, cursor)
    assert changes == {"state": 999}
    assert await since(board, cursor) == (cursor, {})


async def test_a_waiting_tab_is_woken():
    board = Board()
    cursor, _ = await since(board, "")
    asyncio.get_running_loop().call_later(0.01, lambda: board.post(state=1))
    assert (await since(board, cursor, 5.0))[1] == {"state": 1}


async def test_a_cursor_of_an_earlier_server_gets_everything():
    old, new = Board(), Board()
    old.post(a=1, b=2)
    new.post(a=3)
    for cursor in ((await since(old, ""))[0], "nonsense", (await since(new, ""))[0] + "²"):
        assert (await since(new, cursor))[1] == {"a": 3}
