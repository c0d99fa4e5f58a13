"""Work that must not be left behind at a time limit or Ctrl-C, because it has a process to end or files to remove."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

_threads: set[threading.Thread] = set()


@contextmanager
def waited_for() -> Iterator[None]:
    """The supervisor waits for this block. So the block must watch the limits, and end within seconds of them."""
    _threads.add(threading.current_thread())
    try:
        yield
    finally:
        _threads.discard(threading.current_thread())


def is_waited_for(thread: threading.Thread) -> bool:
    return thread in _threads
