"""Given routes: their reduced costs, and their coefficients in the master's rows. Rows of `stops` end with −1."""

from data.compiling.by_reference import by_reference
from data.compiling.kernels import kernel, signed, unsigned
from model.bcp.pricing.graph import Array, Graph
from model.bcp.pricing.labelling import cheapest_vehicle
from model.bcp.pricing.labels import price_of_cuts


@kernel
def reduced_costs(graph: Graph, stops: Array, bases: Array, totals: Array, rows: Array, costs: Array) -> None:
    """For the routes in `rows`. `bases` holds each one's first and last base, and `totals` its load and duration."""
    graph = by_reference(graph)
    for at in range(len(rows)):
        row, length = rows[at], 1
        first, last, previous = signed(bases[row, 0]), signed(bases[row, 1]), stops[row, 0]
        cost = graph.leg[first, previous] - graph.prize[previous]
        while length < stops.shape[1] and stops[row, length] >= 0:
            cost += graph.arc[previous, stops[row, length]] - graph.prize[stops[row, length]]
            previous, length = stops[row, length], length + 1
        for word in range(graph.member.shape[1]):
            counts = unsigned(0)
            for position in range(length):
                customer = stops[row, position]
                counts &= graph.memory[customer, word]
                cost += price_of_cuts(graph, word, counts & graph.member[customer, word])
                counts ^= graph.member[customer, word]
        costs[at] = (
            cost + graph.leg[last, previous] + cheapest_vehicle(graph, first, last, totals[row, 0], totals[row, 1])
        )


@kernel
def count_in_rows(stops: Array, member: Array, memory: Array, by_pairs: Array, counts: Array) -> None:
    """counts[row, route]: the arcs inside the row's members or, `by_pairs`, the pairs of visits that it remembers."""
    for row in range(len(member)):
        for route in range(len(stops)):
            count, pending = 0, False
            for position in range(stops.shape[1]):
                customer = stops[route, position]
                if customer < 0:
                    break
                if member[row, customer]:
                    count += pending
                    pending = not (pending and by_pairs[row])
                elif not memory[row, customer]:
                    pending = False
            counts[row, route] = count
