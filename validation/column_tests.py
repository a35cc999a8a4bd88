"""Eleven cyclic tests of PEER's Structural Performance Database, from their stated properties and nothing else.

A test is two columns in double curvature under a long, rigid beam. Where the axial ram turned with the column,
the reported force already holds P-Δ, and the model's is off.
"""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from fragilis.analysis.damage import MemberDamage
from fragilis.assembly.building import build
from fragilis.buildings.keys.frame import FrameFile
from fragilis.components import concrete
from fragilis.core.units import G
from fragilis.engine.hinge_damage import hinge_damage
from fragilis.engine.static import Pusher
from fragilis.model.sections.reinforced import Concrete, Materials
from validation import DATA, figures
from validation.prose import percent, signed, table

TITLE = "Column tests"
FOLDER = DATA / "experiments" / "peer-spd-columns"
RIGID = {"model": "bilinear", "EA": 1e12, "EI": 1e11, "yield_moment": 1e9, "hardening": 0.0}
LONGEST_STEP = 5e-4  # of drift


def _section(test):
    stirrups = {"diameter": test["dtb_rcs"], "spacing": test["s_rcs"] / 1000, "steel_strength": test["fyt"]}
    return {
        "width": test["Width"] / 1000,
        "depth": test["Depth"] / 1000,
        "cover": test["cc_per"] / 1000,
        "bars": {"count": int(test["nlb"]), "diameter": test["dlb"], "along_width": int(test["nib_per"]) + 2},
        "stirrups": stirrups | {"legs": test["nsl"]},
        "concrete_strength": test["fpc"],
        "steel_strength": test["fyl"],
        "steel_tensile_strength": test["fsul"] or None,
    }


def specimen(test):
    keys = {
        "type": "frame",
        "storey_heights": [2 * test["L_Inflection"] / 1000],
        "bays_x": [50.0],
        "floors": {"mass": 2 * test["AxLoad"] / G},
        "columns": [{"section": "column"}],
        "beams": [{"section": "beam"}],
        "sections": {"column": _section(test) | {"model": "fibre"}, "beam": RIGID},
        "analysis": {"gravity_on": "joints", "p_delta": "decreases" not in test["P_Delta"]},
    }
    return build(FrameFile.model_validate(keys), Path("specimen"))


@dataclass
class Replay:
    name: str
    drift: np.ndarray
    measured: np.ndarray  # kN
    computed: np.ndarray  # NaN from where the model stops converging
    modes: tuple  # of failure: observed and computed

    @property
    def peak_ratio(self):
        return np.nanmax(np.abs(self.computed)) / np.abs(self.measured).max()

    @property
    def energy_ratio(self):
        known = np.isfinite(self.computed)
        return np.divide(*(np.trapezoid(force[known], self.drift[known]) for force in (self.computed, self.measured)))


def replay(path):
    test = json.loads(path.read_bytes())
    building, drift = specimen(test), np.array(test["data"]["disp"]) / test["L_Inflection"]
    pusher, height = Pusher(building.model, building.rest, np.ones(1)), building.frame.storey_heights[0]
    computed = np.full(drift.size, np.nan)
    for i, (start, end) in enumerate(zip(np.r_[0, drift], drift, strict=False)):
        targets = np.linspace(start, end, 2 + int(abs(end - start) / LONGEST_STEP))[1:]
        computed[i] = [pusher.step(np.ones(1), height * target) for target in targets][-1] / 2
        if np.isnan(computed[i]):
            break
    members, damage = MemberDamage(building), hinge_damage(building.model, pusher.state)
    bent = members.plastic_rotations(damage).max() > 1e-4
    mode = "Flexure" if not members.failed_in_shear(damage) else "Flexure-Shear" if bent else "Shear"
    return Replay(test["Name"], drift, np.array(test["data"]["force"]), computed, (test["FailureType"], mode))


def _hinge_ratio(path):
    """The peak moment of `model = "rc"` over the measured one, with P-Δ where the reported force lacks it."""
    test = json.loads(path.read_bytes())
    force, sway = (np.array(test["data"][key]) for key in ("force", "disp"))
    moments = force * test["L_Inflection"] + test["AxLoad"] * sway * (test["P_Delta"] == "Shear provided")
    bending = concrete.bending(Concrete(**_section(test)), Materials())
    return 1.13 * concrete.yield_moment(bending, test["AxLoad"]) / (np.abs(moments).max() / 1000)


def compute():
    replays = {path: replay(path) for path in sorted(FOLDER.glob("test_*.json"))}
    return [
        asdict(one) | {"peak": one.peak_ratio, "energy": one.energy_ratio, "hinge": _hinge_ratio(path)}
        for path, one in replays.items()
    ]


def _errors(found, key):
    """The mean error, and the bias."""
    errors = np.array([test[key] for test in found]) - 1
    return np.abs(errors).mean(), errors.mean()


def summary(found):
    strength, energy = (_errors(found, key)[0] for key in ("peak", "energy"))
    return f"{len(found)} columns under cycles", f"Mean error {strength:.1%} in strength, and {energy:.0%} in energy"


def draw(found):
    figure, panels = figures.panels(4, 3, height=5.8)
    for axes, test in zip(panels, found, strict=False):
        drift = 100 * np.array(test["drift"])
        axes.plot(drift, test["measured"], color="#a8a8a8", linewidth=1.2, label="Measured")
        axes.plot(drift, test["computed"], color=figures.OURS, linewidth=0.6, label="fragilis")
        axes.set_title(test["name"].replace(" and ", ", "), fontsize=8)
    panels[-1].axis("off")
    panels[-1].legend(*panels[0].get_legend_handles_labels(), loc="center")
    figure.supxlabel("Drift (%)", fontsize=9)
    figure.supylabel("Shear (kN)", fontsize=9)
    return figure


def write(found):
    rows = [(t["name"], f"{t['peak']:.2f}", f"{t['energy']:.2f}", *map(str.capitalize, t["modes"])) for t in found]
    (strength, low), (energy, high) = _errors(found, "peak"), _errors(found, "energy")
    hinge, bias = _errors(found, "hinge")
    return f"""
These are cyclic tests of PEER's Structural Performance Database. Each column has fibre and shear hinges from its stated
properties, with default settings and no fitting. The ratios are computed over measured.

{table("Test | Peak strength | Dissipated energy | Observed failure | Computed", rows)}

![Measured and computed loops of each column](validation/column_tests.png)

The mean error is {strength:.1%} in strength, with a bias of {signed(low)}, and {percent(energy)} in energy, with a bias of
{signed(high)}. The model is too stiff before it yields, and its loops are fatter than those of pinched tests. Our
conjecture is that this is because its bars do not slip. The two lightly tied
columns, Nosho's and Sezen's, lose their strength too early.

With `model = "rc"`, the peak moments have a mean error of {hinge:.1%}, with a bias of {signed(bias)}.
"""
