"""Solid joints and periodic cells against the solids of solid_joints.json, and against closed forms."""

import json
from functools import reduce
from pathlib import Path
from typing import Any, Iterator

import numpy as np

from benchmarks.checks import Case, Check, Solver, near
from benchmarks.models import Model, circle, elastic
from benchmarks.runner import Run

FIGURES = Path(__file__).with_name("solid_joints.json")
SOLIDS = {case["name"]: case for case in json.loads(FIGURES.read_text())}
# Two joints of this one lie within each other, which is beyond the method and gets a warning.
BURIED = "tees-linked-1"

# Cell, radius, E along an edge, G, K and the density of the union, from 10-node tetrahedra with periodic
# symmetry, extrapolated from three meshes. The material has E = 1 and nu = 0.3.
CELLS = [
    ("bcc", 0.05, 0.000347877, 0.00630124, 0.00675964, 0.049515),
    ("bcc", 0.135, 0.0283695, 0.051193, 0.0616491, 0.300251),
    ("octet", 0.058, 0.0253422, 0.0171613, 0.0245341, 0.149204),
    ("cubic", 0.205, 0.148024, 0.0143929, 0.0631976, 0.298607),
    ("kelvin", 0.085, 0.0262361, 0.00709774, 0.0277552, 0.155543),
]


def cell(kind: str, radius: float, joints: str, **lattice: Any) -> Model:
    return {
        "materials": {"solid": elastic(1, 0.3)},
        "sections": {"strut": circle(radius)},
        "defaults": {"material": "solid", "section": "strut"},
        "joints": joints,
        "lattices": {"core": {"cell": kind, "counts": 1, **lattice}},
        "analysis": {"type": "homogenize"},
    }


def value_of(run: Run, expected: dict[str, Any]) -> float:
    if "summary" in expected:
        keys = [int(key) if key.isdigit() else key for key in expected["summary"].split(".")]
        return float(reduce(lambda part, key: part[key], keys, run.summary))
    row = np.abs(run.history["load"] - expected["load"]).argmin() if "load" in expected else -1
    return float(run.history[expected["column"]][row])


def solid_joints(solve: Solver) -> Iterator[Check]:
    """Of each case's stiffnesses the worst, and its volume."""
    for name, case in SOLIDS.items():
        run = solve(case["model"])
        checks = [
            near(f"{name}: {own.get('column') or own['summary']}", value_of(run, own), own["value"],
                 own["tolerance"])
            for own in case["expected"]
        ]
        errors = [abs(check.value / own["value"] - 1) / own["tolerance"]
                  for check, own in zip(checks, case["expected"])]
        volumes = [k for k, check in enumerate(checks) if check.name.endswith(("volume", "density"))]
        worst = checks[max(set(range(len(checks))) - set(volumes), key=errors.__getitem__)]
        yield Check(worst.name, worst.value, worst.expected, worst.error, worst.passed, name != BURIED)
        yield from (checks[k] for k in volumes)


def solid_cells(solve: Solver) -> Iterator[Check]:
    for kind, radius, young, shear, bulk, density in CELLS:
        effective = solve(cell(kind, radius, "solid")).summary["effective"]
        name = f"{kind} cell of density {density:.2f}"
        yield near(f"{name}: E", effective["E"][2], young, 0.035)
        yield near(f"{name}: G", effective["G"][2], shear, 0.035)
        yield near(f"{name}: K", effective["K"], bulk, 0.035)
        yield near(f"{name}: density", effective["density"], density, 0.005)


def point_cells(solve: Solver) -> Iterator[Check]:
    """A cubic frame's struts sway as Timoshenko beams. A pinned octet truss has E = rho / 9 and G = rho / 12
    (Deshpande, Fleck and Ashby 2001)."""
    area, inertia = np.pi * 0.03**2, np.pi * 0.03**4 / 4
    cubic = solve(cell("cubic", 0.03, "point")).summary["effective"]
    yield near("Cubic frame: E", cubic["E"][0], area, 1e-4)
    yield near("Cubic frame: G", cubic["G"][0], 0.5 / (1 / (12 * inertia) + 2.6 / (6 / 7 * area)), 1e-4)
    truss = solve(cell("octet", 0.01, "point", release={"from": "pin", "to": "pin"})).summary["effective"]
    density = 12 * np.sqrt(2) * np.pi * 0.01**2
    yield near("Octet truss: density", truss["density"], density, 1e-9)
    yield near("Octet truss: E", truss["E"][1], density / 9, 1e-4)
    yield near("Octet truss: G", truss["G"][1], density / 12, 1e-4)
    yield near("Octet truss: nu", truss["nu"][1], 1 / 3, 1e-4)


CASES: list[Case] = [solid_joints, solid_cells, point_cells]
