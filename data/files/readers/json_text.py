"""JSON text to Python values, with errors that name the line."""

import json
import re
from typing import Any

from data.errors import InputError, quote


def looks_like_json(text: str) -> bool:
    return bool(re.match(r'\s*(\{|\[\s*(["\[\]{\d]|$))', text))


def parse_json(text: str, where: str) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        entries = dict(pairs)
        if len(entries) < len(pairs):
            repeated = next(key for key, _ in pairs if entries.pop(key, ...) is ...)
            raise InputError(f"{where}: the key {quote(repeated)} stands twice in one object.")
        return entries

    try:
        return json.loads(text, object_pairs_hook=without_repeats)
    except RecursionError:
        raise InputError(f"{where}: the brackets are nested too deeply for an instance or a plan.") from None
    except json.JSONDecodeError as error:
        at_end = not text[error.pos :].strip() or text.count("{") > text.count("}")
        cause = "the file is cut off, or a closing bracket is missing" if at_end else "this is not valid JSON"
        raise InputError(f"{where}, line {error.lineno}, column {error.colno}: {cause} ({error.msg}).") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{where}: a number has thousands of digits.") from None
