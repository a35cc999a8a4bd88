import contextlib
import csv
import io
import json
import os
import sys
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
from scipy import signal

from fragilis import Record
from fragilis.analysis.history import Suite
from fragilis.api.examples import FOLDER
from fragilis.assembly.building import build
from fragilis.buildings.keys.frame import FrameFile
from fragilis.cli import main
from fragilis.engine.batch import Solver
from fragilis.files.schema import validate
from fragilis.motions.motion import Motion

G = 9.80665
ROOT = Path(__file__).parents[1]
RC_FRAME = FOLDER / "rc-frame" / "frame.toml"


def unavailable(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def frame(**keys):
    return build(validate(FrameFile, {"type": "frame"} | keys, "frame"), Path("frame"))


HEIGHT, MASS, EI, STRENGTH = 3.0, 50.0, 2e4, 100.0
STIFFNESS = 24 * EI / HEIGHT**3
RIGID = {"model": "bilinear", "EA": 1e12, "EI": 1e10, "GJ": 0.0, "yield_moment": 1e9, "hardening": 0.0}


def portal(column=(), beam=(), mass=MASS, storeys=1, bays_y=(), **analysis):
    """Columns under rigid beams: a shear building whose closed forms are known."""
    column = dict(column)
    base = {} if "capping_ratio" in column else RIGID
    return frame(
        storey_heights=[HEIGHT] * storeys,
        bays_x=[6.0],
        bays_y=list(bays_y),
        floors={"mass": mass},
        columns=[{"section": "column"}],
        beams=[{"section": "beam"}],
        sections={
            "column": base | {"EA": 1e12, "EI": EI, "yield_moment": STRENGTH} | column,
            "beam": RIGID | dict(beam),
        },
        analysis={"p_delta": False, "gravity_on": "joints"} | analysis,
    )


def noise(seed=0, dt=0.01, seconds=8.0, pga=0.3):
    """A synthetic burst of shaking."""
    time = np.arange(round(seconds / dt)) * dt
    random = np.random.default_rng(seed)
    waves = np.sin(np.outer(time, np.geomspace(2, 50, 40)) + random.uniform(0, 2 * np.pi, 40)).sum(axis=1)
    values = waves * np.sin(np.pi * time / seconds) ** 2
    return Record(f"noise-{seed}", dt, values * pga / np.abs(values).max())


def shake(building, *records, scale=1.0, substeps=1, **solver):
    return Suite(building, [Motion(records)], Solver(**solver), substeps).shake(0, scale)


def at2(record, title="Synthetic, 1/1/2000, Nowhere, 90", count=None):
    values = [f"{value:15.7E}" for value in record.acceleration]
    lines = ["".join(values[i : i + 5]) for i in range(0, len(values), 5)]
    header = f"NPTS= {count or len(values):6}, DT= {record.dt:.4f} SEC"
    return "\n".join(["SYNTHETIC RECORD", title, "ACCELERATION TIME SERIES IN UNITS OF G", header, *lines, ""])


def write(path, text, encoding="utf-8"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode(encoding))
    return path


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    write(path, text.replace(old, new, 1))


def use_files(study, files):
    lines = study.read_text(encoding="utf-8").split("\n")
    write(study, "\n".join(f"files = {json.dumps(files)}" if x.startswith("synthetic") else x for x in lines))


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def command(*arguments):
    """Run the command line in this process: exit code, standard output, standard error."""
    out, err = io.StringIO(), io.StringIO()
    with (
        patch.object(sys, "argv", ["fragilis", *map(str, arguments)]),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        pytest.raises(SystemExit) as ending,
    ):
        main()
    return ending.value.code, out.getvalue(), err.getvalue()


def oscillator_peak(acceleration, dt, period, damping=0.05):
    """Pseudo-spectral acceleration by SciPy alone."""
    omega = 2 * np.pi / period
    system = (
        np.array([[0, 1], [-(omega**2), -2 * damping * omega]]),
        np.array([[0], [1.0]]),
        np.array([[omega**2, 0]]),
        np.zeros((1, 1)),
    )
    top, bottom = signal.ss2tf(*signal.cont2discrete(system, dt, "foh")[:4])
    return np.abs(signal.lfilter(top[0], bottom, np.pad(acceleration, (0, round(period / dt))))).max()
