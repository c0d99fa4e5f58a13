"""Performing a task in a child process, with a deadline. Each run has a new child, so its memory is its own."""

import contextlib
import pickle
import queue
import subprocess
import sys
import threading
import time
from typing import Any

from verify.compare.records import CRASHED, DONE, HUNG, Record
from verify.compare.tasks import Task
from verify.import_path import ROOT

_START = (
    f"import sys; {str(ROOT)!r} in sys.path or sys.path.insert(0, {str(ROOT)!r}); "
    "from verify.compare.child import serve; serve()"
)
_PREPARING_SECONDS = 300  # for imports and compilation
_UNTIMED_SECONDS = 3600  # for a run that is limited only by iterations


class Sandbox:
    def __init__(self) -> None:
        # In a session (on Windows, a group) of its own, it hears no Ctrl-C, so no run is cut short and saved as whole.
        self._process: Any = subprocess.Popen(
            [sys.executable, "-P", "-c", _START],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._answers: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        with contextlib.suppress(Exception), self._process.stdout as answers:
            while True:
                self._answers.put(pickle.load(answers))
        self._answers.put(None)

    def perform(self, task: Task) -> Record:
        deadline = 1.5 * task.time_limit + 5 if task.time_limit else _UNTIMED_SECONDS
        with contextlib.suppress(OSError):  # a child that has died shows below
            pickle.dump(task, self._process.stdin)
            self._process.stdin.flush()
        began = time.perf_counter()
        try:
            answer = self._answers.get(timeout=_PREPARING_SECONDS)
            if isinstance(answer, str):
                began = time.perf_counter()
                answer = self._answers.get(timeout=deadline)
        except queue.Empty:
            waited = time.perf_counter() - began
            return task.failed(HUNG, f"It gave no answer in {waited:.0f} s, and was stopped.", waited)
        if answer is None:
            message = f"Its process ended with code {self.close()}."
            return task.failed(CRASHED, message, time.perf_counter() - began)
        outcome, value, peak_mb = answer
        if outcome != DONE:
            return task.failed(outcome, value, time.perf_counter() - began)
        return task.judged(value, peak_mb)

    def close(self) -> int:
        self._process.kill()
        with contextlib.suppress(OSError):
            self._process.stdin.close()
        return int(self._process.wait())


def perform(task: Task) -> Record:
    with contextlib.closing(Sandbox()) as sandbox:
        return sandbox.perform(task)
