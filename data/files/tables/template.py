"""The workbook that a new user fills in."""

from datetime import time

from data.files.spreadsheets import Sheet

_INSTRUCTIONS = """How to fill in this workbook
Replace the example rows of the other sheets with your own, save, and run:
    fuzzyvrp solve my.xlsx --report plan.html --report plan.xlsx

Depots: a row for each place where vehicles load. Copy the latitude and longitude from any online map.
Vehicles: a row for each type, with how many there are and what one carries. Start may be empty: any depot.
    Optional columns: End, Days (when it is available), Fixed cost (for each day of use), Cost per km.
Orders: a row for each customer and day.
    Day may be a weekday, a date, a number, a list (Mon, Wed), a range (Mon-Fri) or all.
    Demand is the likely amount. Min and Max say how low and how high it could be; leave both empty if it is sure.
    Earliest and Latest bound the start of the visit, and may be empty.
    Optional column: Penalty (the cost of leaving the order out).

Distances are straight lines. For real roads, add a sheet called Distances, with the names of the places along
    its top row and down its first column, and km in the corner. A sheet called Times, in minutes, replaces the speed.
You may change the units in brackets, and delete any column but the names, the coordinates, Capacity and Demand.
"""
_ORDERS = [
    *("Customer", "Day", "Latitude", "Longitude", "Min demand (kg)", "Demand (kg)", "Max demand (kg)"),
    *("Service (min)", "Earliest", "Latest"),
]

TEMPLATE = (
    Sheet("Instructions", [[line] for line in _INSTRUCTIONS.splitlines()], None),
    Sheet("Depots", [["Depot", "Latitude", "Longitude"], ["North store", 52.52, 13.4], ["South store", 52.31, 13.25]]),
    Sheet(
        "Vehicles",
        [
            ["Type", "Count", "Capacity (kg)", "Start", "Max duration (h)", "Speed (km/h)"],
            ["Lorry", 1, 1000, "North store", 8, 40],
            ["Van", 2, 450, "South store", 8, 40],
        ],
    ),
    Sheet(
        "Orders",
        [
            _ORDERS,
            ["Bakery", "Mon", 52.47, 13.52, 200, 250, 340, 15, time(8), time(10)],
            ["Clinic", "Mon, Tue", 52.4, 13.06, 280, 300, 380, 15, time(9), time(12)],
            ["School", "Mon", 52.58, 13.29, None, 220, None, 10, time(8), time(14)],
            ["Market", "Tue", 52.35, 13.44, 300, 330, 420, 20, time(8), time(16)],
        ],
    ),
)
