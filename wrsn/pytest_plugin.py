"""The ``emulation`` fixture, which pytest finds by itself once wrsn is installed."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from wrsn import Emulation


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption(
        "--wrsn-link",
        choices=("memory", "mqtt", "both"),
        default="memory",
        help="the link on which tests with the `emulation` fixture run",
    )


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    if "emulation" in metafunc.fixturenames:
        link = metafunc.config.getoption("--wrsn-link")
        metafunc.parametrize("emulation", ("memory", "mqtt") if link == "both" else (link,), indirect=True)


@pytest.fixture
def emulation(request: pytest.FixtureRequest) -> Callable[..., "Emulation"]:
    """``wrsn.Emulation`` on the link that ``--wrsn-link`` chooses: ``async with emulation("demo") as net``."""
    from wrsn import Emulation

    return partial(Emulation, link=request.param)
