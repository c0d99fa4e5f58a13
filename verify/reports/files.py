"""Saving a document, in the format that the file's name asks for."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from data.errors import InputError
from data.files.output import check_output, make_folder, write_whole
from verify.reports.document import Document

DOCUMENT_SUFFIXES = (".html", ".htm", ".md")


def check_report_path(path: Path | None, inputs: Iterable[str | Path | None], more: Sequence[str] = ()) -> None:
    if path is not None:
        check_output(path, inputs)
        if path.suffix.lower() not in (*DOCUMENT_SUFFIXES, *more):
            raise InputError(f"Cannot write {path}: its name must end in {' or '.join(('.html', '.md', *more))}.")
        if path.suffix.lower() == ".md" and _pictures_of(path).is_file():
            raise InputError(f"Cannot write {path}: its pictures go into {_pictures_of(path)}, which is a file.")


def _pictures_of(path: Path) -> Path:
    return path.with_name(f"{path.stem}_figures")


def save_document(document: Document, path: Path) -> None:
    if path.suffix.lower() != ".md":
        from verify.reports.html import render_html

        write_whole(path, render_html(document))
        return
    from verify.reports.markdown import render_markdown

    text, pictures = render_markdown(document, _pictures_of(path).name)
    for name, svg in pictures.items():
        make_folder(_pictures_of(path))
        write_whole(_pictures_of(path) / name, svg)
    write_whole(path, text)
