"""The ways in which a step of `bcp` can end early. Every bound recorded until then stays valid."""


class OutOfTime(Exception):
    """The run must end."""


class TooManyLabels(Exception):
    """Labelling ran out of room, and so proved nothing."""


class SolverFailed(Exception):
    """HiGHS gave up on an LP that has an optimum. That proves nothing, so the node keeps the bound that it has."""


class UnitTooSmall(Exception):
    """The bound shows that every plan takes arcs far dearer than usual. Rounding would keep pricing from ending."""
