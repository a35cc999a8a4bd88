"""The methods of a study: the analyses that each runs, and how it fits them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from fragilis.analysis.sampling import Hear, Sampler
from fragilis.core.messages import message
from fragilis.fragility.fitting.guneyisi import fit_guneyisi
from fragilis.fragility.fitting.tuzun import fit_tuzun
from fragilis.study import searches
from fragilis.study.fitters import CLOUD, COLLAPSE_ALONE, Fitter, OnCapacities, by_function, by_likelihood
from fragilis.study.inputs import PreparedStudy

_INTERPOLATED = OnCapacities(0.05, 1.0)


@dataclass(frozen=True)
class Method:
    title: str
    words: str  # on how its curves are found
    search: Callable[[PreparedStudy, Sampler, Hear], searches.Found]
    fitter: Fitter
    by_direction: Fitter | None = None  # if not the same
    by_measure: Fitter | None = None  # also for one building of a sample, whose few analyses it gets the most from
    at_columns: Fitter | None = None


def methods(study: PreparedStudy) -> dict[str, Method]:
    """Those that the study asks for.

    Stripes are stripes in one measure only. In another, each record's capacity is interpolated between them; or,
    where each has its own records, each analysis counts as passed or not at its own intensity.
    """
    keys, brackets = study.keys.analysis, OnCapacities(0.0, searches.INTERPOLATED)
    elsewhere = by_likelihood(False) if study.sets else _INTERPOLATED
    one_beta = message(
        "stripes_one_beta",
        "Curves are fitted to the stripes by binomial likelihood, with one β for all states unless the data reject it.",
    )
    own_betas = message(
        "stripes_own_betas", "Curves are fitted to the stripes by binomial likelihood, with a β for each state."
    )
    shortcut = message(
        "shortcut_method",
        "Stripes are placed by the hazard after Eads and others (2013), and fitted by binomial likelihood.",
    )
    known = {
        "ida": Method(
            message("ida_title", "IDA"),
            message(
                "ida_method",
                "Each record's capacity is its first crossing of a limit, found within {precision:g}%. Curves are "
                "fitted by maximum likelihood.",
                precision=100 * keys.precision,
            ),
            searches.ida,
            OnCapacities(keys.precision),
            _INTERPOLATED,
            _INTERPOLATED,
            # Its weakest analysis is short of every limit at the centres, so it is near enough to elastic.
            replace(_INTERPOLATED, from_rest=True),
        ),
        "stripes": Method(
            message("stripes_title", "Stripes"),
            one_beta if keys.shared_beta else own_betas,
            searches.stripes,
            by_likelihood(keys.shared_beta),
            by_measure=elsewhere,
        ),
        "cloud": Method(
            message("cloud_title", "Cloud"),
            message("cloud_method", "The cloud's demand follows a power law, with a logistic term for collapse."),
            searches.cloud,
            CLOUD,
        ),
        "adaptive": Method(
            message("adaptive_title", "Adaptive"),
            message(
                "adaptive_method",
                "Adaptive sampling brackets each record's capacity, and takes a record that passes a state at one "
                "intensity to pass it at every higher one. Curves are fitted to the brackets by maximum likelihood.",
            ),
            searches.adaptive,
            brackets,
        ),
        "two_stripes": Method(
            message("two_stripes_title", "Two stripes"),
            shortcut,
            partial(searches.shortcut, 2),
            COLLAPSE_ALONE,
            None,
            brackets,
        ),
        "three_stripes": Method(
            message("three_stripes_title", "Three stripes"),
            shortcut,
            partial(searches.shortcut, 3),
            COLLAPSE_ALONE,
            None,
            brackets,
        ),
        "capacity_spectrum": Method(
            message("capacity_spectrum_title", "Capacity spectrum"),
            message(
                "capacity_spectrum_method",
                "The capacity spectrum is linearised by FEMA 440, and meets each record's own spectrum.",
            ),
            searches.static,
            _INTERPOLATED,
        ),
        "tuzun": Method(
            message("tuzun_title", "Tüzün's stripes"),
            message("tuzun_method", "The demand at each stripe is lognormal, after Tüzün (2008)."),
            searches.stripes,
            by_function(fit_tuzun),
            by_measure=elsewhere,
        ),
        "guneyisi": Method(
            message("guneyisi_title", "Güneyisi's moments"),
            message(
                "guneyisi_method",
                "Güneyisi's (2007) curves have the moments of the intensities that end in each state.",
            ),
            searches.stripes,
            by_function(fit_guneyisi),
        ),
    }
    return {name: known[name] for name in keys.method}
