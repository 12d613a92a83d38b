"""The models of examples/contact, and the cost of contact that never touches.

Without arguments it runs all parts, which takes about an hour. Exits with 1 if a target is missed.
"""

import argparse
import math
import sys
import tempfile
from pathlib import Path
from typing import Callable, Iterator

import h5py
import numpy as np

from benchmarks.checks import Check, at_least, at_most, near, print_checks
from benchmarks.runner import PROGRAM, ROOT
from benchmarks.speed.compare import Bench, bcc_model, figure
from benchmarks.speed.timing import Timed, measure, medians


def example(bench: Bench, name: str, *settings: str) -> Timed:
    options = [word for setting in settings for word in ("-set", setting)]
    model = ROOT / "examples" / "contact" / f"{name}.yaml"
    timed = measure([PROGRAM, model, "-output", "out", *options], bench.folder / str(next(bench.numbers)))
    for key in "steps", "iterations":
        figure(f"{' '.join([name, *settings])}: {key}", timed.run.summary[key])
    figure("seconds", timed.seconds)
    return timed


def overlap(timed: Timed) -> Check:
    return at_most("Overlap, % of the thickness", 100 * timed.run.summary["overlap"], 0.5)


def crush(bench: Bench) -> Iterator[Check]:
    first = example(bench, "crush", "output.every=0")
    load, force = first.run.history["load"], first.run.history["top.fz"]
    yield overlap(first)
    yield at_most("Minutes to crush BCC 4^3", first.seconds / 60, 5)
    yield at_least("The last force over that of the plateau", force[-1] / np.interp(0.25, load, force), 2)
    finer = example(bench, "crush", "output.every=0", f"analysis.steps={2 * len(load)}").run.history
    change = np.interp(load, finer["load"], finer["top.fz"]) / force - 1
    yield at_most("Change of the force with half the steps, %", 100 * abs(change).max(), 3)


def loop_radius(output: Path, step: int) -> float:
    """Half the width of the knot's loop: how far the rod gets from its middle before it turns back."""
    with h5py.File(output / "results" / "axis.h5") as grid:
        initial = grid["points"][:, 0]
    with h5py.File(output / "results" / f"axis-{step:08}.h5") as file:
        x = (initial + file["displacement"][:, 0])[initial > 0]
    top = int(np.argmax(np.diff(x) < 0))
    return float(x[top] - (x[top + 1] - x[top - 1]) ** 2 / (8 * (x[top + 1] - 2 * x[top] + x[top - 1])))


def knot_ratio(timed: Timed, radius: float, friction: float) -> tuple[float, float]:
    """Halfway through the pull: e, and the tension over that of the law."""
    history = timed.run.history
    row = int(np.argmin(abs(history["load"] - 2.4)))
    e = math.sqrt(radius / loop_radius(timed.run.output, row + 1))
    law = 6e4 * math.pi * radius**2 / 4 * (e**4 / 2 + 0.492 * friction * e**3)
    figure(f"Tension over the law's at e = {e:.3f}", -history["pull.fx"][row] / law)
    return e, -history["pull.fx"][row] / law


def knot(bench: Bench) -> Iterator[Check]:
    """Audoly, Clauvelin and Neukirch (2007): T h^2 / B = e^4 / 2 + 0.492 mu e^3, as e^2 = h / R goes to zero.
    The next terms are e times smaller, so two thicknesses give the limit."""
    for friction in 0, 0.1:
        points = []
        for radius in 0.5, 0.125:
            timed = example(bench, "knot", f"contact.friction={friction}", f"sections.rod.radius={radius}",
                            "output.shape=axis")
            yield overlap(timed)
            points.append(knot_ratio(timed, radius, friction))
        (thick, high), (thin, low) = points
        limit = math.exp((thick * math.log(low) - thin * math.log(high)) / (thick - thin))
        yield near(f"Tension over the law's, in the limit, mu = {friction}", limit, 1, 0.05)


def stent(bench: Bench) -> Iterator[Check]:
    timed = example(bench, "stent", "output.every=0")
    history = timed.run.history
    crimped = int(np.argmin(abs(history["load"] - 1)))
    yield overlap(timed)
    # Helices that keep their length and their quarter turn, and lie a wire's diameter within the sleeve.
    radius, height = 2.115 - 0.1, 1.5 * math.pi
    growth = history["head.uz"][crimped] - history["foot.uz"][crimped]
    yield near("Height when crimped", height + growth,
               math.sqrt(2 * height**2 - (radius * math.pi / 2) ** 2), 0.03)
    yield at_most("Energy left after release, %", 100 * history["energy"][-1] / history["energy"].max(), 1)


def spring(bench: Bench) -> Iterator[Check]:
    timed = example(bench, "spring")
    load, force = timed.run.history["load"], -timed.run.history["press.fz"]
    stiffness = 206000 / 2.6 / (8 * 10**3 * 4)
    yield overlap(timed)
    yield near("Stiffness while open, G d^4 / (8 D^3 n)", force[0] / (4.05 * load[0]), stiffness, 0.03)
    yield at_least("The last force over that of an open spring", force[-1] / (4.05 * stiffness), 50)


def idle(bench: Bench) -> Iterator[Check]:
    for cells in 4, 8, 12:
        model = bcc_model(cells)
        assert isinstance(model, dict)
        plain, watched = medians(bench.repeats, bench.own(model), bench.own({**model, "contact": True}))
        more = 100 * (watched.seconds / plain.seconds - 1)
        figure(f"BCC {cells}^3: ms more a strut", 1e3 * (watched.seconds - plain.seconds) / (8 * cells**3))
        if cells == 8:
            yield at_most("Contact that never touches costs, %", more, 15)


PARTS: dict[str, Callable[[Bench], Iterator[Check]]] = {
    part.__name__: part for part in (idle, spring, knot, stent, crush)}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"among {', '.join(PARTS)}")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), options.repeats, "")
        return print_checks(check for name in options.parts or PARTS for check in PARTS[name](bench))


if __name__ == "__main__":
    sys.exit(main())
