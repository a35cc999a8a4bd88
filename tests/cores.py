"""A U-shaped core beside Vlasov's theory of thin-walled beams."""

import numpy as np
from helpers import RIGID, frame

from fragilis.assembly.elastic import Elastic

MODULUS, THICKNESS, WEB, FLANGE, HEIGHT = 3e7, 0.2, 4.0, 3.0, 24.0


def _leg(length):
    e, t = MODULUS, THICKNESS
    own = {"EA": e * t * length, "EI": e * t * length**3 / 12, "GJ": e / 2.4 * length * t**3 / 3}
    return RIGID | own | {"across": {"EI": e * length * t**3 / 12}}


def _theory():
    e, t, h, b = MODULUS, THICKNESS, WEB, FLANGE
    area = t * (h + 2 * b)
    inertias = 2 * t * b**3 / 3 - (t * b**2) ** 2 / area, t * h**3 / 12 + t * b * h**2 / 2
    warping, torsion = e * t * b**3 * h**2 / 12 * (3 * b + 2 * h) / (6 * b + h), e / 2.4 * area * t**2 / 3
    k = np.sqrt(torsion / warping)
    sways = (HEIGHT**3 / (3 * e * inertia) for inertia in inertias)
    return *sways, (HEIGHT - np.tanh(k * HEIGHT) / k) / torsion, 3 * b**2 / (6 * b + h)


def channel(storeys):
    """Ours over the theory's, under loads at the top: two sways, the twist, and the shear centre's distance."""
    building = frame(
        storey_heights=[HEIGHT / storeys] * storeys,
        points={"a": [FLANGE, WEB / 2], "b": [0.0, WEB / 2], "c": [0.0, -WEB / 2], "d": [FLANGE, -WEB / 2]},
        walls=[{"path": list(path), "section": name} for path, name in (("ab", "f"), ("bc", "w"), ("cd", "f"))],
        sections={"f": _leg(FLANGE), "w": _leg(WEB)},
        floors={"mass": 1.0, "centre": [0.0, 0.0]},
        analysis={"p_delta": False, "gravity_on": "joints"},
    )
    top = Elastic(building.assembly).lateral(np.eye(3 * storeys)[:, -3:]).floors[-3:]
    ours = top[0, 0], top[1, 1] - top[1, 2] ** 2 / top[2, 2], top[2, 2], top[1, 2] / top[2, 2]
    return np.divide(ours, _theory())
