"""The options that say how a file becomes an instance."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

from data.errors import InputError, quote
from data.files.readers.arrays import plain
from data.files.readers.schema import to_fuzzy, to_id, to_number
from data.files.readers.text import fold, nearest
from data.files.tables import vocabulary
from data.fuzzy import Fuzzy
from data.instance import ROUNDINGS, Instance

_MEANINGS = [*vocabulary.meanings(""), "ignore"]


@dataclass(frozen=True)
class Reading:
    """Each field is a keyword of `load`."""

    cost_factor: Fuzzy | None = None
    rounding: str | None = None
    encoding: str | None = None
    speed: Fuzzy | None = None  # in km/h
    depot: Sequence[str] = ()
    vehicles: int | None = None
    capacity: Fuzzy | None = None
    column: Mapping[str, Sequence[str]] = field(default_factory=dict)  # meaning → names of columns

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Reading":
        """From keywords as a user, or a saved result, gives them. None stands for an option that is not given."""
        values: dict[str, Any] = {}
        for name, value in options.items():
            if name not in _CONVERTERS:
                raise InputError(f"There is no reading option {quote(name)}; they are {', '.join(_CONVERTERS)}.")
            try:
                if value is not None:
                    values[name] = _CONVERTERS[name](plain(value))
            except ValueError as error:
                raise InputError(
                    f"The {name.replace('_', ' ')}{' option' * (name in TABLE_OPTIONS)} {error}."
                ) from None
        return cls(**values)

    def to_dict(self) -> dict[str, Any]:
        """The options that are given, as JSON values that `of` takes."""
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        return {name: v.compact() if isinstance(v, Fuzzy) else v for name, v in values.items() if v}

    def refuse_table_options(self, where: str) -> None:
        for name in TABLE_OPTIONS:
            if getattr(self, name):
                raise InputError(f"{where}: --{name} is for tables of your own, and this is no table.")

    def applied_to(self, instance: Instance) -> Instance:
        changes: dict[str, Any] = {key: value for key in ("rounding", "cost_factor") if (value := getattr(self, key))}
        if self.speed:
            changes["time_factor"] = time_factor_at(self.speed, instance, "The speed")
            changes["units"] = instance.units | {"time": "min"}
        return replace(instance, reading=self.to_dict(), **changes)


def time_factor_at(speed: Fuzzy, instance: Instance, subject: str) -> Fuzzy:
    """Minutes for a unit of distance, which is a kilometre unless the instance says otherwise."""
    unit = instance.units.get("cost", "km")
    if unit not in vocabulary.KM_IN:
        raise InputError(f"{subject} cannot give times, since the roads are given in {quote(unit)} and not as lengths.")
    if speed.low < 1e-6:
        raise InputError(f"{subject} is {speed}; it must be above 0 km/h.")
    return Fuzzy(*(60 * vocabulary.KM_IN[unit] / point for point in reversed(speed)))


def _rounding(value: Any) -> str:
    if value not in ROUNDINGS:
        raise ValueError(f"is {quote(value)}; it must be {' or '.join(ROUNDINGS)}")
    return str(value)


def _ids(value: Any) -> list[str]:
    return [to_id(each) for each in (value if isinstance(value, list | tuple) else [value])]


def _count(value: Any) -> int:
    if not (number := to_number(value)).is_integer() or number < 1:
        raise ValueError(f"is {number:g}; it must be a whole number from 1")
    return int(number)


def _columns(value: Any) -> dict[str, list[str]]:
    """From a dict, or from texts such as `demand=Boxes`."""
    pairs = value.items() if isinstance(value, dict) else [text.partition("=")[::2] for text in _ids(value)]
    columns: dict[str, list[str]] = {}
    for said, names in pairs:
        meaning, label = fold(str(said)), vocabulary.Label.of(str(said))
        if meaning not in _MEANINGS and (found := vocabulary.meaning_of(label, "")):
            meaning = found[0]
        if meaning not in _MEANINGS or not names:
            guess = f"Did you mean {quote(near)}" if names and (near := nearest(meaning, _MEANINGS)) else None
            usual = "Write MEANING=NAME, with a meaning such as id, period, demand, capacity, lat, lon or ignore"
            raise ValueError(f"has {quote(said)}. {guess or usual}")
        columns.setdefault(meaning, []).extend(_ids(names))
    return columns


TABLE_OPTIONS = {"depot": _ids, "vehicles": _count, "capacity": to_fuzzy, "column": _columns}
_CONVERTERS: dict[str, Any] = {"cost_factor": to_fuzzy, "rounding": _rounding, "encoding": to_id, "speed": to_fuzzy}
_CONVERTERS |= TABLE_OPTIONS
