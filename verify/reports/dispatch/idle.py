"""The moves between depots that the paper's rule gives to an idle vehicle for nothing."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from data.instance import Depot, Instance
from verify.judge.plans import Check
from verify.reports.dispatch.units import amount
from verify.reports.document import Paragraph
from verify.reports.wording import count, named, period_name


class Move(NamedTuple):
    period: int  # the last one, counted from 1, in which the vehicle is idle and can make it
    vehicle: str
    origin: Depot
    target: Depot
    distance: float | None  # in a straight line


def idle_moves(instance: Instance, check: Check) -> list[Move]:
    """Of a valid plan: wherever a vehicle is next needed at another depot than the one where it was left."""
    depots, moves = {depot.id: depot for depot in instance.depots}, []
    stands = {vehicle.id: vehicle.start for vehicle in instance.vehicles}

    def bring(vehicle: str, depot: str | None, period: int) -> None:
        if depot is not None and (stood := stands[vehicle]) is not None and stood != depot:
            here, there = depots[stood].point, depots[depot].point
            distance = float(instance.distance(here, there)) if here and there else None
            moves.append(Move(period, vehicle, depots[stood], depots[depot], distance))

    for checked in check.routes:
        bring(checked.route.vehicle, checked.route.start, checked.period - 1)
        stands[checked.route.vehicle] = checked.route.end
    for vehicle in instance.vehicles:
        bring(vehicle.id, vehicle.end, len(instance.periods))
    return sorted(moves, key=lambda move: move.period)


def _told(instance: Instance, move: Move) -> str:
    far = "" if move.distance is None else f", {amount(move.distance, 'km' * instance.geographic)} in a straight line"
    way = f"from {named(move.origin.id)} to {named(move.target.id)}{far}"
    return f"{period_name(instance, move.period)}: {named(move.vehicle)} moves empty {way}."


def paragraphs(instance: Instance, moves: Sequence[Move], most: int | None = None) -> Iterator[Paragraph]:
    if moves:
        yield from (Paragraph(_told(instance, move)) for move in moves[:most])
        more = f"--report FILE lists {count(len(moves) - most, 'more move')}. " if most and len(moves) > most else ""
        rule = "An idle vehicle changes depot for free, so the cost leaves such moves out."
        yield Paragraph(f"{more}{rule} --idle stay forbids them.")
