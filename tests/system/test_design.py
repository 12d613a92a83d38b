"""Graded and trimmed lattices, and clipped 3MF files. Expected volumes are those of cone frusta, over
lengths from elementary geometry."""

import itertools
import json
import math
import os
import shutil
import zipfile
from pathlib import Path

import meshio
import numpy as np
import pytest
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

from harness import ROOT, refusal, run

FIXTURES = ROOT / "tests" / "fixtures" / "geometry"
RELEASED = ROOT / "tests" / "fixtures" / "version1"
SAMPLES = Path(os.environ.get("DIRECTRIX_SAMPLES", ROOT.parent / "shared" / "geometry"))
CLIPPED = (FIXTURES / "clipped.model").read_text()
RADIUS = 0.002
AREA = math.pi * RADIUS**2
CORNERS = np.array(list(itertools.product((0, 1), repeat=3)), float)
UPRIGHT = [[[0, 0, 0], [0, 0, 1]]]


def model_of(group="lattices", **entry):
    return {
        "materials": {"m": {"law": "svk", "E": 1e5, "nu": 0}},
        "sections": {"s": {"shape": "circle", "radius": RADIUS}},
        "defaults": {"material": "m", "section": "s"},
        group: {"p": entry},
        "supports": [{"at": "p", "type": "clamped"}],
        "output": {"every": 0},
    }


def checked(group="lattices", **entry):
    return run(model_of(group, **entry), "-check").summary


def length_of(summary):
    return summary["initial_volume"] / AREA


def frustum(length, a, b):
    return math.pi / 3 * length * (a * a + a * b + b * b)


def hull(points):
    """The triangles of the convex hull, facing outward."""
    found = ConvexHull(points)
    triangles = points[found.simplices]
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    inward = (normals * found.equations[:, :3]).sum(axis=1) < 0
    triangles[inward] = triangles[inward, ::-1]
    return triangles


def box(low, high):
    return hull(low + CORNERS * np.subtract(high, low))


def saved(path, triangles, **options):
    cells = [("triangle", np.arange(3 * len(triangles)).reshape(-1, 3))]
    meshio.write(path, meshio.Mesh(triangles.reshape(-1, 3), cells), **options)
    return {"mesh": str(path)}


def plane(z):
    return {"plane": {"point": [0, 0, z], "normal": [0, 0, -1]}}


def packed(path, xml):
    with zipfile.ZipFile(path, "w") as package:
        package.writestr("3D/3dmodel.model", xml)
    return str(path)


@pytest.mark.parametrize("grade", [
    {"along": [0, 0, 5], "from": 1, "to": 2}, {"along": [0, 0, -1], "from": 2, "to": 1},
    [[0, 0, 0, 1], [0, 0, 1, 2]], {"points": [[3, 0, 1], [3, 0, 0]], "factors": [2, 1]}, "factors.csv",
], ids=["along", "against", "list", "points", "file"])
def test_a_graded_bar_has_the_stiffness_of_a_cone(grade, tmp_path):
    """A cone stretches by F L / (E pi r0 r1)."""
    (tmp_path / "factors.csv").write_text("Factor [%];Z;X;Y\n100;0;0;0\n150;0,5;0;0\n200;1;0;0\n")
    model = model_of(cell=UPRIGHT, counts=[1, 1, 4], size=0.25, grade=grade)
    model.update(supports=[{"at": "p.1", "type": "clamped"}], loads=[{"at": "p.5", "force": [0, 0, 1e-6]}],
                 probes={"tip": {"at": "p.5"}})
    result = run(model, folder=tmp_path)
    assert result.summary["initial_volume"] == pytest.approx(frustum(1, RADIUS, 2 * RADIUS), rel=1e-9)
    assert result.last("tip.uz") == pytest.approx(1e-6 / (1e5 * 2 * AREA), rel=1e-4)


def bcc_struts(count):
    cells = np.indices((count,) * 3).reshape(3, -1).T
    return np.repeat(cells + 0.5, 8, axis=0), (cells[:, None] + CORNERS).reshape(-1, 3)


@pytest.mark.parametrize("inside", [True, False])
@pytest.mark.parametrize("shape", ["sphere", "cylinder", "stl", "binary", "obj"])
def test_the_length_that_is_kept(shape, inside, tmp_path):
    """Against the share of 4,000 points along each strut that lie inside."""
    start, end = bcc_struts(4)
    points = start + (np.arange(4000)[:, None, None] + 0.5) / 4000 * (end - start)
    center, axis = np.array([2.1, 1.9, 2.2]), np.array([1, 2, 2]) / 3
    if shape in ("sphere", "cylinder"):
        keys = {"center": list(center)} if shape == "sphere" else {"point": list(center), "axis": [1, 2, 2]}
        trim = {shape: {**keys, "radius": 1.6}}
        offsets = points - center if shape == "sphere" else np.cross(points - center, axis)
        within = np.linalg.norm(offsets, axis=2) < 1.6
    else:
        vertices = center + np.random.RandomState(2).normal(size=(14, 3))
        options = {} if shape == "obj" else {"binary": shape == "binary"}
        trim = saved(tmp_path / ("part.obj" if shape == "obj" else "part.stl"), hull(vertices), **options)
        within = np.all([points @ face[:3] + face[3] < 0 for face in ConvexHull(vertices).equations], axis=0)
    summary = checked(cell="bcc", counts=4, trim={**trim, "inside": inside}, loose="keep")
    expected = (within == inside).mean(axis=0).sum() * math.sqrt(0.75)
    assert length_of(summary) == pytest.approx(expected, rel=2e-4)


@pytest.mark.parametrize("cell", ["cubic", "fcc", "octet", "kelvin"])
@pytest.mark.parametrize("fault", ["none", "inward", "mixed", "small"])
def test_a_box_of_the_lattices_size_removes_nothing(cell, fault, tmp_path):
    size = 10 / 3
    triangles = box(0, 6.6666 if fault == "small" else 2 * size)
    flipped = {"inward": slice(None), "mixed": slice(None, None, 3)}.get(fault, slice(0))
    triangles[flipped] = triangles[flipped, ::-1]
    whole = checked(cell=cell, counts=2, size=size)
    trimmed = checked(cell=cell, counts=2, size=size, trim=saved(tmp_path / "b.stl", triangles, binary=True))
    assert [trimmed[key] for key in ("beams", "nodes", "warnings")] == [whole["beams"], whole["nodes"], []]
    assert length_of(trimmed) == pytest.approx(length_of(whole), rel=2e-5 if fault == "small" else 1e-12)


def test_a_turned_box_with_six_digits_removes_nothing(tmp_path):
    turn = Rotation.from_rotvec([0.3, 0.5, 0.7]).as_matrix()
    nodes = np.indices((4, 4, 4)).reshape(3, -1).T
    lines = [f"l {a + 1} {b + 1}" for a in range(64) for b in range(a) if abs(nodes[a] - nodes[b]).sum() == 1]
    (tmp_path / "a.obj").write_text("\n".join([f"v {x} {y} {z}" for x, y, z in nodes @ turn] + lines))
    trim = saved(tmp_path / "b.stl", (box(0, 3) @ turn).round(5))
    summary = checked("imports", file=str(tmp_path / "a.obj"), trim=trim)
    assert (summary["beams"], summary["nodes"]) == (144, 64)


@pytest.mark.parametrize("mesh, counts, size, length", [
    ("angle.obj", 2, 1, 3 * 10 + 8 * 2),  # three layers of ten edges, and eight posts
    ("angle.obj", 1, 2, 2 * 6 + 3 * 2),  # struts run along its faces, and leave them
    ("corner.stl", 3, 1, 3 * (2.5 + 2 * 1.5 + 3 * 0.5)),
    ("corner-binary.stl", 5, 0.5, 3 * 0.5 * (5 + 2 * 4 + 3 * 3 + 4 * 2 + 5)),  # nodes on its edges
])
def test_struts_on_faces_and_through_edges(mesh, counts, size, length):
    summary = checked(cell="cubic", counts=counts, size=size, trim={"mesh": str(FIXTURES / mesh)})
    assert length_of(summary) == pytest.approx(length, rel=1e-9)


@pytest.mark.parametrize("inside", [True, False])
def test_random_voxels_against_counted_edges(inside, tmp_path):
    """An edge of the cubic lattice stays if any of the four voxels around it is on the side that is kept."""
    voxels = np.pad(np.random.RandomState(3).rand(5, 5, 5) < 0.5, 1)
    triangles = []
    for axis in range(3):
        u, v = np.eye(3)[[axis - 2, axis - 1]]
        for corner in np.argwhere(voxels != np.roll(voxels, 1, axis)) - 1.0:
            triangles += [[corner, corner + u, corner + u + v], [corner, corner + u + v, corner + v]]
    edges = 0
    for axis in range(3):
        kept = np.moveaxis(voxels == inside, axis, 0)[1:-1]
        edges += (kept[:, 1:, 1:] | kept[:, 1:, :-1] | kept[:, :-1, 1:] | kept[:, :-1, :-1]).sum()
    trim = {**saved(tmp_path / "voxels.stl", np.array(triangles)), "inside": inside}
    summary = checked(cell="cubic", counts=5, trim=trim, loose="keep")
    assert (summary["beams"], length_of(summary)) == (edges, pytest.approx(edges))


def test_shells_are_united_and_cavities_stay_empty(tmp_path):
    shells = [box([-1, -1, 0.1], [1, 1, 0.6]), box([-2, -2, 0.4], [2, 2, 0.9]),
              box([-0.5, -0.5, 0.2], [0.5, 0.5, 0.3])[:, ::-1]]
    trim = saved(tmp_path / "shells.stl", np.concatenate(shells))
    summary = checked(cell=UPRIGHT, counts=1, trim=trim, loose="keep")
    assert summary["beams"] == 2 and length_of(summary) == pytest.approx(0.1 + 0.6)
    summary = checked(cell=UPRIGHT, counts=1, trim=trim)
    assert length_of(summary) == pytest.approx(0.6)
    assert "removed 1 piece with 1 strut that the cut left floating" in summary["warnings"][0]


def test_fibres_that_were_never_joined_all_stay():
    summary = checked(cell=UPRIGHT, counts=[3, 3, 2], trim=plane(1.5))
    assert length_of(summary) == pytest.approx(9 * 1.5) and not summary["warnings"]


@pytest.mark.parametrize("z", [0.999, 1, 1.001])
def test_a_cut_beside_the_nodes_leaves_no_slivers(z):
    """The nine nodes of that layer move onto the plane, and make its face."""
    model = model_of(cell="bcc", counts=2, trim=plane(z))
    model.update(sets={"top": {"z": "max"}, "base": {"z": "min"}},
                 loads=[{"at": "top", "force": [0, 0, 1e-9]}],
                 supports=[{"at": "base", "type": "clamped", "name": "base"}])
    result = run(model)
    assert (result.summary["beams"], result.summary["nodes"]) == (32, 22)
    assert length_of(result.summary) == pytest.approx(16 * (0.75**0.5 + math.hypot(0.5, 0.5, z - 0.5)))
    assert result.last("base.fz") == pytest.approx(-9e-9, rel=1e-5)


@pytest.mark.parametrize("ranks", [1, 2])
def test_the_cut_ends_take_loads_and_the_solved_model_runs_elsewhere(ranks, tmp_path):
    """By statics. Three posts end on the first plane, and two layers of three stubs on the second."""
    for name in "angle.obj", "grade.csv":
        shutil.copy(FIXTURES / name, tmp_path)
    side = {"plane": {"point": [0.5, 0, 0], "normal": [-1, 0, 0]}}
    trims = [{"mesh": "angle.obj"}, plane(1.5), side]
    model = model_of(cell="cubic", counts=2, grade="grade.csv", trim=trims)
    model.update(sets={"base": {"z": "min"}}, supports=[{"at": "base", "type": "clamped", "name": "base"}],
                 loads=[{"at": "p.cut2", "force": [0, 0, 1e-9]}, {"at": "p.cut3", "force": [0, 1e-9, 0]}])
    first = run(model, folder=tmp_path, ranks=ranks)
    for result in first, run(first.output / "model.yaml"):
        np.testing.assert_allclose(result.vector("base.f"), [0, -6e-9, -3e-9], atol=1e-13)


def test_a_set_may_choose_among_the_cut_ends():
    """The ball cuts the six struts at the middle node. Five of their ends lie in the upper half."""
    model = model_of(cell="cubic", counts=2, trim={"sphere": {"center": [1, 1, 1], "radius": 0.6}})
    model.update(
        sets={"foot": {"in": "p.cut", "z": "min"}, "upper": {"in": "p.cut", "box": [[0, 0, 1], [2, 2, 2]]}},
        supports=[{"at": "foot", "type": "clamped", "name": "foot"}],
        loads=[{"at": "upper", "force": [0, 0, 1e-9]}],
    )
    assert run(model).last("foot.fz") == pytest.approx(-5e-9, rel=1e-5)


def test_sets_of_an_import_gain_the_pieces(tmp_path):
    (tmp_path / "a.obj").write_text("v 0 0 0\nv 4 0 0\ng bar\nl 1 2\n")
    hole = {"sphere": {"center": [2, 0, 0], "radius": 0.5}, "inside": False}
    model = model_of("imports", file=str(tmp_path / "a.obj"), trim=hole, loose="keep")
    model.update(supports=[{"at": "p.cut", "type": "clamped", "name": "hole"}], probes={"far": {"at": "p.2"}},
                 loads=[{"beam": "bar", "line": [1e-6, 0, 0]}, {"beam": "p.1-2", "line": [1e-6, 0, 0]}])
    assert run(model).last("hole.fx") == pytest.approx(-4.5e-6)


@pytest.mark.parametrize("count, padding", [(0, 0), (4, 228)], ids=["uncounted", "padded"])
def test_binary_stl_from_careless_writers(count, padding, tmp_path):
    data = (FIXTURES / "corner-binary.stl").read_bytes()
    (tmp_path / "A.STL").write_bytes(data[:80] + count.to_bytes(4, "little") + data[84:] + bytes(padding))
    summary = checked(cell="cubic", counts=1, trim={"mesh": str(tmp_path / "A.STL"), "scale": 0.2})
    assert length_of(summary) == pytest.approx(3 * 0.5)


def test_a_damaged_binary_stl_is_explained(tmp_path):
    (tmp_path / "cut.stl").write_bytes((FIXTURES / "corner-binary.stl").read_bytes()[:-60])
    model = model_of(cell="bcc", counts=1, trim={"mesh": str(tmp_path / "cut.stl")})
    assert "announces 4 triangles, but has room for 2" in refusal(model)


POST, NEAR_ARM, FAR_ARM = frustum(4, 0.2, 0.2), frustum(3, 0.2, 0.15), frustum(3, 0.15, 0.1)


@pytest.mark.parametrize("old, new, keys, volume", [
    ("", "", {}, POST + NEAR_ARM),
    ("clippingmode", "clipping", {"scale": 2}, 8 * (POST + NEAR_ARM)),
    ('"inside"', '"outside"', {}, FAR_ARM),
    ('"inside"', '"none"', {}, POST + NEAR_ARM + FAR_ARM),
    ("", "", {"clip": False}, POST + NEAR_ARM + FAR_ARM),
    ("</build>", '<item objectid="2" transform="0 2 0 2 0 0 0 0 2 50 0 0"/></build>', {},
     9 * (POST + NEAR_ARM)),
    ("", "", {"trim": plane(2), "grade": [[0, 0, 0, 2]]}, 2 * POST),
], ids=["inside", "older", "outside", "none", "whole", "mirrored", "trimmed"])
def test_3mf_clipping(old, new, keys, volume, tmp_path):
    summary = checked("imports", file=packed(tmp_path / "a.3mf", CLIPPED.replace(old, new)), **keys)
    assert summary["initial_volume"] == pytest.approx(volume, rel=1e-9)
    assert "`joints: solid` takes them" in " ".join(summary["warnings"])


def test_3mf_lattices_in_one_place_may_have_different_clippings(tmp_path):
    """One is kept inside the mesh, and one twice as thick outside it. They meet on the surface."""
    inner = CLIPPED[CLIPPED.index('<object id="2"'):CLIPPED.index("</resources>")]
    outer = inner.replace('id="2"', 'id="3"').replace("inside", "outside")
    outer = outer.replace('r1="0.2" r2="0.1"', 'r1="0.4" r2="0.2"')
    xml = CLIPPED.replace(inner, inner + outer).replace("</build>", '<item objectid="3"/></build>')
    summary = checked("imports", file=packed(tmp_path / "a.3mf", xml))
    assert (summary["beams"], summary["nodes"]) == (3, 4)
    assert summary["initial_volume"] == pytest.approx(POST + NEAR_ARM + 4 * FAR_ARM, rel=1e-9)


def test_curved_struts_stay_or_go_whole(tmp_path):
    nodes = "1, 0, 0, 0\n2, 1, 0, 0.5\n3, 2, 0, 0\n4, 2, 0, 3"
    (tmp_path / "a.inp").write_text(
        f"*Node\n{nodes}\n*Element, type=B32\n1, 1, 2, 3\n*Element, type=B31\n2, 3, 4\n")
    summary = checked("imports", file=str(tmp_path / "a.inp"), trim=plane(1))
    assert length_of(summary) == pytest.approx(1 + 1.25 * 2 * math.asin(0.8), rel=1e-6)
    model = model_of("imports", file=str(tmp_path / "a.inp"), trim=plane(0.25))
    assert "only straight ones can be cut" in refusal(model)


def test_3mf_balls_on_all_vertices_equal_those_of_the_model(tmp_path):
    """In the older spelling, and welded to a copy with a larger ball. A restart compares every ball."""
    xml = CLIPPED.replace("b2:ballmode=\"mixed\" b2:", 'ballmode="all" ').replace("b2:", "b:")
    first = xml[xml.index('<object id="2"'):xml.index("</resources>")]
    xml = xml.replace(first, first + first.replace('id="2"', 'id="3"').replace('"0.25"', '"0.28"'))
    xml = xml.replace("</build>", '<item objectid="3"/></build>')
    model = model_of("imports", file=packed(tmp_path / "a.3mf", xml))
    model.update(joints="solid", loads=[{"beam": "p", "line": [0, 0, 1e-3]}], analysis={"steps": 2})
    run(model, "-stop_after", 1, folder=tmp_path, status=4)
    packed(tmp_path / "a.3mf", CLIPPED.replace('"mixed"', '"none"'))
    assert "geometry" in refusal(model, "-restart", folder=tmp_path)
    model["balls"] = [{"at": "p.1", "radius": 0.3}, {"at": "p.2", "radius": 0.28}]
    assert run(model, "-restart", folder=tmp_path).summary["resumed_from_step"] == 1


def test_3mf_caps_and_faulty_balls(tmp_path):
    model = model_of("imports", file=packed(tmp_path / "a.3mf", CLIPPED.replace('r2=', 'cap2="butt" r2=')))
    assert "butt" not in str(run(model, "-check").summary["warnings"])
    assert str(run(model, "-check", "-set", "joints=solid").summary["warnings"]).count("butt") == 1
    packed(tmp_path / "a.3mf", CLIPPED.replace('vindex="2"', 'vindex="3"'))
    assert run(model, "-check").summary["beams"] == 2
    assert '3dmodel.model:25: vindex="3" is out of range' in refusal(model, "-set", "joints=solid")


@pytest.mark.parametrize("name, beams, volume", [
    ("variable-voronoi", 1291, 26836.32), ("pyramid", 391, 219104.99),
])
def test_the_3mf_consortiums_samples(name, beams, volume):
    """The Voronoi foam fills its clipping box exactly, and has struts on its faces."""
    if not (SAMPLES / f"{name}.3mf").exists():
        pytest.skip("DIRECTRIX_SAMPLES names no folder with the files of 3MFConsortium/3mf-samples")
    summary = checked("imports", file=str(SAMPLES / f"{name}.3mf"))
    assert (summary["beams"], summary["initial_volume"]) == (beams, pytest.approx(volume, rel=1e-6))
    assert "clipping" not in str(summary["warnings"])


def test_a_run_that_ignored_its_clipping_mesh_goes_on_whole(tmp_path):
    """Also from the checkpoints that it writes since. The end is that of the unbroken run."""
    model, end = RELEASED / "clipped.yaml", json.loads((RELEASED / "ends.json").read_text())["clipped"]
    first = run(model, "-restart", RELEASED / "clipped.h5", "-stop_after", 3, folder=tmp_path, status=4)
    assert "kept the beams whole" in first.stderr
    assert "clip: false" in (first.output / "model.yaml").read_text()
    assert run(model, "-restart", folder=tmp_path).last("energy") == pytest.approx(end["energy"], rel=1e-6)
    assert run(model, "-overwrite", folder=tmp_path).last("energy") < 0.9 * end["energy"]
    assert "no such checkpoint" in refusal(model, "-restart", tmp_path / "none.h5")


@pytest.mark.parametrize("change, named", [
    ("joints=point", "joints is point, and was solid"), ("balls.0.radius=0.4", "balls.0.radius is 0.4"),
    ("imports.part.clip=false", "imports.part.clip is false"),
])
def test_a_restart_notices_joints_balls_and_clipping(change, named, tmp_path):
    options = [RELEASED / "clipped.yaml", "-set", "joints=solid,balls=[{at: part.2, radius: 0.3}]"]
    run(*options, "-stop_after", 1, folder=tmp_path, status=4)
    assert named in refusal(*options, "-set", change, "-restart", folder=tmp_path)
    assert run(*options, "-restart", folder=tmp_path).summary["resumed_from_step"] == 1
