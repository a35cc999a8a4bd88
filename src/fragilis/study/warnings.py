"""The warnings about a study's buildings and methods, weighed by their part in the answer."""

from collections import Counter
from collections.abc import Iterator, Sequence

from fragilis.analysis.limits import preset
from fragilis.core.errors import at
from fragilis.core.messages import Message, Weight, caution, code_of, message, reworded, weight_of
from fragilis.study.findings import Branch
from fragilis.study.inputs import PreparedStudy
from fragilis.study.keys import COLLAPSE
from fragilis.study.masonry import limit_warnings

_FEW_BUILDINGS = 10
_OF_A_METHOD = ("capacity_spectrum", "moments_biased", "tuzun_from_yield")  # codes of what no data could mend


def of_model(study: PreparedStudy) -> Iterator[str]:
    yield from study.building.warnings
    yield from limit_warnings(study)
    if isinstance(name := study.keys.damage.limits, str):
        yield from preset(name).warnings_for(study.building)
    # A sampled building is pushed only for its limits.
    if not study.keys.sample or (isinstance(name, str) and preset(name).pushed):
        yield from (warning for push in study.pushovers for warning in push.warnings)


def _kind(warning: str) -> tuple[str, ...]:
    """Its code, and the key or the direction that it is about. One without a code is told by its first words."""
    if isinstance(warning, Message):
        return warning.code, *(str(warning.parameters.get(name)) for name in ("key", "direction"))
    return ("".join(filter(str.isalpha, warning.partition("'")[0]))[:24],)


def of_sample(warnings: Sequence[Sequence[str]]) -> Iterator[str]:
    """Each kind of the buildings' own warnings once, in the words of the first building that has it."""
    if (count := len(warnings)) < _FEW_BUILDINGS:
        yield caution(
            "few_buildings",
            "Only {count} buildings are sampled. Fewer than {enough} determine their scatter poorly.",
            count=count,
            enough=_FEW_BUILDINGS,
        )
    kinds = [list(map(_kind, own)) for own in warnings]
    for kind, times in Counter(kind for own in kinds for kind in dict.fromkeys(own)).items():
        first = next(i for i, own in enumerate(kinds) if kind in own)
        for example in (warning for warning in warnings[first] if _kind(warning) == kind):
            counted = message(
                "in_sampled_buildings",
                "In {times} of the {count} buildings, as in number {number}: {warning}",
                times=times,
                count=count,
                number=first + 1,
                warning=example,
            )
            yield reworded(example, counted)


def weighed(warning: str, share: float) -> str:
    """A warning about curves that have this share in the answer."""
    weight = weight_of(warning)
    if not share:
        weight = Weight.ASSUMPTION if code_of(warning) in _OF_A_METHOD else max(weight, Weight.CAUTION)
    elif share == 1 and isinstance(warning, Message) and warning.code == "no_curve":
        weight = Weight.DECISIVE if warning.parameters["state"] == COLLAPSE else weight
    return reworded(warning, warning, weight)


def of_method(study: PreparedStudy, name: str, branch: Branch, searched: Sequence[str]) -> Iterator[str]:
    """`searched` are those of its choice of analyses."""
    several, warnings = len(study.keys.analysis.method) > 1, list(searched)
    if name == "tuzun" and not study.gauge.is_drift:
        warnings.append(
            caution(
                "tuzun_from_yield",
                "Tüzün's lognormal suits a measure that starts from zero at yield poorly, and tends to give too "
                "low a median and too high a β. The method 'stripes' counts the same analyses without that "
                "assumption.",
            )
        )
    warnings += [at(branch.method.title, warning) if several else warning for warning in branch.fits[None].warnings]
    return (weighed(warning, branch.weight) for warning in warnings)
