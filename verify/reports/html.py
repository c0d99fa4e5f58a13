"""A document as one HTML page that needs no network: styles inline, pictures embedded, mathematics as MathML."""

import base64
import hashlib
from importlib.resources import files
from itertools import groupby
from typing import Any

import jinja2

from verify.reports.document import Document, Heading, Picture, RouteMap, printable
from verify.reports.figures import as_svg

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("verify.reports"),
    autoescape=True,
    trim_blocks=True,
    lstrip_blocks=True,
    undefined=jinja2.StrictUndefined,
    finalize=lambda value: printable(value) if type(value) is str else value,
)


def _embedded(picture: Picture) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(as_svg(picture.draw).encode()).decode()


def _render(template: str, document: Document, **more: str) -> str:
    groups: list[tuple[str, list[Any]]] = [
        (kind.__name__, list(blocks)) for kind, blocks in groupby(document.blocks, key=type)
    ]
    sections = [block for block in document.blocks if isinstance(block, Heading) and block.level == 2]
    values = {"title": document.title, "groups": groups, "sections": sections, "embedded": _embedded}
    return _TEMPLATES.get_template(template).render(values | more)


def render_html(document: Document) -> str:
    """The page's policy lets no script run but ours, which it knows by its hash."""
    needed = any(isinstance(block, RouteMap) for block in document.blocks)
    script = (files("verify.reports") / "templates" / "plan.js").read_text(encoding="utf-8") if needed else ""
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return _render("page.html", document, script=script, script_hash=f"sha256-{digest}")


def render_fragment(document: Document) -> str:
    """For a notebook, which brings its own styles."""
    return _render("blocks.html", document)
