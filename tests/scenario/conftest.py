import pytest

from wrsn.errors import InputError
from wrsn.scenario.layouts import parse_layout
from wrsn.scenario.schema import FieldSettings


@pytest.fixture(scope="session")
def read():
    """read(text or bytes, **options) gives the layout."""

    def parse(content, **options):
        data = content if isinstance(content, bytes) else content.encode()
        return parse_layout(data, FieldSettings(**options), "field.csv")

    return parse


@pytest.fixture(scope="session")
def rows(read):
    """rows(content) gives each sensor's (id, x, y)."""
    return lambda content, **options: [(site.id, site.x_m, site.y_m) for site in read(content, **options).sites]


@pytest.fixture(scope="session")
def refusal():
    """refusal(function, *arguments) gives the message of the InputError that the call must raise."""

    def message(function, *arguments, **options):
        with pytest.raises(InputError) as caught:
            function(*arguments, **options)
        return str(caught.value)

    return message
