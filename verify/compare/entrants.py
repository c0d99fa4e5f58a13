"""The methods of a comparison: ours, with or without options, and a user's function, by name or as it is."""

import contextlib
import hashlib
import importlib
import importlib.util
import inspect
import json
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import cloudpickle

from data.errors import InputError, quote
from verify.running.methods import find_method
from verify.running.own_method import name_of


@dataclass(frozen=True)
class Entrant:
    label: str  # as the user wrote it
    method: str  # one of ours, or the name of the user's function
    options: dict[str, Any] = field(default_factory=dict)
    module: str | None = None  # the user's: a file, or an installed module
    digest: str | None = None  # of that module's source, so that an edit makes its old runs stale
    pickled: bytes | None = None  # the function itself, if it came from Python
    path: tuple[str, ...] = ()  # where its caller looked for modules

    def function(self) -> Callable[..., Any]:
        """Import the user's function. A file is loaded under a name of its own, since it may be called `model.py`."""
        assert self.module is not None
        if self.pickled:
            sys.path += [entry for entry in self.path if entry not in sys.path]
            return cloudpickle.loads(self.pickled)
        if not self.module.endswith(".py"):
            return getattr(importlib.import_module(self.module), self.method)
        sys.path.append(str(Path(self.module).parent))  # for its own imports
        spec: Any = importlib.util.spec_from_file_location("user_method", self.module)
        module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        return getattr(module, self.method)


def entrants_of(methods: Any) -> list[Entrant]:
    """From names with commas between, a function, a list of both, or a dict that gives each its label."""
    if isinstance(methods, Mapping):
        return [replace(_entrant(method), label=str(label)) for label, method in methods.items()]
    if isinstance(methods, str):
        methods = filter(None, map(str.strip, methods.split(",")))
    entrants: dict[str, Entrant] = {}
    for entrant in map(_entrant, [methods] if callable(methods) else methods):
        if entrants.setdefault(entrant.label, entrant) != entrant:
            raise InputError(f"Two methods are called {quote(entrant.label)}. Give a dict of labels and methods.")
    return list(entrants.values())


def _entrant(method: Any) -> Entrant:
    if not callable(method):
        return parse_entrant(str(method))
    name = name_of(method)
    try:
        pickled = cloudpickle.dumps(method)
    except Exception as error:
        raise InputError(f"The method {name} cannot be sent to a process of its own: {error}.") from None
    # A script's or a notebook's function is pickled whole. A module's is pickled by name, so its file counts too.
    module = inspect.getmodule(method.func if isinstance(method, partial) else method)
    source = _installed(module.__name__) if module and module.__name__ != "__main__" else None
    digest = hashlib.sha256(pickled + (source.read_bytes() if source else b"")).hexdigest()
    return Entrant(name, name, {}, "__main__", digest, pickled, tuple(str(Path(each).resolve()) for each in sys.path))


def parse_entrant(label: str) -> Entrant:
    """`hgsa`, `hgsa@cooling=T3`, `module:function` or `folder/file.py:function`."""
    name, *assignments = label.split("@")
    options: dict[str, Any] = {}
    for assignment in assignments:
        key, _, value = assignment.partition("=")
        options[key := key.replace("-", "_")] = value
        with contextlib.suppress(ValueError):
            options[key] = json.loads(value)
    if ":" not in name:
        find_method(name).check_options(options)
        return Entrant(label, name, options)
    module, _, function = name.rpartition(":")
    local = Path(module if module.endswith(".py") else module.replace(".", "/") + ".py")
    source = local.resolve() if local.is_file() else _installed(module)
    if source is None or not function.isidentifier():
        raise InputError(
            f"The method {quote(label)} needs a file {local}, or an installed module, and a function in it."
        )
    digest = hashlib.sha256(source.read_bytes()).hexdigest()
    return Entrant(label, function, options, str(source) if local.is_file() else module, digest)


def _installed(module: str) -> Path | None:
    with contextlib.suppress(ImportError, ValueError):
        spec = importlib.util.find_spec(module)
        if spec and spec.origin and Path(spec.origin).is_file():
            return Path(spec.origin)
    return None
