"""Write what follows from the order of the notebooks. `make export` runs this.

A folder of `nbs/` is a part of the book, and a number is the place in the reading order. From them
come the contents, each chapter's links to its neighbours, and the list of modules. Drawing code is
marked so that JupyterLab folds it.
"""

import json
import os
import re
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

BOOK = Path(__file__).parents[1] / "nbs"
CONTENTS = BOOK / "index.ipynb"
MODULE_LIST = BOOK / "internals" / "index.md"
MODULE_LIST_START = "<!-- scripts/book.py writes the rest of this page. -->\n"
NOTEBOOKS = sorted(path for path in BOOK.rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts)
CHAPTERS = [path for path in NOTEBOOKS if path.name[0].isdigit()]


@dataclass(frozen=True)
class Page:
    """A notebook or a part's `index.md`, which opens with its title and a line of summary."""

    path: Path
    title: str
    summary: str
    module: str | None

    @classmethod
    def read(cls, path: Path) -> "Page":
        text = path.read_text(encoding="utf-8")
        if path.suffix == ".ipynb":
            text = "\n\n".join("".join(cell["source"]) for cell in json.loads(text)["cells"])
        heading = re.match(r"# (.+)\n\n(?:> )?((?:.+\n?)+)", text)
        if heading is None:
            raise SystemExit(f"{path} has to open with a title and a summary")
        # A link in the summary would lead nowhere from another folder.
        summary = re.sub(r"\[(.+?)\]\(.+?\)", r"\1", " ".join(heading[2].split()))
        module = re.search(r"^#\| default_exp (\S+)", text, re.MULTILINE)
        return cls(path, heading[1], summary, module[1] if module else None)

    def link_from(self, source: Path) -> str:
        target = Path(os.path.relpath(self.path, source.parent)).as_posix()
        return f"[{self.title}]({target})"


def number_of(path: Path) -> str:
    """The number that the site gives a part or a chapter, such as 8.1.2."""
    return ".".join(str(int(name.split("_")[0])) for name in path.relative_to(BOOK).parts)


def contents() -> str:
    lines = []
    headed = set()
    for chapter in CHAPTERS:
        folders = [folder for folder in reversed(chapter.parents) if BOOK in folder.parents]
        for level, folder in enumerate(folders, start=2):
            if folder not in headed:
                headed.add(folder)
                part = Page.read(folder / "index.md")
                heading = f"{'#' * level} {number_of(folder)} {part.title}"
                lines += ["", heading, "", part.summary, ""]
        page = Page.read(chapter)
        lines.append(f"- {number_of(chapter)} {page.link_from(CONTENTS)}. {page.summary}")
    return re.sub(r"\n{3,}", "\n\n", "\n".join(lines)).strip()


def navigation(chapter: Path) -> str:
    place = CHAPTERS.index(chapter)
    links = [Page(CONTENTS, "Contents", "", None).link_from(chapter)]
    if place > 0:
        links.insert(0, f"← {Page.read(CHAPTERS[place - 1]).link_from(chapter)}")
    if place + 1 < len(CHAPTERS):
        links.append(f"{Page.read(CHAPTERS[place + 1]).link_from(chapter)} →")
    return " · ".join(links)


def module_list() -> str:
    pages = [page for page in map(Page.read, NOTEBOOKS) if page.module]
    pages.sort(key=lambda page: page.module)
    lines = []
    for package, members in groupby(pages, key=lambda page: page.module.split(".")[0]):
        lines += ["", f"## `{package}`", "", "| module | notebook |", "|---|---|"]
        lines += [f"| `{page.module}` | {page.link_from(MODULE_LIST)} |" for page in members]
    introduction, _ = MODULE_LIST.read_text(encoding="utf-8").split(MODULE_LIST_START)
    return introduction + MODULE_LIST_START + "\n".join(lines) + "\n"


def text_cell(identity: str, text: str) -> dict:
    source = text.splitlines(keepends=True)
    return {"cell_type": "markdown", "id": identity, "metadata": {}, "source": source}


def arranged(path: Path) -> str:
    """The text of a notebook, with the cells and the folds that this script looks after."""
    notebook = json.loads(path.read_text(encoding="utf-8"))
    cells = [cell for cell in notebook["cells"] if cell["id"] != "navigation"]
    for place, cell in enumerate(cells):
        cell["metadata"].pop("jupyter", None)
        if cell["cell_type"] == "code" and "#| echo: false\n" in cell["source"]:
            cell["metadata"]["jupyter"] = {"source_hidden": True}
        if cell["id"] == "contents":
            cells[place] = text_cell("contents", contents())
    if path in CHAPTERS:
        cells.append(text_cell("navigation", navigation(path)))
    notebook["cells"] = cells
    return json.dumps(notebook, indent=1, sort_keys=True, ensure_ascii=False) + "\n"


def outdated() -> dict[Path, str]:
    """The files that are not as they should be, each with its right text."""
    texts = {path: arranged(path) for path in NOTEBOOKS}
    texts[MODULE_LIST] = module_list()
    return {path: text for path, text in texts.items() if path.read_text(encoding="utf-8") != text}


if __name__ == "__main__":
    for path, text in outdated().items():
        path.write_text(text, encoding="utf-8", newline="\n")
