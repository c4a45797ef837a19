"""The notebooks, the manual's site and the citation file."""

import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
import yaml

import preimage as pre

ROOT = Path(__file__).parent.parent
UNTIMED = "import preimage; preimage.Budget._is_timed = False"


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("paper", ["Let a(n) be the number", "exact emulation at level 2, proved", "unknown: ", "4 rules"]),
        ("new-rule", ["(True, ", "1 - 3 p", "one-counter automaton"]),
    ],
)
def test_the_notebooks_run(tmp_path, name, shown):
    notebook = nbformat.read(ROOT / f"examples/{name}.ipynb", 4)
    notebook.cells.insert(0, nbformat.v4.new_code_cell(UNTIMED))
    nbformat.write(notebook, tmp_path / "copy.ipynb")
    subprocess.run([sys.executable, "-m", "jupyter", "execute", "--inplace", "copy.ipynb"], cwd=tmp_path, check=True)
    outputs = [
        output.get("data", {})
        for cell in nbformat.read(tmp_path / "copy.ipynb", 4).cells
        for output in cell.get("outputs", ())
    ]
    text = " ".join(value for output in outputs for kind, value in output.items() if kind.startswith("text/"))
    assert [each for each in shown if each not in text] == [] and sum("image/png" in output for output in outputs) == 2


def test_the_citation_is_of_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == pre.__version__


def test_the_index_lists_every_page():
    listed = set(re.findall(r"^[a-z/-]+$", (ROOT / "docs/index.md").read_text(), re.MULTILINE))
    pages = (page.relative_to(ROOT / "docs").with_suffix("").as_posix() for page in (ROOT / "docs").rglob("*.md"))
    assert listed == set(pages) - {"index"}
