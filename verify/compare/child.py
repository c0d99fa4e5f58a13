"""The process in which the runs of a comparison take place, so that a crash or a hang costs only one run.

It reads pickled tasks from standard input. For each it answers READY when the clock starts, and then the outcome.
"""

import contextlib
import os
import pickle
import queue
import re
import sys
import threading
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO

from data.errors import InputError
from data.files.readers.plans import result_from_dict
from data.plan import Plan
from data.problem import Problem
from data.running.limits import Limits
from data.running.result import Run, TracePoint
from verify.compare.records import CRASHED, DONE, INVALID, REFUSED
from verify.compare.tasks import Task
from verify.judge.claims import VerificationError
from verify.running.jobs import run_method
from verify.running.methods import METHODS
from verify.running.supervisor import Silent, stragglers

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
        while True:
            outcome, value = _attempt(tasks.get(), lambda: answer(READY))
            answer((outcome, value, _peak_mb(), not stragglers()))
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


def _attempt(task: Task, ready: Callable[[], None]) -> tuple[str, Run | str]:
    entrant = task.entrant
    try:
        with contextlib.suppress(OSError):
            Path("/proc/self/clear_refs").write_text("5")  # Linux: forget the peak of earlier runs
        problem = Problem(task.instance, task.settings)
        limits = Limits(task.time_limit, task.iterations, task.seed, may_settle=task.may_settle)
        if entrant.module:
            function = entrant.function()
            ready()
            began = time.perf_counter()
            returned = function(problem, limits, **entrant.options)
            return _users_run(entrant.label, problem, returned, time.perf_counter() - began)
        for name in (entrant.method, *["hgsa-plus"] * (entrant.method == "bcp")):
            METHODS[name].prepare(lambda message: print(message, file=sys.stderr))
        ready()
        return DONE, run_method(METHODS[entrant.method], problem, limits, Silent(), **entrant.options)
    except InputError as error:
        return REFUSED, str(error)
    except VerificationError as error:
        return INVALID, str(error)
    except BaseException as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        return CRASHED, f"{type(error).__name__}: {error} ({Path(place.filename).name}, line {place.lineno})"


def _users_run(label: str, problem: Problem, returned: Any, seconds: float) -> tuple[str, Run | str]:
    """Of a user's answer only the plan counts, with its cost against time. We cannot vouch for a bound."""
    trace = tuple(TracePoint(p.seconds, p.cost, None) for p in returned.trace) if isinstance(returned, Run) else ()
    plan = returned.plan if isinstance(returned, Run) else returned
    if plan is None:
        return DONE, Run(label, "unknown", seconds=seconds)
    try:
        if not isinstance(plan, Plan | dict):
            plan = problem.plan(plan)
        # Through the file format, which validates it, and leaves none of the user's classes in it.
        plan = result_from_dict(plan.to_dict() if isinstance(plan, Plan) else plan, "its answer").runs[0].plan
    except (InputError, TypeError, ValueError, AttributeError, IndexError) as error:
        return INVALID, f"It returned a {type(returned).__name__} that is no plan: {error}"
    return DONE, Run(label, "feasible" if plan else "unknown", seconds=seconds, plan=plan, trace=trace)


def _peak_mb() -> float | None:
    with contextlib.suppress(OSError):
        if peak := re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text()):
            return round(int(peak[1]) / 1024, 1)
    return None
