"""Solid joints with the other features. benchmarks/verification/lattice_cases.py has their accuracy."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from benchmarks.verification.lattice_cases import BURIED, SOLIDS
from benchmarks.verification.viscous_cases import TWO_TERMS, creep
from harness import refusal, run
from outputs import assert_close_histories, history_bytes, lattice, read_members, read_results

TEE = {"left": [-5, 0, 0], "right": [5, 0, 0], "top": [0, 0, 5]}
# Three cylinders less half of Steinmetz's solid.
TEE_VOLUME = 15 * np.pi - 8 / 3


def star(ends=TEE, turn=np.eye(3), **changes):
    return {
        "materials": {"m": {"law": "svk", "E": 1000, "nu": 0.3, "density": 2}},
        "sections": {"s": {"shape": "circle", "radius": 1}},
        "defaults": {"material": "m", "section": "s"},
        "joints": "solid",
        "nodes": {"hub": [0, 0, 0], **{name: turn @ place for name, place in ends.items()}},
        "beams": {f"to_{name}": {"from": "hub", "to": name} for name in ends},
        "supports": [{"at": "left", "type": "clamped", "name": "wall"}],
        "loads": [{"at": "top", "force": turn @ [1, 0.5, -0.5]}],
        "probes": {"top": {"at": "top"}, "hub": {"at": "hub"}},
        **changes,
    }


def block(cells=2, **changes):
    sections = {"strut": {"shape": "circle", "radius": 0.1}}
    return lattice(cells, **{"joints": "solid", "sections": sections, **changes})


def warnings_with(result, words):
    return [warning for warning in result.summary["warnings"] if words in warning]


def test_a_turned_or_mirrored_joint_gives_the_turned_answer():
    ends = {"left": [-5, 1, 0], "right": [4, 2, 1], "top": [1, -1, 5], "down": [0, -3, -4]}
    plain = run(star(ends)).vector("top.u")
    for turn in Rotation.from_rotvec([1, 2, 0.5]).as_matrix(), np.diag([1.0, -1, 1]):
        assert run(star(ends, turn)).vector("top.u") == pytest.approx(turn @ plain, rel=1e-5)


def test_units_do_not_matter():
    small = star(turn=1e-4 * np.eye(3), loads=[{"at": "top", "force": [1, 0.5, -0.5]}])
    small["sections"]["s"]["radius"], small["materials"]["m"]["E"] = 1e-4, 1e11
    assert run(small).vector("top.u") == pytest.approx(1e-4 * run(star()).vector("top.u"), rel=1e-6)


def test_congruent_joints_are_worked_out_once():
    summary = run(block(3), "-check").summary
    assert (summary["solid_joints"], summary["distinct_joints"]) == (4**3 + 3**3 - 8, 3)


def test_a_support_turns_a_joint_through_whole_turns_without_strain():
    result = run(star(supports=[{"at": "hub", "type": "clamped", "rotate": [0, 0, 4 * np.pi]}], loads=[]))
    assert result.vector("hub.r") == pytest.approx([0, 0, 4 * np.pi], abs=1e-9)
    assert np.abs(result.history["energy"]).max() < 1e-15


def test_weight_and_mass_are_those_of_the_union():
    result = run(star(loads=[{"gravity": [0, 0, -1e-6]}]))
    assert result.summary["mass"] == pytest.approx(2 * TEE_VOLUME, rel=1e-4)
    assert result.last("wall.fz") == pytest.approx(1e-6 * result.summary["mass"], rel=1e-9)
    assert result.last("wall.my") == pytest.approx(-5 * result.last("wall.fz"), rel=1e-5)
    assert result.last("volume") == pytest.approx(TEE_VOLUME, rel=1e-4)


def test_a_ball_on_a_free_end_has_weight():
    """It adds a sphere less what the strut has of it."""
    model = star(loads=[{"gravity": [0, 0, -1e-6]}], balls=[{"at": "right", "radius": 2}])
    gain = (4 / 3 * np.pi * 8 + np.pi / 6 * 12**1.5) / 2
    result = run(model)
    assert result.summary["initial_volume"] == pytest.approx(TEE_VOLUME + gain, rel=1e-3)
    assert result.last("wall.fz") == pytest.approx(1e-6 * result.summary["mass"], rel=1e-9)


@pytest.mark.parametrize("ends", [[0, 1], [0.1, 0.6], [0, 0.15]])
def test_a_line_load_reaches_into_the_joint(ends):
    result = run(star(loads=[{"beam": "to_right", "line": [0, 0, -1e-5], "range": ends}]))
    force = 5e-5 * (ends[1] - ends[0])
    assert result.last("wall.fz") == pytest.approx(force, rel=1e-9)
    assert result.last("wall.my") == pytest.approx(-force * (5 + 2.5 * sum(ends)), rel=1e-6)


def test_stresses_count_from_the_crease():
    """The branch is a cantilever that is four radii long from there."""
    result = run(star(loads=[{"at": "top", "force": [1e-3, 0, 0]}], output={"shape": "surface"}))
    branch = read_members(result.output)["to_top"]
    assert (branch["s"], branch["length"]) == pytest.approx((0.2, 5))
    assert np.hypot(branch["m1"], branch["m2"]) == pytest.approx(4e-3, rel=1e-4)
    assert branch["von_mises"] == pytest.approx(4e-3 / (np.pi / 4), rel=1e-3)


def test_a_probe_within_a_joint_moves_to_the_crease():
    probes = {"foot": {"beam": "to_top", "s": 0}}
    result = run(star(loads=[{"at": "top", "force": [1e-3, 0, 0]}], probes=probes))
    assert warnings_with(result, "nearest whole section, at s = 0.2")
    assert result.last("foot.my") == pytest.approx(4e-3, rel=1e-4)


@pytest.mark.parametrize("shape", ["axis", "surface"])
def test_the_struts_are_drawn_to_their_node(shape):
    result = run(star(output={"shape": shape}), ranks=2)
    points, _, steps = read_results(result.output)
    at_hub = np.linalg.norm(points, axis=1) < 1e-12
    assert at_hub.sum() == 3
    assert steps[-1][1]["displacement"][at_hub] == pytest.approx(np.tile(result.vector("hub.u"), (3, 1)))


def test_a_joint_creeps_with_its_struts():
    load = {"at": "top", "force": [1e-4, 0, 0], "amplitude": [[0, 0], [0.5, 1]]}
    model = star(loads=[load], analysis={"until": 20})
    instant = run(model).last("top.ux")
    model["materials"]["m"]["prony"] = TWO_TERMS
    assert run(model).last("top.ux") / instant == pytest.approx(creep(TWO_TERMS, 0.5, 20), rel=1e-3)


def test_a_thin_branch_leaves_a_column_its_buckling_load():
    """The joint is then a piece of the column, at its most bent section. Engesser's shear is taken from the
    point joint."""
    model = star(
        {"left": [-15, 0, 0], "right": [15, 0, 0], "top": [0, 0, 3]},
        supports=[{"at": "left", "type": "clamped"}, {"at": "right", "fix": ["uy", "uz", "rx", "ry", "rz"]}],
        loads=[{"at": "right", "force": [-1, 0, 0]}], analysis={"buckling": {"modes": 2}},
    )
    model["sections"]["thin"] = {"shape": "circle", "radius": 0.1}
    model["beams"]["to_top"]["section"] = "thin"
    point = run({**model, "joints": "point"}).summary["buckling_factors"]
    assert run(model).summary["buckling_factors"] == pytest.approx(point, rel=2e-3)


def curved():
    model = star(analysis={"steps": 4, "imperfection": {"amplitude": 0.2}},
                 loads=[{"at": "right", "force": [-3, 0, 0]}])
    model["beams"]["to_right"].update(arc={"through": [2.5, 0.5, 0]}, elements=5)
    model["beams"]["tie"] = {"from": "top", "to": "right", "release": {"from": "pin"}}
    return model


def viscous():
    model = block(loads=[{"gravity": [0, 0, -1]}])
    model["materials"]["steel"].update(prony=[[0.4, 0.3]], density=1)
    return model


@pytest.mark.parametrize("model, options", [
    (block(), []), (block(), ["-strategy", "lattice"]), (curved(), []),
    (viscous(), ["-strategy", "stocky-lattice"]),
], ids=["block", "springs", "curved", "viscous"])
def test_ranks_and_restarts_change_nothing(model, options, tmp_path):
    whole = run(model, *options)
    run(model, *options, "-stop_after", 2, folder=tmp_path / "same", status=4)
    same = run(model, *options, "-restart", folder=tmp_path / "same")
    assert history_bytes(same.output) == history_bytes(whole.output)
    run(model, *options, "-stop_after", 2, folder=tmp_path / "other", status=4, ranks=3)
    other = run(model, *options, "-restart", folder=tmp_path / "other", ranks=2)
    assert_close_histories(other.history, whole.history)


def test_a_checkpoint_of_point_joints_is_refused(tmp_path):
    run(block(joints="point"), "-stop_after", 2, folder=tmp_path, status=4)
    assert "geometry" in refusal(block(), "-restart", folder=tmp_path)


@pytest.mark.parametrize("options", [
    ["-strategy", "lattice"], ["-pc_type", "lu"], ["-strategy", "lattice", "-ksp_type", "gmres"],
    ["-strategy", "lattice", "-joint_ksp_type", "cg", "-joint_pc_type", "gamg"],
], ids=" ".join)
def test_solvers_agree(options):
    reaction = run(block(), *options).vector("platen.f")
    assert reaction == pytest.approx(run(block()).vector("platen.f"), rel=1e-6, abs=1e-9)


def test_springs_find_the_critical_load_that_the_factors_do():
    model = block(sections={"strut": {"shape": "circle", "radius": 0.05}})
    model["supports"][1]["move"] = {"uz": -0.5}
    model["analysis"] = {"on_instability": "stop", "buckling": {"modes": 2}}
    exact, sprung = (run(model, "-strategy", name).summary for name in ("frame", "lattice"))
    first = exact["critical_points"][0]["load"]
    assert sprung["critical_points"][0]["load"] == pytest.approx(first, rel=5e-4)
    assert sprung["buckling_factors"] == pytest.approx(exact["buckling_factors"], rel=1e-3)


def test_a_buckled_lattice_is_followed():
    model = block(sections={"strut": {"shape": "circle", "radius": 0.04}})
    model["supports"][1]["move"] = {"uz": -0.3}
    model["analysis"] = {"on_instability": "follow"}
    exact, sprung = (run(model, "-strategy", name) for name in ("frame", "lattice"))
    assert exact.summary["critical_points"] and exact.summary["stable"] and sprung.summary["stable"]
    assert sprung.last("energy") == pytest.approx(exact.last("energy"), rel=1e-3)


def test_the_mesh_adapts_between_joints():
    """A wire between two joints is rolled up by a moment M to the angle M L / E I."""
    model = star(
        {"left": [-5, 0, 0], "top": [0, 0, 5]}, analysis={"plane": "xz"}, probes={"end": {"at": "end"}},
        loads=[{"at": "end", "moment": [0, 8 * np.pi * 250 * np.pi / 2000, 0]}],
    )
    model["nodes"].update(knee=[2000, 0, 0], end=[2000, 0, 5])
    model["beams"].update(wire={"from": "hub", "to": "knee"}, last={"from": "knee", "to": "end"})
    result = run(model)
    assert result.summary["elements"] > run(model, "-check").summary["elements"]
    assert result.last("end.ry") == pytest.approx(8 * np.pi * 2010 / 2000, rel=1e-3)


def test_pressure_on_struts_is_in_balance():
    result = run(star(loads=[{"beam": "to_top", "face": "+d1", "pressure": 1e-4}]))
    assert np.linalg.norm(result.vector("wall.f")) == pytest.approx(1e-4 * 2 * 4, rel=1e-3)


@pytest.mark.parametrize("change, cause", [
    (lambda model: model["sections"].update(s={"shape": "tube", "radius": 1, "thickness": 0.2}),
     "not a full circle"),
    (lambda model: model["defaults"].update(formulation="choi2021"), "choi2021"),
    (lambda model: model["loads"].append({"beam": "to_top", "end": "from", "force": [1, 0, 0]}), "end face"),
    (lambda model: model["nodes"].update(top=[5, 0, 0.1]), "3 degrees"),
])
def test_what_cannot_be_solid_stays_a_point(change, cause):
    model = star()
    change(model)
    result = run(model)
    (warning,) = warnings_with(result, "kept a point joint at 1 node (first: 'hub')")
    assert cause in warning
    point = run({**model, "joints": "point"})
    assert result.vector("top.u") == pytest.approx(point.vector("top.u"), rel=1e-9)


def test_joints_within_each_other_get_a_warning():
    assert warnings_with(run(SOLIDS[BURIED]["model"], "-check"), "run into each other")
    assert not run(SOLIDS["tees-linked-2.5"]["model"], "-check").summary["warnings"]


def test_point_joints_say_about_how_far_off_they_are():
    point, solid = run(block(joints="point")), run(block())
    (warning,) = point.summary["warnings"]
    stiffer, less = (float(word[:-1]) / 100 for word in warning.split() if word.endswith("%"))
    assert "joints: solid" in warning and not solid.summary["warnings"]
    assert stiffer == pytest.approx(solid.last("energy") / point.last("energy") - 1, rel=0.3)
    ratio = solid.summary["initial_volume"] / point.summary["initial_volume"]
    assert less == pytest.approx(1 - ratio, rel=0.2)
    sections = {"strut": {"shape": "circle", "radius": 0.005}}
    slender = block(joints="point", sections=sections, analysis={"until": 1e-3})
    assert not warnings_with(run(slender), "joints")
