"""People's own tables: names of columns, periods, matrices, and what is said about them."""

import datetime
import warnings

import numpy as np
import pytest

from data.errors import InputError
from data.files.loader import parse, read
from data.files.reading import Reading
from data.fuzzy import Fuzzy
from data.instance import Vehicle
from data.problem import Problem
from tests.data.books import PLANNER, save_folder, save_workbook

DEPOT, VAN, ORDER = "name,x,y\nHub,0,0\n", "name,capacity\nVan,10\n", "name,x,y,demand\nA,3,4,1\n"
UNPLACED = {"depots": "name\nHub\n", "orders": "name,demand\nA,1\nB,2\n"}


@pytest.fixture
def book(tmp_path):
    """Loads tables, completed by a depot, a van and an order. `said` is what the last call told, or warned of."""

    def load(save=save_folder, options=None, **tables):
        load.calls, load.said = getattr(load, "calls", 0) + 1, []
        tables = {"depots": DEPOT, "vehicles": VAN, "orders": ORDER} | tables
        path = save(tmp_path / f"book{load.calls}", {title: text for title, text in tables.items() if text})
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            instance = read(path, Reading.of(options or {}), load.said.append)
        load.warned = "\n".join(str(warning.message) for warning in caught)
        return instance

    return load


def first(instance):
    return instance.periods[0].customers[0]


@pytest.mark.parametrize(
    ("header", "row", "demand"),
    [
        ("Store,Latitude,Lng,Quantity", "A,1,2,7", 7),
        ("Customer Name,LAT,LONG,Weight [kg]", "A,1,2,7", 7),
        ("village,lat (deg),lon (deg),demand_min,demand,demand_max", "A,1,2,5,7,9", (5, 7, 9)),
        ("Village,Lat,Lon,Min,Most likely,Max", "A,1,2,5,7,9", (5, 7, 9)),
        ("Name,Lat,Lon,Demand (min),Demand,Demand (max)", "A,1,2,5,7,9", (5, 7, 9)),
        ("Name,Lat,Lon,Min weight,Max weight", "A,1,2,5,9", (5, 5, 9, 9)),
        ("Name,Lat,Lon,Demand,Min,Max", "A,1,2,7,,", 7),
        ("customerName,latitude,longitude,orderQuantity", "A,1,2,7", 7),
        ("No.,Shop,Address,Lat.,Lon.,Demand kg", "1,A,Mill road,1,2,7", 7),
        ("Name,Lat,Lon,Total demand", "A,1,2,7", 7),
        ("Name,Lat,Lon,Daily demand (units)", "A,1,2,7", 7),
        ("Store name,Store latitude,Store longitude,Store demand", "A,1,2,7", 7),
        ("Name,Coordinates,Demand", 'A,"1.0, 2.0",7', 7),
        ("Name,GPS,Demand", 'A,"1.00,2.00",7', 7),
        ("Name,Lat/Long,Demand", 'A,"(1,0; 2,0)",7', 7),
    ],
)
def test_columns_are_known_by_their_usual_names(book, header, row, demand):
    customer = first(book(depots="Warehouse,Latitude,Longitude\nHub,0,0\n", orders=f"{header}\n{row}\n"))
    assert (customer.id, customer.point, customer.demand) == ("A", (1, 2), Fuzzy.of(demand))


def test_what_was_understood_is_said_in_a_line_for_each_table(book):
    book(depots="", vehicles="", orders="", **PLANNER)
    assert len(book.said) == 5
    assert all(words in "\n".join(book.said) for words in ('"Village" as name', 'Not read: "Phone"', "Mon, Tue"))


def test_two_readings_are_both_named_with_the_option_that_decides(book):
    orders = "name,x,y,weight,volume\nA,3,4,1,2\n"
    with pytest.raises(InputError, match='both "weight" and "volume" could be the demand.*--column "demand=weight"'):
        book(orders=orders)
    assert first(book(orders=orders, options={"column": ["demand=Volume"]})).demand.likely == 2


def test_a_column_of_an_unusual_name_is_asked_for(book):
    orders = "name,x,y,Sacks\nA,3,4,6\n"
    with pytest.raises(InputError, match='"Sacks".*--column demand=NAME.*template'):
        book(orders=orders)
    with pytest.raises(InputError, match='no column "Saks"'):
        book(orders=orders, options={"column": {"demand": "Saks"}})
    assert first(book(orders=orders, options={"column": {"demand": "Sacks"}})).demand.likely == 6


def test_rows_of_units_and_totals_are_skipped_aloud_and_units_are_converted(book):
    orders = "name,x,y,demand\n,km,km,kg\nA,3,4,300\nB,1,1,200\nTotal,,,500\n"
    instance = book(orders=orders, vehicles="type,count,capacity (t)\nVan,2,1.5\n")
    assert [customer.id for customer in instance.periods[0].customers] == ["A", "B"]
    assert [(v.id, v.capacity.likely) for v in instance.vehicles] == [("Van 1", 1500), ("Van 2", 1500)]
    assert all(words in book.warned for words in ("row 2: this row was read as the units", "row 5: this row holds"))
    assert instance.units == {"load": "kg"}


def test_a_customer_may_be_called_total(book):
    assert len(book(orders="name,x,y,demand\nA,3,4,3\nTotal,1,1,3\n").periods[0].customers) == 2


def days(book, *labels):
    rows = "".join(f'{name},"{label}",1,1,1\n' for name, label in zip("abcdefg", labels, strict=False))
    instance = book(orders=f"name,day,x,y,demand\n{rows}")
    return [(period.name, "".join(c.id for c in period.customers)) for period in instance.periods]


@pytest.mark.parametrize(
    ("labels", "periods"),
    [
        (("Fri", "Mon", "wednesday"), [("Mon", "b"), ("wednesday", "c"), ("Fri", "a")]),
        (("March", "Jan", "Feb"), [("Jan", "b"), ("Feb", "c"), ("March", "a")]),
        (("Jan", "Dec"), [("Dec", "b"), ("Jan", "a")]),
        (("Day 10", "day2", "Day 2"), [("day2", "bc"), ("Day 10", "a")]),
        (("Mon, Wed", "all", "Tue"), [("Mon", "ab"), ("Tue", "bc"), ("Wed", "ab")]),
        (("Mon Wed", "Tue to Wed"), [("Mon", "a"), ("Tue", "b"), ("Wed", "ab")]),
        (("weekdays", "Sat"), [*((day, "a") for day in ("Mon", "Tue", "Wed", "Thu", "Fri")), ("Sat", "b")]),
        (("1-3", "2"), [(None, "a"), (None, "ab"), (None, "a")]),
        (("Mon-Wed",), [("Mon", "a"), ("Tue", "a"), ("Wed", "a")]),
        (("Dec 22, 2026", "Dec 21, 2026"), [("Dec 21, 2026", "b"), ("Dec 22, 2026", "a")]),
        (("Jan 2027", "Dec 2026"), [("Dec 2026", "b"), ("Jan 2027", "a")]),
        (("22 Dec", "21 Dec"), [("21 Dec", "b"), ("22 Dec", "a")]),
        (("Tue 22/12/2026", "Mon 21/12/2026"), [("Mon 21/12/2026", "b"), ("Tue 22/12/2026", "a")]),
        (("2 Jan", "31 Dec"), [("31 Dec", "b"), ("2 Jan", "a")]),
    ],
)
def test_periods_come_in_the_order_of_time_without_a_warning(book, labels, periods):
    assert (days(book, *labels), book.warned) == (periods, "")


def test_ranges_that_may_be_names_stay_names_in_the_single_table(book):
    table = "kind,id,period,x,y,likely\ndepot,D,,0,0,\nvehicle,V,,,,9\ncustomer,a,1-3,1,1,1\ncustomer,b,4-6,1,1,1\n"
    assert [period.name for period in book(depots="", vehicles="", orders="", a=table).periods] == ["1-3", "4-6"]
    assert '"1-3" is read as the name of one period' in book.warned


def test_days_may_be_columns_or_sheets(book):
    wide = book(orders="name,x,y,Mon,Tue\nA,3,4,5,\nB,1,1,2,3\n")
    sheets = book(orders="", Mon="name,x,y,demand\nA,3,4,5\nB,1,1,2\n", Tue="name,x,y,demand\nB,1,1,3\n")
    named = book(orders="name,x,y,Demand Mon (kg),Demand Tue (kg),Total demand\nA,3,4,5,0,5\nB,1,1,2,3,5\n")
    assert named.units == {"load": "kg"}
    for instance in (wide, sheets, named, book(orders="name,x,y,Feb,Jan\nA,3,4,,5\nB,1,1,3,2\n")):
        assert [[c.demand.likely for c in period.customers] for period in instance.periods] == [[5, 2], [3]]


def test_columns_of_days_beside_a_demand_mark_when_it_is_due(book):
    marked = book(orders="name,x,y,demand,Mon,Tue\nA,3,4,5,x,no\nB,1,1,2,yes,1\n")
    assert [[c.demand.likely for c in period.customers] for period in marked.periods] == [[5, 2], [2]]
    assert len(book(orders="name,x,y,demand,Sunday\nA,3,4,5,yes\nB,1,1,2,no\n").periods[0].customers) == 2
    with pytest.raises(InputError, match='row 2: "Mon" is "3", but another column holds the demand'):
        book(orders="name,x,y,demand,Mon,Tue\nA,3,4,5,3,2\n")


def test_orders_take_their_coordinates_from_a_list_of_places(book):
    instance = book(orders="store,day,qty\nA,1,5\nA,2,6\n", stores="store,x,y\nA,3,4\nUnused,9,9\n")
    assert [period.customers[0].point for period in instance.periods] == [(3, 4), (3, 4)]


def test_a_vehicle_is_available_on_its_days_only(book):
    vehicles = "name,capacity,days\nVan,10,Mon\nLorry,20,\n"
    instance = book(vehicles=vehicles, orders="name,day,x,y,demand\nA,Mon-Tue,3,4,1\n")
    assert [period.capacity.tolist() for period in Problem(instance).periods] == [[20, 10], [20, 0]]


def costs(instance):
    cost = Problem(instance).periods[0].cost
    return cost.depots[0].tolist(), cost.returns[0].tolist(), [cost.customers[0, 1], cost.customers[1, 0]]


@pytest.mark.parametrize("save", [save_folder, save_workbook])
@pytest.mark.parametrize(
    "matrix",
    [
        ",Hub,A,B\nHub,0,1,2\nA,1,0,3\nB,2,3,0\n",
        "From/To,Hub,A,B\nHub,0,,\nA,1,0,\nB,2,3,0\n",
        ",Hub,A,B\nHub,-,1,2\nA,,-,3\nB,,,-\n",
        ",Hub,A\nA,1\nB,2,3\n",
        ",Hub,A,B\nHub,0,1,2\nA,0,0,3\nB,0,0,0\n",
        "km,b,Spare,HUB,a\nA,3,7,1,0\nSpare,7,0,7,7\nB,0,7,2,3\nHub,2,7,0,1\n",
        ",Hub,A,B,Remarks\n,km,km,km,\nHub,0,1,2,paved\nA,1,0,3,\nB,2,3,0,steep\nSpare,?,?,?,\n",
        "from,to,distance\nHub,A,1\nHub,B,2\nA,B,3\nA,Spare,4\n",
    ],
    ids=["square", "lower", "upper", "no diagonal", "zeros below", "shuffled", "units and remarks", "list"],
)
def test_every_layout_of_a_matrix_gives_the_same_roads(book, save, matrix):
    assert costs(book(save, distances=matrix, **UNPLACED)) == ([1, 2], [1, 2], [3, 3])


def test_a_matrix_is_read_from_row_to_column_and_may_close_a_road(book):
    instance = book(distances=",Hub,A,B\nHub,0,1,2\nA,4,0,x\nB,5,6,0\n", **UNPLACED)
    assert costs(instance) == ([1, 2], [4, 5], [np.inf, 6])


def test_a_matrix_may_have_numbers_for_names(book):
    tables = {
        "depots": "id\n0\n",
        "orders": "id,demand\n1,1\n2,2\n",
        "distances": ",0,1,2\n0,0,1,2\n1,1,0,3\n2,2,3,0\n",
    }
    assert costs(book(save_workbook, **tables)) == costs(book(**tables)) == ([1, 2], [1, 2], [3, 3])


def test_a_depot_that_orders_too_is_no_way_from_itself(book):
    instance = book(depots="name\nA\n", orders=UNPLACED["orders"], distances=",A,B\nA,-,3\nB,4,-\n")
    assert costs(instance) == ([0, 3], [0, 4], [3, 4])
    assert '"A" is a depot and a customer' in book.warned


def test_places_without_coordinates_or_roads_are_told_what_they_need(book):
    with pytest.raises(InputError, match='"Hub" has no coordinates. Give latitude and longitude, or a table'):
        book(**UNPLACED)


def test_a_cost_factor_that_prices_nothing_is_a_slip(book):
    book(distances=",Hub,A,B\nHub,0,1,2\nA,1,0,3\nB,2,3,0\n", options={"cost_factor": 2}, **UNPLACED)
    assert "It does not change the costs that are given" in book.warned


def test_a_place_that_the_matrix_lacks_is_named_with_the_nearest(book):
    with pytest.raises(InputError, match='row 2: "Birch" has no coordinates.*Is it "Brich" there'):
        book(depots="name\nHub\n", orders="name,demand\nBirch,1\n", distances=",Hub,Brich\nHub,0,1\nBrich,1,0\n")


def test_matrices_of_times_are_minutes_and_may_be_fuzzy(book):
    def matrix(corner, value):
        return f"{corner},Hub,A\nHub,0,{value}\nA,{value},0\n"

    tables = {"times": matrix("hours", 0.5), "max times": matrix("", "0:45"), "distances": matrix("km", 20)}
    instance = book(**tables)
    assert instance.periods[0].depot_times.tolist() == [[[30, 30, 30, 45]]]
    assert instance.units == {"cost": "km", "time": "min"}


def test_two_matrices_of_costs_need_a_choice(book):
    tables = {"distances": ",Hub,A\nHub,0,1\nA,1,0\n", "costs": ",Hub,A\nHub,0,2\nA,2,0\n"}
    with pytest.raises(InputError, match="both costs.csv and distances.csv could hold the costs.*--column"):
        book(**tables)
    assert book(options={"column": {"cost": "distances"}}, **tables).periods[0].depot_costs[0, 0, 1] == 1


def test_clock_times_time_cells_and_a_speed_are_minutes(book):
    orders = [["name", "x", "y", "demand", "opens", "closes", "service"]]
    orders.append(["A", 3, 4, 1, datetime.time(9, 30), "2 pm", datetime.timedelta(minutes=20)])
    vehicles = "name,capacity,max duration (h),speed (km/h)\nVan,10,7.5,40\n"
    instance = book(save_workbook, orders=orders, vehicles=vehicles, depots="name,x,y,window\nHub,0,0,8:00-18:00\n")
    assert (first(instance).window, first(instance).service) == ((570, 840), 20)
    assert (instance.depots[0].window, instance.vehicles[0].max_duration) == ((480, 1080), 450)
    assert (instance.time_factor, book.warned) == (Fuzzy.of(1.5), "")
    assert book(options={"speed": (30, 40, 60)}).time_factor == Fuzzy.of((1, 1.5, 2))


def test_all_bad_cells_are_reported_at_once_up_to_a_screenful(book):
    with pytest.raises(InputError) as caught:
        book(orders="name,x,y,demand\nA,3,4,lots\nB,east,4,1\nC,1,1,-2\n", vehicles="name,capacity,start\nV,9,Hubb\n")
    places = [line.split(", ", 1)[1].split(":")[0] for line in str(caught.value).splitlines()]
    assert places == ["orders.csv, row 2", "orders.csv, row 3", "orders.csv, row 4", "vehicles.csv, row 2"]
    with pytest.raises(InputError, match="There are more faults") as caught:
        book(orders="name,x,y,demand\n" + "".join(f"C{n},1,1,?\n" for n in range(99)))
    assert len(str(caught.value).splitlines()) == 21


def test_tables_that_are_not_understood_point_to_the_template(book):
    with pytest.raises(InputError, match="fuzzyvrp template"):
        book(depots="", vehicles="", orders="", budget="item,price\nrice,3\n")


def test_swapped_coordinates_are_a_slip_and_a_far_place_is_none(book):
    def warned(point):
        orders = f"name,lat,lon,demand\nA,52.4,13.1,1\nB,52.6,13.3,1\nC,{point},1\n"
        book(depots="name,lat,lon\nHub,52.5,13.4\n", orders=orders)
        return book.warned

    assert '"C" lies' in warned("13.5,52.3")
    assert warned("48.1,11.6") == ""


def test_hours_against_kilometres_are_a_slip(book):
    def warned(limit, **options):
        places = {"depots": "name,lat,lon\nHub,52.5,13.4\n", "orders": "name,lat,lon,demand\nA,52.4,13.1,1\n"}
        book(vehicles=f"name,capacity,max_duration\nVan,9,{limit}\n", options=options, **places)
        return book.warned

    assert "max_duration of 8 looks like hours" in warned(8)
    assert "max_duration of 8 looks like hours" in warned(8, speed=40)
    assert "no speed is given" in warned("8:00")
    assert warned(200) == warned("8:00", speed=40) == ""
    book(vehicles="name,capacity,max_duration\nVan,9,8\n")  # x and y need not be kilometres
    assert book.warned == ""


@pytest.mark.parametrize(("column", "message"), [("pickup", "brings pickups"), ("tw_a", "looks like a time window")])
def test_a_column_that_would_change_the_plan_is_not_dropped_in_passing(book, column, message):
    orders = f"name,x,y,demand,{column}\nA,3,4,1,2\n"
    with pytest.raises(InputError, match=message):
        book(orders=orders)
    assert first(book(orders=orders, options={"column": {"ignore": column}})).id == "A"


def test_a_damaged_or_empty_table_of_a_folder_is_not_passed_over(book):
    with pytest.raises(InputError, match="distances.csv: this is a binary file"):
        book(distances=",Hub,A\nHub,0,1\0\nA,1,0\n")
    book(distances="\n")
    assert "distances.csv is empty" in book.warned


def test_a_bad_cell_of_a_matrix_is_named_by_its_places(book):
    with pytest.raises(InputError, match='row 3: the cell from "A" to "B" is "far"'):
        book(distances=",Hub,A,B\nHub,0,1,2\nA,1,0,far\nB,2,3,0\n", **UNPLACED)


def test_a_unit_may_be_typed_beside_a_number(book):
    instance = book(orders="name,x,y,demand,service\nA,3,4,200 kg,0.5 h\n", vehicles="name,capacity\nVan,1.5t\n")
    assert (first(instance).demand.likely, first(instance).service) == (200, 30)
    assert instance.vehicles[0].capacity.likely == 1500
    with pytest.raises(InputError, match='"200 km"'):
        book(orders="name,x,y,demand\nA,3,4,200 km\n")


@pytest.mark.parametrize("rows", ["Van,2,5,Mon\nVan,1,5,Tue\n", "Van,1,5,\nVan,1,5,Mon\n"])
def test_a_count_with_days_is_how_many_are_available_then(book, rows):
    vehicles = f"type,count,capacity,days\n{rows}Lorry,1,9,Tue\n"
    instance = book(vehicles=vehicles, orders="name,day,x,y,demand\nA,Mon-Tue,3,4,1\n")
    assert [vehicle.id for vehicle in instance.vehicles] == ["Van 1", "Van 2", "Lorry"]
    assert [period.capacity.tolist() for period in Problem(instance).periods] == [[5, 5, 0], [5, 0, 9]]


@pytest.mark.filterwarnings("ignore::data.errors.InputWarning")
def test_a_list_with_a_ready_time_is_no_solomon_file():
    table = b"id,x,y,demand,ready time,due date\n0,0,0,0,0,99\n1,3,4,2,10,20\n"
    assert first(parse(table, "a.csv", depot="0", vehicles=1, capacity=5)).window == (10, 20)


def test_a_list_of_nodes_with_their_types_and_a_fleet_in_other_words(book):
    nodes = "node_id,node_type,x_coord,y_coord,demand\n0,Depot,0,0,0\n1,Customer,3,4,5\n"
    fleet = "Starting depot,Vehicle type,Capacity,Cost per unit distance,Working time limit,Distance limit\n"
    fleet += "0,T,9,2,600,90\n"
    instance = book(depots="", orders="", nodes=nodes, vehicles=fleet)
    assert instance.vehicles == (Vehicle("T", Fuzzy.of(9), "0", 600, unit_cost=2),)
    assert '"Distance limit" is not read' in book.warned


def test_without_a_table_of_depots_the_vehicles_starts_are_the_depots(book):
    places = "name,x,y,demand\nYard,0,0,0\nA,3,4,1\n"
    instance = book(depots="", orders=places, vehicles="name,capacity,start\nVan,9,yard\n")
    assert ([depot.id for depot in instance.depots], len(instance.periods[0].customers)) == (["Yard"], 1)
    with pytest.raises(InputError, match='--depot ID. "Yard" orders nothing'):
        book(depots="", orders=places)


def test_all_by_itself_is_one_period_and_that_is_said(book):
    assert days(book, "all") == [("all", "a")]
    assert '"all" is read as one period' in book.warned


def test_coordinates_may_be_degrees_with_a_side(book):
    orders = [["name", "lat", "lon", "demand"], ["A", "40°12'36\"S", "3.5 W", 1], ["B", "-40.5°", "3° 30′ E", 1]]
    customers = book(save_workbook, depots="name,lat,lon\nHub,-40,0\n", orders=orders).periods[0].customers
    assert [customer.point for customer in customers] == [(pytest.approx(-40.21), -3.5), (-40.5, 3.5)]
    with pytest.raises(InputError, match='"lat" of "A" is "3.5 W"'):
        book(depots="name,lat,lon\nHub,-40,0\n", orders="name,lat,lon,demand\nA,3.5 W,40 S,1\n")


def test_a_matrix_of_other_names_is_said_to_price_nothing(book):
    book(distances=",0,1\n0,0,5\n1,5,0\n")
    assert "no name on its edges is that of a depot or customer" in book.warned


def test_two_orders_of_one_customer_and_day_are_not_added_in_silence(book):
    with pytest.raises(InputError, match='row 3: customer "A" is a duplicate.*Add up'):
        book(orders=ORDER + "A,3,4,2\n")


def test_a_matrix_may_be_of_one_period_or_be_dropped(book):
    tables = {"distances": ",Hub,A\nHub,0,1\nA,1,0\n", "distances Tue": ",Hub,A\nHub,0,2\nA,2,0\n"}
    tables["orders"] = "name,day,x,y,demand\nA,Mon-Tue,3,4,1\n"
    for options, expected in (({}, [1, 2]), ({"column": {"ignore": "Distances"}}, [5, 2])):
        periods = Problem(book(options=options, **tables)).periods
        assert [period.cost.depots[0, 0] for period in periods] == expected


def test_tables_of_settings_and_periods(book):
    tables = {"settings": "Setting,Value\nidle,stay\nSpeed (km/h),40\n", "periods": "Day\nSat\nSun\nMon\n"}
    instance = book(orders="name,day,x,y,demand\nA,Mon,3,4,1\nB,Sat,3,4,1\n", **tables)
    assert [(period.name, len(period.customers)) for period in instance.periods] == [("Sat", 1), ("Sun", 0), ("Mon", 1)]
    assert (instance.rules.idle, instance.time_factor) == ("stay", Fuzzy.of(1.5))
