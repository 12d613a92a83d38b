"""Crushes a BCC lattice of a metal by a fifth: beside OpenSees with fibre sections, and beside our own
elastic run in as many reported steps.

All cells deform alike, so one cell on a fine mesh gives each program's converged reaction. OpenSees gets the
cheapest struts of a series that come as close to its own as Directrix does.

Needs GNU time and a Python with OpenSees; see docs/performance.md. Exits with 1 if a target is missed.
"""

import argparse
import json
import re
import sys
import tempfile
from pathlib import Path
from typing import Iterator

import numpy as np

from benchmarks.checks import Check, at_least, at_most, print_checks
from benchmarks.models import crushed_lattice, elastic
from benchmarks.runner import ROOT
from benchmarks.solid_union import Array
from benchmarks.speed.compare import Bench, figure, reactions
from benchmarks.speed.timing import Timed, measure, medians

# Elements of a strut, fibres around and along the radius, and sections of an element.
STRUTS = (2, 8, 3, 4), (2, 12, 4, 5), (4, 12, 4, 4), (4, 16, 6, 4), (8, 24, 8, 3)
FINEST = 32, 32, 12, 3


def opensees(bench: Bench, cells: int, strut: tuple[int, ...], steps: int = 10) -> Timed:
    script = ROOT / "benchmarks" / "opensees_bcc.py"
    options = "--compression", 0.2, "--steps", steps, "--elements", strut[0], "--plastic", *strut[1:]
    return measure([bench.opensees, script, cells, *options], bench.folder / "peer")


def tenths(timed: Timed) -> Array:
    values = json.loads(re.findall(r"^\[.*\]$", timed.run.stdout, re.M)[-1])
    return np.array(values).reshape(10, -1)[:, -1]


def percent_off(values: Array, expected: Array) -> float:
    return float(100 * abs(values / expected - 1).max())


def checks(bench: Bench, cells: int) -> Iterator[Check]:
    model = crushed_lattice(cells)
    converged = reactions(bench.own(crushed_lattice(1), "-refine", 2, "-set", "analysis.steps=100")())
    theirs = tenths(opensees(bench, 1, FINEST, 200))
    yield at_most("The converged reactions differ by, %", percent_off(converged, theirs), 1)
    error = percent_off(reactions(bench.own(model)()) / cells**2, converged)
    as_close = (each for each in STRUTS if percent_off(tenths(opensees(bench, 1, each)), theirs) <= error)
    strut = next(as_close, FINEST)
    twin = {**model, "materials": {"solid": elastic(1e3, 0.3, "neo-hooke")}}
    peer, own, plain = medians(bench.repeats, lambda: opensees(bench, cells, strut), bench.own(model),
                               bench.own(twin))
    figure("Directrix: off its converged reaction, %", error)
    figure(f"OpenSees with {strut}: off its own, %", percent_off(tenths(peer) / cells**2, theirs))
    for who, timed in ("OpenSees", peer), ("Directrix", own), ("Directrix, elastic", plain):
        figure(f"{who}: seconds", timed.seconds)
        figure(f"{who}: MB", timed.megabytes[0])
    for who, timed in ("Directrix", own), ("Directrix, elastic", plain):
        figure(f"{who}: element passes", timed.run.summary["element_passes"])
    yield at_least("OpenSees's time over ours", peer.seconds / own.seconds, 20)
    yield at_most("Our time over the elastic one", own.seconds / plain.seconds, 5)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--opensees", default="python3", help="a Python that can import opensees")
    parser.add_argument("--cells", type=int, default=6, help="along each edge")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        return print_checks(checks(Bench(Path(folder), options.repeats, options.opensees), options.cells))


if __name__ == "__main__":
    sys.exit(main())
