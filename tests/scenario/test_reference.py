import re
from pathlib import Path

from wrsn.scenario.load import load_scenario, presets
from wrsn.scenario.reference import renewed

DOCS = Path(__file__).parents[2] / "docs"
PAGE = (DOCS / "scenarios.md").read_text(encoding="utf-8")


def test_the_page_is_current():
    assert renewed(PAGE) == PAGE, "run: python -m wrsn.scenario.reference docs/scenarios.md"
    assert [name for name in presets() if f"`{name}`" not in PAGE] == []


def test_the_examples_load(tmp_path, read):
    (tmp_path / "example.toml").write_text(re.search(r"```toml\n(.*?)```", PAGE, re.S)[1])
    assert load_scenario(tmp_path / "example.toml").field.size_m == (150, 100)
    layout = read(re.search(r"```csv\n(.*?)```", (DOCS / "layouts.md").read_text(encoding="utf-8"), re.S)[1])
    assert (len(layout.sites), layout.base) == (3, (10, 5))
