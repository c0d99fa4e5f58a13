"""Small files of our own in the benchmark formats."""

CORDEAU = """2 1 3 2
0 10
50 12
1 3 4 2 6 1 2 1 2
2 0 5 0 5 1 2 1 2
3 20 4 1 7 1 2 1 2
4 0 0 0 0 0 0
5 20 0 0 0 0 0
"""
VRPLIB = """NAME : triangle
TYPE : CVRP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
DISTANCE : 40
SERVICE_TIME : 2
NODE_COORD_SECTION
1 0 0
2 3 4
3 1 1
DEMAND_SECTION
1 0
2 4
3 5
DEPOT_SECTION
1
-1
EOF
"""
SOL = "Route #1: 1 2\nCost 10\n"


def explicit(layout, values):
    section = f"EDGE_WEIGHT_FORMAT : {layout}\nEDGE_WEIGHT_SECTION\n{values}\n"
    return VRPLIB.replace("EUC_2D", "EXPLICIT").replace("NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 1 1\n", section)


SOLOMON = """two

VEHICLE
NUMBER     CAPACITY
  2         10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

0 0 0 0 0 100 0
1 1 1 4 0 10 2
2 3 4 5 20 30 2
"""
