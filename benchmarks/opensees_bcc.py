"""Compresses the BCC lattice of models.py in OpenSees, and prints each step's reaction as JSON.

Struts are chains of corotational Timoshenko beams; the solver's settings are the fastest that converge.
With --plastic they have fibres and no shear, and the lattice is that of models.crushed_lattice.
Run it as a script, with a Python that has OpenSees.
"""

import argparse
import itertools
import json
import math
import sys
from typing import Any

import opensees  # type: ignore

YOUNG, POISSON = 1e3, 0.3
YIELD, HARDENING = 1.5, 20
Place = tuple[int, ...]  # in units of half a cell over the elements of a strut


def add_struts(domain: Any, cells: int, elements: int) -> dict[Place, int]:
    unit = 2 * elements
    tags: dict[Place, int] = {}
    numbers = itertools.count(1)

    def tag(place: Place) -> int:
        if place not in tags:
            tags[place] = len(tags) + 1
            domain.node(tags[place], *(coordinate / unit for coordinate in place))
        return tags[place]

    for cell in itertools.product(range(cells), repeat=3):
        for way in itertools.product((-1, 1), repeat=3):
            centre = [unit * c + elements for c in cell]
            chain = [tag(tuple(c + k * w for c, w in zip(centre, way))) for k in range(elements + 1)]
            for ends in zip(chain, chain[1:]):
                domain.element("forceBeamColumn", next(numbers), *ends, 1, 1)
    return tags


def add_section(domain: Any, radius: float, plastic: list[int] | None) -> None:
    area, inertia = math.pi * radius**2, math.pi * radius**4 / 4
    shear = YOUNG / (2 + 2 * POISSON)
    if not plastic:
        domain.section("Elastic", 1, YOUNG, area, inertia, inertia, shear, 2 * inertia, 6 / 7, 6 / 7)
        domain.beamIntegration("Legendre", 1, 1, 2)
        return
    around, rings, points = plastic
    domain.uniaxialMaterial("Hardening", 1, YOUNG, YIELD, HARDENING, 0)
    domain.section("Fiber", 1, "-GJ", shear * 2 * inertia)
    domain.patch("circ", 1, around, rings, 0, 0, 0, radius, 0, 360)
    domain.beamIntegration("Legendre", 1, 1, points)


def build(domain: Any, options: argparse.Namespace) -> list[int]:
    """Returns the top nodes."""
    cells, elements = options.cells, options.elements
    domain.model("basic", "-ndm", 3, "-ndf", 6)
    domain.geomTransf("Corotational", 1, 0, 0, 1)
    add_section(domain, options.radius, options.plastic)
    tags = add_struts(domain, cells, elements)
    bottom, top = ([tag for place, tag in tags.items() if place[2] == z] for z in (0, 2 * elements * cells))
    domain.timeSeries("Linear", 1)
    domain.pattern("Plain", 1, 1)
    for node in bottom + top:
        held = int(not options.plastic or node == tags[0, 0, 0])
        domain.fix(node, held, held, int(node in bottom), 1, 1, 1)
    for node in top:
        domain.sp(node, 3, -options.compression * cells)
    return top


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cells", type=int, help="along each edge")
    parser.add_argument("--radius", type=float, default=0.04)
    parser.add_argument("--compression", type=float, default=0.1)
    parser.add_argument("--steps", type=int, default=10)
    parser.add_argument("--elements", type=int, default=16, help="of one strut")
    parser.add_argument("--tolerance", type=float, default=1e-6, help="of Newton's last correction")
    parser.add_argument("--plastic", type=int, nargs=3, metavar=("AROUND", "RINGS", "POINTS"),
                        help="the fibres of a section, and the sections of an element")
    options = parser.parse_args()
    top = build(opensees, options)
    settings = {
        "constraints": ("Penalty", 1e10, 1e10),
        "numberer": ("RCM",),
        "system": ("SparseSYM",),
        "test": ("NormDispIncr", options.tolerance, 50),
        "algorithm": ("Newton",),
        "integrator": ("LoadControl", 1 / options.steps),
        "analysis": ("Static",),
    }
    for name, arguments in settings.items():
        getattr(opensees, name)(*arguments)
    reactions = []
    for _ in range(options.steps):
        if opensees.analyze(1) != 0:
            sys.exit("OpenSees did not converge")
        opensees.reactions()
        reactions.append(-sum(opensees.nodeReaction(node, 3) for node in top))
    print(json.dumps(reactions))


if __name__ == "__main__":
    main()
