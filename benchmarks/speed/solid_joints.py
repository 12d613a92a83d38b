"""Times models with solid joints beside the same with point joints, as whole processes on one core.

A regular lattice may take 1.5 times as long, plus 0.1 s for each distinct joint. Where all joints differ,
each may take 20 ms. Needs GNU time. Exits with 1 if a target is missed.
"""

import argparse
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Iterator

import numpy as np

from benchmarks.checks import Check, at_most, print_checks
from benchmarks.models import Model, lattice
from benchmarks.speed.timing import Timed, medians, solve


def pressed(cell: str, count: int, radius: float, strain: float) -> Model:
    model = lattice(cell, count, radius, "neo-hooke")
    model["supports"][1]["move"] = {"uz": -strain * count}
    return model


def shaken_diamond(count: int) -> Model:
    """Joints of four struts, as in a Voronoi foam, each moved at random so that no two are alike."""
    random = np.random.RandomState(1)
    sites = [site for site in np.ndindex(*[4 * count + 1] * 3)
             if len({k % 2 for k in site}) == 1 and sum(site) % 4 in (0, 3)]
    shaken = {site: (site + random.uniform(-0.3, 0.3, 3) * [1, 1, site[2] % (4 * count) > 0]) / 4
              for site in sites}
    steps = (1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)
    pairs = [(site, tuple(np.add(site, step))) for site in sites if site[0] % 2 == 0 for step in steps]
    struts = [pair for pair in pairs if pair[1] in shaken]
    names = {site: f"n{k}" for k, site in enumerate(sorted({site for pair in struts for site in pair}))}
    model = pressed("bcc", count, 0.05, 1e-4)
    del model["lattices"]
    return {
        **model,
        "nodes": {name: shaken[site].tolist() for site, name in names.items()},
        "beams": {f"b{k}": {"from": names[a], "to": names[b]} for k, (a, b) in enumerate(struts)},
        "analysis": {"steps": 1},
    }


def both(name: str, model: Model, folder: Path, repeats: int) -> tuple[Timed, Timed]:
    works = [partial(solve, {**model, "joints": kind}, folder / kind) for kind in ("point", "solid")]
    point, solid = medians(repeats, *works)
    print(f"{name}: {point.seconds:.2f} s with point joints, {solid.seconds:.2f} s with",
          f"{solid.run.summary['distinct_joints']} distinct solid ones", flush=True)
    return point, solid


def checks(folder: Path, repeats: int) -> Iterator[Check]:
    for name, model in [
        ("BCC 3³ of 20% density, by 5%", pressed("bcc", 3, 0.105, 0.05)),
        ("BCC 8³ of 20% density, by 5%", pressed("bcc", 8, 0.105, 0.05)),
        ("Octet 5³ of 20% density, by 1%", pressed("octet", 5, 0.068, 0.01)),
        ("BCC 8³ of 3% density, by 10%, unstable", pressed("bcc", 8, 0.04, 0.1)),
    ]:
        point, solid = both(name, model, folder, repeats)
        allowed = 0.1 * solid.run.summary["distinct_joints"]
        yield at_most("  Times as long, less 0.1 s a joint", (solid.seconds - allowed) / point.seconds, 1.5)
    point, solid = both("A shaken diamond lattice", shaken_diamond(4), folder, repeats)
    each = (solid.seconds - point.seconds) / solid.run.summary["distinct_joints"]
    yield at_most("  Milliseconds a joint", 1e3 * each, 20)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    repeats = parser.parse_args().repeats
    with tempfile.TemporaryDirectory() as folder:
        return print_checks(checks(Path(folder), repeats))


if __name__ == "__main__":
    sys.exit(main())
