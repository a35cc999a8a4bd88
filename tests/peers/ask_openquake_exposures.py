"""Run by the peers' Python: the totals of each sample exposure in OpenQuake's package, or None if it refuses one."""

import json
import logging
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import openquake.risklib
from openquake.risklib.asset import Exposure


def totals(path):
    try:
        assets = Exposure.read_all([str(path)]).assets
    except Exception:  # some samples are broken on purpose, each in its own way
        return None
    amounts = [name for name in assets.dtype.names if name.startswith(("value-", "occupants_"))]
    return {"rows": len(assets)} | {name: np.nansum(assets[name], dtype=float) for name in amounts}


logging.disable()
package, answers = Path(openquake.risklib.__file__).parents[1], {}
for path in sorted(package.rglob("*.xml")):
    if b"<exposureModel" in path.read_bytes():
        answers[str(path)] = totals(path)
for path in sorted(package.rglob("*.zip")):
    with zipfile.ZipFile(path) as archive, tempfile.TemporaryDirectory() as folder:
        if "exposure.xml" in archive.namelist():
            archive.extractall(folder)
            answers[str(path)] = totals(Path(folder, "exposure.xml"))
Path(sys.argv[1]).write_text(json.dumps({"samples": answers}), encoding="utf-8")
