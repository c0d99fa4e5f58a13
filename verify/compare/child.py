"""The process in which one run of a comparison takes place, so that a crash or a hang costs only that run.

It reads a pickled task from standard input. It answers READY when the clock starts, and then the outcome.
"""

import contextlib
import os
import pickle
import queue
import re
import sys
import threading
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO

from data.errors import InputError
from data.problem import Problem
from data.running.limits import Limits
from data.running.result import Run
from verify.compare.records import CRASHED, DONE, INVALID, REFUSED
from verify.compare.tasks import Task
from verify.judge.claims import VerificationError
from verify.running.jobs import run_method
from verify.running.methods import METHODS
from verify.running.own_method import OwnMethod
from verify.running.supervisor import Silent

READY = "ready"


def serve() -> None:
    tasks = queue.SimpleQueue[Task]()
    orders, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # whatever a method prints must not mix with the answers
    threading.Thread(target=_listen, args=(orders, tasks), daemon=True).start()

    def answer(message: Any) -> None:
        answers.write(pickle.dumps(message))
        answers.flush()

    with contextlib.suppress(OSError):
        answer(_attempt(tasks.get(), lambda: answer(READY)))
    os._exit(0)


def _listen(orders: BinaryIO, tasks: queue.SimpleQueue[Task]) -> None:
    """Every system closes the pipe when the parent ends. That ends this process too, even in the middle of a run."""
    try:
        while True:
            tasks.put(pickle.load(orders))
    except EOFError:
        pass
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(1)


def _attempt(task: Task, ready: Callable[[], None]) -> tuple[str, Run | str, float | None]:
    """The outcome, the run or a message, and the peak memory."""
    entrant, compiled = task.entrant, list[str]()

    def announce(message: str) -> None:
        compiled.append(message)
        print(message, file=sys.stderr)

    try:
        problem = Problem(task.instance, task.settings)
        limits = Limits(task.time_limit, task.iterations, task.seed, may_settle=task.may_settle, certify=task.certify)
        if entrant.module:
            own = OwnMethod(entrant.label, entrant.module, function=entrant.function())
            ready()
            return DONE, own.solve(problem, limits, **entrant.options), _peak_mb()
        method = METHODS[entrant.method]
        for name in filter(None, (method.name, method.starts_from)):
            METHODS[name].prepare(announce)
        ready()
        run = run_method(method, problem, limits, Silent(), **entrant.options)
        return DONE, run, None if compiled else _peak_mb()  # the compiler's memory is not the method's
    except InputError as error:
        return REFUSED, str(error), None
    except VerificationError as error:
        return INVALID, str(error), None
    except BaseException as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        return CRASHED, f"{type(error).__name__}: {error} ({Path(place.filename).name}, line {place.lineno})", None


def _peak_mb() -> float | None:
    with contextlib.suppress(OSError):
        if peak := re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text()):
            return round(int(peak[1]) / 1024, 1)
    return None
