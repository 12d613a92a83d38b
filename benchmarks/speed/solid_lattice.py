"""Compresses a BCC block of 3³ cells and 20% density: in Directrix, and as a solid in CalculiX.

The solid is the union of the struts, cut off at its bottom and top and bonded to rigid platens there. An
eighth of it is solved on ever finer meshes, until one is within 4% of the converged reaction. That mesh is
mirrored into the whole block, whose one linear solve is timed. Where Directrix is closer than 4%, the ratio
of times is thus a lower bound. The converged reaction is the case bcc-block of
benchmarks.verification.solid_joints.

Needs GNU time, SciPy, CalculiX (ccx) and Gmsh's Python module. Exits with 1 if a target is missed.
"""

import argparse
import sys
import tempfile
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import Iterator

from benchmarks import solid_union
from benchmarks.checks import Check, at_least, near, print_checks
from benchmarks.solid_union import Indices, Mesh
from benchmarks.speed.compare import figure
from benchmarks.speed.timing import Timed, measure, medians, solve
from benchmarks.tetrahedra import POISSON
from benchmarks.verification.solid_joints import BLOCK_CELLS, BLOCK_SHORTENING, block_union, read_cases

# The elements' size and that at the creases, in radii, by rising number of unknowns. Still coarser meshes
# lose several per cent of the volume, which can cancel their error by chance.
MESHES = (2, None), (1.5, None), (1, None), (0.8, None), (1, 0.4), (1, 0.36), (1, 0.33), (1, 0.25)
MIDDLE = BLOCK_CELLS / 2
TOLERANCE = 0.04


def calculix(mesh: Mesh, sets: dict[str, Indices], holds: list[str], folder: Path) -> tuple[float, Timed]:
    """The reaction on the set TOP, with the bottom bonded."""
    step = ["*STEP", "*STATIC", "*BOUNDARY", "BOTTOM, 1, 3", *holds,
            "*NODE PRINT, NSET=TOP, TOTALS=ONLY", "RF", "*END STEP"]
    deck = solid_union.deck(mesh, 1, POISSON, {"BOTTOM": mesh.on_plane(2, 0), **sets}, step)
    (folder / "block.inp").write_text(deck, encoding="ascii")
    timed = measure(["ccx", "block"], folder)
    return float((folder / "block.dat").read_text(encoding="ascii").split()[-1]), timed


def reaction_by_symmetry(eighth: Mesh, folder: Path) -> float:
    sets = {name: eighth.on_plane(axis, MIDDLE) for axis, name in enumerate(("X", "Y", "TOP"))}
    holds = ["X, 1, 1", "Y, 2, 2", f"TOP, 3, 3, {-BLOCK_SHORTENING / 2}"]
    return 4 * calculix(eighth, sets, holds, folder)[0]


def close_mesh(converged: float, tolerance: float, folder: Path) -> Mesh:
    """Of the whole block: the first that is so close to the converged reaction, or else the finest."""
    print(f"  {'size':>6}{'at creases':>12}{'unknowns':>10}{'reaction':>13}{'error':>8}  s to mesh an eighth")
    for size, crease in MESHES:
        began = perf_counter()
        mesh = solid_union.mesh(block_union([MIDDLE] * 3), size, crease)
        seconds = perf_counter() - began
        reaction = reaction_by_symmetry(mesh, folder)
        for axis in range(3):
            mesh = solid_union.mirrored(mesh, axis, MIDDLE)
        error = reaction / converged - 1
        row = f"{size:>6}{crease or size:>12}{mesh.points.size:>10}{reaction:>13.4e}{error:>+8.1%}"
        print(f"  {row}{seconds:>9.1f}", flush=True)
        if abs(error) <= tolerance:
            break
    return mesh


def report(name: str, reaction: float, converged: float, timed: Timed) -> None:
    figure(f"{name}: off the converged reaction, %", 100 * (reaction / converged - 1))
    figure(f"{name}: seconds", timed.seconds)
    figure(f"{name}: MB", timed.megabytes[0])


def checks(folder: Path, repeats: int) -> Iterator[Check]:
    case = read_cases()["bcc-block"]
    converged = case["expected"][0]["value"]
    figure("Converged solid: reaction", converged)
    kinds = "point", "solid"
    works = [partial(solve, {**case["model"], "joints": kind}, folder / kind) for kind in kinds]
    for kind, own in zip(kinds, medians(repeats, *works)):
        report(f"Directrix, {kind} joints", own.run.last("top.fz"), converged, own)
    yield near("Solid joints: reaction", own.run.last("top.fz"), converged, TOLERANCE)
    mesh = close_mesh(converged, TOLERANCE, folder)
    holds = ["TOP, 1, 2", f"TOP, 3, 3, {-BLOCK_SHORTENING}"]
    reaction, peer = calculix(mesh, {"TOP": mesh.on_plane(2, BLOCK_CELLS)}, holds, folder)
    report("CalculiX, the whole block", reaction, converged, peer)
    yield at_least("CalculiX's time over ours with solid joints", peer.seconds / own.seconds, 100)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=9, help="of Directrix; CalculiX runs once")
    repeats = parser.parse_args().repeats
    with tempfile.TemporaryDirectory() as folder:
        return print_checks(checks(Path(folder), repeats))


if __name__ == "__main__":
    sys.exit(main())
