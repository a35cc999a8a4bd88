"""The methods of a study: the analyses that each runs, and how it fits them."""

from collections.abc import Callable
from dataclasses import dataclass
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


def methods(study: PreparedStudy) -> dict[str, Method]:
    """Those that the study asks for.

    Stripes are stripes in one measure only. In another, each record's capacity is interpolated between them; or,
    where each has its own records, each analysis counts as passed or not at its own intensity.
    """
    keys, brackets = study.keys.analysis, OnCapacities(0.0, searches.INTERPOLATED)
    elsewhere = by_likelihood(False) if study.sets else _INTERPOLATED
    betas = "one β for all states unless the data reject it" if keys.shared_beta else "a β for each state"
    shortcut = message(
        "stripes_placed_hazard",
        "Stripes are placed by the hazard after Eads and others (2013), and fitted by binomial likelihood.",
    )
    known = {
        "ida": Method(
            "IDA",
            message(
                "each_record_capacity",
                "Each record's capacity is its first crossing of a limit, found within {precision:g}%. Curves are "
                "fitted by maximum likelihood.",
                precision=100 * keys.precision,
            ),
            searches.ida,
            OnCapacities(keys.precision),
            _INTERPOLATED,
            _INTERPOLATED,
        ),
        "stripes": Method(
            "Stripes",
            message(
                "curves_fitted_stripes",
                "Curves are fitted to the stripes by binomial likelihood, with {betas}.",
                betas=betas,
            ),
            searches.stripes,
            by_likelihood(keys.shared_beta),
            by_measure=elsewhere,
        ),
        "cloud": Method(
            "Cloud",
            message(
                "cloud_demand_follows", "The cloud's demand follows a power law, with a logistic term for collapse."
            ),
            searches.cloud,
            CLOUD,
        ),
        "adaptive": Method(
            "Adaptive",
            message(
                "adaptive_sampling_brackets",
                "Adaptive sampling brackets each record's capacity, and takes a record that passes a state at one "
                "intensity to pass it at every higher one. Curves are fitted to the brackets by maximum likelihood.",
            ),
            searches.adaptive,
            brackets,
        ),
        "two_stripes": Method("Two stripes", shortcut, partial(searches.shortcut, 2), COLLAPSE_ALONE, None, brackets),
        "three_stripes": Method(
            "Three stripes", shortcut, partial(searches.shortcut, 3), COLLAPSE_ALONE, None, brackets
        ),
        "capacity_spectrum": Method(
            "Capacity spectrum",
            message(
                "capacity_spectrum_linearised",
                "The capacity spectrum is linearised by FEMA 440, and meets each record's own spectrum.",
            ),
            searches.static,
            _INTERPOLATED,
        ),
        "tuzun": Method(
            "Tüzün's stripes",
            message("demand_each_stripe", "The demand at each stripe is lognormal, after Tüzün (2008)."),
            searches.stripes,
            by_function(fit_tuzun),
            by_measure=elsewhere,
        ),
        "guneyisi": Method(
            "Güneyisi's moments",
            message(
                "neyisi_curves_moments",
                "Güneyisi's (2007) curves have the moments of the intensities that end in each state.",
            ),
            searches.stripes,
            by_function(fit_guneyisi),
        ),
    }
    return {name: known[name] for name in keys.method}
