"""Limit points, bifurcations and what each policy does at them. The classical benchmarks are in
benchmarks/verification/stability_cases.py."""

import math
import re

import numpy as np
import pytest

from benchmarks.models import lattice
from benchmarks.verification.stability_cases import RADIUS, column_model, post_buckled_tip
from harness import cantilever, message_of, new_folder, refusal, run

RISE = 0.1
# Two bars of St Venant-Kirchhoff material carry P = EA y (RISE^2 - y^2) / L^3 at a height y.
STIFFNESS = 1e4 * math.pi * 0.1**2 / (1 + RISE**2) ** 1.5
LIMIT_LOAD = STIFFNESS * 2 * RISE**3 / 27**0.5


def truss(limit_loads, **analysis):
    return {
        "materials": {"solid": {"law": "svk", "E": 1e4, "nu": 0}},
        "sections": {"bar": {"shape": "circle", "radius": 0.1}},
        "defaults": {"material": "solid", "section": "bar", "release": {"from": "pin", "to": "pin"}},
        "nodes": {"left": [-1, 0, 0], "apex": [0, RISE, 0], "right": [1, 0, 0]},
        "beams": {"a": {"from": "left", "to": "apex"}, "b": {"from": "apex", "to": "right"}},
        "supports": [{"at": ["left", "right"], "type": "pinned"}],
        "loads": [{"at": "apex", "force": [0, -limit_loads * LIMIT_LOAD, 0]}],
        "probes": {"apex": {"at": "apex"}},
        "analysis": {"plane": "xy", **analysis},
    }


def truss_force(result):
    height = RISE + result.history["apex.uy"]
    return STIFFNESS * height * (RISE**2 - height**2)


def critical(result):
    return [(point["kind"], point["load"]) for point in result.summary["critical_points"]]


def mentions(result, text):
    return [warning for warning in result.summary["warnings"] if text in warning]


@pytest.mark.parametrize(
    "limit_loads, steps", [(1.5, 0), (1.5, 1), (10, 0), (10, 1), (25, 1), (100, 1), (1000, 0)]
)
def test_load_control_never_leaps_a_limit_point(limit_loads, steps):
    result = run(truss(limit_loads, **({"steps": steps} if steps else {})), status=3)
    assert "arc-length" in message_of(result)
    assert critical(result) == [("limit", pytest.approx(1 / limit_loads, rel=1e-4))]


@pytest.mark.parametrize("limit_loads, ranks", [(1.5, 1), (1.5, 3), (300, 1)])
def test_arc_length_passes_both_limit_points(limit_loads, ranks):
    result = run(truss(limit_loads, control="arc-length"), ranks=ranks)
    assert critical(result) == [("limit", pytest.approx(sign / limit_loads, rel=1e-6)) for sign in (1, -1)]
    load = result.history["load"] * limit_loads * LIMIT_LOAD
    np.testing.assert_allclose(truss_force(result), load, rtol=1e-7, atol=1e-7 * LIMIT_LOAD)
    assert result.last("load") == 1 and (np.diff(result.history["apex.uy"]) < 0).all()
    height = abs(RISE + result.history["apex.uy"]) * 3**0.5 / RISE  # unstable below one
    clear = abs(height - 1) > 1e-3
    assert list(result.history["negative_modes"][clear]) == list(height[clear] < 1)


def pushed_truss():
    """The truss is pushed through a bar that is softer than the truss's steepest descent."""
    model = truss(1, control="arc-length")
    del model["loads"]
    model["materials"]["soft"] = {"law": "svk", "E": 1, "nu": 0}
    model["sections"]["block"] = {"shape": "rectangle", "height": 4, "width": 4}
    model["nodes"]["grip"] = [0, RISE - 12, 0]
    model["beams"]["spring"] = {"from": "apex", "to": "grip", "material": "soft", "section": "block"}
    model["supports"].append({"at": "grip", "fix": ["ux"], "move": {"uy": -0.4}, "name": "grip"})
    return model


def test_arc_length_passes_a_snap_back_of_prescribed_motion():
    result = run(pushed_truss())
    assert [kind for kind, _ in critical(result)] == ["limit", "limit"] and result.last("load") == 1
    assert (np.diff(result.history["load"]) < 0).sum() > 5
    np.testing.assert_allclose(-result.history["grip.fy"], truss_force(result), atol=1e-6 * LIMIT_LOAD)


def test_follow_reports_a_jump_as_a_jump():
    result = run(truss(1.5, on_instability="follow"))
    assert critical(result) == [("limit", pytest.approx(1 / 1.5, rel=3e-3))]
    assert len(mentions(result, "jump")) == 1
    assert truss_force(result)[-1] == pytest.approx(1.5 * LIMIT_LOAD) and result.last("apex.uy") < -2 * RISE
    assert not result.history["negative_modes"].any()


@pytest.mark.parametrize("control", ["load", "arc-length"])
@pytest.mark.parametrize("kind", ["limit", "bifurcation"])
def test_stop_ends_at_the_critical_point(kind, control):
    settings = {"on_instability": "stop", "control": control, "until": 2}
    model = truss(1, **settings) if kind == "limit" else column_model("clamped-free", **settings)
    folder = new_folder()
    for options in [], ["-restart"]:
        result = run(model, *options, folder=folder)
        assert critical(result) == [(kind, pytest.approx(1, rel=1e-4))]
        assert result.last("load") == pytest.approx(1, rel=1e-4)


@pytest.mark.parametrize("control", ["load", "arc-length"])
def test_a_stop_rule_ends_the_run_where_it_is_met(control):
    result = run(cantilever(analysis={"control": control, "stop": {"probe": "tip.uz", "above": 5}}))
    assert 5 <= result.last("tip.uz") < 5.001 and result.last("load") < 1


@pytest.mark.parametrize("options, ranks", [([], 1), ([], 3), (["-pc_type", "cholesky"], 2)])
def test_every_change_of_the_count_is_located(options, ranks):
    """A clamped and free column buckles at 1, 9 and 25 Euler loads, in two planes."""
    result = run(column_model("clamped-free", until=30, steps=2), *options, ranks=ranks)
    assert critical(result) == [("bifurcation", pytest.approx(load, rel=2e-3)) for load in (1, 9, 25)]
    assert list(result.history["negative_modes"]) == [4, 6] and mentions(result, "unstable")


@pytest.mark.parametrize("control", ["load", "arc-length"])
@pytest.mark.parametrize("section", [None, {"shape": "rectangle", "height": 0.00350, "width": 0.00350}])
def test_follow_leaves_coinciding_modes_alike_on_any_ranks(section, control):
    model = column_model("pinned-pinned", until=1.3, on_instability="follow", control=control)
    model["sections"]["section"] = section or model["sections"]["section"]
    one, two = run(model), run(model, ranks=2)
    assert one.last("tip.ux") < -0.4 and not one.history["negative_modes"].any() and not mentions(one, "jump")
    assert two.last("tip.ux") == pytest.approx(one.last("tip.ux"), rel=1e-5)


@pytest.mark.parametrize("control", ["load", "arc-length"])
@pytest.mark.parametrize("ends", ["clamped-free", "pinned-pinned"])
@pytest.mark.parametrize("radius", [3e-4, 2e-3, 6e-3])
def test_a_round_column_of_any_slenderness_buckles_once(radius, ends, control):
    """Bisection lands on the very Euler load, and the buckled column can turn about its line."""
    model = column_model(ends, until=1.6, on_instability="follow", control=control)
    model["sections"]["section"]["radius"] = radius
    model["loads"][0]["force"][0] *= (radius / RADIUS) ** 4
    result = run(model)
    assert critical(result) == [("bifurcation", pytest.approx(1, rel=5e-3))] and not mentions(result, "jump")
    assert -result.last("tip.ux") == pytest.approx(post_buckled_tip(1.6)[1], rel=0.01)


def test_an_imperfection_grows_as_southwell_says_in_the_same_plane_on_any_ranks():
    model = column_model("pinned-pinned", until=0.75, steps=3, imperfection={"mode": 1, "amplitude": 1e-4})
    model["probes"]["middle"] = {"beam": "rod", "s": 0.5}
    one, three = run(model), run(model, ranks=3)
    history = one.history
    expected = 1e-4 * history["load"] / (1 - history["load"])
    np.testing.assert_allclose(np.hypot(history["middle.uy"], history["middle.uz"]), expected, rtol=2e-3)
    np.testing.assert_allclose(three.vector("middle.u"), one.vector("middle.u"), atol=1e-9)


def test_a_slightly_imperfect_column_turns_the_corner_in_one_large_step():
    """The straight branch is near, and has the deflection on the wrong side."""
    model = column_model("clamped-free", until=1.5, steps=1, plane="xy")
    model["loads"][0]["force"][1] = -1e-3 * model["loads"][0]["force"][0]
    result = run(model)
    assert result.last("tip.uy") == pytest.approx(0.7886, rel=2e-3) and not critical(result)  # the elastica


def test_a_faint_imperfection_is_no_bifurcation():
    model = column_model("clamped-free", until=1.6, steps=4, imperfection={"mode": 1, "amplitude": 1e-5})
    result = run(model)
    assert not critical(result) and not result.history["negative_modes"].any()
    assert -result.last("tip.ux") == pytest.approx(post_buckled_tip(1.6)[1], rel=2e-3)


def test_arc_length_follows_a_skew_square_strut_whose_plane_is_almost_free():
    """Between clamps it carries 4 pi^2 EI / L^2, hardly more after buckling."""
    side, axis = 0.01, np.array([2, 3, 6]) / 7
    result = run(cantilever(
        sections={"bar": {"shape": "rectangle", "height": side, "width": side}},
        nodes={"root": [0, 0, 0], "tip": axis},
        supports=[
            {"at": "root", "type": "clamped", "name": "wall"},
            {"at": "tip", "type": "clamped", "move": -6 * side**2 * axis},
        ],
        loads=[],
        analysis={"on_instability": "follow", "control": "arc-length"},
    ))
    assert result.vector("wall.f") @ axis == pytest.approx(math.pi**2 * 1e7 * side**4 / 3, rel=1e-3)
    assert result.last("negative_modes") == 0 and not mentions(result, "jump")


def cycled_column(**analysis):
    """Loaded to 1.6 Euler loads at t = 1, and unloaded again."""
    model = column_model("clamped-free", until=2, **analysis)
    model["loads"][0]["amplitude"] = [[0, 0], [1, 1.6], [2, 0]]
    return model


# The cycled column carries one Euler load at t = 1 / 1.6, and again at t = 2 - 1 / 1.6.
EULER_CROSSINGS = [("bifurcation", pytest.approx(t, abs=2e-3)) for t in (0.625, 1.375)]


@pytest.mark.parametrize("control", ["load", "arc-length"])
@pytest.mark.parametrize("held", [{}, {"plane": "xy"}], ids=["3d", "plane"])
def test_a_buckled_column_straightens_without_a_jump(control, held):
    result = run(cycled_column(on_instability="follow", control=control, **held))
    assert critical(result) == EULER_CROSSINGS
    assert not mentions(result, "jump") and result.vector("tip.u") == pytest.approx([0, 0, 0], abs=1e-9)
    assert -result.history["tip.ux"].min() == pytest.approx(post_buckled_tip(1.6)[1], rel=2e-3)


@pytest.mark.parametrize("held", [{}, {"plane": "xy"}], ids=["3d", "plane"])
def test_arc_length_always_finds_where_a_buckled_column_straightens(held):
    """Round-off decides whether one run finds it, so the load is varied in its ninth digit."""
    for k in range(24):
        model = cycled_column(on_instability="follow", control="arc-length", **held)
        model["loads"][0]["force"][0] *= 1 + k * 1e-9
        assert critical(run({**model, "output": {"every": 0}})) == EULER_CROSSINGS


def test_buckling_takes_the_loads_at_their_peak():
    result = run(cycled_column(imperfection={"mode": 1, "amplitude": 1e-2}))
    assert result.summary["buckling_factors"] == [pytest.approx(0.625, rel=2e-3)]


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("thinner", [10, 100])
def test_a_thin_tie_hides_no_buckling_mode(thinner, ranks):
    """The column buckles at 1 and 9 Euler loads, whatever a wire beside it carries."""
    model = column_model("clamped-free", until=0.5, buckling={"modes": 3})
    model["sections"]["wire"] = {"shape": "circle", "radius": RADIUS / thinner}
    model["nodes"]["hook"] = [0, 0, -1]
    model["beams"]["tie"] = {**model["beams"]["rod"], "to": "hook", "section": "wire"}
    model["loads"].append({"at": "hook", "force": [0, 0, model["loads"][0]["force"][0]]})
    assert run(model, ranks=ranks).summary["buckling_factors"] == pytest.approx([1, 1, 9], rel=2e-3)


def test_a_follower_thrust_has_no_buckling_mode():
    """Beck's column flutters, and has no second equilibrium."""
    model = column_model("clamped-free", buckling={"modes": 1})
    model["loads"][0]["follower"] = True
    assert run(model).summary["buckling_factors"] == []


def test_arc_length_snaps_there_and_back_under_an_amplitude(tmp_path):
    """Each snap takes the load below the corner at which its stage began."""
    model = truss(2, control="arc-length", until=3)
    model["loads"][0]["amplitude"] = [[0, 0], [1, 1], [3, -1]]
    result = run(model)
    assert critical(result) == [("limit", pytest.approx(t, abs=1e-3)) for t in (0.5, -0.5, 2.5, 1.5)]
    assert truss_force(result)[-1] == pytest.approx(-2 * LIMIT_LOAD, rel=1e-4)
    run(model, "-stop_after", result.history["load"].argmin() + 3, folder=tmp_path, status=4)
    resumed = run(model, "-restart", folder=tmp_path)
    np.testing.assert_allclose(resumed.history["load"], result.history["load"], atol=1e-9)


def test_tension_has_no_buckling_mode():
    model = column_model("clamped-free", buckling={"modes": 1})
    model["loads"][0]["force"][0] *= -1
    result = run(model)
    assert result.summary["buckling_factors"] == [] and mentions(result, "0 of 1")
    assert "no mode 1" in refusal(model, "-set", "analysis.imperfection={mode: 1, amplitude: 1}")


def test_a_ring_buckles_at_three_times_its_stiffness_under_pressure():
    """p = 3 EI / R^3 if the load follows the ring, but 4 EI / R^3 if it keeps its direction (Timoshenko)."""
    result = run({
        "materials": {"solid": {"law": "svk", "E": 12e8, "nu": 0}},
        "sections": {"wall": {"shape": "rectangle", "height": 1, "width": 0.01}},
        "nodes": {"east": [10, 0, 0], "north": [0, 10, 0]},
        "beams": {"quarter": {
            "from": "east", "to": "north", "arc": {"through": [6, 8, 0]},
            "material": "solid", "section": "wall",
        }},
        "supports": [{"at": "east", "fix": ["uy", "rz"]}, {"at": "north", "fix": ["ux", "rz"]}],
        "loads": [{"beam": "quarter", "face": "+d2", "pressure": 0.1}],
        "analysis": {"plane": "xy", "buckling": {"modes": 2}},
    })
    assert result.summary["buckling_factors"] == pytest.approx([3, 15], rel=2e-3)


@pytest.mark.parametrize("load, options", [
    ({"follower": True}, ["-ksp_type", "gmres", "-pc_type", "asm"]),
    ({}, ["-pc_type", "lu"]),
])
def test_an_unknown_count_is_left_empty(load, options):
    result = run(cantilever(loads=[{"at": "tip", "force": [0, 0, 1e4], **load}]), *options)
    assert np.isnan(result.history["negative_modes"]).all() and mentions(result, "stability is not known")


@pytest.mark.parametrize("policy", ["warn", "follow"])
def test_a_large_lattice_resumes_bit_for_bit(policy):
    """Above 256 beams a step's predictor comes from the last Newton tangent, which a restart cannot form."""
    model = {**lattice("bcc", 4, 0.04), "output": {"every": 0}}
    model["analysis"] = {"steps": 4, "until": 0.4, "on_instability": policy}
    folder = new_folder()
    run(model, "-stop_after", 2, folder=folder, status=4)
    parts, whole = run(model, "-restart", folder=folder), run(model)
    assert (parts.output / "history.csv").read_bytes() == (whole.output / "history.csv").read_bytes()
    assert critical(parts) == critical(whole) != []


@pytest.mark.parametrize("policy", ["warn", "stop", "follow"])
@pytest.mark.parametrize("strategy", ["lattice", "stocky-lattice"])
def test_strategies_of_large_models_bracket_eulers_load(strategy, policy):
    result = run(column_model("clamped-free", until=1.7, on_instability=policy), "-strategy", strategy)
    (point,) = result.summary["critical_points"]
    assert abs(point["load"] - 1) <= point["uncertainty"] + 2e-3
    assert point["uncertainty"] <= {"warn": 0.03, "stop": 1e-4, "follow": 0.01}[policy]
    if policy == "follow":
        assert -result.last("tip.ux") == pytest.approx(post_buckled_tip(1.7)[1], rel=2e-3)


def test_the_summary_counts_all_work():
    """PETSc's own log is the reference. Most of the work goes into the probes that bracket Euler's load."""
    result = run(column_model("clamped-free", until=1.7), "-log_view")
    lines = re.split(r"Event Stage \d+: Solve", result.stdout)[1].splitlines()
    for key, event in ("element_passes", "DrxElements"), ("factorisations", "MatCholFctrNum"):
        logged = sum(int(line.split()[1]) for line in lines if line.startswith(event + " "))
        assert result.summary[key] == logged > 3 * result.summary["iterations"]
