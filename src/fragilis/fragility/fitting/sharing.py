"""Whether the states may share one β, and whose data fix each state's β where they may not."""

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise

from fragilis.fragility.curves import Curve

Group = tuple[str, ...]
FitTogether = Callable[[Group], Mapping[str, Curve]]
"""Curves with one β, for those of the states that the data determine."""

_UNLIKE = 1.1  # a ratio that matters, however sure the difference


def outside(value: float, estimate: float, interval: tuple[float, float]) -> bool:
    """Whether a value lies outside an estimate's 95% interval, and also far enough from it to matter."""
    return not min(interval[0], estimate / _UNLIKE) <= value <= max(interval[1], estimate * _UNLIKE)


def rejecting(shared: Mapping[str, Curve], alone: Mapping[str, Curve]) -> list[str]:
    """The states whose own data rule the shared β out."""
    return [n for n, own in alone.items() if n in shared and outside(shared[n].beta, own.beta, own.beta_interval)]


def own_groups(names: Sequence[str], together: FitTogether) -> dict[str, Group]:
    """Each state alone, with two exceptions.

    One that does not determine its β borrows it from the nearest that does. Neighbours whose medians would fall
    from the lighter to the worse keep one β between them, with which they cannot.
    """
    own = [name for name in names if name in together((name,))]
    runs: list[Group] = [(name,) for name in own]
    while True:
        medians = [[curve.median for curve in together(run).values()] for run in runs]
        falls = (i for i, (a, b) in enumerate(pairwise(medians)) if a and b and a[-1] > b[0])
        if (first := next(falls, None)) is None:
            break
        runs[first : first + 2] = [runs[first] + runs[first + 1]]
    groups = {name: run for run in runs for name in run}
    for place, name in enumerate(names):
        if name not in own:
            nearest = min((abs(names.index(other) - place), other) for other in own)[1]
            groups[name] = tuple(sorted((name, *groups[nearest]), key=names.index))
    return groups
