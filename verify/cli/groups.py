"""Lets a command take a whole group of options as one parameter. A group is a dataclass whose fields are options."""

import inspect
from collections.abc import Callable
from dataclasses import is_dataclass
from functools import wraps
from typing import Annotated, Any, get_args, get_origin


class Only:
    """Offers a part of a group: `run: Annotated[Run, Only("seed")]`. The other fields keep their defaults."""

    def __init__(self, *names: str) -> None:
        self.names = names


def flattened(command: Callable[..., None]) -> Callable[..., None]:
    """The command as Typer needs it, with the fields of each group in the place of the group."""
    groups: dict[str, tuple[Any, list[str]]] = {}
    offered = []
    for name, parameter in inspect.signature(command).parameters.items():
        hint = parameter.annotation
        kind, *marks = get_args(hint) if get_origin(hint) is Annotated else (hint,)
        if isinstance(kind, type) and is_dataclass(kind):
            fields = inspect.signature(kind).parameters
            groups[name] = kind, list(marks[0].names if marks else fields)
            offered += [fields[each] for each in groups[name][1]]
        else:
            offered.append(parameter)

    @wraps(command)
    def flat(**values: Any) -> None:
        gathered = {name: kind(**{each: values.pop(each) for each in names}) for name, (kind, names) in groups.items()}
        command(**values, **gathered)

    signature = inspect.Signature([each.replace(kind=each.KEYWORD_ONLY) for each in offered])
    flat.__signature__ = signature  # type: ignore[attr-defined]
    flat.__annotations__ = {each.name: each.annotation for each in offered}
    return flat
