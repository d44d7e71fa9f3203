"""Latitude and longitude as metres east and north."""

import math
from collections.abc import Sequence

from wrsn.errors import InputError

MAX_REACH_M = 1e6
# The WGS 84 ellipsoid.
_EQUATORIAL_RADIUS_M = 6_378_137.0
_ECCENTRICITY_SQUARED = 6.69437999014e-3


def project(points: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
    """(lat, lon) on the plane that touches the earth at their middle, from its south-west corner, to the millimetre."""
    places = [_earth_centred(math.radians(lat), math.radians(lon)) for lat, lon in points]
    middle = [math.fsum(axis) / len(places) for axis in zip(*places, strict=True)]
    if max(math.dist(place, middle) for place in places) > MAX_REACH_M:
        far = max(zip(places, points, strict=True), key=lambda pair: math.dist(pair[0], middle))[1]
        raise InputError(f"lat {far[0]:g}, lon {far[1]:g} lies over {MAX_REACH_M / 1000:g} km from the field's middle")
    lon = math.atan2(middle[1], middle[0])
    lat = math.atan2(middle[2], math.hypot(middle[0], middle[1]) * (1 - _ECCENTRICITY_SQUARED))
    east = [y * math.cos(lon) - x * math.sin(lon) for x, y, _ in places]
    north = [z * math.cos(lat) - (x * math.cos(lon) + y * math.sin(lon)) * math.sin(lat) for x, y, z in places]
    west, south = min(east), min(north)
    return [(round(x - west, 3), round(y - south, 3)) for x, y in zip(east, north, strict=True)]


def _earth_centred(lat: float, lon: float) -> tuple[float, float, float]:
    normal_m = _EQUATORIAL_RADIUS_M / math.sqrt(1 - _ECCENTRICITY_SQUARED * math.sin(lat) ** 2)
    return (
        normal_m * math.cos(lat) * math.cos(lon),
        normal_m * math.cos(lat) * math.sin(lon),
        normal_m * (1 - _ECCENTRICITY_SQUARED) * math.sin(lat),
    )
