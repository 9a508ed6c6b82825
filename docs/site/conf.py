"""The settings of Sphinx. `build.py` prepares the pages and calls it."""

from pygments.lexers import TextLexer
from sphinx.application import Sphinx

import lengthwise

project = "lengthwise"
release = lengthwise.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "numpydoc"]

myst_heading_anchors = 4
smartquotes = False  # They would turn the two hyphens of a flag into a dash.
default_role = "literal"

autodoc_member_order = "bysource"
autodoc_typehints = "none"
python_maximum_signature_line_length = 90
numpydoc_show_class_members = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"lengthwise {release}"
html_show_copyright = False
html_copy_source = False


def setup(app: Sphinx) -> None:
    app.add_lexer("csv", TextLexer)
