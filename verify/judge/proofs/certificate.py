"""Reading a certificate. Only its shape is tested here: nothing that it says is believed."""

import gzip
import itertools
import zlib
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from data.errors import InputError, quote

FORMAT = "fuzzyvrp-certificate/1"
MOST_BYTES = 100_000_000  # once unpacked

Index = Annotated[int, Field(ge=0, le=10**7)]
Number = Annotated[float, Field(ge=-1e30, le=1e30)]
Size = Annotated[float, Field(ge=0, le=1e30)]


class Part(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Cut(Part):
    """A capacity cut; or, with weights, a rank-1 cut. Its right-hand side is not in the file."""

    period: Index
    members: list[Index]
    weights: list[Annotated[int, Field(ge=0, le=7)]] = []
    denominator: Annotated[int, Field(ge=2, le=8)] = 2
    memory: list[tuple[Index, Index]] = []


class Step(Part):
    prizes: list[list[Number]]  # by period and customer
    potentials: list[tuple[Index, Index, Index, Number]]  # of a period, team and place
    cuts: list[tuple[Index, Size]] = []  # a cut's position, and its multiplier
    branches: list[Size] = []  # for each branch on the way from the root
    narrow: list[Index] = []  # periods
    enumerate: list[Index] = []

    @property
    def size(self) -> float:
        lasts = [each[-1] for each in (*self.potentials, *self.cuts)]
        return sum(map(abs, itertools.chain(*self.prizes, lasts, self.branches)))


class Branch(Part):
    """On a pair (period, customer, customer); or else on how many vehicles make these moves."""

    pair: tuple[Index, Index, Index] | None = None
    moves: list[tuple[Index, Index, Index, Index, bool]] = []  # period, team, from, to, and whether it runs a route
    at_most: Index = 0  # in the first child; the second has one more, at least
    children: tuple[Index, Index]


class Node(Part):
    steps: list[Step] = []
    branch: Branch | None = None


class Certificate(Part):
    format: Literal["fuzzyvrp-certificate/1"]
    instance: str
    settings: dict[str, float | str]
    rules: dict[str, str]
    bound: Size | None  # what it sets out to prove; None: that there is no plan
    grain: Size = 0.0
    teams: list[Index]  # of each vehicle
    memories: list[list[list[Index]]]  # by period and customer
    cuts: list[Cut] = []
    nodes: Annotated[list[Node], Field(min_length=1)]  # the root first


def read_certificate(source: Path | dict[str, Any]) -> Certificate:
    name = "The certificate" if isinstance(source, dict) else str(source)
    try:
        if isinstance(source, dict):
            return Certificate.model_validate(source)
        with source.open("rb") as file:
            packed = file.peek(2)[:2] == b"\x1f\x8b"
            text = (gzip.GzipFile(fileobj=file) if packed else file).read(MOST_BYTES + 1)
        if len(text) > MOST_BYTES:
            raise InputError(f"{name} holds more than {MOST_BYTES // 10**6} MB, the limit for a certificate.")
        return Certificate.model_validate_json(text.removeprefix(b"\xef\xbb\xbf"))
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{name} is cut off or damaged: {error}.") from None
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror}.") from None
    except ValidationError as error:
        fault = min(error.errors(include_input=False), key=lambda each: each["loc"] != ("format",))
        place = f" At {quote('.'.join(map(str, fault['loc'])))}:" if fault["loc"] else ""
        raise InputError(f"{name} is cut off, or is no certificate in format 1.{place} {fault['msg']}.") from None
