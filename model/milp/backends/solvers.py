"""Which backend serves a solver's name. Each is imported only when it is asked for."""

import importlib
import importlib.util
import shutil
from collections.abc import Callable
from functools import partial

from data.running.tracker import Tracker
from model.milp.backends.backend import Backend
from model.milp.separation import Separator


def find_backend(name: str) -> Callable[[Separator, Tracker], Backend]:
    """All of Pyomo's names for one solver, such as gurobi_direct and appsi_gurobi, lead to the same backend."""
    family = name.removeprefix("appsi_").removesuffix("_v2").removesuffix("_direct").removesuffix("_persistent")
    if (
        family == "highs"
        or name == "scip"  # without pyscipopt, the import says how to install it
        or (family == "scip" and importlib.util.find_spec("pyscipopt"))
        or (family == "gurobi" and importlib.util.find_spec("gurobipy"))
        or (family == "cplex" and importlib.util.find_spec("cplex"))
        or (family == "cbc" and shutil.which("cbc"))
        or (family == "glpk" and shutil.which("glpsol"))
    ):
        return getattr(importlib.import_module(f"model.milp.backends.{family}"), family.capitalize())
    from model.milp.backends.any_solver import AnySolver, check_installed

    check_installed(name)
    return partial(AnySolver, name=name)
