"""Each law in uniaxial tension, against its principal stresses in closed form."""

import math
from typing import Iterator

from benchmarks.checks import Case, Check, Solver, near
from benchmarks.models import Model, circle, elastic, rod

MATERIALS: list[Model] = [
    elastic(3, 0.3, "svk"),
    elastic(3, 0.45, "neo-hooke"),
    {"law": "mooney-rivlin", "c10": 0.4, "c01": 0.1, "bulk": 5000},
    {"law": "yeoh", "c10": 0.5, "c20": -0.02, "c30": 0.004, "bulk": 200},
    {"law": "gent", "mu": 1, "jm": 5, "bulk": 50},
    {"law": "ogden", "mu": [0.63, 0.0012, -0.01], "alpha": [1.3, 5, -2], "bulk": 400},
]


def invariant_slopes(material: Model, excess: float) -> tuple[float, float]:
    """The energy's derivatives by the two isochoric invariants, where the first is 3 + excess."""
    if material["law"] == "mooney-rivlin":
        return material["c10"], material["c01"]
    if material["law"] == "yeoh":
        return material["c10"] + 2 * material["c20"] * excess + 3 * material["c30"] * excess**2, 0
    return material["mu"] / 2 / (1 - excess / material["jm"]), 0


def kirchhoff_stresses(material: Model, stretches: tuple[float, float, float]) -> list[float]:
    volume = math.prod(stretches)
    if "E" in material:
        shear = material["E"] / (2 * (1 + material["nu"]))
        lame = 2 * shear * material["nu"] / (1 - 2 * material["nu"])
        if material["law"] == "neo-hooke":
            return [shear * (s**2 - 1) + lame * math.log(volume) for s in stretches]
        trace = sum(s**2 - 1 for s in stretches) / 2
        return [s**2 * (lame * trace + shear * (s**2 - 1)) for s in stretches]
    squares = [s**2 / volume ** (2 / 3) for s in stretches]
    if material["law"] == "ogden":
        terms = list(zip(material["mu"], material["alpha"]))
        stresses = [sum(mu * b ** (alpha / 2) for mu, alpha in terms) for b in squares]
    else:
        first, second = invariant_slopes(material, sum(squares) - 3)
        stresses = [2 * b * (first + second * (sum(squares) - b)) for b in squares]
    return [stress - sum(stresses) / 3 + material["bulk"] * volume * (volume - 1) for stress in stresses]


def free_contraction(material: Model, stretch: float) -> float:
    """The lateral stretch that leaves the sides free of stress."""
    low, high = 0.6, 1.0
    for _ in range(60):
        middle = (low + high) / 2
        if kirchhoff_stresses(material, (stretch, middle, middle))[1] < 0:
            low = middle
        else:
            high = middle
    return low


def nominal_stress(material: Model, stretch: float) -> float:
    lateral = free_contraction(material, stretch)
    return kirchhoff_stresses(material, (stretch, lateral, lateral))[0] / stretch


def uniaxial_tension(solve: Solver) -> Iterator[Check]:
    stretch = 1.7
    for material in MATERIALS:
        model = rod(material, circle(0.1), [1, 0, 0], None)
        model["supports"].append({"at": "tip", "move": {"ux": stretch - 1}})
        run = solve(model)
        lateral = free_contraction(material, stretch)
        force = math.pi * 0.1**2 * nominal_stress(material, stretch)
        name = f"Stretch of {stretch}, {material['law']}"
        yield near(f"{name}: force", -run.last("wall.fx"), force, 1e-6)
        yield near(f"{name}: volume", run.last("volume"), math.pi * (0.1 * lateral) ** 2 * stretch, 1e-6)


CASES: list[Case] = [uniaxial_tension]
