"""The notebooks: their order, their links, their stored outputs, and that they run."""

import json
import re
from itertools import groupby, pairwise

import book
import pytest
from book import BOOK, CHAPTERS, NOTEBOOKS
from conftest import ROOT
from run_notebooks import execute


def cells_of(path, kind):
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    return [cell for cell in cells if cell["cell_type"] == kind]


def test_the_contents_the_links_and_the_folds_are_up_to_date():
    assert not list(book.outdated()), "make export"


def test_the_chapters_of_each_part_are_numbered_without_a_gap():
    for folder, chapters in groupby(CHAPTERS, key=lambda path: path.parent):
        numbers = [int(path.name[:2]) for path in chapters]
        assert numbers == list(range(1, len(numbers) + 1)), folder


def test_a_notebook_is_a_chapter_or_is_named_as_its_module():
    for path in set(NOTEBOOKS) - {*CHAPTERS, book.CONTENTS, *BOOK.glob("reference/*")}:
        module = book.Page.read(path).module
        assert path == BOOK.joinpath("internals", *module.split(".")).with_suffix(".ipynb")


def test_links_lead_somewhere():
    pages = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *BOOK.rglob("*.md")]
    texts = {path: path.read_text(encoding="utf-8") for path in pages}
    for path in NOTEBOOKS:
        texts[path] = "".join("".join(cell["source"]) for cell in cells_of(path, "markdown"))
    links = [
        (path, target)
        for path, text in texts.items()
        for target in re.findall(r"\]\((?!http)([\w./-]+)[)#]", text)
    ]
    assert links and not [link for link in links if not (link[0].parent / link[1]).exists()]


def test_notebooks_are_stored_clean():
    for path in NOTEBOOKS:
        text = path.read_text(encoding="utf-8")
        outputs = [output for cell in cells_of(path, "code") for output in cell["outputs"]]
        assert not [output for output in outputs if output.get("name") == "stderr"], path
        assert len(text.encode()) < 10**6 and f"{ROOT}/" not in text, path


def test_every_figure_has_a_caption_and_alt_text():
    below_figures = {}
    for path in NOTEBOOKS:
        cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
        for number, (cell, below) in enumerate(pairwise([*cells, {"source": ""}])):
            kinds = [kind for out in cell.get("outputs", []) for kind in out.get("data", {})]
            if any(kind.startswith("image/") for kind in kinds):
                assert len(cell["outputs"]) == 1, f"{path.stem}: each output would get the caption"
                below_figures[path.stem, number] = "".join(below["source"])
    described = re.compile(r"\*.+?\*\s*<!-- alt: .+? -->", re.DOTALL).match
    assert below_figures and not [at for at, text in below_figures.items() if not described(text)]


@pytest.mark.slow
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_notebook_runs_and_its_outputs_are_stored(path):
    stored = [bool(cell["outputs"]) for cell in cells_of(path, "code")]
    fresh = [bool(cell.outputs) for cell in execute(path).cells if cell.cell_type == "code"]
    assert stored == fresh, "make notebooks"
