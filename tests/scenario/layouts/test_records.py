import pytest

FORMS = [
    '[{"id": 1, "x": 1.234, "y": 2}, {"y": 4, "x": "3", "id": "2", "note": [1]}]',
    '// survey\n{"x": 1.234, "y": 2}\n{"x": 3, "y": 4}\n',
    "[[1.234, 2], [3, 4]]",
    '[{"x": 1.234, "y": 2,}, {"x": 3, "y": 4},\n]',
    '[["y", "x"], [2, 1.234], [4, 3]]',
    '{"title": "north", "Sensors": [{"position": [1.234, 2]}, {"position": {"x": 3, "y": 4}}]}',
    '{"nodes": 2, "positions": [[1.234, 2, 0], [3, 4, 0]]}',
    '{"1": [1.234, 2], "2": [3, 4]}',
    '{"x": [1.234, 3], "y": [2, 4]}',
    "- id: 1\n  x: 1.234\n  y: 2\n- {id: 2, x: 3, y: 4}\n",
    "---\nnodes:\n  # first\n  - [1.234, 2]\n  - [3, 4]\ntargets:\n- [9, 9]\n",
    "a: &a [1.234, 2]\nnodes: [*a, [3, 4]]",
]


@pytest.mark.parametrize("text", FORMS)
def test_each_form_gives_the_same_sensors(rows, text):
    assert rows(text) == [("1", 1.234, 2), ("2", 3, 4)]


@pytest.mark.parametrize("base", ["[5, 6]", "{y: 6, x: 5}"])
def test_base_station(read, base):
    assert read(f"base_station: {base}\nnodes:\n- {{y: 1, x: 2}}").base == (5, 6)


def test_a_comma_before_a_bracket_stays_in_an_id(rows):
    assert rows('[{"id": "a\\",]", "x": 1, "y": 2},]') == [('a",]', 1, 2)]


def test_yaml_ids_stay_text(rows):
    assert [row[0] for row in rows("- {id: 007, x: 1, y: 1}\n- {id: no, x: 1, y: 1}")] == ["007", "no"]


def test_geojson_is_longitude_first(rows):
    feature = '{"properties": {"name": "%s"}, "geometry": {"type": "Point", "coordinates": [%s, 0]}}'
    text = f'{{"type": "FeatureCollection", "features": [{feature % ("a", 10)}, {feature % ("b", 10.001)}]}}'
    assert rows(text) == [("a", 0, 0), ("b", 111.319, 0)]  # a degree of the equator is 111,319 m


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[{"x": 1, "y": 2}, {"x": 1}]', "record 2, y: the cell is empty"),
        ('[{"x": 1, "y": 2}, {}]', "record 2, x: the cell is empty"),
        ('[{"x": 1, "y": 2}, null]', "record 2: None is not a record"),
        ('[["a", null], [1, 2], [3, 4]]', "record 1"),
        ('[{"x": NaN, "y": 2}]', "record 1, x: 'NaN' is not a finite number"),
        ('[{"x": true, "y": 2}]', "record 1, x: 'True' is not"),
        ('[{"x": 1, "y": 2, "x": 3}]', "'x' is not text, or is given twice"),
        ('[{"id": "\\u001b[2J", "x": 1, "y": 2}]', "control character"),
        ('[{"x": 1,\n "y": }]', "line 2, column 7: not valid JSON"),
        ('{"nodes": [[1, 2]], "sensors": [[3, 4]]}', "several"),
        ('{"nodes": [[1, 2]], "base": [1]}', "base: found no x and y"),
        ('{"x": [1, 2], "y": [3]}', "differ in length"),
        ("nodes:\n- [1, 2\n- [3, 4]", "line 3: not valid YAML"),
        ("nodes: [[1, 2]]\n---\nnodes: [[3, 4]]", "2 YAML documents"),
        ("nodes: &a [*a]", "no anchor before it"),
    ],
)
def test_refusals(read, refusal, text, message):
    assert message in refusal(read, text)
