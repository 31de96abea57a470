"""Sphinx settings. Notebooks are rendered from their stored outputs."""

import json
import re
from importlib import metadata
from itertools import pairwise

project = "inlifesim_nb"
author = "the inlifesim_nb maintainers"
release = metadata.version(project)

extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx.ext.viewcode",
    "sphinx-mathjax-offline",
]
exclude_patterns = ["**/.ipynb_checkpoints", ".ipynb_checkpoints"]
myst_enable_extensions = ["dollarmath", "amsmath"]
nb_execution_mode = "off"
nb_render_markdown_format = "myst"
nb_code_prompt_show = "Show the code"
nb_code_prompt_hide = "Hide the code"
default_role = "code"
autodoc_member_order = "bysource"
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented_params"
napoleon_use_ivar = True
napoleon_attr_annotations = False

html_theme = "sphinx_book_theme"
html_title = project
html_show_copyright = False
html_sourcelink_suffix = ""  # so that a downloaded notebook opens in Jupyter
html_theme_options = {"navbar_persistent": []}
html_static_path = ["_static"]
html_css_files = ["book.css"]

DIRECTIVE = re.compile(r"^#\s*\|\s*(.*)\n?", re.MULTILINE)
TAGS = {
    "hide": "remove-cell",
    "default_exp": "remove-cell",
    "echo:": "remove-input",
    "output:": "remove-output",
}
LONGEST_OPEN_EXPORT = 30  # lines; longer exported cells are folded, so that the text reads on
# JupyterLab would show these as code, so they are added to the contents only for the site.
SIDEBAR = """
```{toctree}
:glob:
:hidden:
:numbered: 3

[0-9]*/index
```

```{toctree}
:hidden:

reference/index
internals/index
```
"""
CAPTION = re.compile(r"\*(.*?)\*\s*<!-- alt: (.*?) -->", re.DOTALL)


def caption_figures(cells):
    """A text cell that opens with ``*caption* <!-- alt: text -->`` describes the figure above."""
    for figure, below in pairwise(cells):
        text = "".join(below["source"])
        if below["cell_type"] == "markdown" and (found := CAPTION.match(text)):
            caption, alt = (" ".join(part.split()) for part in found.groups())
            figure["metadata"]["mystnb"] = {"figure": {"caption": caption}, "image": {"alt": alt}}
            below["source"] = text[found.end() :]


def prepare_notebook(app, docname, source):
    """Turn nbdev's directives into cell tags, and fold imports and long exported cells."""
    if app.env.doc2path(docname).suffix != ".ipynb":
        return
    notebook = json.loads(source[0])
    # The theme has its own links to the chapters before and after.
    notebook["cells"] = [cell for cell in notebook["cells"] if cell["id"] != "navigation"]
    if docname == "index":
        notebook["cells"][0]["source"].append("\n" + SIDEBAR)
    # Imports are shown where a reader would copy the code that follows them.
    is_recipe = "#| export" not in source[0] and not docname.startswith(("1_start/", "reference/"))
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            cell["metadata"].pop("jupyter", None)
            text = "".join(cell["source"])
            directives = [found.split()[0] for found in DIRECTIVE.findall(text)]
            cell["source"] = code = DIRECTIVE.sub("", text)
            tags = [TAGS[name] for name in directives if name in TAGS]
            statements = re.findall(r"^[^\s)].*", code, re.MULTILINE)
            preamble = ("import ", "from ", "plt.style", "if TYPE_CHECKING")
            is_preamble = all(line.startswith(preamble) for line in statements)
            if is_preamble and not is_recipe:
                tags.append("remove-cell")
            elif "export" in directives and code.count("\n") > LONGEST_OPEN_EXPORT:
                tags.append("hide-input")
            cell["metadata"]["tags"] = tags
    caption_figures(notebook["cells"])
    source[0] = json.dumps(notebook)


def hide_private_arguments(app, what, name, obj, options, signature, returns):
    """Results come from the studies, so their constructors are not part of the interface."""
    if what == "class" and not name.endswith(".Scenario"):
        return "", None


def setup(app):
    app.connect("source-read", prepare_notebook)
    app.connect("autodoc-process-signature", hide_private_arguments)
