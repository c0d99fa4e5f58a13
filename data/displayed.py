"""The hook by which a notebook shows an object. `verify.reports.notebook` supplies the HTML."""

from functools import singledispatch


@singledispatch
def html_of(shown: object) -> str | None:
    """None leaves a notebook to show the object's `repr`."""
    return None


class Displayed:
    def _repr_html_(self) -> str | None:
        return html_of(self)
