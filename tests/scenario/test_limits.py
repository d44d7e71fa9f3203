import io
import tracemalloc
import zipfile

import pytest
import yaml  # noqa: F401 (loaded here, so that its import is not counted as a reader's memory)

from wrsn.scenario.load import load_scenario


def zip_bomb():
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(65 * 2**20))
    return file.getvalue()


def alias_bomb():
    return "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}, *a{n}]\n" for n in range(40))


LAYOUTS = {
    "zip bomb": zip_bomb,
    "alias bomb": alias_bomb,
    "deep json": lambda: "[" * 100_000,
    "deep yaml": lambda: "a: " + "[" * 30 + "]" * 30,
    "many values": lambda: "[" + "[]," * 1_100_000,
    "many rows": lambda: "1,2\n" * 500_000,
    "long line": lambda: "1," * 500_000,
    "many columns": lambda: "1," * 300,
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_past_a_limit_is_refused_in_little_memory(read, refusal, name):
    content = LAYOUTS[name]()
    tracemalloc.start()
    message = refusal(read, content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "limit" in message
    assert peak < 20 * 2**20


@pytest.mark.parametrize(
    "text", ["a = " + "[" * 5000, "a" + ".a" * 5000 + " = 1", "[field]\nnodes = 100001"], ids=["lists", "keys", "nodes"]
)
def test_a_scenario_past_a_limit_is_refused(tmp_path, refusal, text):
    (path := tmp_path / "s.toml").write_text(text)
    assert any(words in refusal(load_scenario, path) for words in ("limit of 20", "at most 100,000"))


def test_a_huge_file_is_not_read(tmp_path, refusal):
    with (path := tmp_path / "huge").open("wb") as file:
        file.truncate(2**33)
    assert "limit of 32 MiB" in refusal(load_scenario, path)
    assert "limit of 32 MiB" in refusal(load_scenario, "demo", {"field.layout": path})


def test_a_crowd_is_refused_before_its_links_are_listed(refusal):
    assert "radio links" in refusal(load_scenario, "demo", ["field.nodes=10000", "radio.range=1km"])
