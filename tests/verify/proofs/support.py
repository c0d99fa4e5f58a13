import math

import numpy as np
import pytest

from verify.judge.proofs.certificate import read_certificate
from verify.judge.proofs.tree import Checker


def certified(problem, certificate):
    checker = Checker(problem.instance, problem.settings, read_certificate(certificate), np.zeros(1, np.int64))
    bounds = list(checker.bounds())
    assert bounds == sorted(bounds)
    return bounds[-1]


def assert_certified(problem, run, optimum):
    """The run's certificate proves the optimum from elsewhere, and not a hair more."""
    bound, optimum = certified(problem, run.certificate), math.inf if optimum is None else optimum
    assert bound == pytest.approx(optimum, rel=1e-6)
    assert bound <= optimum
