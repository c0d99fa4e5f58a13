"""`check FOLDER`: judging an experiment again, from the instances, plans and certificates in its folder."""

import math
import re
import time
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from data.errors import InputError
from data.files.loader import load
from data.files.readers.text import decode, read_bytes
from data.files.writers import csv_bytes, fingerprint
from data.instance import Instance
from data.running.limits import Limits
from data.running.result import Result
from data.settings import Settings
from verify.compare import records
from verify.compare.comparison import OUTPUTS
from verify.compare.report import Report
from verify.compare.summary import Case
from verify.judge.bounds import Certified
from verify.judge.results import audit
from verify.reports.document import Document, Paragraph, Table
from verify.reports.html import render_html
from verify.reports.markdown import render_markdown
from verify.reports.wording import number
from verify.running.certifying import certify


@dataclass
class Finding:
    """Of one instance."""

    name: str
    plans: int = 0  # the valid ones
    best_cost: float | None = None
    certified_bound: float | None = None
    certified_infeasible: bool = False
    faults: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Confirmation:
    folder: Path
    findings: list[Finding]
    on_reports: list[str]  # faults

    @property
    def faults(self) -> list[str]:
        return [*(f"{each.name}: {fault}" for each in self.findings for fault in each.faults), *self.on_reports]

    def to_dict(self) -> dict[str, Any]:
        head = {"format": "fuzzyvrp-folder-check/1", "valid": not self.faults, "faults": self.faults}
        return head | {"instances": [asdict(each) for each in self.findings]}

    def document(self) -> Document:
        rows = [
            (
                f.name,
                f.plans,
                number(f.best_cost),
                "infeasible" if f.certified_infeasible else number(f.certified_bound),
            )
            for f in self.findings
        ]
        verdict = [f"Fault: {fault}" for fault in self.faults] or ["Every cost and gap in the report is confirmed."]
        table = Table(("Instance", "Valid plans", "Best cost", "Certified bound"), rows)
        return Document(f"The experiment in {self.folder}", [table, *(Paragraph(line, True) for line in verdict)])


def confirm(folder: Path, limits: Limits, say: Callable[[str], None]) -> Confirmation:
    """The time limit is for all certificates together."""
    if not (folder / records.MANIFEST).is_file():
        raise InputError("Name the PLAN to judge, after the instance. Only a folder from compare needs none.")
    report, end = Report(folder), time.monotonic() + (limits.time_limit or math.inf)
    if not report.experiment.certify:
        raise InputError(f"{folder} holds no instances and no certificates. Make it with compare --certify.")

    def checked(instance: Instance, path: Path) -> Certified:
        if (left := end - time.monotonic()) <= 0 or limits.stop.is_set():
            return Certified(0.0, stopped=True)
        within = replace(limits, time_limit=limits.time_limit and left)
        return certify(instance, report.experiment.settings, path, within, say)

    findings = []
    for count, case in enumerate(report.cases, start=1):
        say(f"[{count}/{len(report.cases)}] {case.entry.name}")
        findings.append(finding := Finding(case.entry.name))
        try:
            _judge(finding, folder, case, report.experiment.settings, checked)
        except InputError as error:
            finding.faults.append(str(error))
    return Confirmation(folder, findings, list(_differences(report)))


def _judge(
    finding: Finding, folder: Path, case: Case, settings: Settings, checked: Callable[[Instance, Path], Certified]
) -> None:
    instance = load(path := records.instance_path(folder, case.entry))
    if fingerprint(instance) != case.entry.hash:
        raise InputError(f"{path} is not the instance that the runs were made on.")
    finding.faults += case.faults
    for record in case.every_record:
        run = record.run
        certified = checked(instance, records.certificate_path(folder, record)) if record.certified else None
        found = audit(instance, Result(instance.name, settings, (run,)), settings, certified=certified)
        faults = [*(str(each) for _, check in found.checks for each in check.violations[:1]), *found.faults]
        faults += ["It has a cost and no plan."] if run.cost is not None and run.plan is None else []
        faults += [f"{certified}."] if faults and certified else []
        finding.faults += [f"run {record.key}: {fault}" for fault in faults]
        if run.plan and run.cost is not None and all(check.valid for _, check in found.checks):
            finding.plans += 1
            finding.best_cost = run.cost if finding.best_cost is None else min(run.cost, finding.best_cost)
        if certified and certified.bound == math.inf:
            finding.certified_infeasible = True
        elif certified:
            finding.certified_bound = max(certified.bound, finding.certified_bound or 0)


def _differences(report: Report) -> Iterator[str]:
    """The reports whose tables do not show the figures that the runs give. Plots are not compared."""
    if not any((report.folder / name).is_file() for name in OUTPUTS):
        yield f"{report.folder} holds no report to confirm. `compare --out {report.folder}` writes them."
    tables = Document("", [block for block in report.document().blocks if isinstance(block, Table)])
    for name, fresh, pattern in (
        ("runs.csv", decode(csv_bytes(list(report.csv_rows())), "runs.csv"), r".+"),
        ("table.tex", report.latex(), r".+"),
        ("report.md", render_markdown(tables, "")[0], r"(?m)^\|.*"),
        ("report.html", render_html(tables), r"(?s)<table.*?</table>"),
    ):
        path = report.folder / name
        if path.is_file() and _figures(decode(read_bytes(path), str(path)), pattern) != _figures(fresh, pattern):
            yield f"{path} does not show the figures of the runs. `compare --out {report.folder}` writes it anew."


def _figures(text: str, pattern: str) -> list[str]:
    return re.findall(r"\d+(?:[.,]\d+)*", " ".join(re.findall(pattern, text)))
