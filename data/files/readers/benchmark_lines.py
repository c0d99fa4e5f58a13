"""What the Cordeau and VRPLIB readers share: numbered lines of numbers."""

from typing import NamedTuple

from data.errors import InputError, quote
from data.files.readers.numbers import parse_number
from data.files.readers.schema import to_number
from data.files.readers.text import trim

CLASSICAL_RULES = {"end_depot": "start", "idle": "stay"}


class Line(NamedTuple):
    where: str
    number: int
    text: str

    @property
    def row(self) -> str:
        return f"line {self.number}"

    def refuse(self, cause: str) -> InputError:
        return InputError(f"{self.where}, {self.row}: {cause}.")

    def numbers(self, least: int = 0, meaning: str = "") -> list[float]:
        """The line's values. These formats group no thousands, so a comma is a decimal mark."""
        try:
            values = [to_number(parse_number(word, "," if "," in word else ".")) for word in self.words()]
        except ValueError as error:
            raise self.refuse(f"a value {error}") from None
        if len(values) < least:
            raise self.refuse(f"the line is cut off or malformed; it needs {meaning}")
        return values

    def words(self) -> list[str]:
        return self.text.replace(";", " ").split()

    def whole(self, value: float, what: str) -> int:
        if not value.is_integer() or value < 1:
            raise self.refuse(f"{what} is {quote(f'{value:g}')}; it must be a whole number from 1")
        return int(value)


def lines_of(text: str, where: str) -> list[Line]:
    """The lines that are neither empty nor comments."""
    lines = (Line(where, number, trim(line)) for number, line in enumerate(text.splitlines(), start=1))
    return [line for line in lines if line.text.strip("; \t") and not line.text.startswith("#")]
