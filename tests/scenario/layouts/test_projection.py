import math

import pytest


@pytest.mark.parametrize("lat", [-60, 0, 21, 78])
@pytest.mark.parametrize("lon", [105.8, 179.996])
def test_distances_match_the_series_for_the_length_of_a_degree(rows, lat, lon):
    phi = math.radians(lat)
    north_m = 111_132.92 - 559.82 * math.cos(2 * phi) + 1.175 * math.cos(4 * phi)
    east_m = 111_412.84 * math.cos(phi) - 93.5 * math.cos(3 * phi) + 0.118 * math.cos(5 * phi)
    here, north, east = rows(f"lon,lat\n{lon},{lat}\n{lon},{lat + 0.01}\n{(lon + 180.01) % 360 - 180},{lat}")
    assert north[2] - here[2] == pytest.approx(north_m / 100, abs=0.01)
    assert east[1] - here[1] == pytest.approx(east_m / 100, abs=0.01)


def test_minutes_seconds_and_hemispheres(rows):
    written = "Latitude;Longitude\n33°30'36\"S;70° 15' W\n33,5 S;-70,26°"
    assert rows(written) == rows("lat,lng\n-33.51,-70.25\n-33.5,-70.26")


def test_swapped_or_stray_positions_are_refused(rows, refusal):
    assert "line 2, lat: '105.8' lies beyond ±90°" in refusal(rows, "lat,lon\n105.8,21")
    assert "lat 0, lon 0 lies over 1000 km" in refusal(rows, "lat,lon\n21,105.8\n21,105.9\n0,0")
