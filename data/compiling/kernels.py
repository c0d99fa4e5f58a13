"""Numba compilation with a cache that works from a read-only installation and is never stale.

Numba checks only the file of the function that it caches, and misses a change to a callee in another file. So the
cache folder here is named after a hash of every source file beside the function, and of the two files that shape its
machine code. Keep kernels that call each other in one folder.
"""

import atexit
import contextlib
import hashlib
import inspect
import os
import shutil
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.compiler import Compiler

from data.files.output import probe_folder

Function = TypeVar("Function", bound=Callable[..., Any])

# Casts for compiled code. Numba compiles a function once for each type of argument, and even for each literal, which
# `signed` and `boolean` prevent. An `unsigned` index spares the test for a negative one.
signed: Callable[[Any], int] = cast(Any, np.int64)
unsigned: Callable[[Any], int] = cast(Any, np.uint64)
narrow: Callable[[Any], int] = cast(Any, np.uint32)  # unsigned, and stays an integer when added to a signed one
boolean: Callable[[Any], bool] = cast(Any, np.bool_)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk, and releases the GIL."""
    before = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    numba.config.CACHE_DIR = str(_cache_folder(Path(inspect.getfile(function)).parent))  # type: ignore[attr-defined]
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    finally:
        numba.config.CACHE_DIR = before  # type: ignore[attr-defined]


class _Compact(Compiler):
    """Marks a function so that LLVM neither copies it into its callers nor unrolls its loops.

    Numba optimises every function again within each caller, so such copies multiply the time to compile.
    """

    def compile_extra(self, function: Any) -> Any:
        library = self.state.library = self.state.targetctx.codegen().create_library(function.__qualname__)
        add_module = library.add_ir_module

        def add_marked(module: Any) -> None:
            for each in module.functions:
                if not each.is_declaration and function.__name__ in each.name:
                    each.attributes.add("optsize")
                    if "alwaysinline" not in each.attributes:
                        each.attributes.add("noinline")
            add_module(module)

        library.add_ir_module = add_marked
        return super().compile_extra(function)


_STEP: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False, "error_model": "numpy"}


def step(function: Function) -> Function:
    """Compile a function that only compiled code calls, and that allocates and returns no arrays.

    Without Python wrappers it compiles faster. Without reference counts, its arguments need no bookkeeping.
    """
    return cast(Function, numba.njit(pipeline_class=_Compact, **_STEP)(function))


def inline(function: Function) -> Function:
    """A `step` for the innermost loops, where a call would spend its time copying tuples of arrays."""
    return cast(Function, numba.njit(pipeline_class=_Compact, forceinline=True, **_STEP)(function))


def is_compiled(function: Callable[..., Any]) -> bool:
    """Whether this kernel is in memory or in the cache, so that calling it will not compile."""
    dispatcher = cast(Any, function)
    return bool(dispatcher.signatures) or any(Path(dispatcher.stats.cache_path).glob(f"*.{function.__name__}-*.nbc"))


@cache
def _cache_folder(sources: Path) -> Path:
    digest = hashlib.sha256(numba.__version__.encode())
    for file in [Path(__file__), Path(__file__).with_name("by_reference.py"), *sorted(sources.glob("*.py"))]:
        digest.update(file.read_bytes())
    return _cache_root() / f"{sources.name}-{digest.hexdigest()[:16]}"


@cache
def _cache_root() -> Path:
    """The first writable choice; failing all, a folder that lasts as long as the process."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for base in (os.environ.get("NUMBA_CACHE_DIR"), user_cache, Path(__file__).with_name("__pycache__")):
        if base and os.path.isabs(base):
            with contextlib.suppress(OSError):
                root = Path(base, "fuzzyvrp")
                root.mkdir(parents=True, exist_ok=True)
                probe_folder(root)
                return root
    temporary = tempfile.mkdtemp(prefix="fuzzyvrp-")
    atexit.register(shutil.rmtree, temporary, ignore_errors=True)
    return Path(temporary)
