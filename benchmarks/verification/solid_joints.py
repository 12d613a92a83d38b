"""References for `joints: solid`: the union of the struts in ten-node tetrahedra, without Directrix.

Run as a program, it computes the named cases, or all, and puts them into solid_joints.json. That needs Gmsh's
Python module, SciPy, petsc4py and CalculiX (ccx). Each expected value is extrapolated from three meshes, and
`finest` is the relative distance of the finest one from it.
"""

import argparse
import itertools
import json
import math
import re
import subprocess
import tempfile
from functools import partial
from pathlib import Path
from typing import Any, Callable, Iterable, Sequence

import numpy as np
import numpy.typing as npt

from benchmarks import solid_union, tetrahedra
from benchmarks.models import Model, circle, elastic
from benchmarks.solid_union import Array, Face, Indices, Mesh, Union
from benchmarks.tetrahedra import POISSON, Hold

FIGURES = Path(__file__).with_name("solid_joints.json")
# Of the elements, in radii.
SIZES, COARSE_SIZES, BLOCK_SIZES = (0.6, 0.45, 0.33), (1.0, 0.8, 0.62), (0.95, 0.72, 0.55)
TOLERANCE, VOLUME_TOLERANCE = 0.035, 0.005
SMALL_LOAD = 1e-8
MOTIONS = "ux", "uy", "uz", "rx", "ry", "rz"
SOLID = "The union of the struts in 10-node tetrahedra from Gmsh, extrapolated from three meshes"

Case = dict[str, Any]
Limit = tuple[Array, Array, float]  # the values, the finest mesh's relative distances, and the volume
Arm = tuple[float, ...]  # degrees from z and around it, length, radius, and the far radius if it tapers


def extrapolate(solid: Union, find: Callable[[Mesh], npt.ArrayLike], sizes: Sequence[float] = SIZES) -> Limit:
    """What is found on a mesh, for elements of no size.

    The error from a crease is about proportional to the elements there. These shrink with the square of
    the others, so that the whole error is a series in that square. Coarse meshes scatter too much to
    give its second term.
    """
    values = []
    for size in sizes:
        mesh = solid_union.mesh(solid, size, size**2 / 4)
        values.append(np.array(find(mesh), float))
        print(f"  {mesh.points.size:>7} unknowns:", *(f"{value:.6g}" for value in values[-1]), flush=True)
    limit = np.polyfit(np.square(sizes), np.array(values), 1 if sizes == COARSE_SIZES else 2)[-1]
    return limit, values[-1] / limit - 1, mesh.volume


def expected(keys: Iterable[Case], values: Array, distances: Array) -> list[Case]:
    return [
        {**key, "value": float(f"{value:.5g}"), "tolerance": TOLERANCE, "finest": round(distance, 4)}
        for key, value, distance in zip(keys, values, distances, strict=True)
    ]


def exact(key: str, volume: float) -> Case:
    return {"summary": key, "value": float(f"{volume:.5g}"), "tolerance": VOLUME_TOLERANCE}


def solid_model(radii: Iterable[float]) -> Model:
    return {
        "materials": {"m": elastic(1, POISSON)},
        "sections": {f"r{radius:g}": circle(radius) for radius in radii},
        "defaults": {"material": "m"},
        "joints": "solid",
    }


def frame(nodes: dict[str, list[float]], struts: Sequence[tuple[str, str, Sequence[float]]]) -> Model:
    """Each strut is given by its nodes and its radius, or its two."""
    def section(radii: Sequence[float]) -> str | list[str]:
        return [f"r{radius:g}" for radius in radii] if len(radii) > 1 else f"r{radii[0]:g}"

    beams = [{"from": start, "to": end, "section": section(radii)} for start, end, radii in struts]
    model = solid_model(radius for *_, radii in struts for radius in radii)
    return {**model, "nodes": nodes, "beams": {f"b{k}": beam for k, beam in enumerate(beams)}}


def tip(arm: Arm, height: float = 0) -> list[float]:
    polar, around = np.radians(arm[:2])
    direction = np.array([np.sin(polar) * np.cos(around), np.sin(polar) * np.sin(around), np.cos(polar)])
    return [round(float(x), 5) + 0.0 for x in arm[2] * direction + [0, 0, height]]


def star(*arms: Arm, ball: float = 0) -> Model:
    nodes = {"hub": [0.0, 0.0, 0.0], **{f"n{k}": tip(arm) for k, arm in enumerate(arms)}}
    model = frame(nodes, [("hub", f"n{k}", arm[3:]) for k, arm in enumerate(arms)])
    return {**model, "balls": [{"at": "hub", "radius": ball}]} if ball else model


def linked(length: float, upper: Sequence[Arm], lower: Sequence[Arm]) -> Model:
    """Two stars on the ends of a strut of radius 1 along z."""
    arms = [("top", arm, length) for arm in upper] + [("hub", arm, 0) for arm in lower]
    nodes = {"hub": [0.0, 0.0, 0.0], "top": [0.0, 0.0, length]}
    nodes.update({f"n{k}": tip(arm, height) for k, (_, arm, height) in enumerate(arms)})
    struts = [(hub, f"n{k}", arm[3:]) for k, (hub, arm, _) in enumerate(arms)]
    return frame(nodes, [("hub", "top", [1]), *struts])


def end_face(mesh: Mesh, model: Model, node: str) -> Face:
    """Of the strut that leads to this node."""
    index = [beam["to"] for beam in model["beams"].values()].index(node)
    strut = solid_union.union_of_model(model).struts[index]
    return mesh.end_face(strut)


def compliances(model: Model, loaded: Sequence[str], held: Sequence[str], mesh: Mesh) -> Array:
    columns = [tetrahedra.rigid_means(mesh, end_face(mesh, model, node)) for node in [*loaded, *held]]
    free = slice(6 * len(loaded))
    return np.diag(np.linalg.inv(tetrahedra.condense(mesh, columns)[free, free]))


def pulse(time: int, node: str, motion: int) -> Model:
    """A small force or moment that acts alone at this time."""
    vector = [SMALL_LOAD if k == motion % 3 else 0 for k in range(3)]
    amplitude = [[time - 1, 0], [time, 1], [time + 1, 0]]
    return {"at": node, "force" if motion < 3 else "moment": vector, "amplitude": amplitude}


def joint(model: Model, loaded: Sequence[str], held: Sequence[str]) -> Case:
    """The diagonal of the loaded ends' compliance, one entry at each whole t."""
    turns = list(enumerate(itertools.product(loaded, range(6)), 1))
    limit, distances, volume = extrapolate(
        solid_union.union_of_model(model), partial(compliances, model, loaded, held))
    keys = [{"column": f"{node}.{MOTIONS[motion]}", "load": time} for time, (node, motion) in turns]
    return {
        "source": f"{SOLID}. Ends are held, loaded and measured in the mean over their faces.",
        "model": {
            **model,
            "supports": [{"at": held, "type": "clamped"}],
            "loads": [pulse(time, *turn) for time, turn in turns],
            "probes": {node: {"at": node} for node in loaded},
            "analysis": {"until": len(turns), "steps": len(turns)},
        },
        "expected": [*expected(keys, SMALL_LOAD * limit, distances), exact("initial_volume", volume)],
    }


CORNERS = np.array(list(itertools.product((0, 1), repeat=3)), float)
CENTRES = np.vstack([0.5 - np.eye(3) / 2, 0.5 + np.eye(3) / 2])  # of the faces


def lines(points: Array, length: float) -> list[Any]:
    """Those of this length between the points."""
    pairs = itertools.combinations(points.tolist(), 2)
    return [[a, b] for a, b in pairs if math.isclose(math.dist(a, b), length)]


BCC = lines(np.vstack([CORNERS, [0.5] * 3]), 0.75**0.5)
OCTET = lines(np.vstack([CORNERS, CENTRES]), 0.5**0.5)
FCC = [line for line in OCTET if line[0] in CORNERS.tolist()]
BCC_Z = BCC + [line for line in lines(CORNERS, 1) if line[0][2] != line[1][2]]


def normal_moduli(mesh: Mesh, matrix: tetrahedra.Matrix) -> Array:
    """Of a cell with three mirror planes, from its eighth."""
    holds = [(mesh.on_plane(k, level), k, level * np.eye(3)[k]) for k in range(3) for level in (0, 0.5)]
    return 8 * tetrahedra.held_energies(matrix, holds, 3)


def shear_modulus(mesh: Mesh, matrix: tetrahedra.Matrix, normal: int) -> float:
    """Likewise. The motion is symmetric about the plane of shearing, and antisymmetric about the others."""
    first, second = (normal + 1) % 3, (normal + 2) % 3
    holds: list[Hold] = []
    for level in 0, 0.5:
        holds += [(mesh.on_plane(k, level), normal, 0) for k in range(3)]
        holds += [(mesh.on_plane(a, level), b, level / 2) for a, b in ((first, second), (second, first))]
    return float(8 * tetrahedra.held_energies(matrix, holds)[0, 0])


def constants(normal: Array, axes: Sequence[int], shears: Iterable[float]) -> list[float]:
    """E and G on these axes, and K under a pressure."""
    compliance = np.linalg.inv(normal)
    return [*(1 / compliance[k, k] for k in axes), *shears, 1 / compliance.sum()]


def mirrored_constants(axes: Sequence[int], mesh: Mesh) -> list[float]:
    matrix = tetrahedra.stiffness(mesh)
    return constants(normal_moduli(mesh, matrix), axes, (shear_modulus(mesh, matrix, k) for k in axes))


def even_fields(face: Face, strut: solid_union.Strut) -> Array:
    """Each direction times each even polynomial on the strut's end, up to the fourth degree."""
    across = np.linalg.svd((strut.end - strut.start)[None])[2][1:]
    x, y = across @ (face.points - strut.end).T / strut.radii[1]
    terms = np.array([x**k * y**(degree - k) for degree in (0, 2, 4) for k in range(degree + 1)]).T
    terms[:, 1:] -= face.shares.sum(axis=0) @ terms[:, 1:]
    return np.kron(terms[:, None, :], np.eye(3)[None])


def inverted_constants(solid: Union, joints: int, mesh: Mesh) -> list[float]:
    """Of a cell of like joints that is symmetric about each strut's middle, from one joint's half struts.

    The periodic part of the motion is odd about those middles, so there the even part is known.
    """
    x, y, z = np.eye(3)
    strains = [np.diag(x), np.diag(y), np.diag(z), (np.outer(x, y) + np.outer(y, x)) / 2]
    columns, motions = [], []
    for strut in solid.struts:
        face = mesh.end_face(strut)
        columns.append(tetrahedra.means(mesh, face, even_fields(face, strut)))
        motions += [(np.array(strains) @ strut.end).T, np.zeros((columns[-1].shape[1] - 3, len(strains)))]
    moduli = joints * np.vstack(motions).T @ tetrahedra.condense(mesh, columns) @ np.vstack(motions)
    return constants(moduli[:3, :3], [2], [moduli[3, 3]])


def cell_case(kind: Any, radius: float, axes: Sequence[int], part: str, found: Limit) -> Case:
    """What was found is for an eighth of the cell's volume."""
    lattice = {"cell": kind, "counts": 1, "size": 1, "section": f"r{radius:g}"}
    names = [*(f"{modulus}.{k}" for modulus in "EG" for k in axes), "K"]
    keys = [{"summary": f"effective.{name}"} for name in names]
    return {
        "source": f"{SOLID} of {part}.",
        "model": {**solid_model([radius]), "lattices": {"core": lattice}, "analysis": {"type": "homogenize"}},
        "expected": [*expected(keys, *found[:2]), exact("effective.density", 8 * found[2])],
    }


def mirrored_cell(kind: Any, struts: list[Any], radius: float, axes: Sequence[int] = (2,)) -> Case:
    solid = solid_union.union_of_lines(struts, radius).cut([0] * 3, [0.5] * 3)
    found = extrapolate(solid, partial(mirrored_constants, axes))
    return cell_case(kind, radius, axes, "an eighth of the cell, between mirror planes", found)


def diamond_cell(radius: float) -> Case:
    middles = [(2 * corner - 1) / 8 for corner in CORNERS if corner.sum() % 2]
    solid = solid_union.union_of_lines([[np.zeros(3), middle] for middle in middles], radius)
    found = extrapolate(solid, partial(inverted_constants, solid, 8))
    return cell_case("diamond", radius, [2], "one joint, up to the centres of symmetry in its struts", found)


def calculix(model: Model, mesh: Mesh, step: Sequence[str], watched: Indices | None = None) -> str:
    """What CalculiX prints for a model with one bonded support, and forces that are spread over end faces."""
    held = np.concatenate([end_face(mesh, model, node).nodes for node in model["supports"][0]["at"]])
    lines = ["*BOUNDARY", "HELD, 1, 3", *step, "*CLOAD"]
    for load in model["loads"]:
        face = end_face(mesh, model, load["at"])
        forces = np.outer(face.weights, load["force"])
        lines += [f"{face.nodes[n] + 1}, {k + 1}, {forces[n, k]:.9e}" for n, k in np.argwhere(forces)]
    sets = {"HELD": held} if watched is None else {"HELD": held, "WATCHED": watched}
    with tempfile.TemporaryDirectory() as folder:
        text = solid_union.deck(mesh, 1, POISSON, sets, [*lines, "*END STEP"])
        Path(folder, "solid.inp").write_text(text, encoding="ascii")
        subprocess.run(["ccx", "solid"], cwd=folder, check=True, capture_output=True)
        return Path(folder, "solid.dat").read_text(encoding="ascii")


def end_motion(model: Model, mesh: Mesh) -> Array:
    """The mean displacement of the loaded face. Under NLGEOM, *ELASTIC is St Venant-Kirchhoff."""
    face = end_face(mesh, model, model["loads"][0]["at"])
    step = ["*STEP, NLGEOM", "*CONTROLS, PARAMETERS=FIELD", "1e-3, 1e-3", "*STATIC", "0.25, 1",
            "*NODE PRINT, NSET=WATCHED", "U"]
    words = calculix(model, mesh, step, face.nodes).split()[-4 * len(face.nodes):]
    return np.asarray(face.weights @ np.array(words, float).reshape(-1, 4)[:, 1:])


def bent(model: Model, held: Sequence[str], force: Sequence[float], axes: Sequence[int]) -> Case:
    model = {**model, "supports": [{"at": held, "type": "bonded"}], "loads": [{"at": "n0", "force": force}]}
    found = extrapolate(
        solid_union.union_of_model(model), lambda mesh: end_motion(model, mesh)[list(axes)], COARSE_SIZES)
    return {
        "source": f"{SOLID} of moderate fineness, in CalculiX 2.20 with NLGEOM.",
        "model": {**model, "probes": {"n0": {"at": "n0"}}},
        "expected": expected([{"column": f"n0.{MOTIONS[k]}"} for k in axes], *found[:2]),
    }


def buckling_factors(model: Model, mesh: Mesh) -> list[float]:
    """The lowest two. CalculiX looks for them near 1, so the loads must lie below the critical ones."""
    printed = calculix(model, mesh, ["*STEP", "*BUCKLE", "2, 1e-6"])
    return [float(word) for word in re.findall(r"^ +\d+ +(\S+) *$", printed, re.M)[:2]]


def buckled(model: Model, held: Sequence[str], loaded: Sequence[str], force: float) -> Case:
    loads = [{"at": node, "force": [0, 0, -force]} for node in loaded]
    model = {**model, "supports": [{"at": held, "type": "bonded"}], "loads": loads}
    found = extrapolate(solid_union.union_of_model(model), partial(buckling_factors, model), COARSE_SIZES)
    return {
        "source": f"{SOLID} of moderate fineness, in CalculiX 2.20 with *BUCKLE.",
        "model": {**model, "analysis": {"buckling": {"modes": 2}}},
        "expected": expected([{"summary": f"buckling_factors.{k}"} for k in range(2)], *found[:2]),
    }


def portal() -> Model:
    """The columns reach past their beam, so that the forces have faces to act on."""
    heights = {"foot": 0, "hub": 16, "head": 19}
    nodes = {f"{name}{k}": [15.0 * k, 0, z] for k in (0, 1) for name, z in heights.items()}
    columns = [(f"hub{k}", f"{end}{k}", [1]) for k in (0, 1) for end in ("foot", "head")]
    return frame(nodes, [("hub0", "hub1", [1]), *columns])


BLOCK_CELLS, BLOCK_RADIUS, BLOCK_SHORTENING = 3, 0.10664, 1e-4  # a periodic cell's density is 20%


def block_union(top: npt.ArrayLike) -> Union:
    """A cube of BCC cells, cut off at its bottom and at this corner."""
    cells = itertools.product(range(BLOCK_CELLS), repeat=3)
    struts = [np.add(line, cell) for cell in cells for line in BCC]
    return solid_union.union_of_lines(struts, BLOCK_RADIUS).cut([-1, -1, 0], top)


def block_reaction(mesh: Mesh) -> list[float]:
    """From the lowest eighth, whose top moves half as far as the block's."""
    holds: list[Hold] = [(mesh.on_plane(2, 0), k, 0) for k in range(3)]
    holds += [(mesh.on_plane(k, BLOCK_CELLS / 2), k, float(k == 2)) for k in range(3)]
    return [-2 * BLOCK_SHORTENING * tetrahedra.held_energies(tetrahedra.stiffness(mesh), holds)[0, 0]]


def block() -> Case:
    found = extrapolate(block_union([BLOCK_CELLS / 2] * 3), block_reaction, BLOCK_SIZES)
    lattice = {"cell": "bcc", "counts": BLOCK_CELLS, "size": 1, "section": f"r{BLOCK_RADIUS:g}"}
    return {
        "source": f"{SOLID} of an eighth of the block. It is cut off at the platens, and bonded to them.",
        "model": {
            **solid_model([BLOCK_RADIUS]),
            "lattices": {"core": lattice},
            "sets": {"bottom": {"z": "min"}, "top": {"z": "max"}},
            "supports": [
                {"at": "bottom", "type": "clamped"},
                {"at": "top", "type": "clamped", "move": {"uz": -BLOCK_SHORTENING}, "name": "top"},
            ],
            "analysis": {"steps": 1},
        },
        "expected": [{**expected([{"column": "top.fz"}], *found[:2])[0], "tolerance": 0.04}],
    }


TETRAHEDRAL = [(0, 0), *((math.degrees(math.acos(-1 / 3)), around) for around in (0, 120, 240))]
LONG_TEE = star((0, 0, 10, 1), (90, 0, 10, 1), (90, 180, 10, 1))
BAR = (90, 0, 4, 1), (90, 180, 4, 1)
FORK = (50, 0, 4.5, 1), (50, 180, 4.5, 1)

# The first arm lies along an axis where it can, so that its stretching is seen apart from its bending.
CASES: dict[str, Callable[[], Case]] = {
    "branch-45": lambda: joint(
        star((0, 0, 4, 0.5), (45, 0, 4.5, 1), (135, 180, 4.5, 1)), ["n0", "n1"], ["n2"]),
    "thin-branch": lambda: joint(star((0, 0, 2, 0.3), *BAR), ["n0", "n1"], ["n2"]),
    "five-equal": lambda: joint(
        star((0, 0, 4, 1), (65, 10, 4, 1), (100, 115, 4.5, 1), (80, 230, 4, 1), (150, 320, 4.5, 1)),
        ["n0", "n2"], ["n3", "n4"]),
    "five-unequal": lambda: joint(
        star((0, 0, 3.5, 0.7), (55, 40, 4, 0.9), (110, 140, 3, 0.6), (85, 250, 4, 0.8), (145, 350, 4.5, 1)),
        ["n0", "n1"], ["n3", "n4"]),
    "elbow": lambda: joint(star((0, 0, 4, 1), (90, 0, 4, 1)), ["n0"], ["n1"]),
    "fork-40": lambda: joint(star((0, 0, 5, 1), (40, 0, 5, 1), (160, 180, 4, 1)), ["n0", "n2"], ["n1"]),
    "fork-20": lambda: joint(star((0, 0, 8, 1), (20, 0, 8, 1), (170, 180, 4, 1)), ["n0", "n2"], ["n1"]),
    "ball-1.5": lambda: joint(star(*((*way, 4, 1) for way in TETRAHEDRAL), ball=1.5), ["n0"], ["n1", "n2"]),
    "ball-2.5": lambda: joint(star(*((*way, 4.5, 1) for way in TETRAHEDRAL), ball=2.5), ["n0"], ["n1", "n2"]),
    "tapers": lambda: joint(
        star((0, 0, 4.5, 1, 0.7), (75, 20, 4, 0.8, 1.04), (105, 150, 4.5, 1, 1.3), (125, 275, 4, 0.9, 0.63)),
        ["n0", "n1"], ["n2", "n3"]),
    "tripod": lambda: joint(star((0, 0, 4.5, 1), (60, 0, 4.5, 1), (60, 70, 4.5, 1)), ["n0"], ["n1", "n2"]),
    "tees-linked-1": lambda: joint(linked(1, BAR, [(90, 90, 4, 1), (90, 270, 4, 1)]), ["n0"], ["n2", "n3"]),
    "tees-linked-2.5": lambda: joint(linked(2.5, BAR, BAR), ["n0"], ["n2", "n3"]),
    "forks-linked-1": lambda: joint(
        linked(1, FORK, [(130, 0, 4.5, 1), (130, 180, 4.5, 1)]), ["n0"], ["n2", "n3"]),
    "forks-linked-2.5": lambda: joint(
        linked(2.5, FORK, [(130, 60, 4.5, 1), (130, 240, 4.5, 1)]), ["n0"], ["n2", "n3"]),
    "diamond-0.107": lambda: diamond_cell(0.107),
    "fcc-0.098": lambda: mirrored_cell("fcc", FCC, 0.098),
    "octet-0.087": lambda: mirrored_cell("octet", OCTET, 0.087),
    "bcc-z-0.1": lambda: mirrored_cell(BCC_Z, BCC_Z, 0.1, (0, 2)),
    "bcc-block": block,
    "tee-bent-across": lambda: bent(LONG_TEE, ["n1", "n2"], [0, 0.009, 0], (1, 2)),
    "tee-swung": lambda: bent(LONG_TEE, ["n2"], [0.003, 0.002, -0.002], (0, 1, 2)),
    "portal-buckling": lambda: buckled(portal(), ["foot0", "foot1"], ["head0", "head1"], 0.003),
    "braced-column-buckling": lambda: buckled(
        star((0, 0, 15, 1), (180, 0, 15, 1), (90, 0, 15, 1), (90, 90, 15, 0.7)),
        ["n1", "n2", "n3"], ["n0"], 0.003),
}


def read_cases() -> dict[str, Case]:
    return {case["name"]: case for case in json.loads(FIGURES.read_text(encoding="ascii"))}


def record(name: str, case: Case) -> None:
    """Adds or replaces a case. Each has a line."""
    cases = {**(read_cases() if FIGURES.exists() else {}), name: {"name": name, **case}}
    rows = ",\n".join(json.dumps(case, separators=(",", ":")) for case in cases.values())
    FIGURES.write_text(f"[\n{rows}\n]\n", encoding="ascii")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"by default all of: {', '.join(CASES)}")
    names = parser.parse_args().cases
    for name in set(names) - set(CASES):
        parser.error(f"there is no case {name}")
    for name in names or CASES:
        print(name, flush=True)
        record(name, CASES[name]())


if __name__ == "__main__":
    main()
