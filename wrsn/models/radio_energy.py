"""What sensing data costs to send and to receive (Tong et al., Eq. 1, or a fixed price a reading)."""

from wrsn.scenario.schema import Traffic


def reach_m(traffic: Traffic, range_m: float) -> float:
    """The longest hop that data can take: the radio's range, or its top power level if that is shorter."""
    if traffic.model == "distance" and traffic.power_levels_m:
        return min(range_m, max(traffic.power_levels_m))
    return range_m


def power_level_m(traffic: Traffic, distance_m: float) -> float:
    """The range that a sender sets for a hop: the least level that reaches, or else the distance itself."""
    return min((level_m for level_m in traffic.power_levels_m if level_m >= distance_m), default=distance_m)


def send_bit_j(traffic: Traffic, distance_m: float) -> float:
    """Price of sending one bit over a hop."""
    if traffic.model == "fixed":
        return traffic.send_j / traffic.bits
    path_loss: float = power_level_m(traffic, distance_m) ** traffic.exponent
    return traffic.electronics_j_per_bit + traffic.amplifier * path_loss


def receive_bit_j(traffic: Traffic) -> float:
    """Price of receiving one bit."""
    return traffic.receive_j / traffic.bits if traffic.model == "fixed" else traffic.electronics_j_per_bit


def send_reading_j(traffic: Traffic, distance_m: float) -> float:
    """Price of sending one reading over a hop."""
    return traffic.send_j if traffic.model == "fixed" else traffic.bits * send_bit_j(traffic, distance_m)


def receive_reading_j(traffic: Traffic) -> float:
    """Price of receiving one reading."""
    return traffic.receive_j if traffic.model == "fixed" else traffic.bits * receive_bit_j(traffic)


def traffic_drain_w(traffic: Traffic, distance_m: float, relayed: float) -> float:
    """Drain of a sensor that sends its own readings, and those of ``relayed`` others, over one hop."""
    return traffic.rate_per_s * (
        (relayed + 1) * send_reading_j(traffic, distance_m) + relayed * receive_reading_j(traffic)
    )
