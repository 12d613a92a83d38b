"""Cantilevers of twenty-node bricks for CalculiX."""

import itertools
from pathlib import Path
from typing import Callable

Counts = tuple[int, int, int]

# The corners of a twenty-node brick, and the pairs of them that its other nodes lie between.
CORNERS = [(0, 0, 0), (2, 0, 0), (2, 2, 0), (0, 2, 0), (0, 0, 2), (2, 0, 2), (2, 2, 2), (0, 2, 2)]
EDGES = [(0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (6, 7), (7, 4), (0, 4), (1, 5), (2, 6), (3, 7)]
BRICK = CORNERS + [tuple((a + b) // 2 for a, b in zip(CORNERS[i], CORNERS[j])) for i, j in EDGES]


def deck(
    counts: Counts, place_of: Callable[..., str], material: list[str], force: float, *steps: list[str]
) -> str:
    """A cantilever of bricks along height, width and length, with an even traction along Z on its end.
    Each step is given by its controls. The node A is the last corner, and the set END that face."""
    numbers: dict[tuple[int, ...], int] = {}
    forces: dict[int, float] = {}
    brick_force = force / (counts[0] * counts[1])
    elements = []
    for index, cell in enumerate(itertools.product(*map(range, counts)), 1):
        places = [tuple(2 * c + offset for c, offset in zip(cell, node)) for node in BRICK]
        nodes = [numbers.setdefault(place, len(numbers) + 1) for place in places]
        elements += [", ".join(map(str, [index, *nodes[:15]])) + ",", ", ".join(map(str, nodes[15:]))]
        for k, (place, node) in enumerate(zip(places, nodes)):
            if place[2] == 2 * counts[2]:
                forces[node] = forces.get(node, 0) + brick_force * (-1 / 12 if k < len(CORNERS) else 1 / 3)
    loads = ["*CLOAD", *(f"{node}, 3, {share:.9f}" for node, share in forces.items())]
    ending = ["*NODE PRINT, NSET=A", "U", "*END STEP"]
    return "\n".join([
        "*NODE",
        *(f"{n}, {place_of(*(i / (2 * c) for i, c in zip(place, counts)))}" for place, n in numbers.items()),
        "*ELEMENT, TYPE=C3D20R, ELSET=SOLID", *elements,
        "*NSET, NSET=A", str(numbers[tuple(2 * c for c in counts)]),
        "*NSET, NSET=END", *(str(n) for place, n in numbers.items() if place[2] == 2 * counts[2]),
        "*BOUNDARY", *(f"{n}, 1, 3" for place, n in numbers.items() if place[2] == 0),
        "*MATERIAL, NAME=M", *material, "*SOLID SECTION, ELSET=SOLID, MATERIAL=M",
        *(line for step in steps for line in ("*STEP, NLGEOM", *step, *loads, *ending)), "",
    ])


def read_corner(folder: Path) -> list[float]:
    """The last displacement of A that `ccx bricks` has printed."""
    return [float(word) for word in (folder / "bricks.dat").read_text(encoding="ascii").split()[-3:]]
