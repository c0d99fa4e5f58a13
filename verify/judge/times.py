"""Moments in words: as times of day where an instance counts in minutes."""

from data.fuzzy import Fuzzy
from data.instance import Instance

_DAY = 24 * 60


def time_of_day(minutes: float) -> str:
    days, rest = divmod(round(minutes), _DAY)
    return f"{rest // 60:02}:{rest % 60:02}" + (f" +{days} d" if days else "")


def moment(instance: Instance, time: float | Fuzzy) -> str:
    """With seconds, where there are any, since a window may be missed by less than a minute."""
    number = Fuzzy.of(time)
    if instance.units.get("time") != "min":
        return str(number)

    def written(minutes: float) -> str:
        whole, seconds = divmod(round(60 * minutes), 60)
        clock, blank, days = time_of_day(whole).partition(" ")
        return clock + f":{seconds:02}" * bool(seconds) + blank + days

    points = number.compact()
    return f"({', '.join(map(written, points))})" if isinstance(points, list) else written(points)
