"""The methods of a comparison: ours, with or without options, and a user's `module:function`."""

import contextlib
import hashlib
import importlib
import importlib.util
import json
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from data.errors import InputError, quote
from verify.running.methods import find_method


@dataclass(frozen=True)
class Entrant:
    label: str  # as the user wrote it
    method: str  # one of ours, or the name of the user's function
    options: dict[str, Any] = field(default_factory=dict)
    module: str | None = None  # the user's: a file, or an installed module
    digest: str | None = None  # of that module's source, so that an edit makes its old runs stale

    def function(self) -> Callable[..., Any]:
        """Import the user's function. A file is loaded under a name of its own, since it may be called `model.py`."""
        assert self.module is not None
        if not self.module.endswith(".py"):
            return getattr(importlib.import_module(self.module), self.method)
        sys.path.append(str(Path(self.module).parent))  # for its own imports
        spec: Any = importlib.util.spec_from_file_location("user_method", self.module)
        module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        return getattr(module, self.method)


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
