"""The decisions that the forwarder leaves to a protocol."""

from wrsn.ndn.faces import Face
from wrsn.ndn.names import Name
from wrsn.ndn.packets import Data, Interest


class Strategy:
    """By default every flood is passed on, and a unicast follows the FIB by its own name."""

    relays = True
    """Whether this node forwards other agents' Interests at all."""

    def in_scope(self, interest: Interest) -> bool:
        """Whether this node takes part in a flood."""
        return True

    def route_key(self, name: Name) -> Name:
        """What to look up in the FIB for ``name``."""
        return name

    def collects(self, name: Name) -> bool:
        """Whether an Interest of this name takes many answers instead of one."""
        return False

    def on_data(self, data: Data, face: Face) -> None:
        """Solicited Data has come in from a neighbour."""
