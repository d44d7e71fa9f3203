import math

import pytest

FILE = "NAME: t\nDIMENSION : 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n 1 5 6\n2 1.5e2 8\n3 9 10\nEOF\n"


def test_cities_are_sensors(rows):
    assert rows(FILE) == [("1", 5, 6), ("2", 150, 8), ("3", 9, 10)]


def test_a_depot_is_the_base_station(read):
    layout = read(FILE.replace("EOF", "DEMAND_SECTION\n1 0\n2 4\n3 4\nDEPOT_SECTION\n1\n-1\nEOF"))
    assert (layout.base, [site.id for site in layout.sites]) == ((5, 6), ["2", "3"])


def test_geo_is_degrees_and_minutes(rows):
    a, b = rows("EDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 0.00 9.59\n2 0.00 10.00\n")
    assert math.dist(a[1:], b[1:]) == pytest.approx(111_319.5 / 60, abs=0.01)


def test_a_cut_file_or_a_matrix_is_refused(read, refusal):
    assert "DIMENSION: it is '3', but 2 nodes are listed" in refusal(read, FILE.replace("3 9 10\n", ""))
    assert "no coordinates" in refusal(read, "DIMENSION: 2\nEDGE_WEIGHT_SECTION\n0 1\n1 0\n")
