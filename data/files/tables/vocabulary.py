"""The usual names of tables, columns and units. Names are compared without case, spaces and punctuation."""

import re
from typing import NamedTuple

from data.files.readers.text import fold

CORNERS = ("low", "likely", "likely_high", "high")
POINT = ("x", "y", "lat", "lon")
WINDOW = ("earliest", "latest", "window")
ROAD_KINDS = ("cost", "time", "return_cost", "return_time")
MINUTES_IN = dict.fromkeys(("min", "mins", "minute", "minutes"), 1.0) | {"s": 1 / 60, "sec": 1 / 60, "seconds": 1 / 60}
MINUTES_IN |= dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 60.0)
KM_IN = dict.fromkeys(("km", "kms", "kilometres", "kilometers"), 1.0) | dict.fromkeys(("m", "metres", "meters"), 1e-3)
KM_IN |= dict.fromkeys(("mi", "mile", "miles"), 1.609344)
KG_IN = {"g": 1e-3, "kg": 1.0, "kgs": 1.0, "lb": 0.45359237, "lbs": 0.45359237}
KG_IN |= dict.fromkeys(("t", "tonne", "tonnes", "ton", "tons"), 1e3)
LITRES_IN = dict.fromkeys(("l", "litre", "litres", "liter", "liters"), 1.0) | {"m3": 1e3, "hl": 100.0}
UNITS = {*MINUTES_IN, *KM_IN, *KG_IN, *LITRES_IN, "deg", "degrees", "°", "hh:mm", "km/h", "mph", "pcs", "pallets"}
UNITS |= {"boxes", "cases", "crates", "units", "eur", "usd", "€", "$", "£"}

# What a table, a row, or the column of its ids may be called. A plural is known by its singular.
_NOUNS = {
    "depot": "depot warehouse hub base plant dc distributioncentre distributioncenter facility facilitie garage",
    "vehicle": "vehicle truck lorry lorrie van fleet car",
    "time": "time traveltime duration",
    "cost": "cost distance dist road matrix",
    "customer": "customer order client demand deliverie delivery store shop village outlet stop school clinic",
    "place": "place location site coordinate node point address addresse town city citie",
    "period": "period day",
    "setting": "setting",
}
NOUNS = {kind: names.split() for kind, names in _NOUNS.items()}
_QUALIFIERS = {
    "low": ("min", "minimum", "low", "lowest", "lower", "least"),
    "likely": ("likely", "most", "expected", "typical", "usual", "mode", "average", "avg", "mean"),
    "high": ("max", "maximum", "high", "highest", "upper"),
}
CORNER_OF = {word: corner for corner, words in _QUALIFIERS.items() for word in words}
FUZZY_QUANTITIES = ("demand", "capacity", "cost", "time", "penalty", "fixed_cost")
_TIMES = ("service", "max_duration", "earliest", "latest", "time")
# A first word that changes nothing, as in "Daily demand" or "Store latitude". A plain name is preferred to such a one.
_FILLERS = ("total", "daily", "weekly", "estimated", "forecast", "required", "requested", "gps")
_MEASURED = {*POINT, "point", "demand", "demand_low", "demand_high", "capacity", "service", "speed"}
_AFTER_A_FILLER = 20


def _ids(*kinds: str) -> str:
    nouns = [noun for kind in kinds for noun in NOUNS[kind] if noun not in ("demand", "order", "delivery", "address")]
    return " | ".join(" ".join(noun + ending for noun in nouns) for ending in ("name", "", "id", "code", "no"))


# Meaning → names. Names after a bar are read only where no earlier one stands; two between the same bars are a tie.
_PLACE = {
    "x": "x xcoord xcoordinate easting",
    "y": "y ycoord ycoordinate northing",
    "lat": "lat latitude",
    "lon": "lon longitude lng long",
    "earliest": "earliest earliesttime earliestarrival open opens opening openingtime ready readytime twstart twearly "
    "twopen windowstart windowfrom windowopen timewindowstart deliverystart deliveryfrom timefrom notbefore",
    "latest": "latest latesttime latestarrival close closes closing closingtime duetime twend twlate twclose "
    "windowend windowto windowclose timewindowend deliveryend deliveryto deliveryuntil timeto notafter deadline",
    "window": "window timewindow deliverywindow openinghours",
}
_OPEN = _PLACE | {
    "point": "coordinates coords gps latlon latlng latlong latitudelongitude",
    "earliest": f"{_PLACE['earliest']} | start starttime from",
    "latest": f"{_PLACE['latest']} | end endtime to until due duedate",
}
_PERIOD = {"period": "period periods | date deliverydate | day days weekday deliveryday deliverydays | week | month"}
_SERVICE = {"service": "service | servicetime serviceduration unloading unloadingtime stoptime"}
_CUSTOMER = _SERVICE | {
    "demand": "demand | quantity qty weight load amount volume orderquantity ordersize | pallets boxes cases units",
    "penalty": "penalty prize",
}
_VEHICLE = {
    "capacity": "capacity | cap payload vehiclecapacity truckcapacity loadcapacity",
    "count": "count | numberofvehicles numberoftrucks howmany",
    "start": "start | startdepot startingdepot startsat home homedepot",
    "end": "end | enddepot endsat returndepot",
    "max_duration": "maxduration | maxtime maxhours maxroutetime durationlimit "
    "shiftlength workinghours workingtimelimit",
    "fixed_cost": "fixedcost | costperday dailycost costpertrip fixedcostpertrip",
    "unit_cost": "unitcost | costperkm costpermile costperunitdistance variablecost",
    "speed": "speed averagespeed",
}
_ROAD = {"to": "to destination", "cost": "cost | distance dist length", "time": "time traveltime duration"}
_LAST_IDS = "address | label code no nr number"
_COLUMNS = {
    "depot": _OPEN | {"id": f"id | name | {_ids('depot', 'place', 'customer')} | {_LAST_IDS}"},
    "customer": _OPEN | _PERIOD | _CUSTOMER | {"id": f"id | name | {_ids('customer', 'place')} | {_LAST_IDS}"},
    "vehicle": _VEHICLE
    | {
        "id": f"id | name | {_ids('vehicle')} | plate registration | type vehicletype trucktype | driver | no",
        "capacity": f"{_VEHICLE['capacity']} | load weight volume size",
        "count": f"{_VEHICLE['count']} | number quantity qty vehicles trucks available",
        "start": f"{_VEHICLE['start']} | {' '.join(NOUNS['depot'])}",
        "max_duration": f"{_VEHICLE['max_duration']} | shift hours",
        "period": "period periods | date | day days availabledays",
    },
    "cost": _ROAD | _PERIOD | {"id": "from origin id"},
    "period": {"id": "id | period day date", "value": "name value"},
    "setting": {"id": "setting id name", "value": "value"},
    # A table with a column of kinds holds rows of every kind.
    "": _PLACE
    | _PERIOD
    | _CUSTOMER
    | _VEHICLE
    | _ROAD
    | {
        "kind": "kind | type role nodetype locationtype",
        "id": "id | name | from | nodeid node locationid location",
        "value": "value",
    },
}
_COLUMNS["place"] = _COLUMNS["customer"]
_RANKED = {
    kind: {
        name: (meaning, rank)
        for meaning, names in columns.items()
        for rank, tier in reversed(list(enumerate(names.split("|"))))
        for name in tier.split()
    }
    for kind, columns in _COLUMNS.items()
}


def corners_of(quantity: str) -> tuple[str, ...]:
    """The columns of a fuzzy quantity. Those of CORNERS stand for the main quantity of a row's kind."""
    return tuple(quantity if corner == "likely" else f"{quantity}_{corner}" for corner in CORNERS)


def meanings(kind: str) -> list[str]:
    plain = list(_COLUMNS[kind])
    corners = [corner for quantity in FUZZY_QUANTITIES if quantity in plain for corner in corners_of(quantity)]
    return list(dict.fromkeys([*plain, *corners, *(CORNERS if kind not in ("depot", "period") else ())]))


def known_names(kind: str) -> dict[str, str]:
    return {name: meaning for name, (meaning, _) in _RANKED[kind].items()}


class Label(NamedTuple):
    """A heading or a title, taken apart."""

    words: tuple[str, ...]
    unit: str  # what stood in brackets

    @classmethod
    def of(cls, text: str) -> "Label":
        brackets = r"[(\[]([^()\[\]]*)[)\]]"
        inside = [each.strip() for each in re.findall(brackets, text[:200])]
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(brackets, " ", text[:200]))
        words = re.findall(r"[^\W_]+", fold(spaced)) or (["no"] if text == "#" else [])
        corners = [fold(each) for each in inside if fold(each) in CORNER_OF and fold(each) not in UNITS]
        unit = next((each for each in reversed(inside) if fold(each) not in corners), "")
        return cls((*words, *corners), fold(unit) if fold(unit) in UNITS else unit)


def meaning_of(label: Label, kind: str) -> tuple[str, int, str] | None:
    """What a column means in a table of this kind, the rank of its name, and its unit."""
    words, unit, ranked = list(label.words), label.unit, _RANKED[kind]
    if known := ranked.get("".join(words)):
        is_least = unit == "min" and known[0] in FUZZY_QUANTITIES and known[0] != "time"  # and not minutes
        return (f"{known[0]}_low", known[1], "") if is_least else (*known, unit)
    corner = ""
    if words[-2:] == ["likely", "high"]:
        corner, words = "likely_high", words[:-2]
    elif words[-1:] == ["min"] and "".join(words[:-1]) in ranked and ranked["".join(words[:-1])][0] in _TIMES:
        return meaning_of(Label(tuple(words[:-1]), "min"), kind)
    if rest := [CORNER_OF[word] for word in words if word in CORNER_OF]:
        corner, words = rest[0], [word for word in words if word not in CORNER_OF]
    if corner and not words:
        return (corner, 0, unit) if corner in meanings(kind) else None
    if corner and (found := meaning_of(Label(tuple(words), unit), kind)) and found[0] in FUZZY_QUANTITIES:
        return corners_of(found[0])[CORNERS.index(corner)], found[1], found[2]
    if label.words and (last := label.words[-1]) in UNITS and not unit:
        bare = (
            "cost" if last in KM_IN else "time" if last in MINUTES_IN else "capacity" if kind == "vehicle" else "demand"
        )
        if len(label.words) > 1:
            return meaning_of(Label(label.words[:-1], last), kind)
        return (bare, 9, last) if kind and bare in _COLUMNS[kind] and len(last) > 1 else None
    if kind and len(label.words) > 1 and label.words[0] in (*_FILLERS, *NOUNS.get(kind, ())):
        found = meaning_of(Label(label.words[1:], label.unit), kind)
        return (found[0], found[1] + _AFTER_A_FILLER, found[2]) if found and found[0] in _MEASURED else None
    return None


def kind_named(text: str) -> str | None:
    """The kind that a title speaks of, such as "Trucks 2026". Of several nouns, the last counts: "Depot trucks"."""
    words = [word.removesuffix("s") for word in Label.of(text).words]
    kinds = [kind for word in ("".join(words), *words) for kind, nouns in NOUNS.items() if word in nouns]
    return next((kind for kind in reversed(kinds) if kind not in ("place", "period")), kinds[0] if kinds else None)
