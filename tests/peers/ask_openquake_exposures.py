"""Prints, as JSON, the totals of each sample exposure in OpenQuake's package that OpenQuake itself accepts."""

import json
import logging
from pathlib import Path

import numpy as np
import openquake.risklib
from openquake.risklib.asset import Exposure

logging.disable()
totals = {}
for path in sorted(Path(openquake.risklib.__file__).parents[1].rglob("*.xml")):
    with path.open("rb") as file:
        if b"<exposureModel" not in file.read(5000):
            continue
    try:
        assets = Exposure.read_all([str(path)]).assets
    except Exception:  # many samples are broken on purpose, each in its own way
        totals[str(path)] = None
        continue
    amounts = [name for name in assets.dtype.names if name.startswith(("value-", "occupants_"))]
    totals[str(path)] = {"rows": len(assets)} | {name: np.nansum(assets[name], dtype=float) for name in amounts}
print(json.dumps(totals))
