"""Numbers written as text, with either decimal mark and the digits of any script."""

import re
from collections.abc import Iterable

from data.errors import quote
from data.files.readers.text import latin_digits, trim

_SIGNS = str.maketrans({"−": "-", "－": "-", "٫": ".", "．": "."} | dict.fromkeys("٬\xa0\u202f\u2009'’", " "))
_TWO_READINGS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1.234 is a little over one, or over a thousand
_FORMS = {
    mark: re.compile(rf"[+-]?(?:\d+|[1-9]\d{{0,2}}(?:[{group} ]\d{{3}})+)?(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?")
    for mark, group in (".,", ",.")
}


def _plain(text: str) -> str:
    return latin_digits(trim(text)).translate(_SIGNS)


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that these numbers show: "" if none does, and None if they disagree."""
    marks: set[str] = set()
    for cell in cells:
        if "," in cell or ("." in cell and "." not in marks):
            text = _plain(cell)
            fitting = [mark for mark, form in _FORMS.items() if form.fullmatch(text)]
            marks.update(fitting if len(fitting) == 1 else ())
    return None if len(marks) > 1 else "".join(marks)


def parse_number(cell: str, mark: str | None) -> float:
    """Read one number. `mark` settles a number with two readings; without it that is a ValueError, as is non-number."""
    if cell.isascii() and cell.replace("." if mark == "." else "", "", 1).isdigit():
        return float(cell)
    text = _plain(cell)
    if _TWO_READINGS.fullmatch(text) and not mark and "٫" not in cell:
        digits = f"{text[:-4]}{text[-3:]}"
        raise ValueError(
            f"is {quote(cell)}, which may mean {digits} or {digits} thousandths. Write {digits} or {text}0"
        )
    for candidate in ",." if mark == "," and "٫" not in cell else ".,":
        if _FORMS[candidate].fullmatch(text) and any(sign.isdigit() for sign in re.split("[eE]", text)[0]):
            return float(re.sub(f"[^\\d{candidate}eE+-]", "", text).replace(",", "."))
    raise ValueError(f"is {quote(cell)}, which is not a finite number")
