"""Sphinx's settings. The pages are plain Markdown, and two of them stand outside docs/."""

from pathlib import Path

import convexmatch

project, release = "convexmatch", convexmatch.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme, html_title = "furo", f"convexmatch {release}"
html_show_copyright = False
html_static_path, html_css_files = ["_static"], ["wrap.css"]
myst_heading_anchors = 3
default_role = "literal"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
napoleon_use_ivar = True
smartquotes = False

ROOT = Path(__file__).parent.parent
OUTSIDE = {"index": "README.md", "contributing": "CONTRIBUTING.md"}


def with_outside_pages(app, page, source):
    """Put README.md and CONTRIBUTING.md in their places, and lead links to them there."""
    text = source[0]
    if page in OUTSIDE:
        outside = (ROOT / OUTSIDE[page]).read_text("utf-8")
        for start in ("src/", "LICENSE", *OUTSIDE.values()):
            outside = outside.replace(f"]({start}", f"](../{start}")
        text = outside.replace("](docs/", "](") + "\n" + text.partition("\n\n")[2]
    for inside, name in OUTSIDE.items():
        text = text.replace(f"../{name}", f"{inside}.md")
    source[0] = text


def setup(app):
    app.connect("source-read", with_outside_pages)
