"""What `milp` and `bcp` both need of HiGHS."""

from collections.abc import Callable, Sequence
from typing import Any

import highspy
import numpy as np

Status = highspy.HighsModelStatus


def quiet_highs(should_stop: Callable[[], bool]) -> Any:
    """A solver that prints nothing, and asks between its steps whether to stop."""
    highs: Any = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 1e-7)
    highs.setOptionValue("mip_abs_gap", 0.0)
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(should_stop()))
    return highs


def run_for(highs: Any, seconds: float, integer: bool) -> Any:
    """Solve, and return the status. HiGHS holds an LP to the time of all its runs, and a MIP to that of this one."""
    highs.setOptionValue("time_limit", min(seconds + (0.0 if integer else highs.getRunTime()), highspy.kHighsInf))
    highs.run()
    return highs.getModelStatus()


def sparse(indices: Sequence[Any], values: Sequence[Any]) -> tuple[int, Any, Any, Any]:
    """Rows or columns, each given as its indices and values, in the form that `addRows` and `addCols` take."""
    starts = np.cumsum([0, *map(len, indices)])
    flat = np.concatenate([np.zeros(0), *indices]).astype(np.int32), np.concatenate([np.zeros(0), *values])
    return int(starts[-1]), starts[:-1].astype(np.int32), *flat
