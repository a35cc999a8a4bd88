"""What a study adds for a masonry building: the code's checks, Ceran's own curves, and the walls out of plane."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fragilis.assembly.masonry import MasonryBuilding
from fragilis.core.errors import InputError, some
from fragilis.core.messages import caution, decisive
from fragilis.fragility.masonry.assess import assess, record_warnings
from fragilis.study.findings import Findings
from fragilis.study.inputs import PreparedStudy

_IN_PLANE_ALONE = caution(
    "in_plane_alone", "The study's curves, and any risk or loss from them, count damage in the walls' planes alone."
)


def limit_warnings(study: PreparedStudy) -> Iterator[str]:
    """Masonry falls at about a tenth of a frame's drift, so a frame's limits are never seen."""
    limits = study.keys.damage.limits
    if isinstance(study.building, MasonryBuilding) and not isinstance(limits, str):
        last = max(float(np.max(push.demand)) for push in study.pushovers)
        if beyond := [f"'{name}'" for name, limit in limits.items() if limit > last]:
            yield decisive(
                "limits_beyond_walls",
                "The walls are lost by a drift of {drift:.2%}, so only a collapse reaches {beyond}. Give lower "
                'limits, or limits = "ceran".',
                drift=last,
                states=beyond,
                beyond=some(beyond),
            )


def _warned(findings: Findings, first: str, *notes: str) -> Findings:
    of_curves, warnings = ([first, *earlier, *notes] for earlier in (findings.of_curves, findings.warnings))
    return replace(findings, of_curves=of_curves, warnings=warnings)


def with_masonry(findings: Findings, workers: int) -> Findings:
    """Of the nominal building, under each component of the study's records. A frame's findings stay as they are."""
    if not isinstance(building := findings.study.building, MasonryBuilding):
        return findings
    records = list(dict.fromkeys(record for motion in findings.study.motions for record in motion.components))
    try:
        record_warnings(records)
        assessed = assess(building, records, workers)
    except InputError as error:  # the study's own results stand without it
        warning = decisive(
            "walls_not_assessed",
            "{in_plane} Walls out of plane are not assessed: {error}",
            in_plane=_IN_PLANE_ALONE,
            error=error,
        )
        return _warned(findings, warning)
    (name, wall), inside = assessed.assessment.weakest_first[0], assessed.in_plane.drift[1].median
    warning = _IN_PLANE_ALONE
    if (outside := wall.medians[1]) < inside:
        warning = decisive(
            "walls_fall_out_sooner",
            "{in_plane} Walls fall out sooner: {wall} in storey {storey} at a median PGA of {outside:.2g} g, "
            "against {inside:.2g} g for severe damage in plane.",
            in_plane=_IN_PLANE_ALONE,
            wall=name,
            storey=wall.storey,
            outside=outside,
            inside=inside,
        )
    return _warned(replace(findings, masonry=assessed), warning, *assessed.assessment.notes)
