"""The report of a plan as a file: plain words and the map first, then the proof, and last the drivers' sheets."""

from collections.abc import Iterator
from functools import partial

from data.plan import Plan
from verify.reports import single
from verify.reports.dispatch import idle, sheets, summary
from verify.reports.dispatch.chart import chart_of
from verify.reports.dispatch.trips import Dispatch
from verify.reports.dispatch.units import headed, rounded
from verify.reports.document import Block, Document, Heading, Paragraph, RouteMap, Table
from verify.reports.maps import MOST_MAPS, picture
from verify.reports.wording import named, number, period_name


def plan_page(dispatch: Dispatch) -> Document:
    instance, result = dispatch.instance, dispatch.result
    headline, *others = summary.sentences(dispatch)
    blocks: list[Block] = [Paragraph(headline, True), *map(Paragraph, others)]
    if dispatch.plan and (dispatch.trips or dispatch.left_out):
        blocks += [Heading("Map"), *_maps(dispatch, dispatch.plan)]
    if dispatch.left_out:
        blocks += [Heading("Left out"), _left_out(dispatch)]
    if dispatch.moves:
        blocks += [Heading("Empty moves between depots"), *idle.paragraphs(instance, dispatch.moves)]
    blocks += single.details(instance, result)
    if dispatch.trips:
        blocks += [Heading("Drivers' sheets"), *(sheets.handout(dispatch, trip) for trip in dispatch.trips)]
    return Document(f"Plan for {named(instance.name)}", blocks)


def _maps(dispatch: Dispatch, plan: Plan) -> Iterator[Block]:
    busy = [t for t, period in enumerate(dispatch.instance.periods) if period.customers]
    for t in busy[:MOST_MAPS]:
        still, name = picture(dispatch.instance, plan, t), period_name(dispatch.instance, t + 1)
        yield RouteMap(still.caption, still.draw, name, partial(chart_of, dispatch, t + 1))
    if len(busy) > MOST_MAPS:
        yield Paragraph(f"Only the first {MOST_MAPS} of {len(busy)} periods are drawn; the sheets have them all.")


def _left_out(dispatch: Dispatch) -> Table:
    reasons = {(each.period, each.customer): each.reason for each in dispatch.result.unserved or ()}
    rows = [
        (
            period_name(dispatch.instance, t),
            customer.id,
            number(rounded(customer.demand.likely)),
            reasons.get((t, customer.id), f"its penalty, {customer.penalty}, is paid" if customer.penalty else ""),
        )
        for t, customer in dispatch.left_out
    ]
    return Table(("When", "Customer", headed("Amount", dispatch.units.load), "Why"), rows)
