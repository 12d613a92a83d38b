"""The mesh that adapts, with the other features."""

import math

import numpy as np
import pytest
from frames import E, INERTIA, RADIUS, clamp, frame, pin
from harness import run
from outputs import history_bytes, read_results

TURNS = 4.25


def coil(beam=None, **analysis):
    """A moment rolls a rod of unit length into a circle of curvature M / EI."""
    load = {"at": "b", "moment": [0, 0, 2 * math.pi * TURNS * E * INERTIA / 1e4]}
    return frame({"a": [0, 0, 0], "b": [1, 0, 0]}, [("ab", beam or {})], [clamp("a")], [load],
                 {"rod": {"shape": "circle", "radius": RADIUS / 10}}, analysis={"plane": "xy", **analysis})


def tip_error(result):
    angle = 2 * math.pi * TURNS
    return math.hypot(result.last("b.ux") + 1 - math.sin(angle) / angle,
                      result.last("b.uy") - (1 - math.cos(angle)) / angle)


@pytest.mark.parametrize("model, options", [
    (coil(), []), (coil(control="arc-length"), []), (coil(newton="plain"), []), (coil({"degree": 3}), []),
    (coil(), ["-pc_type", "cholesky"]), (coil(), ["-snes_linesearch_type", "bt"]),
], ids=["default", "arc-length", "plain", "cubic", "whole matrix", "line search"])
def test_a_coil_outgrows_its_base_mesh(model, options):
    result = run(model, *options)
    assert result.summary["elements"] > run(model, "-check").summary["elements"]
    assert tip_error(result) < 1e-4
    (warning,) = result.summary["warnings"]  # its turns lie in one plane
    assert warning.startswith("beams pass through each other")


def test_a_spline_is_refined_by_knot_insertion():
    model = coil({"formulation": "choi2021"}, until=1.5)
    model["sections"]["rod"]["radius"] *= 10
    model["loads"][0]["moment"][2] *= 1e4
    result, fine = run(model), run(model, "-refine", 3)
    assert run(model, "-check").summary["elements"] < result.summary["elements"]
    assert result.vector("b.u") == pytest.approx(fine.vector("b.u"), abs=1e-4)


def test_a_material_keeps_its_history_across_meshes():
    """Under a held moment, half of the modulus relaxes, so the curvature doubles."""
    model = coil(until=5)
    model["materials"]["m"]["prony"] = [[0.5, 0.1]]
    model["loads"][0]["amplitude"] = [[0, 0], [0.01, 0.5]]
    result = run(model)
    assert result.summary["elements"] > 8 and tip_error(result) < 1e-4


def test_the_tolerance_sets_the_error():
    """Against a fine mesh of a higher degree: the circle itself is off by 3e-5, as the section deforms."""
    exact = run(coil(), "-refine", 8).vector("b.u")
    tips = (run(coil({"degree": 2}, tolerance=tolerance)).vector("b.u") for tolerance in (None, 1e-5))
    loose, tight = (np.linalg.norm(tip - exact) for tip in tips)
    assert tight < 1e-5 < loose < 0.005


def test_restart_and_fields_on_any_ranks(tmp_path):
    model = {**coil(), "output": {"every": 8}}
    whole = run(model)
    steps = whole.summary["steps"]
    run(model, "-stop_after", steps - 2, folder=tmp_path / "same", status=4)
    resumed = run(model, "-restart", folder=tmp_path / "same")
    assert history_bytes(resumed.output) == history_bytes(whole.output)
    run(model, "-stop_after", steps // 2, folder=tmp_path, ranks=2, status=4)
    parts = run(model, "-restart", folder=tmp_path, ranks=3)
    assert parts.summary["elements"] == whole.summary["elements"]
    points, _, frames = read_results(parts.output)
    assert len({len(each[1]["displacement"]) for each in frames}) == 1
    radius = 1 / (2 * math.pi * TURNS)
    x, y, _ = (points + frames[-1][1]["displacement"]).T
    assert np.abs(np.hypot(x, y - radius) - radius).max() < 1.2 * RADIUS / 10


def test_a_given_mesh_stays_and_lists_no_false_critical_point():
    summary = run(coil({"elements": 4}, until=0.7)).summary
    assert (summary["elements"], summary["critical_points"]) == (4, [])
    assert "too coarse" in summary["warnings"][0]


def test_the_limit_of_size_is_named():
    summary = run(coil({"degree": 1}, tolerance=1e-8, until=0.05, steps=1)).summary
    (warning,) = summary["warnings"]
    assert summary["elements"] <= 4096 and "could not be refined further" in warning


def test_buckling_modes_get_their_mesh():
    """One strut among many, clamped at both ends, buckles at 4 and 8.183 times pi^2 E I / L^2."""
    nodes = {"a": [0, 0, 0], "b": [0, 0, 1], **{chr(200 + k): [1, k, 0] for k in range(301)}}
    others = [chr(200 + k) + chr(201 + k) for k in range(300)]
    guide = {"at": "b", "fix": ["ux", "uy", "rx", "ry", "rz"]}
    load = {"at": "b", "force": [0, 0, -math.pi**2 * E * INERTIA]}
    model = frame(nodes, ["ab", *others], [clamp("a"), guide, pin(list(nodes)[2:], name="rest")], [load],
                  analysis={"buckling": {"modes": 4}})
    factors = run({**model, "probes": {}}).summary["buckling_factors"]
    assert factors == pytest.approx([4, 4, 8.183, 8.183], rel=2e-3)
