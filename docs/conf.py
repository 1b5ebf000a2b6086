"""Sphinx's settings. `make docs` builds the manual, and needs no network.

The source folder is the project's root, so that a link between pages is the same in Markdown and in
HTML.
"""

import re
from pathlib import Path

import click
from docutils import nodes
from numpy.typing import ArrayLike
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective
from sphinx.util.typing import stringify_annotation

import seiscore
from seiscore._checks import Complexes, Floats
from seiscore.cli import main

PUBLIC = Path(__file__).parent.parent / "tests" / "data" / "public-api.txt"

project, release = "seiscore", seiscore.__version__
copyright = "The seiscore developers"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

root_doc = "docs/index"
include_patterns = ["README.md", "CONTRIBUTING.md", "examples/README.md", "docs/**"]
exclude_patterns = [".*", "build"]
myst_heading_anchors = 3

add_module_names = False
autodoc_default_options = {"members": True, "inherited-members": "BaseException,tuple"}
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
default_role = "literal"  # docstrings name an argument between single backticks
maximum_signature_line_length = 90
napoleon_google_docstring = False
napoleon_use_param = False  # or arguments that share a description each repeat it
napoleon_use_rtype = False
python_use_unqualified_type_names = True
toc_object_entries_show_parents = "hide"

html_title = f"seiscore {release}"
html_theme_options = {"page_width": "1200px", "sidebar_width": "250px", "body_max_width": "none"}


class Commands(SphinxDirective):
    """A section for each command, with its --help."""

    def run(self):
        return list(self.sections(click.Context(main, info_name="seiscore", terminal_width=90)))

    def sections(self, context):
        name, text = context.command_path, context.get_help()
        parts = nodes.title(text=name), nodes.literal_block(text, text, language="text")
        yield nodes.section("", *parts, ids=[nodes.make_id(name)])
        for word, command in getattr(context.command, "commands", {}).items():
            yield from self.sections(click.Context(command, parent=context, info_name=word))


def shorten_signature(app, what, name, obj, options, *texts):
    """Users do not make results, and NumPy's aliases expand to several lines each."""
    if what == "class" and name.endswith("Result"):
        return "", None
    for alias, short in (ArrayLike, "ArrayLike"), (Floats, "ndarray"), (Complexes, "ndarray"):
        texts = [x and x.replace(stringify_annotation(alias, "smart"), short) for x in texts]
    return tuple(texts)


def warn_of_missing_names(app, env):
    """Every public function, class and constant has an entry."""
    described = set(env.domains["py"].objects)
    described |= {f"returned.{name.rpartition('.')[2]}" for name in described}
    for name in re.findall(r"^([\w.]+): (?:function|class|constant)$", PUBLIC.read_text(), re.M):
        if name not in described:
            logging.getLogger(__name__).warning(f"{name} is public, and is not in docs/api")


def setup(app):
    app.add_directive("commands", Commands)
    app.connect("autodoc-process-signature", shorten_signature)
    app.connect("env-check-consistency", warn_of_missing_names)
