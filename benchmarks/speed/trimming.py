"""Times the reading of a BCC lattice of a million struts, as it is graded or trimmed.

The figures are the least processor time of three runs that read the model and do nothing else.
"""

from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.speed.reading import STYLE, seconds

CELLS = 50


def write_torus(path: Path, count: int) -> None:
    """A binary STL of about so many triangles, with an oval section that fills the lattice's height."""
    angles = np.linspace(0, 2 * np.pi, round((count / 2) ** 0.5) + 1)
    u, v = np.meshgrid(angles, angles)
    radius = 0.3 + 0.18 * np.cos(v)
    grid = CELLS * (0.5 + np.stack([radius * np.cos(u), radius * np.sin(u), 0.48 * np.sin(v)], axis=-1))
    a, b, c, d = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
    triangles = np.stack([a, b, c, a, c, d], axis=2).reshape(-1, 3, 3)
    facets = np.zeros(len(triangles), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
    facets["corners"] = triangles
    path.write_bytes(bytes(80) + len(facets).to_bytes(4, "little") + facets.tobytes())


def lattice(keys: str, count: int, folder: Path) -> str:
    if "torus.stl" in keys:
        write_torus(folder / "torus.stl", count)
    if "points.csv" in keys:
        rows = np.random.RandomState(1).rand(count, 4) * [CELLS, CELLS, CELLS, 1] + [0, 0, 0, 1]
        np.savetxt(folder / "points.csv", rows, delimiter=",")
    return f"lattices: {{part: {{cell: bcc, counts: {CELLS}, {STYLE}, {keys}}}}}"


def main() -> None:
    for keys, count in [
        ("", 0), ("grade: {along: z, from: 1, to: 2}", 0), ("grade: points.csv", 100_000),
        ("trim: {mesh: torus.stl}", 100_000), ("trim: {mesh: torus.stl}", 1_000_000),
    ]:
        print(f"{keys:<36}{count or '':>9}{seconds(partial(lattice, keys), count, repeats=3):>7.1f} s")


if __name__ == "__main__":
    main()
