"""A strut and solid-jointed cells of a metal beside solid models in CalculiX, with multiplicative plasticity.

Needs CalculiX (ccx) and Gmsh's Python module, and takes 15 minutes. Exits with 1 if a check is missed.
"""

import argparse
import re
import sys
import tempfile
from pathlib import Path
from typing import Iterator

import numpy as np

from benchmarks import bricks, runner, solid_union
from benchmarks.checks import Check, Solver, near, print_checks
from benchmarks.models import circle, metal, rectangle, rod
from benchmarks.solid_union import Array

YOUNG, TABLE = 2e5, [[0.0, 300], [0.02, 380], [0.1, 500], [1.0, 1100]]
PLASTIC = ["*PLASTIC", *(f"{stress}, {strain}" for strain, stress in TABLE)]
SHARES = 0.1, 0.25, 0.5, 1
CONTROLS = ["*STATIC", "0.005, 1, 1e-5, 0.05"]


def reactions(deck: str, folder: Path) -> Array:
    """Along Z on the one set that the deck prints, at each of the shares."""
    (folder / "solid.inp").write_text(deck, encoding="ascii")
    runner.execute(["ccx", "solid"], folder, 7200)
    printed = (folder / "solid.dat").read_text(encoding="ascii")
    rows = np.array(re.findall(r"total force.* time +(\S+)\s+\S+ +\S+ +(\S+)", printed), float)
    if rows[-1, 0] != 1:
        raise RuntimeError(f"CalculiX stopped at {rows[-1, 0]}")
    return np.interp(SHARES, *rows.T)


def compare(name: str, run: runner.Run, column: str, solid: Array, tolerance: float) -> Iterator[Check]:
    for share, expected in zip(SHARES, solid):
        value = float(np.interp(share, run.history["load"], run.history[column]))
        yield near(f"{name}, at {share:g} of the way", value, expected, tolerance)


def strut(solve: Solver, folder: Path) -> Iterator[Check]:
    """A square bar of ten thicknesses between bonded ends, one of which is pushed aside by a fifth of its
    length and slides along it."""
    def place(across: float, up: float, along: float) -> str:
        return f"{10 * along - 1.2 * np.sin(2 * np.pi * along):.6f}, {across - 0.5:.6f}, {up - 0.5:.6f}"

    step = [*CONTROLS, "*BOUNDARY", "END, 2, 2", "END, 3, 3, 2", "*NODE PRINT, NSET=END, TOTALS=ONLY", "RF"]
    deck = bricks.deck((4, 8, 32), place, ["*ELASTIC", f"{YOUNG}, 0.3", *PLASTIC], 0, step)
    corner = re.findall(r"NSET=A\n(\d+)", deck)[0]
    face = re.findall(r"NSET=END\n([^*]*)", deck)[0].split()
    ties = "".join(f"2\n{node}, 1, 1, {corner}, 1, -1\n" for node in face if node != corner)
    model = rod(metal(YOUNG, TABLE), rectangle(1, 1), [10, 0, 0], None)
    model["supports"] = [
        {"at": "root", "type": "bonded"},
        {"at": "tip", "fix": ["uy", "rx", "ry", "rz", "section"], "move": {"uz": 2}, "name": "grip"},
    ]
    solid = reactions(deck.replace("*MATERIAL", f"*EQUATION\n{ties}*MATERIAL"), folder)
    return compare("Strut: force", solve({**model, "analysis": {"steps": 20}}), "grip.fz", solid, 0.03)


def cell(solve: Solver, folder: Path, size: float, radius: float) -> Iterator[Check]:
    """An endless BCC lattice is shortened by a fifth. The solid is the eighth of a cell around one strut,
    whose faces stay plane."""
    corners = np.array([[0, 0, 0], [0.5, 0.5, 0.5]])
    mesh = solid_union.mesh(solid_union.union_of_lines([corners], radius).cut(*corners), size)
    sets = {f"{name}{side}": mesh.on_plane(axis, side / 2)
            for axis, name in enumerate("XYZ") for side in (0, 1)}
    ties = [f"2\n{node}, {k}, 1, {sets[name][0] + 1}, {k}, -1"
            for k, name in ((1, "X1"), (2, "Y1")) for node in sets[name][1:] + 1]
    step = ["*EQUATION", *ties, "*STEP, NLGEOM, INC=1000", *CONTROLS, "*BOUNDARY", "X0, 1, 1", "Y0, 2, 2",
            "Z0, 3, 3", "Z1, 3, 3, -0.1", "*NODE PRINT, NSET=Z1, TOTALS=ONLY", "RF", "*END STEP"]
    solid = 4 * reactions(solid_union.deck(mesh, YOUNG, 0.3, sets, step, PLASTIC), folder)
    model = {
        "materials": {"metal": metal(YOUNG, TABLE)}, "sections": {"strut": circle(radius)}, "joints": "solid",
        "lattices": {"core": {"cell": "bcc", "counts": 1, "material": "metal", "section": "strut"}},
        "analysis": {"type": "homogenize", "strain": {"zz": -0.2}, "steps": 20},
    }
    run = solve(model)
    name = f"Cell of {run.summary['effective']['density']:.0%}: stress"
    return compare(name, run, "stress.zz", solid, 0.05)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=float, default=0.35, help="of the cells' tetrahedra, in radii")
    parser.add_argument("--radii", type=float, nargs="*", default=[0.05, 0.1], help="of the struts")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder, solve = Path(name), Solver(Path(name))
        checks = [*strut(solve, folder)]
        for radius in options.radii:
            checks += cell(solve, folder, options.size, radius)
        return print_checks(checks)


if __name__ == "__main__":
    sys.exit(main())
