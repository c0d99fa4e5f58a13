"""The shapes of the JSON formats, and their faults in plain words."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, PlainValidator, ValidationError, model_validator

from data.errors import InputError, quote
from data.files.readers.numbers import parse_number
from data.files.readers.text import fold, nearest, trim
from data.files.size_limits import LARGEST_NUMBER
from data.fuzzy import Fuzzy

Location = tuple[str | int, ...]  # keys and list positions, from the top of a document
Shape = TypeVar("Shape", bound="Entry")
REMARK_KEYS = ("comment", "comments", "description", "note", "notes", "$schema")  # allowed anywhere, and not read
# Words in a key, of any format, that ask for what the model does not have.
NOT_MODELLED = {
    "pick_?up|backhaul|vrpb|pdp|vrps?pd": "pickups",
    "trips|reload|multi_?trip|mtvrp": "several trips by one vehicle in a period",
    "split|sdvrp": "split deliveries",
    "release": "release times",
}

_fold_key = lru_cache(maxsize=1024)(fold)


def not_modelled(key: str) -> str | None:
    """The feature that a key asks for, if it is one that we know and refuse."""
    return next((name for words, name in NOT_MODELLED.items() if re.search(words, key, re.IGNORECASE)), None)


def describe(value: Any) -> str:
    kinds = {type(None): "null", list: "a list", dict: "an object", bool: str(value is True).lower()}
    return kinds.get(type(value)) or quote(value)


def to_number(value: Any) -> float:
    if isinstance(value, str):
        value = parse_number(value, "" if "," in value else ".")
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise ValueError(f"is {describe(value)}; it must be a number")
    if not abs(value) <= LARGEST_NUMBER:
        raise ValueError(f"is {quote(value)}; it must be finite, and at most {LARGEST_NUMBER:g} in size")
    return float(value)


def to_amount(value: Any) -> float:
    if (number := to_number(value)) < 0:
        raise ValueError(f"is {number:g}; it must not be negative")
    return number


def to_fuzzy(value: Any) -> Fuzzy:
    if not isinstance(value, list | tuple):
        return Fuzzy.of(to_amount(value))
    if len(value) not in (3, 4):
        raise ValueError(f"has {len(value)} values; write one number, a triangle [low, likely, high] or a trapezoid")
    points = [to_number(point) for point in value]
    number = Fuzzy.of(points)
    if not 0 <= number.low <= number.core_low <= number.core_high <= number.high:
        faults = (
            (min(points) < 0, "no value may be negative"),
            (number.low > number.core_low, "low must not exceed likely"),
            (number.core_high > number.high, "likely must not exceed high"),
            (True, "the values must not fall"),
        )
        raise ValueError(f"is ({', '.join(f'{p:.10g}' for p in points)}); {next(why for bad, why in faults if bad)}")
    return number


def to_id(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError(f"is {describe(value)}; it must be text or a number")
    if not (name := trim(str(value))):
        raise ValueError("is empty")
    if not name.isascii() and re.search("[\ud800-\udfff]", name):
        raise ValueError("holds half of a surrogate pair, which is no character")
    return name


Number = Annotated[float, PlainValidator(to_number)]
Amount = Annotated[float, PlainValidator(to_amount)]
FuzzyAmount = Annotated[Fuzzy, PlainValidator(to_fuzzy)]
Id = Annotated[str, PlainValidator(to_id)]
Word = Annotated[str, PlainValidator(lambda value: fold(to_id(value)))]


class Entry(BaseModel):
    """A JSON object. Its keys may be in any letter case, and an unknown key is refused."""

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, raw: Any) -> Any:
        if not isinstance(raw, dict):
            raise ValueError(f"is {describe(raw)}; it must be an object in {{ }}")
        known = cls.__pydantic_fields__
        if raw.keys() <= known.keys():
            return raw
        entries = {_fold_key(str(key)): value for key, value in raw.items()}
        if len(entries) < len(raw):
            raise ValueError("has one key twice, in different spellings")
        for key in entries:
            if key not in known and key not in REMARK_KEYS and not cls.tolerates(key):
                if feature := not_modelled(key):
                    raise ValueError(f"has the key {quote(key)}, but fuzzyvrp does not model {feature}")
                guess = nearest(key, known)
                advice = f"Did you mean {quote(guess)}?" if guess else f"The keys are {', '.join(known)}"
                raise ValueError(f"has the unknown key {quote(key)}. {advice}")
        return entries

    @classmethod
    def tolerates(cls, key: str) -> bool:
        """Whether this unknown key may be passed over."""
        return False


def validate(shape: type[Shape], document: Any, subject: Callable[[Location], str]) -> Shape:
    """Fit a document to a shape. `subject` names a location, as the start of a sentence."""
    try:
        return shape.model_validate(document)
    except ValidationError as error:
        fault = error.errors(include_url=False)[0]
    if fault["type"] == "value_error":
        cause = str(fault["ctx"]["error"])
    elif fault["type"] == "missing":
        cause = "is missing"
    else:
        wanted = {"list_type": "it must be a list in [ ]", "dict_type": "it must be an object in { }"}
        cause = f"is {describe(fault['input'])}; {wanted.get(fault['type'], fault['msg'].lower())}"
    location = tuple(part for part in fault["loc"] if part != "[key]")
    raise InputError(f"{subject(location)} {cause}{'' if cause.endswith('?') else '.'}")


def check_format(document: Any, kind: str, where: str) -> None:
    """Refuse a document that says it is something else than format 1 of `kind`, or a newer version."""
    entries = document.items() if isinstance(document, dict) else ()
    stated = next((value for key, value in entries if fold(str(key)) == "format"), None)
    expected = f"fuzzyvrp-{kind}/1"
    if stated is None or (found := trim(str(stated)).lower()) == expected:
        return
    if re.fullmatch(rf"fuzzyvrp-{kind}/([2-9]|[1-9][\d.]+)", found):
        raise InputError(f"{where}: the format {quote(found)} is newer than this release reads. Upgrade fuzzyvrp.")
    raise InputError(f'{where}: the format is {describe(stated)}, but "{expected}" is needed here.')
