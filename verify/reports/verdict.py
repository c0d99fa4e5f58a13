"""The report of `check`."""

from data.instance import Instance
from verify.judge.results import Audit
from verify.reports import richer
from verify.reports.dispatch import idle
from verify.reports.document import Block, Document, Heading, Paragraph
from verify.reports.single import SCREEN_LINES, routes_on_screen
from verify.reports.wording import number

_MOST_SHOWN = 20  # violations of one plan


def verdict_document(audit: Audit, instance: Instance) -> Document:
    blocks: list[Block] = []
    for method, check in audit.checks:
        blocks += [Heading(f"The plan of {method}")] if len(audit.checks) > 1 else []
        blocks += routes_on_screen(check) if check.routes else ()
        blocks += [*richer.cost_by_parts(check), *richer.left_out(instance, check)]
        blocks += richer.schedule(instance, check, on_screen=True)
        blocks += [Paragraph(str(violation)) for violation in check.violations[:_MOST_SHOWN]]
        if len(check.violations) > _MOST_SHOWN:
            blocks.append(Paragraph(f"--json lists all {len(check.violations)} violations."))
        blocks += idle.paragraphs(instance, idle.idle_moves(instance, check), SCREEN_LINES) if check.valid else ()
        price = f" It costs {number(check.cost)}; its fuzzy cost is {check.fuzzy_cost}." if check.fuzzy_cost else ""
        blocks.append(Paragraph(f"The plan is {'valid' if check.valid else 'NOT valid'}.{price}", strong=True))
    blocks += [*(Paragraph(note) for note in audit.notes), *(Paragraph(f"Fault: {f}", True) for f in audit.faults)]
    return Document(f"{instance.name} at {audit.settings}", blocks)
