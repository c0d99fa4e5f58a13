"""Reading a certificate. Only its shape is tested here: nothing that it says is believed."""

import gzip
import itertools
import zlib
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from data.errors import InputError, quote

FORMAT = "fuzzyvrp-certificate/1"
# Once unpacked. Lists and keys take far more room in memory than in the file, so they are counted too.
MOST = {"bytes": 100_000_000, "lists": 4_000_000, "objects and keys": 500_000}

Item = TypeVar("Item")
Many = Annotated[list[Item], Field(fail_fast=True)]  # the first fault is enough
Index = Annotated[int, Field(ge=0, le=10**7)]
Number = Annotated[float, Field(ge=-1e30, le=1e30)]
Size = Annotated[float, Field(ge=0, le=1e30)]


class Part(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Cut(Part):
    """A capacity cut; or, with weights, a rank-1 cut. Its right-hand side is not in the file."""

    period: Index
    members: Many[Index]
    weights: Many[Annotated[int, Field(ge=0, le=7)]] = []
    denominator: Annotated[int, Field(ge=2, le=8)] = 2
    memory: Many[tuple[Index, Index]] = []


class Step(Part):
    prizes: Many[Many[Number]]  # by period and customer
    potentials: Many[tuple[Index, Index, Index, Number]]  # of a period, team and place
    cuts: Many[tuple[Index, Size]] = []  # a cut's position, and its multiplier
    branches: Many[Size] = []  # for each branch on the way from the root
    narrow: Many[Index] = []  # periods
    enumerate: Many[Index] = []

    @property
    def size(self) -> float:
        lasts = [each[-1] for each in (*self.potentials, *self.cuts)]
        return sum(map(abs, itertools.chain(*self.prizes, lasts, self.branches)))


class Branch(Part):
    """On a pair (period, customer, customer); or else on a customer's visits; or else on how many moves are made."""

    pair: tuple[Index, Index, Index] | None = None
    customer: tuple[Index, Index] | None = None  # with its period first
    moves: Many[tuple[Index, Index, Index, Index, bool]] = []  # period, team, from, to, and whether it runs a route
    at_most: Index = 0  # in the first child; the second has one more, at least
    children: tuple[Index, Index]


class Node(Part):
    steps: Many[Step] = []
    branch: Branch | None = None


class Certificate(Part):
    format: Literal["fuzzyvrp-certificate/1"]
    instance: str
    settings: dict[str, float | str]
    rules: dict[str, str]
    bound: Size | None  # what it sets out to prove; None: that there is no plan
    grain: Size = 0.0
    teams: Many[Index]  # of each vehicle
    memories: Many[Many[Many[Index]]]  # by period and customer
    cuts: Many[Cut] = []
    nodes: Annotated[Many[Node], Field(min_length=1)]  # the root first


def read_certificate(source: Path | dict[str, Any]) -> Certificate:
    name = "The certificate" if isinstance(source, dict) else str(source)
    try:
        if isinstance(source, dict):
            return Certificate.model_validate(source)
        with source.open("rb") as file:
            packed = file.peek(2)[:2] == b"\x1f\x8b"
            text = (gzip.GzipFile(fileobj=file) if packed else file).read(MOST["bytes"] + 1)
        counts = len(text), text.count(b"["), text.count(b"{") + text.count(b":")
        for (what, most), count in zip(MOST.items(), counts, strict=True):
            if count > most:
                raise InputError(f"{name} holds more than {most:,} {what}, the limit for a certificate.")
        return Certificate.model_validate_json(text.removeprefix(b"\xef\xbb\xbf"))
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{name} is cut off or damaged: {error}.") from None
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror}.") from None
    except ValidationError as error:
        fault = min(error.errors(include_input=False), key=lambda each: each["loc"] != ("format",))
        place = f" At {quote('.'.join(map(str, fault['loc'])))}:" if fault["loc"] else ""
        raise InputError(f"{name} is cut off, or is no certificate in format 1.{place} {fault['msg']}.") from None


def refuse_misfits(certificate: Certificate, sizes: list[int], vehicles: int) -> None:
    """So that every position in it exists in an instance with so many customers a period, and vehicles."""

    def are_customers(t: int, members: list[int]) -> bool:
        return t < len(sizes) and len(set(members)) == len(members) and max(members, default=-1) < sizes[t]

    steps = [step for node in certificate.nodes for step in node.steps]
    branches = [node.branch for node in certificate.nodes if node.branch]
    children, cuts = [child for branch in branches for child in branch.children], certificate.cuts
    named = [on for branch in branches for on in (branch.pair, branch.customer) if on]
    for part, fits in (
        ("teams", len(certificate.teams) == vehicles),
        ("memories", [*map(len, certificate.memories)] == sizes),
        ("memories", all(are_customers(t, own) for t, day in enumerate(certificate.memories) for own in day)),
        ("prizes", all([*map(len, step.prizes)] == sizes for step in steps)),
        ("cuts", all(are_customers(cut.period, cut.members) for cut in cuts)),
        ("cuts", all(len(cut.weights) in (0, len(cut.members)) for cut in cuts)),
        ("cuts", all(max(cut.weights, default=0) < cut.denominator for cut in cuts)),
        ("cuts", all(are_customers(cut.period, list(edge)) for cut in cuts for edge in cut.memory)),
        ("cuts", all(at < len(cuts) for step in steps for at, _ in step.cuts)),
        ("branches", all(are_customers(t, members) for t, *members in named)),
        ("nodes", sorted(children) == list(range(1, len(certificate.nodes)))),  # so they form a tree
    ):
        if not fits:
            raise InputError(f"The {part} of the certificate are damaged, or belong to another instance.")
