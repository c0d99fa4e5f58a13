"""A plan as GeoJSON (RFC 7946), for map tools."""

import json
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

from data.errors import InputWarning
from data.instance import Customer, Depot
from verify.reports.dispatch.trips import Dispatch
from verify.reports.dispatch.units import rounded
from verify.reports.figures import colour

Feature = dict[str, Any]


def render_geojson(dispatch: Dispatch) -> str:
    features = list(_features(dispatch))
    if not all(feature["geometry"] for feature in features):
        warnings.warn("Some places have no coordinates, so a map tool cannot draw them.", InputWarning, stacklevel=2)
    elif not dispatch.instance.geographic:
        message = "The GeoJSON holds the instance's x and y, which a map tool will take for longitude and latitude."
        warnings.warn(message, InputWarning, stacklevel=2)
    collection = {"type": "FeatureCollection", "name": dispatch.instance.name, "features": features}
    return json.dumps(collection, allow_nan=False) + "\n"


def _features(dispatch: Dispatch) -> Iterator[Feature]:
    instance, units = dispatch.instance, dispatch.units

    def feature(kind: str, places: Sequence[Depot | Customer], period: int | None = None, **more: Any) -> Feature:
        points = [place.point[:: -1 if instance.geographic else 1] for place in places if place.point]
        shape = {"type": "LineString", "coordinates": points}
        if len(places) == 1 and points:
            shape = {"type": "Point", "coordinates": points[0]}  # type: ignore[dict-item]
        when = {"period": period, "period_name": instance.periods[period - 1].name} if period else {}
        properties = {"kind": kind} | ({"name": places[0].id} if len(places) == 1 else {}) | when | more
        return {"type": "Feature", "geometry": shape if len(points) == len(places) else None, "properties": properties}

    for trip in dispatch.trips:
        totals = {"load": trip.checked.load.likely, units.leg_name.lower().replace(" ", "_"): rounded(trip.length)}
        totals |= {"stops": len(trip.calls) - 2, "cost": trip.checked.cost or 0}
        places, stroke = [call.place for call in trip.calls], colour(dispatch.position[trip.vehicle])
        yield feature("route", places, trip.period, vehicle=trip.vehicle, **totals, stroke=stroke)
    for move in dispatch.moves:
        yield feature("idle move", [move.origin, move.target], move.period, vehicle=move.vehicle)
    for depot in instance.depots:
        yield feature("depot", [depot])
    for trip in dispatch.trips:
        for stop, call in enumerate(trip.calls):
            if call.customer:
                served = {"vehicle": trip.vehicle, "stop": stop, "amount": call.customer.demand.likely}
                served |= {"time": units.moment(trip.time_at(call))} if units.timed else {}
                yield feature("customer", [call.customer], trip.period, **served)
    for period, customer in dispatch.left_out:
        yield feature("left out", [customer], period, amount=customer.demand.likely)
