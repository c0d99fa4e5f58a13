"""A document as Markdown, with its pictures as SVG files."""

import re
from urllib.parse import quote

from verify.reports.document import Code, Document, Formula, Handout, Heading, Paragraph, Picture, Table, printable
from verify.reports.figures import as_svg


def escape(text: str) -> str:
    text = re.sub(r"([\\`*\[\]|#$~&]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", printable(text).replace("\n", " "))
    text = text.replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"^(\d*)([-+.)=])(?= |$)", r"\1\\\2", text)  # at the start of a line, these begin a list


def table_lines(table: Table) -> list[str]:
    rule = ["--:" if numeric else "---" for numeric in table.numeric_columns()]
    rows = [[escape(name) for name in table.header], rule, *([escape(cell) for cell in row] for row in table.cells())]
    return [f"| {' | '.join(row)} |" for row in rows]


def render_markdown(document: Document, folder: str) -> tuple[str, dict[str, str]]:
    """The text, and the pictures by their file names in `folder`."""
    parts, pictures = [f"# {escape(document.title)}"], dict[str, str]()
    for block in document.blocks:
        match block:
            case Heading():
                parts.append(f"{'#' * block.level} {escape(block.text)}")
            case Paragraph():
                parts.append(f"**{escape(block.text)}**" if block.strong else escape(block.text))
            case Handout():
                parts += [f"### {escape(block.title)}", escape(block.briefing), "\n".join(table_lines(block))]
            case Table():
                parts.append("\n".join(table_lines(block)))
            case Picture():
                pictures[name := f"figure-{len(pictures) + 1}.svg"] = as_svg(block.draw)
                parts.append(f"![{escape(block.caption)}]({quote(folder)}/{name})\n\n{escape(block.caption)}")
            case Code() | Formula():
                fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", block.text))])
                parts.append(f"{fence}\n{printable(block.text)}\n{fence}")
    return "\n\n".join(parts) + "\n", pictures
