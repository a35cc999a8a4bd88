"""The same frame in OpenSeesPy: the peer of the benchmarks, and an oracle of the tests.

Only the members' properties and loads are taken from fragilis. A rigid-plastic hinge becomes a spring
`Tuning.stiff` times as stiff as its member, whose EI is raised to make up for it.
"""

import tempfile
import time
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import numpy as np
import openseespy.opensees as ops

from fragilis.assembly.opensees.laws import imk_arguments
from fragilis.core.units import G
from fragilis.engine.rules import bilinear


@dataclass(frozen=True)
class Tuning:
    """`springs` is "inside" for componentElement, which condenses them, or, in a plane, "nodes"."""

    springs: str = "inside"
    system: str = "ProfileSPD"
    algorithm: tuple = ("Newton",)
    tolerance: float = 1e-6
    stiff: float = 100.0
    damper_forces: bool = False  # whether to keep their peaks


class Peer:
    def __init__(self, building, tuning):
        self.building, self.tuning = building, tuning
        self.space = bool(building.frame.bays_y)
        self.elements = building.assembly.elements
        self.periods = None

    def _point(self, joint):
        return (joint.x, joint.y, joint.z) if self.space else (joint.x, joint.z)

    def _material(self, plane):
        tag, law, n = next(self.tags), plane.law, self.tuning.stiff
        ke = 6 * plane.EI / plane.member.length
        if isinstance(law, bilinear.Law):
            slope = law.hardening / (1 - law.hardening) * ke
            ops.uniaxialMaterial("Steel01", tag, law.yield_moment, n * ke, slope / (slope + n * ke))
        else:
            ops.uniaxialMaterial("IMKPeakOriented", tag, *imk_arguments(law, n * ke, ke * n / (n - 1)))
        return tag

    def _hinged_node(self, plane, joint, at_start):
        node, parent = next(self.tags), self.nodes[joint]
        ops.node(node, *self._point(joint))
        if joint.level == 0:
            ops.fix(node, 1, 1, 0)
        else:
            ops.equalDOF(self.masters[joint.level], node, 1)
            ops.equalDOF(parent, node, 2)
        ends = (parent, node) if at_start else (node, parent)
        ops.element("zeroLength", next(self.tags), *ends, "-mat", self._material(plane), "-dir", 3)
        return node

    def _member(self, item):
        member, tag = item.member, next(self.tags)
        ends, transform = member.joints, 1 if member.kind == "column" else 2
        inertias = [plane.EI * self.tuning.stiff / (self.tuning.stiff - 1) for plane in item.planes]
        section = (item.EA, 1.0, 1.0, item.GJ, inertias[0], inertias[-1]) if self.space else (item.EA, 1.0, *inertias)
        if self.tuning.springs == "inside":
            planes = (item.planes[-1], item.planes[0]) if self.space else item.planes
            springs = [self._material(plane) for plane in planes for _ in ends]
            ops.element("componentElement", tag, *(self.nodes[j] for j in ends), *section, transform, *springs)
        else:
            nodes = [self._hinged_node(item.planes[0], joint, joint in member.starts) for joint in ends]
            ops.element("elasticBeamColumn", tag, *nodes, *section, transform)
        return tag

    def _build(self):
        model, frame = self.building.structural_model, self.building.frame
        ops.wipe()
        ops.model("basic", "-ndm", 3 if self.space else 2, "-ndf", 6 if self.space else 3)
        self.tags, self.nodes, self.masters = count(1), {}, {}
        self.dampers = []
        self.followers = {level: [] for level in range(1, frame.storeys + 1)}
        for joint in sorted(model.joints, key=lambda joint: (joint.x, joint.y, joint.z)):
            self.nodes[joint] = node = next(self.tags)
            ops.node(node, *self._point(joint))
            if joint.level == 0:
                ops.fix(node, *[1] * (6 if self.space else 3))
            elif self.space:
                self.followers[joint.level].append(node)
            elif self.masters.setdefault(joint.level, node) != node:
                ops.equalDOF(self.masters[joint.level], node, 1)
        for level, mass in enumerate(model.masses.tolist(), start=1):
            if self.space:
                self.masters[level] = node = next(self.tags)
                ops.node(node, *model.floors[level - 1].centre, model.levels[level])
                ops.fix(node, 0, 0, 1, 1, 1, 0)
                ops.mass(node, mass, mass, 0, 0, 0, mass * (sum(frame.bays_x) ** 2 + sum(frame.bays_y) ** 2) / 12)
            else:
                ops.mass(self.masters[level], mass, 0, 0)
        ops.geomTransf("PDelta" if frame.analysis.p_delta else "Linear", 1, *([1, 0, 0] if self.space else []))
        ops.geomTransf("Linear", 2, *([0, 0, 1] if self.space else []))
        ops.timeSeries("Linear", 1)
        ops.pattern("Plain", 1, 1)
        for item in self.elements:
            tag, member = self._member(item), item.member
            if member.load:
                ops.eleLoad("-ele", tag, "-type", "-beamUniform", *[0.0] * self.space, -member.load / member.length)
            elif member.kind == "column" and frame.analysis.gravity_on == "joints":
                weight = model.joint_loads[member.ends[0]]
                ops.load(self.nodes[member.ends[0]], *([0, 0, -weight, 0, 0, 0] if self.space else [0, -weight, 0]))
        if self.space:
            for level, nodes in self.followers.items():
                ops.rigidDiaphragm(3, self.masters[level], *nodes)

    def _add_dampers(self):
        """After gravity, which they do not carry. A nonlinear one needs a brace."""
        for damper in self.building.dampers:
            law, ends, tag = damper.law, (damper.place.foot, damper.place.head), next(self.tags)
            length = float(np.linalg.norm(np.subtract(*map(self._point, ends))))
            constants = law.coefficient * length**law.exponent, law.exponent
            if damper.entry.brace_stiffness:
                ops.uniaxialMaterial("ViscousDamper", tag, law.brace_stiffness * length, *constants)
            else:
                ops.uniaxialMaterial("Viscous", tag, *constants)
            ops.element("Truss", tag, *(self.nodes[joint] for joint in ends), 1.0, tag)
            self.dampers.append(tag)

    def _set_solver(self):
        ops.wipeAnalysis()
        ops.constraints("Transformation" if self.space else "Plain")
        ops.numberer("RCM")
        ops.system(self.tuning.system)
        ops.test("NormDispIncr", self.tuning.tolerance, 25)
        ops.algorithm(*self.tuning.algorithm)

    def stand(self):
        """Build the frame, and load it with gravity."""
        self._build()
        self._set_solver()
        ops.algorithm("Newton")
        ops.integrator("LoadControl", 0.2)
        ops.analysis("Static")
        assert ops.analyze(5) == 0
        ops.loadConst("-time", 0.0)
        self._set_solver()

    def _rescue(self, dt):
        """One step that the chosen algorithm failed at, by slower and surer means."""
        ops.test("NormDispIncr", self.tuning.tolerance, 500)
        algorithms = (("KrylovNewton",), ("NewtonLineSearch",), ("ModifiedNewton", "-initial"))
        failed = all(ops.algorithm(*algorithm) or ops.analyze(1, dt) for algorithm in algorithms)
        ops.test("NormDispIncr", self.tuning.tolerance, 25)
        ops.algorithm(*self.tuning.algorithm)
        return not failed

    def shake(self, motion, scale, dt, steps):
        """Peak drifts `[direction, storey]`, or None on failure, and the seconds spent in stepping alone."""
        frame = self.building.frame
        self.stand()
        ops.integrator("Newmark", 0.5, 0.25)
        ops.analysis("Transient")
        self.periods = 2 * np.pi / np.sqrt(ops.eigen("-fullGenLapack", self.building.model.periods.size))
        ops.modalDampingQ(frame.analysis.damping.ratio)  # its forces without its dense matrix
        self._add_dampers()
        for axis, values in enumerate(motion.together().T, start=1):
            ops.timeSeries("Path", 1 + axis, "-dt", motion.dt, "-values", *values.tolist(), "-factor", G * scale)
            ops.pattern("UniformExcitation", 1 + axis, axis, "-accel", 1 + axis)
        with tempfile.TemporaryDirectory() as folder:
            file, axes = Path(folder, "floors"), range(1, len(frame.directions) + 1)
            ops.recorder("Node", "-binary", str(file), "-node", *self.masters.values(), "-dof", *axes, "disp")
            if self.tuning.damper_forces:
                ops.recorder("EnvelopeElement", "-file", f"{file}.txt", "-ele", *self.dampers, "axialForce")
            start, converged = time.process_time(), True
            while converged and (left := steps - round(ops.getTime() / dt)) > 0:
                converged = ops.analyze(left, dt) == 0 or self._rescue(dt)
            seconds = time.process_time() - start
            ops.wipe()
            row = np.dtype([("floors", float, (frame.storeys, len(axes))), ("end", "S1")])
            floors = np.fromfile(file, row)["floors"]
            self.damper_forces = np.loadtxt(f"{file}.txt")[-1] if self.tuning.damper_forces else None
        drifts = np.abs(np.diff(floors, axis=1, prepend=0.0)).max(axis=0, initial=0).T / frame.storey_heights
        return drifts if converged else None, seconds
