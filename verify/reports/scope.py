"""Which plans a result's status and bound are about, where it keeps periods or leaves customers out."""

from data.running.result import Result


def rival(result: Result, as_much: bool = True) -> str:
    """Such as "plan that keeps period 1 and serves as much"."""
    kept = result.kept_periods
    terms = ["keeps period 1" if kept == 1 else f"keeps periods 1 to {kept}"] * bool(kept)
    terms += ["serves as much"] * bool(as_much and result.unserved)
    return "plan" + f" that {' and '.join(terms)}" * bool(terms)


def on_serving_more(result: Result) -> list[str]:
    if not result.unserved:
        return []
    if any(run.status == "optimal" for run in result.runs):
        return [f"No {rival(result, as_much=False)} serves more demand."]
    return ["A plan that serves more demand may exist."]
