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
from types import SimpleNamespace
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.extending import intrinsic

from data.compiling.by_reference import Reference
from data.files.output import probe_folder

Function = TypeVar("Function", bound=Callable[..., Any])

# Casts for compiled code. Numba compiles a function once for each type of argument, and even for each literal, which
# `signed` and `boolean` prevent. An `unsigned` index spares the test for a negative one.
signed: Callable[[Any], int] = cast(Any, np.int64)
unsigned: Callable[[Any], int] = cast(Any, np.uint64)
narrow: Callable[[Any], int] = cast(Any, np.uint32)  # unsigned, and stays an integer when added to a signed one
boolean: Callable[[Any], bool] = cast(Any, np.bool_)


def _select(typing_context: Any, condition: Any, one: Any, other: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        chosen = builder.select(*arguments)
        chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
        return chosen

    common = typing_context.unify_types(numba.types.unliteral(one), numba.types.unliteral(other))
    return common(numba.boolean, common, common), generate


# `pick(condition, one, other)` is `one if condition else other` without a jump, where the condition has no pattern.
pick: Any = intrinsic(_select)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk, and releases the GIL."""
    before = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    numba.config.CACHE_DIR = str(_cache_folder(Path(inspect.getfile(function)).parent))  # type: ignore[attr-defined]
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    finally:
        numba.config.CACHE_DIR = before  # type: ignore[attr-defined]


class _Unfinished(JITCodeLibrary):
    """The code of a step, which is optimised and turned into machine code only as part of a kernel.

    Numba would do both for the step alone, and again within each caller, and within each caller of those.
    """

    references: dict[str, int]  # the size of each tuple that the step takes by reference

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if not function.is_declaration and self.name in function.name:
                function.attributes.add("optsize")  # the loops are short, and unrolling slows them
                if "alwaysinline" not in function.attributes:
                    function.attributes.add("noinline")
                    self._mark_references(function)
        super().add_ir_module(module)

    def _mark_references(self, function: Any) -> None:
        """Nothing writes to those tuples, so LLVM need not read their fields again after each write to an array."""
        for argument in function.args:
            if size := self.references.get(argument.name.removeprefix("arg.")):
                argument.add_attribute("noalias")
                argument.attributes.dereferenceable = size

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    @property
    def codegen(self) -> Any:
        """Numba asks for it to tie the machine code to Python's objects, and a step has neither."""
        return SimpleNamespace(set_env=lambda name, environment: None)


class _StepCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        context = self.state.targetctx
        library = self.state.library = _Unfinished(context.codegen(), function.__name__)
        library.references = {
            name: context.get_abi_sizeof(context.get_value_type(kind.target))
            for name, kind in zip(inspect.signature(function).parameters, self.state.args, strict=True)
            if isinstance(kind, Reference)
        }
        return super().compile_extra(function)


_STEP: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False, "error_model": "numpy"}


def step(function: Function) -> Function:
    """Compile a function that only compiled code calls, and that allocates and returns no arrays.

    Without Python wrappers it compiles faster. Without reference counts, its arguments need no bookkeeping.
    """
    return cast(Function, numba.njit(pipeline_class=_StepCompiler, forceinline=False, **_STEP)(function))


def inline(function: Function) -> Function:
    """A `step` for the innermost loops, where a call would spend its time copying tuples of arrays."""
    return cast(Function, numba.njit(pipeline_class=_StepCompiler, forceinline=True, **_STEP)(function))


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
