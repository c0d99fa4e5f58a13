"""A block whose content follows a slider. Every state is in the page, so it needs no network and no solver."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from verify.reports.document import Block, Table


class Panel(NamedTuple):
    shown_at: Sequence[int]  # positions of the slider
    blocks: Sequence[Block]

    def groups(self) -> list[tuple[str, list[Block]]]:
        return [(kind.__name__, list(blocks)) for kind, blocks in groupby(self.blocks, key=type)]


@dataclass(frozen=True)
class Slider(Table):
    """Where nothing can slide, as in a terminal or in Markdown, it is its table, with a row for each stop."""

    stops: Sequence[str]
    start: int
    panels: Sequence[Panel]
