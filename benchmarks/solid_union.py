"""The solid that a frame of round struts stands for, in ten-node tetrahedra from Gmsh, and its CalculiX deck.

A strut is a cylinder or the frustum of a cone from node to node. Where two or more meet there is also a
sphere as thick as the thickest end, or the node's ball if that is larger. A lone strut ends flat.
"""

import itertools
import math
from dataclasses import dataclass
from typing import Any, Iterable, Iterator, Mapping, Sequence

import numpy as np
import numpy.typing as npt

from benchmarks.models import Model

Array = npt.NDArray[np.float64]
Indices = npt.NDArray[np.int64]
Mask = npt.NDArray[np.bool_]

# The corners that a tetrahedron's other nodes lie between, in CalculiX's order. A triangle has three.
EDGES = [(0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)]
TURNED_OVER = [1, 0, 2, 3, 4, 6, 5, 8, 7, 9]
GAUSS = np.full((4, 4), (5 - 5**0.5) / 20) + np.eye(4) / 5**0.5  # barycentric, and of equal weights
SWELL = 1.002  # of a sphere that would be tangent to a strut, which OpenCASCADE cannot fuse
ON_PLANE = 1e-6
ATTEMPTS = 12


@dataclass(frozen=True)
class Strut:
    start: Array
    end: Array
    radii: tuple[float, float]

    def contains(self, points: Array) -> Mask:
        axis, offsets = self.end - self.start, points - self.start
        along = offsets @ axis / (axis @ axis)
        radius = self.radii[0] + along * (self.radii[1] - self.radii[0])
        across = np.linalg.norm(offsets - np.outer(along, axis), axis=1)
        return np.asarray((along >= 0) & (along <= 1) & (across <= radius))


@dataclass(frozen=True)
class Union:
    struts: list[Strut]
    spheres: list[tuple[Array, float]]
    box: Array | None = None  # the lowest and the highest corner of what is kept

    def keeps(self, points: Array) -> Mask:
        if self.box is None:
            return np.ones(len(points), bool)
        return np.asarray(((points > self.box[0] - 1e-9) & (points < self.box[1] + 1e-9)).all(axis=1))

    def cut(self, low: npt.ArrayLike, high: npt.ArrayLike) -> "Union":
        """The part in a box. Struts whose middle is outside are dropped: right for mirror images."""
        whole = Union(self.struts, self.spheres, np.array([low, high], float))
        struts = [strut for strut in self.struts if whole.keeps((strut.start + strut.end)[None] / 2)[0]]
        spheres = [sphere for sphere in self.spheres if whole.keeps(sphere[0][None])[0]]
        return Union(struts, spheres, whole.box)

    def shows(self, centre: Array, radius: float) -> bool:
        """Whether the struts leave any of a sphere uncovered."""
        directions = np.random.default_rng(0).normal(size=(4000, 3))
        points = centre + 0.9999 * radius * directions / np.linalg.norm(directions, axis=1)[:, None]
        points = points[self.keeps(points)]
        for strut in self.struts:
            points = points[~strut.contains(points)]
        return len(points) > 0


def union(
    nodes: Mapping[Any, npt.ArrayLike], struts: Iterable[tuple[Any, Any, float, float]],
    balls: Mapping[Any, float] | None = None,
) -> Union:
    """Each strut is given by its two nodes and its radii there."""
    places = {name: np.array(place, float) for name, place in nodes.items()}
    ends: dict[Any, list[float]] = {name: [] for name in nodes}
    solids = []
    for start, end, first, last in struts:
        solids.append(Strut(places[start], places[end], (first, last)))
        ends[start].append(first)
        ends[end].append(last)
    radii = {name: max(found) for name, found in ends.items() if len(found) > 1}
    radii.update({name: max(radius, radii.get(name, 0)) for name, radius in (balls or {}).items()})
    return Union(solids, [(places[name], radius) for name, radius in radii.items()])


def union_of_model(model: Model) -> Union:
    """Of a model's named nodes, straight beams and balls."""
    def radii(section: str | list[str]) -> tuple[float, float]:
        first, last = (section, section) if isinstance(section, str) else section
        return model["sections"][first]["radius"], model["sections"][last]["radius"]

    struts = [(beam["from"], beam["to"], *radii(beam["section"])) for beam in model["beams"].values()]
    return union(model["nodes"], struts, {ball["at"]: ball["radius"] for ball in model.get("balls", [])})


def union_of_lines(lines: npt.ArrayLike, radius: float) -> Union:
    """Of equal struts, each given by its two points."""
    pairs = [(tuple(start), tuple(end)) for start, end in np.asarray(lines, float)]
    return union({end: end for pair in pairs for end in pair}, [(*pair, radius, radius) for pair in pairs])


def shapes(point: Array) -> tuple[Array, Array]:
    """A quadratic triangle's or tetrahedron's shape functions at a barycentric point, and their slopes."""
    unit, edges = np.eye(len(point)), EDGES[:3 * len(point) - 6]
    values = [*(point * (2 * point - 1)), *(4 * point[i] * point[j] for i, j in edges)]
    middles = [4 * (point[i] * unit[j] + point[j] * unit[i]) for i, j in edges]
    slopes = np.vstack([np.diag(4 * point - 1), middles])
    return np.array(values), slopes[:, 1:] - slopes[:, :1]


@dataclass(frozen=True)
class Face:
    """A flat part of the surface, with a quadrature."""
    nodes: Indices
    points: Array
    shares: Array  # of each node in the mean over the face, by way of each point

    @property
    def weights(self) -> Array:
        """Of the nodes in the mean."""
        return np.asarray(self.shares.sum(axis=1))


@dataclass(frozen=True)
class Mesh:
    points: Array
    tetrahedra: Indices
    triangles: Indices  # of the surface
    volume: float  # of the exact solid

    def jacobians(self, point: Array) -> Array:
        return np.asarray(self.points[self.tetrahedra].transpose(0, 2, 1) @ shapes(point)[1])

    def on_plane(self, axis: int, level: float) -> Indices:
        return np.flatnonzero(abs(self.points[:, axis] - level) < ON_PLANE)

    def end_face(self, strut: Strut) -> Face:
        offsets, radius = self.points - strut.end, strut.radii[1]
        axis = (strut.end - strut.start) / math.dist(strut.start, strut.end)
        on_disc = (abs(offsets @ axis) < ON_PLANE) & (np.linalg.norm(offsets, axis=1) < 1.001 * radius)
        triangles = self.triangles[on_disc[self.triangles].all(axis=1)]
        nodes = np.unique(triangles)
        points, shares = [], []
        for point, weight in triangle_rule():
            values, slopes = shapes(point)
            tangents = self.points[triangles].transpose(0, 2, 1) @ slopes
            areas = weight * np.linalg.norm(np.cross(tangents[..., 0], tangents[..., 1]), axis=1)
            share = np.zeros((len(nodes), len(triangles)))
            share[np.searchsorted(nodes, triangles).T, np.arange(len(triangles))] = np.outer(values, areas)
            points.append(values @ self.points[triangles])
            shares.append(share)
        return Face(nodes, np.vstack(points), np.hstack(shares) / np.sum(shares))


def triangle_rule() -> Iterator[tuple[Array, float]]:
    """Gauss's rule on a square with one side collapsed. The weights have an arbitrary common factor."""
    rule = [((1 + x) / 2, w) for x, w in zip(*np.polynomial.legendre.leggauss(4))]  # type: ignore
    for a, first in rule:
        for b, second in rule:
            yield np.array([a, (1 - a) * b, (1 - a) * (1 - b)]), first * second * (1 - a)


def in_line(first: Strut, second: Strut) -> Strut | None:
    """The one cylinder that two make, if they do."""
    if len({*first.radii, *second.radii}) == 1:
        ends = [[(strut.start, strut.end), (strut.end, strut.start)] for strut in (first, second)]
        for (a, b), (c, d) in itertools.product(*ends):
            if math.dist(b, c) == 0 and math.isclose(math.dist(a, b) + math.dist(c, d), math.dist(a, d)):
                return Strut(a, d, first.radii)
    return None


def through_struts(struts: Iterable[Strut]) -> list[Strut]:
    """Joining what lies in line spares OpenCASCADE faces that coincide."""
    found: list[Strut] = []
    for strut in struts:
        apart = []
        for other in found:
            joined = in_line(strut, other)
            strut = joined or strut
            apart += [] if joined else [other]
        found = [*apart, strut]
    return found


def add_strut(occ: Any, strut: Strut, turn: float) -> tuple[int, int]:
    """The turn about its axis moves the seam."""
    axis, (first, last) = strut.end - strut.start, strut.radii
    if first == last:
        tag = occ.addCylinder(*strut.start, *axis, first)
    else:
        tag = occ.addCone(*strut.start, *axis, first, last)
    occ.rotate([(3, tag)], *strut.start, *axis, turn)
    return 3, tag


def add_sphere(occ: Any, centre: Array, radius: float, axis: Array) -> tuple[int, int]:
    tag = occ.addSphere(*centre, SWELL * radius)
    occ.rotate([(3, tag)], *centre, *axis, 2)
    return 3, tag


def add_union(occ: Any, solid: Union, seed: int) -> float:
    """Gives the volume. The seed places the seams, on which the success of fusing depends."""
    random = np.random.default_rng(seed)
    spheres = [sphere for sphere in solid.spheres if solid.shows(*sphere)]
    parts = [add_strut(occ, strut, random.uniform(0, 2 * math.pi)) for strut in through_struts(solid.struts)]
    parts += [add_sphere(occ, *sphere, random.normal(size=3)) for sphere in spheres]
    if len(parts) > 1:
        parts = occ.fuse(parts[:1], parts[1:])[0]
    if solid.box is not None:
        parts = occ.intersect(parts, [(3, occ.addBox(*solid.box[0], *(solid.box[1] - solid.box[0])))])[0]
    occ.synchronize()
    if len(parts) != 1:
        raise ValueError(f"the union has {len(parts)} parts")
    return float(occ.getMass(*parts[0]))


def sampled_volume(solid: Union) -> float:
    """By Monte Carlo, to about 0.3%: each part counts where no earlier one lies."""
    random, count, total = np.random.default_rng(0), 200_000 // len(solid.struts), 0.0
    for index, strut in enumerate(solid.struts):
        axis, radius = strut.end - strut.start, max(strut.radii)
        across = np.linalg.svd(axis[None])[2][1:]
        disc = radius * np.sqrt(random.random(count)) * np.exp(2j * math.pi * random.random(count))
        points = strut.start + np.outer(random.random(count), axis) + np.c_[disc.real, disc.imag] @ across
        new = count_new(solid, points[strut.contains(points)], solid.struts[:index])
        total += math.pi * radius**2 * math.hypot(*axis) * new / count
    for centre, radius in solid.spheres:
        offsets = random.uniform(-radius, radius, (count, 3))
        new = count_new(solid, centre + offsets[np.linalg.norm(offsets, axis=1) < radius], solid.struts)
        total += 8 * radius**3 * new / count
    return total


def count_new(solid: Union, points: Array, earlier: Sequence[Strut]) -> int:
    return int((solid.keeps(points) & ~np.any([strut.contains(points) for strut in earlier], axis=0)).sum())


def is_crease(model: Any, curve: int) -> bool:
    """Two curved surfaces meet there, or a strut meets a plane obliquely, and so its mirror image."""
    curved = sum(model.getType(2, int(face)) != "Plane" for face in set(model.getAdjacencies(1, curve)[0]))
    return bool(curved > 1 or model.getType(1, curve) == "Ellipse")


def set_sizes(gmsh: Any, solid: Union, size: float, crease: float | None) -> None:
    radii = [radius for strut in solid.struts for radius in strut.radii]
    options = {"Max": size * max(radii), "Min": (crease or size) * min(radii),
               "FromCurvature": 2 * math.pi / size, "ExtendFromBoundary": 0, "FromPoints": 0}
    for name, value in options.items():
        gmsh.option.setNumber(f"Mesh.MeshSize{name}", value)
    curves = [curve for _, curve in gmsh.model.getEntities(1) if is_crease(gmsh.model, curve)]
    field = gmsh.model.mesh.field
    if crease and curves:
        distance, graded = field.add("Distance"), field.add("MathEval")
        field.setNumbers(distance, "CurvesList", curves)
        field.setNumber(distance, "NumPointsPerCurve", 300)
        field.setString(graded, "F", f"{crease * min(radii)} + 0.6 * F{distance}")
        field.setAsBackgroundMesh(graded)


def read_mesh(mesher: Any, volume: float) -> Mesh:
    tags, coordinates, _ = mesher.getNodes()
    tetrahedra = mesher.getElementsByType(11)[1].reshape(-1, 10)[:, [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]]
    used, order = np.unique(tetrahedra), np.argsort(tags)
    points = coordinates.reshape(-1, 3)[order[np.searchsorted(tags[order], used)]]
    triangles = mesher.getElementsByType(9)[1].reshape(-1, 6)
    return Mesh(points, np.searchsorted(used, tetrahedra), np.searchsorted(used, triangles), volume)


def untangle(mesh: Mesh) -> None:
    """Straightens, little by little, the edges of the elements that their curved faces turn inside out."""
    for _ in range(40):
        sizes = np.array([np.linalg.det(mesh.jacobians(point)) for point in GAUSS])
        tangled = mesh.tetrahedra[sizes.min(axis=0) <= 0.05 * sizes.max(axis=0)]
        if len(tangled) == 0:
            return
        middles = mesh.points[tangled[:, EDGES]].mean(axis=2)
        mesh.points[tangled[:, 4:]] = 0.7 * mesh.points[tangled[:, 4:]] + 0.3 * middles
    raise ValueError("some elements are inside out")


def try_mesh(gmsh: Any, solid: Union, size: float, crease: float | None, seed: int) -> Mesh:
    volume = add_union(gmsh.model.occ, solid, seed)
    if abs(volume / sampled_volume(solid) - 1) > 0.01:
        raise ValueError("the union has the wrong volume")
    set_sizes(gmsh, solid, size, crease)
    gmsh.model.mesh.generate(3)
    gmsh.model.mesh.setOrder(2)
    found = read_mesh(gmsh.model.mesh, volume)
    untangle(found)
    meshed = sum(np.linalg.det(found.jacobians(point)).sum() for point in GAUSS) / 24
    if abs(meshed / volume - 1) > 0.002 + 0.02 * size**2:
        raise ValueError("the mesh has the wrong volume")
    return found


def mesh(solid: Union, size: float, crease: float | None = None) -> Mesh:
    """The elements' size is in radii of their strut; that at the creases, if given, in the least radius."""
    import gmsh

    failures = []
    for seed in range(ATTEMPTS):
        gmsh.initialize(readConfigFiles=False)
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.option.setNumber("Geometry.OCCUnionUnify", 1 - seed % 2)
        try:
            return try_mesh(gmsh, solid, size, crease, seed)
        except Exception as failure:  # Gmsh raises nothing narrower
            failures.append(str(failure))
        finally:
            gmsh.finalize()
    raise RuntimeError(f"Gmsh could not mesh the union: {'; '.join(failures)}")


def mirrored(half: Mesh, axis: int, level: float) -> Mesh:
    """A mesh joined to its image in a plane. The surface's triangles are left out."""
    off = np.flatnonzero(abs(half.points[:, axis] - level) >= ON_PLANE)
    images, numbers = half.points[off], np.arange(len(half.points))
    images[:, axis] = 2 * level - images[:, axis]
    numbers[off] = len(half.points) + np.arange(len(off))
    tetrahedra = np.vstack([half.tetrahedra, numbers[half.tetrahedra[:, TURNED_OVER]]])
    return Mesh(np.vstack([half.points, images]), tetrahedra, half.triangles[:0], 2 * half.volume)


def deck(
    solid: Mesh, young: float, poisson: float, sets: Mapping[str, Indices], steps: Iterable[str],
    plastic: Iterable[str] = (),
) -> str:
    """Nodes and elements count from 1 in the deck, so a node's number is its index plus 1."""
    return "\n".join([
        "*NODE", *(f"{n}, {x:.12g}, {y:.12g}, {z:.12g}" for n, (x, y, z) in enumerate(solid.points, 1)),
        "*ELEMENT, TYPE=C3D10, ELSET=SOLID",
        *(", ".join(map(str, [n, *nodes])) for n, nodes in enumerate(solid.tetrahedra + 1, 1)),
        *(line for name, nodes in sets.items() for line in (f"*NSET, NSET={name}", *map(str, nodes + 1))),
        "*MATERIAL, NAME=M", "*ELASTIC", f"{young}, {poisson}", *plastic,
        "*SOLID SECTION, ELSET=SOLID, MATERIAL=M", *steps, "",
    ])
