"""Models on which a solver easily leaps, stalls, stays silent or names the wrong cause."""

import functools
import json
import re

import numpy as np
import pytest
from frames import PINS, assert_close, clamp, frame, pin, rectangle, rotation, turned
from harness import ROOT, SANITIZED, command, execute, message_of, run, write_model
from outputs import lee_frame
from scipy.optimize import brentq

STEEL = 210e9
SKEW = rotation([0.5, 1.3, -0.8])


def fixture(name):
    return json.loads((ROOT / "tests" / "fixtures" / "solver" / name).read_text())


def svk(modulus, nu=0.3):
    return {"m": {"law": "svk", "E": modulus, "nu": nu}}


def circle(radius):
    return {"shape": "circle", "radius": radius}


def kinds(result):
    return [point["kind"] for point in result.summary["critical_points"]]


def warnings_on(result, words):
    return [warning for warning in result.summary["warnings"] if words in warning]


def pressed_lattice(materials, radius, move, analysis, **keys):
    return {
        "materials": materials,
        "sections": {"strut": circle(radius)},
        "lattices": {"core": {"material": "m", "section": "strut", **keys}},
        "sets": {"bottom": {"z": "min"}, "top": {"z": "max"}},
        "supports": [clamp("bottom"), clamp("top", move={"uz": move})],
        "analysis": analysis,
        "output": {"every": 0},
    }


def bistable_arch(width, **analysis):
    """A cosine arch, pushed through at its guided apex."""
    points = [[x, round(1.5 - 1.5 * np.cos(np.pi * x / 30), 4), 0] for x in range(0, 61, 5)]
    return frame(
        {"a": points[0], "m": points[6], "b": points[12]},
        [("am", {"spline": points[1:6]}), ("mb", {"spline": points[7:12]})],
        [clamp("a"), clamp("b"), {"at": "m", "move": {"uy": -6}, "fix": ["ux", "rz"], "name": "push"}],
        sections={"rod": rectangle(5, width)},
        materials=svk(3000, 0.35),
        analysis={"plane": "xy", "on_instability": "follow", **analysis},
    )


@functools.cache
def peak_over_width_cubed(width):
    """In sixty steps. It varies little, since the force comes from bending."""
    return run(bistable_arch(width, steps=60)).history["push.fy"].max() / width**3


@pytest.mark.parametrize("width", np.linspace(0.4, 0.6, 11).round(2))
def test_no_step_leaps_over_the_second_well_of_an_arch(width):
    forces = run(bistable_arch(width)).history["push.fy"]
    peak = width**3 * np.interp(width, [0.4, 0.6], [peak_over_width_cubed(0.4), peak_over_width_cubed(0.6)])
    assert forces[0] < 0 < forces.max()
    assert forces.max() == pytest.approx(peak, rel=0.02)
    if width == 0.5:
        assert forces.max() == pytest.approx(0.72, rel=0.02)


def test_a_coarse_mesh_meets_no_false_limit_point():
    model = {**fixture("coarse-frame.json"), "probes": {name: {"at": name} for name in ("n1", "n2", "n3")}}
    coarse, fine = run(model), run(model, "-refine", 3)
    assert coarse.last("load") == 1 and "limit" not in kinds(coarse) + kinds(fine)
    assert coarse.last("negative_modes") == fine.last("negative_modes")
    assert len(warnings_on(coarse, "the given mesh is refined")) == 1
    assert_close(*([result.vector(f"{n}.u") for n in model["probes"]] for result in (coarse, fine)), 0.02)


def test_real_buckling_factors_are_found_behind_a_complex_pair():
    model = fixture("tapered-helix.json")
    plain, skew = run(model), run(turned(model, SKEW, np.ones(3)))
    for result in plain, skew:
        (warning,) = result.summary["warnings"]
        assert warning.startswith("flutter in the buckling analysis") and "complex pair" in warning
        assert len(result.summary["buckling_factors"]) == 2
    assert skew.summary["buckling_factors"] == pytest.approx(plain.summary["buckling_factors"], rel=1e-5)


@pytest.mark.parametrize("matrix", [np.eye(3), SKEW], ids=["upright", "skew"])
def test_a_twisted_column_hides_no_buckling_of_its_neighbour(matrix):
    """The dead torque makes the round column's double Euler load a complex pair. The other keeps its own."""
    def euler(inertia):
        return np.pi**2 * STEEL * inertia / 4

    force = euler(np.pi * 0.004**4 / 4) / 2
    model = frame(
        {"a": [0, 0, 0], "b": [0, 0, 1], "c": [1, 0, 0]},
        ["ab", ("ac", {"section": "flat", "up": [0, 0, 1]})],
        [clamp("a")],
        [
            {"at": "b", "force": [0, 0, -force], "moment": [0, 0, 0.02 * force]},
            {"at": "c", "force": [-force, 0, 0]},
        ],
        {"rod": circle(0.004), "flat": rectangle(0.01, 0.008)},
        materials=svk(STEEL),
        analysis={"buckling": {"modes": 2}, "until": 0.01},
    )
    result = run(turned(model, matrix, np.zeros(3)))
    factors = euler(np.array([0.01 * 0.008**3, 0.008 * 0.01**3]) / 12) / force
    assert result.summary["buckling_factors"] == pytest.approx(factors, rel=1e-3)
    (warning,) = warnings_on(result, "flutter in the buckling analysis")
    assert float(re.search(r"load factors (\S+) \+-", warning)[1]) == pytest.approx(2, rel=1e-3)


@pytest.mark.parametrize("control", ["load", "arc-length"])
@pytest.mark.parametrize("slenderness, way", [(1e4, [1, 2, 3]), (3e4, [-0.6, 0.3, 0.5])])
def test_a_hair_has_one_double_bifurcation_within_its_uncertainty(slenderness, way, control):
    radius, along = 0.5 / slenderness, way / np.linalg.norm(way)
    euler = np.pi**2 * STEEL * (np.pi * radius**4 / 4) / 4
    model = frame(
        {"a": [0, 0, 0], "b": along},
        ["ab"],
        [clamp("a")],
        [{"at": "b", "force": -1.7 * euler * along}],
        {"rod": circle(radius)},
        materials=svk(STEEL),
        analysis={"control": control},
    )
    (point,) = run(model).summary["critical_points"]
    assert (point["kind"], point["negative_modes"]) == ("bifurcation", 2)
    assert abs(point["load"] - 1 / 1.7) <= point["uncertainty"]
    # The critical load is promised to 0.1% at a slenderness of 10,000. Round-off grows with its square.
    assert point["load"] == pytest.approx(1 / 1.7, rel=1e-3 * (slenderness / 1e4) ** 2)


def test_a_beam_that_can_spin_buckles_alike_from_either_end_and_says_so():
    factors = []
    for beam, stretch in ("ab", [0, 0.3]), ("ba", [0.7, 1]):
        model = frame(
            {"a": [0, 0, 0], "b": [6, 0, 0]},
            [beam],
            [pin("a"), {"at": "b", "fix": ["uy", "uz"]}],
            [{"beam": beam, "line": [0, 0, -1e4], "range": stretch}],
            {"rod": rectangle(0.3, 0.03)},
            materials=svk(STEEL),
            analysis={"buckling": {"modes": 1}, "until": 0.1},
        )
        summary = run(model).summary
        (warning,) = summary["warnings"]
        assert warning.startswith(f"a held spin takes torque: beam '{beam}'")
        factors += summary["buckling_factors"]
    assert len(factors) == 2 and factors[0] == pytest.approx(factors[1], rel=1e-6)


def test_a_brace_with_many_unstable_modes_gives_one_warning():
    brace = {"section": "brace", **PINS}
    model = frame(
        {"a": [0, 0, 0], "b": [0, 0, 4], "c": [6, 0, 4], "d": [6, 0, 0]},
        ["ab", "bc", "dc", ("ac", brace), ("db", brace)],
        [clamp("a"), clamp("d")],
        [{"at": "b", "force": [2e4, 0, 0]}],
        {"rod": {"shape": "tube", "radius": 0.07, "thickness": 0.006}, "brace": circle(0.006)},
        materials=svk(STEEL),
    )
    result = run(model)
    assert len(kinds(result)) > 1 and len(result.summary["warnings"]) == result.stderr.count("warning:") == 1
    assert result.summary["stable"] is False
    assert "the last state is UNSTABLE" in result.stdout.splitlines()[-1]


def test_a_saddle_net_hangs():
    """Its arched wires buckle, so the sagging ones carry the load, each as a chain of elastic bars."""
    modulus, radius, force = 160e9, 0.006, 3000
    inner = [(i, j) for i in range(1, 8) for j in range(1, 8)]
    edge = [place for k in range(1, 8) for place in [(0, k), (8, k), (k, 0), (k, 8)]]
    names = {(i, j): f"n{i}_{j}" for i, j in inner + edge}
    wires = [((i, k), (i + 1, k)) for i in range(8) for k in range(1, 8)]
    wires += [(a[::-1], b[::-1]) for a, b in wires]
    nodes = {
        name: np.array([2.5 * (i - 4), 2.5 * (j - 4), ((i - 4) ** 2 - (j - 4) ** 2) / 8])
        for (i, j), name in names.items()
    }
    result = run({
        "materials": svk(modulus),
        "sections": {"wire": circle(radius)},
        "defaults": {"material": "m", "section": "wire"},
        "nodes": nodes,
        "beams": {f"{names[a]}-{names[b]}": {"from": names[a], "to": names[b]} for a, b in wires},
        "supports": [{"at": [names[place] for place in edge], "type": "pinned", "name": "edge"}],
        "loads": [{"at": [names[place] for place in inner], "force": [0, 0, -force]}],
        "probes": {"centre": {"at": "n4_4"}, "wire": {"beam": "n3_4-n4_4", "s": 0.5}},
        "output": {"every": 0},
    })
    assert result.last("load") == 1 and result.summary["stable"]
    assert_close(result.vector("edge.f"), [0, 0, force * len(inner)], 1e-7)

    lengths = np.array([np.linalg.norm(nodes[f"n{i}_4"] - nodes[f"n{i - 1}_4"]) for i in range(4, 0, -1)])

    def half_chain(pull):
        forces = np.array([[pull, force * (k + 0.5)] for k in range(4)])
        return lengths * (1 / np.linalg.norm(forces, axis=1) + 1 / (modulus * np.pi * radius**2)) @ forces

    pull = brentq(lambda pull: half_chain(pull)[0] - 10, force, 100 * force)
    # The buckled wires still bear their Euler loads, which is about 1% of that pull.
    assert result.last("wire.fx") == pytest.approx(pull, rel=0.03)
    assert result.last("centre.uz") == pytest.approx(2 - half_chain(pull)[1], rel=0.03)


def test_the_advice_at_a_limit_point_works_with_restart(tmp_path):
    model = lee_frame(
        loads=[{"at": "load", "force": [0, -1, 0], "follower": True}], analysis={"plane": "xy", "until": 6}
    )
    stuck = run(model, folder=tmp_path, status=3)
    assert "limit point" in message_of(stuck) and "analysis.control: arc-length" in message_of(stuck)
    (limit,), steps = stuck.summary["critical_points"], stuck.summary["steps"]

    resumed = run(model, "-restart", "-set", "analysis.control=arc-length", folder=tmp_path)
    assert resumed.summary["resumed_from_step"] == steps and resumed.last("load") == pytest.approx(6)
    assert resumed.history["load"][steps:].min() < 0.9 * limit["load"]
    listed = [point["load"] for point in resumed.summary["critical_points"]]
    assert np.isclose(listed, limit["load"], rtol=0.01).sum() == 1
    assert len(warnings_on(resumed, f"limit point at load {limit['load']:.6g}")) == 1


@pytest.mark.parametrize("steps, count", [(1, 0), (10, 1)])
def test_svk_far_out_of_its_range_gets_one_warning(steps, count):
    """The first steps of crushing a lattice by 60% in thirty."""
    analysis = {"steps": steps, "until": steps / 30}
    model = pressed_lattice(svk(114e3, 0.34), 0.3198, -5.4, analysis, cell="bcc", counts=3, size=3)
    result = run(model)
    assert len(warnings_on(result, "svk is far out of its range")) == count
    assert len(result.summary["warnings"]) == count + len(warnings_on(result, "joints are taken as points"))


@pytest.mark.skipif(SANITIZED, reason="the sanitizers need more address space than the cap")
@pytest.mark.parametrize("factors", ["frontal", "cholesky"])
def test_memory_that_runs_out_is_named_as_the_cause(factors, tmp_path):
    cells = {"cell": "cubic", "counts": 22, "size": 10, "degree": 2, "elements": 1}
    model = write_model(pressed_lattice(svk(1700), 0.5, 0.1, {"steps": 1}, **cells), tmp_path)
    line = command([model, "-output", "out", "-joint_pc_type", factors])
    done = execute(["sh", "-c", 'ulimit -v 1200000 && exec "$@"', "sh", *line], tmp_path)
    message = message_of(done)
    assert done.returncode == 1 and "equilibrium" not in message
    assert "out of memory" in message and "iterative solver" in message
    assert "-joint_pc_type multilevel" in message


def test_a_factorisation_that_lacks_workspace_is_repeated_with_more():
    model = pressed_lattice(svk(1700), 0.3, -1, {"until": 0.5, "steps": 1}, cell="bcc", counts=3, size=10)
    options = "-pc_type cholesky -mat_mumps_icntl_14 1 -mat_mumps_cntl_1 0.5 -info :mat".split()
    tight = run(model, *options)
    assert "INFOG(1)=-9" in tight.stdout, "the workspace was never too small"
    ample = run(model)
    assert tight.summary["cutbacks"] == 0 and tight.last("negative_modes") == ample.last("negative_modes")
    assert tight.summary["critical_points"][0]["load"] == pytest.approx(
        ample.summary["critical_points"][0]["load"], rel=1e-4
    )
    assert_close(tight.vector("at_top.f"), ample.vector("at_top.f"), 1e-6)


def test_check_lists_a_loose_piece_and_draws_it_in_red():
    def red_and_other_faces(result):
        colours = re.findall(r'<path [^>]*fill="#(\w{6})"', (result.output / "report.html").read_text())
        red = [r > 2 * max(g, b) for r, g, b in map(bytes.fromhex, colours)]
        return sum(red), len(red) - sum(red)

    nodes = {"a": [0, 0, 0], "b": [1, 0, 0], "c": [0, 1, 0], "d": [1, 1, 0]}
    model = frame(nodes, ["ab", "cd"], [clamp("a")], sections={"rod": circle(0.1)})
    loose = run(model, "-check", status=2)
    assert "1 loose piece in red: 'cd' (1 beam)" in message_of(loose)
    red, other = red_and_other_faces(loose)
    assert red == other > 0

    model["supports"].append(clamp("c"))
    assert red_and_other_faces(run(model, "-check")) == (0, red + other)
