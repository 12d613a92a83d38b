"""Parts of models, a rod and a lattice, from which benchmarks and tests build theirs."""

from typing import Any

import numpy.typing as npt

Model = dict[str, Any]


def rectangle(height: float, width: float) -> Model:
    return {"shape": "rectangle", "height": height, "width": width}


def circle(radius: float) -> Model:
    return {"shape": "circle", "radius": radius}


def elastic(young: float, poisson: float, law: str = "svk") -> Model:
    return {"law": law, "E": young, "nu": poisson}


def rod(material: Model, section: Model, tip: npt.ArrayLike, load: Model | None, **beam: Any) -> Model:
    """The beam "rod" from the clamped node "root" at the origin to the node "tip", which has a probe."""
    return {
        "materials": {"material": material},
        "sections": {"section": section},
        "nodes": {"root": [0, 0, 0], "tip": tip},
        "beams": {"rod": {"from": "root", "to": "tip", "material": "material", "section": "section", **beam}},
        "supports": [{"at": "root", "type": "clamped", "name": "wall"}],
        "loads": [load] if load else [],
        "probes": {"tip": {"at": "tip"}},
    }


def lattice(cell: str, count: int, radius: float, law: str = "svk") -> Model:
    """A cube of unit cells, compressed by a tenth in ten steps between its clamped bottom and top."""
    return {
        "materials": {"solid": elastic(1e3, 0.3, law)},
        "sections": {"strut": circle(radius)},
        "defaults": {"material": "solid", "section": "strut"},
        "lattices": {"core": {"cell": cell, "counts": [count] * 3, "size": 1}},
        "sets": {"bottom": {"z": "min"}, "top": {"z": "max"}},
        "supports": [
            {"at": "bottom", "type": "clamped"},
            {"at": "top", "type": "clamped", "move": {"uz": -0.1 * count}, "name": "top"},
        ],
        "analysis": {"steps": 10},
    }


def metal(young: float, stress: Any, **others: float) -> Model:
    return {"law": "j2", "E": young, "nu": 0.3, "yield": stress, **others}


def crushed_lattice(count: int, radius: float = 0.04) -> Model:
    """A cube of BCC cells of a metal, shortened by a fifth between platens on which it slides."""
    model = lattice("bcc", count, radius)
    model["materials"]["solid"] = metal(1e3, 1.5, hardening=20)
    model["sets"]["corner"] = {"x": "min", "y": "min", "z": "min"}
    model["supports"] = [
        {"at": "bottom", "fix": ["uz", "rx", "ry", "rz"]},
        {"at": "corner", "fix": ["ux", "uy"]},
        {"at": "top", "fix": ["rx", "ry", "rz"], "move": {"uz": -0.2 * count}, "name": "top"},
    ]
    return model
