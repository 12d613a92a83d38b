"""Periodic cells, and a lattice's density. benchmarks/verification/lattice_cases.py has their moduli."""

import numpy as np
import pytest

from benchmarks.verification.lattice_cases import cell
from harness import refusal, run
from outputs import assert_close_histories, history_bytes

PINS = {"from": "pin", "to": "pin"}


def effective(model, *options, **settings):
    return run(model, *options, **settings).summary["effective"]


def strained(model, strain, **analysis):
    return {**model, "analysis": {"type": "homogenize", "strain": strain, **analysis}}


def drawn(nodes, pairs, radius=0.01, **analysis):
    model = cell("bcc", radius, "point")
    del model["lattices"]
    beams = {a + b: {"from": a, "to": b} for a, b in pairs}
    return {**model, "nodes": nodes, "beams": beams, "analysis": {"type": "homogenize", **analysis}}


@pytest.mark.parametrize("joints", ["point", "solid"])
def test_more_cells_and_ranks_give_the_same(joints):
    one = effective(cell("octet", 0.06, joints))
    many = effective(cell("octet", 0.12, joints, counts=[3, 2, 2], size=2, origin=[5, -7, 1]), ranks=3)
    assert many["density"] == pytest.approx(one["density"], rel=1e-9)
    assert np.array(many["C"]) == pytest.approx(np.array(one["C"]), rel=1e-5, abs=1e-8)


def test_an_imported_cell_may_be_cut_anywhere(tmp_path):
    """A cubic frame, cut through the middles of its struts, with some round-off."""
    ends = [[0.5 + 0.5 * sign * (i == axis) + 1e-6 * sign for i in range(3)]
            for axis in range(3) for sign in (1, -1)]
    lines = [f"v {x} {y} {z}" for x, y, z in [[0.5] * 3, *ends]] + [f"l 1 {k}" for k in range(2, 8)]
    (tmp_path / "cell.obj").write_text("\n".join(lines))
    model = cell("cubic", 0.15, "solid")
    imported = {**model, "lattices": {}, "imports": {"core": {"file": "cell.obj"}}}
    stiffness = np.array(effective(imported, folder=tmp_path)["C"])
    assert stiffness == pytest.approx(np.array(effective(model)["C"]), rel=1e-3, abs=1e-6)


def test_a_honeycomb_is_stiff_in_its_plane_alone():
    """Gibson and Ashby (1997, chapter 4): E = 16 sqrt(3) E I / L^3 over the thickness, and nu = 1."""
    width, radius = np.sqrt(3), 0.002
    nodes = {"a": [0, 0, 0], "b": [0, 1, 0], "c": [width / 2, 1.5, 0], "d": [width, 1, 0],
             "e": [width / 2, 2.5, 0],
             "f": [0, 3, 0], "g": [width, 3, 0]}
    result = run(drawn(nodes, ["ab", "bc", "cd", "ce", "ef", "eg"], radius, period=[width, 3, 0.5]))
    moduli = result.summary["effective"]
    assert moduli["E"] == pytest.approx([16 * np.sqrt(3) * np.pi * radius**4 / 4 / 0.5] * 2 + [0], rel=1e-3)
    assert moduli["nu"][2] == pytest.approx(1, abs=1e-3) and moduli["G"][:2] == [0, 0]
    (warning,) = result.summary["warnings"]
    assert "not joined to its neighbours along z" in warning


def test_a_mechanism_has_the_moduli_that_it_can_bear():
    """A pinned BCC truss has K = G = rho / 9, and nothing holds it against a single stress."""
    moduli = effective(cell("bcc", 0.01, "point", release=PINS))
    assert moduli["E"] == [0, 0, 0] and moduli["nu"] == [None] * 3
    assert [moduli["K"], *moduli["G"]] == pytest.approx([moduli["density"] / 9] * 4, rel=1e-4)


def test_a_stretched_cubic_frame_follows_its_law():
    """St Venant and Kirchhoff's nominal stress is E s (s^2 - 1) / 2 at the stretch s."""
    history = run(strained(cell("cubic", 0.02, "point"), {"zz": 0.3}, steps=3)).history
    stretch = 1 + history["strain.zz"]
    assert stretch == pytest.approx([1.1, 1.2, 1.3])
    assert history["stress.zz"] == pytest.approx(np.pi * 0.02**2 * stretch * (stretch**2 - 1) / 2, rel=1e-4)
    assert np.abs([history["strain.xx"], history["stress.xx"]]).max() < 1e-9


@pytest.mark.parametrize("name, k, modulus", [("xx", 0, "E"), ("xz", 1, "G"), ("yz", 0, "G")])
def test_a_curve_starts_with_the_modulus(name, k, modulus):
    result = run(strained(cell("kelvin", 0.05, "solid", size=[1, 1.2, 1.5]), {name: 1e-6}, steps=1))
    moduli = result.summary["effective"]
    stress = result.last("stress." + name.replace("xz", "zx"))
    assert stress == pytest.approx(1e-6 * moduli[modulus][k], rel=1e-4)
    if name == "xx":
        assert result.last("strain.yy") == pytest.approx(-1e-6 * moduli["nu"][2], rel=1e-4)


@pytest.mark.parametrize("joints", ["point", "solid"])
def test_a_crushed_cell_stores_its_work_and_restarts(joints, tmp_path):
    model = strained(cell("bcc", 0.08, joints), {"zz": -0.2}, steps=10)
    whole = run(model)
    strain, stress = (np.append(0, whole.history[f"{kind}.zz"]) for kind in ("strain", "stress"))
    assert whole.last("energy") == pytest.approx(np.diff(strain) @ (stress[1:] + stress[:-1]) / 2, rel=1e-3)
    assert whole.last("strain.xx") > 0.05
    report = (whole.output / "report.html").read_text()
    assert "nominal stress" in report and "modulus by direction" in report
    run(model, "-stop_after", 4, folder=tmp_path / "same", status=4)
    resumed = run(model, "-restart", folder=tmp_path / "same")
    assert history_bytes(resumed.output) == history_bytes(whole.output)
    assert resumed.summary["effective"] == whole.summary["effective"]
    run(model, "-stop_after", 4, folder=tmp_path / "other", status=4, ranks=3)
    other = run(model, "-restart", folder=tmp_path / "other", ranks=2).history
    assert_close_histories({key: other[key] for key in other if "." not in key or key.endswith("zz")},
                           {key: whole.history[key] for key in other if "." not in key or key.endswith("zz")})


def test_a_compressed_cell_buckles():
    """Under an even strain, pinned struts do so at Euler's strain (pi r / 2 L)^2."""
    squeeze = {"xx": -1e-3, "yy": -1e-3, "zz": -1e-3}
    result = run(strained(cell("octet", 0.005, "point", release=PINS), squeeze, on_instability="stop"))
    strain = 1e-3 * result.summary["critical_points"][0]["load"]
    assert strain == pytest.approx((np.pi * 0.005 / np.sqrt(2)) ** 2, rel=3e-3)


def test_the_report_has_the_extremes_of_the_modulus():
    """A cubic material has 1 / E = 1 / 9 K + 1 / 3 G along a space diagonal."""
    result = run(cell("bcc", 0.1, "solid"))
    moduli, report = result.summary["effective"], (result.output / "report.html").read_text()
    diagonal = 1 / (1 / (9 * moduli["K"]) + 1 / (3 * moduli["G"][0]))
    assert f"largest: {diagonal:.5g}, along [0.58, 0.58, 0.58]" in report
    assert f"smallest is {moduli['E'][0]:.5g}, along [1.00, 0.00, 0.00]" in report
    assert result.summary["status"] == "done" and "homogenised" in result.stdout


@pytest.mark.parametrize("changes, words", [
    ({"supports": [{"at": "core.1", "type": "clamped"}]}, "a periodic cell has none"),
    ({"analysis": {"strain": {"zz": 0.1}}}, "needs type: homogenize"),
    ({"analysis": {"type": "homogenize", "strain": {"zz": -20}}}, "-20% is -0.2"),
    ({"analysis": {"type": "homogenize", "strain": {"xz": 0.1, "zx": 0.1}}}, "the same as zx"),
    ({"analysis": {"type": "homogenize", "strain": {"zz": 0}}}, "not zero"),
    ({"analysis": {"type": "homogenize", "period": 1.5}}, "no node meets another of the next cell"),
    ({"analysis": {"type": "homogenize", "buckling": {"modes": 1}}}, "needs analysis.strain"),
    ({"lattices": {"core": {"cell": "bcc", "counts": 1, "density": 20}}}, "20% is 0.2"),
    ({"lattices": {"core": {"cell": "cubic", "counts": 1, "density": 0.99}}}, "run together"),
])
def test_bad_cells_are_refused(changes, words):
    message = refusal({**cell("bcc", 0.05, "solid"), **changes})
    assert words in message and "model.yaml:" in message


def test_a_flat_cell_needs_its_period():
    assert "flat along z" in refusal(drawn({"a": [0, 0, 0], "b": [1, 0, 0], "c": [0, 1, 0]}, ["ab", "ac"]))


@pytest.mark.parametrize("joints", ["point", "solid"])
@pytest.mark.parametrize("kind", ["cubic", "bcc", "fcc", "octet", "kelvin", "diamond"])
def test_a_density_is_reached(kind, joints):
    model = cell(kind, 3, joints, density=0.25, size=[2, 2, 3])
    assert effective(model)["density"] == pytest.approx(0.25, rel=1e-4)


def test_a_density_needs_no_section():
    """The union of BCC has the density 4 sqrt(3) pi r^2 - 16 sqrt(6) r^3."""
    model = cell("bcc", 1, "solid", density=0.2)
    del model["sections"], model["defaults"]["section"]
    radius = run(model, "-check").summary["section_factors"]["core"]
    assert 4 * np.sqrt(3) * np.pi * radius**2 - 16 * np.sqrt(6) * radius**3 == pytest.approx(0.2, rel=1e-4)


def test_a_graded_lattice_has_its_density_in_the_mean():
    grade = [[0, 0, 0, 1], [0, 0, 3.5, 2], [0, 0, 7, 1]]
    model = cell("bcc", 1, "solid", density=0.15, counts=[1, 1, 7], grade=grade)
    assert effective(model)["density"] == pytest.approx(0.15, rel=3e-3)
