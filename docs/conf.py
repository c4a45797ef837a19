"""The manual's site. Mathematics becomes MathML as it is built, so that nothing is fetched when it is read."""

from docutils import nodes
from latex2mathml.converter import convert

import preimage

project = "preimage"
release = preimage.__version__
author = copyright = "The preimage developers"
extensions = ["myst_parser", "sphinx.ext.autodoc"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
default_role = "code"
autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
autodoc_typehints = "none"
html_theme = "furo"
html_title = f"preimage {release}"
html_math_renderer = "mathml"


def renderer(display):
    def visit(writer, node):
        writer.body.append(convert(node.astext(), display=display))
        raise nodes.SkipNode

    return visit, None


def setup(app):
    app.add_html_math_renderer("mathml", renderer("inline"), renderer("block"))
