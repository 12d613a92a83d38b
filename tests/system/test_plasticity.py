"""Laws that yield, with the other features. benchmarks/verification/inelastic_cases.py has closed forms."""

import math

import pytest

from benchmarks.models import circle, crushed_lattice, metal, rectangle
from benchmarks.verification.inelastic_cases import NITINOL, YIELD, YOUNG, gripped, value_at, work_balance
from benchmarks.verification.viscous_cases import TWO_TERMS, viscous_rod
from harness import refusal, run
from outputs import assert_close_histories, background, read_members, read_results

TABLE = [[0, 250], [0.02, 330], [0.1, 450], [0.5, 750]]
STEEL, IDEAL = metal(YOUNG, TABLE), metal(YOUNG, YIELD)
THERE_AND_BACK = [[0, 0], [1, 1], [2, 0]]


def cantilever(material=STEEL, **changes):
    """Its tip is pushed aside and brought back."""
    model = gripped(material, circle(1), 30, 2, move={"uy": 1, "uz": 3}, amplitude=THERE_AND_BACK)
    return {**model, **changes}


def bar(material=STEEL):
    return gripped(material, circle(1), 10, type="clamped", move={"ux": 0.2})


def test_ten_times_as_many_steps_agree():
    model = cantilever(IDEAL, output={"every": 0})
    model["beams"]["rod"].update(elements=3, degree=3)
    default = run(model)
    fine = run(model, "-set", f"analysis.steps={10 * default.summary['steps']}")
    for t in 1, 2:
        for column in "grip.fz", "dissipated":
            assert value_at(default, column, t) == pytest.approx(value_at(fine, column, t), rel=0.01)


@pytest.mark.parametrize("shape", ["surface", "axis"])
def test_no_stress_lies_outside_the_yield_surface(shape):
    model = cantilever(IDEAL, output={"shape": shape})
    model["supports"][1]["rotate"] = [0.2, 0, 0]
    result = run(model)
    fields = [step[1] for step in read_results(result.output)[2]]
    peaks = [result.summary["peak"]["von_mises"], read_members(result.output)["rod"]["von_mises"],
             max(step["von_mises"].max() for step in fields)]
    assert peaks == pytest.approx([YIELD] * 3, rel=2e-3) and max(peaks) <= YIELD * (1 + 1e-7)
    strains = [step["plastic_strain"].max() for step in fields]
    assert strains[0] < 1e-4 and strains[-1] > 0.05
    assert min(step["plastic_strain"].min() for step in fields) == 0
    assert result.summary["first_yield"]["beam"] == "rod" and result.summary["first_yield"]["s"] == 0
    assert "first yield" in (result.output / "report.html").read_text()


def test_spring_back_leaves_the_residual_stress_of_beam_theory():
    """A rectangle that was bent to ten times its first yield unloads by Mp (1 - 1 / 300) / W."""
    model = gripped(IDEAL, rectangle(2, 2), 10, 2, rotate=[0, 0.125, 0],
                    amplitude=[[0, 0], [1, 1], [2, 1 - 0.15 * (1 - 1 / 300)]])
    member = read_members(run(model).output)["rod"]
    assert member["von_mises"] == pytest.approx(0.495 * YIELD, rel=0.05)
    assert member["plastic_strain"] == pytest.approx(9 * YIELD / YOUNG, rel=0.02)


def test_martensite_and_fatigue():
    """On the plateau the strain is 400 / E + m (0.05 + 100 / E)."""
    amplitude = [[0, 0], [1, 0.03], [2, 0.028], [3, 0.03]]
    model = gripped(NITINOL, circle(1), 1, 3, type="clamped", move={"ux": 1}, amplitude=amplitude)
    first = run(model, "-set", "analysis.until=1")
    fraction = (math.log(1.03) - 0.008) / 0.052
    assert read_members(first.output)["rod"]["martensite"] == pytest.approx(fraction, rel=1e-4)
    assert read_results(first.output)[2][-1][1]["martensite"] == pytest.approx(fraction, rel=1e-4)
    member = read_members(run({**model, "output": {"fatigue": [1.5, 3]}}).output)["rod"]
    low, high = ((stretch**2 - 1) / 2 for stretch in (1.028, 1.03))
    assert member["strain_mean"] == pytest.approx((high + low) / 2)
    assert member["strain_amplitude"] == pytest.approx((high - low) / 2)


def test_fatigue_in_torsion_and_through_a_restart(tmp_path):
    """The principal strain is half the shear."""
    model = gripped({"law": "svk", "E": 1, "nu": 0.3}, circle(1), 10, 3, rotate=[0.01, 0, 0],
                    amplitude=[[0, 0], [1, 3], [2, -1], [3, 1]])
    model["output"] = {"fatigue": [0, 3]}
    run(model, "-stop_after", 4, folder=tmp_path, status=4)
    assert "output.fatigue" in refusal(model, "-restart", "-set", "output.fatigue.0=0.1", folder=tmp_path)
    member = read_members(run(model, "-restart", folder=tmp_path, ranks=2).output)["rod"]
    assert [abs(member["strain_mean"]), member["strain_amplitude"]] == pytest.approx([5e-4, 1e-3], rel=5e-3)


def hinged_span():
    """The hinge in the span needs a finer mesh than the run starts with."""
    model = gripped(metal(YOUNG, YIELD, hardening=2000, kinematic=1000), rectangle(2, 2), 200, 2,
                    fix=["uy", "uz"])
    model["beams"]["rod"]["degree"] = 4
    model["analysis"]["tolerance"] = 3e-4
    model["loads"] = [{"beam": "rod", "line": [0, 0, 0.19], "amplitude": THERE_AND_BACK}]
    return {**model, "probes": {"span": {"beam": "rod", "s": 0.5}}, "output": {"fatigue": [1, 2]}}


def test_history_survives_refinement_kills_and_other_ranks(tmp_path):
    model = hinged_span()
    whole = run(model)
    assert whole.summary["elements"] > run(model, "-check").summary["elements"] and whole.summary["cutbacks"]
    assert whole.last("span.uz") == pytest.approx(run(model, "-refine", 3).last("span.uz"), rel=0.01)
    run(model, "-stop_after", 1, folder=tmp_path, ranks=2, status=4)
    with background(model, "-restart", "-checkpoint_interval", 1, folder=tmp_path) as job:
        assert job.wait_for(lambda: job.rows() >= 6)
        job.kill()
    resumed = run(model, "-restart", folder=tmp_path, ranks=3)
    assert_close_histories(resumed.history, whole.history, 1e-5)
    assert resumed.summary["first_yield"] == pytest.approx(whole.summary["first_yield"])
    assert read_members(resumed.output)["rod"]["strain_amplitude"] == pytest.approx(
        read_members(whole.output)["rod"]["strain_amplitude"], rel=1e-5)
    assert "material" in refusal(model, "-restart", "-set", "materials.material.kinematic=1", folder=tmp_path)


def test_a_finished_run_can_be_unloaded(tmp_path):
    model = cantilever()
    run(model, "-set", "analysis.until=1", folder=tmp_path)
    resumed = run(model, "-restart", folder=tmp_path)
    assert resumed.last("grip.fz") == pytest.approx(run(model).last("grip.fz"), 3e-3)


def test_bisection_leaves_no_trace():
    result = run({**bar(), "analysis": {"stop": {"probe": "dissipated", "above": 50}}})
    plastic = (math.sqrt(250**2 + 2 * 4000 * 50 / (10 * math.pi)) - 250) / 4000
    strain = plastic + (250 + 4000 * plastic) / YOUNG
    assert result.last("tip.ux") == pytest.approx(10 * math.expm1(strain), 1e-3)


def test_arc_length_turns_the_corner_of_perfect_plasticity():
    model = bar(IDEAL)
    model.update(supports=model["supports"][:1], loads=[{"at": "tip", "force": [1000, 0, 0]}],
                 analysis={"control": "arc-length", "stop": {"probe": "tip.ux", "above": 0.1}})
    model["beams"]["rod"].update(elements=1, degree=2)
    result = run(model)
    stretch = 1 + result.last("tip.ux") / 10
    assert result.last("load") == pytest.approx(math.pi * YIELD / 1000 / stretch, 1e-5)
    assert "collapse" in run({**model, "analysis": {}}, status=3).summary["message"]


def test_solid_joints_hinge_at_the_crease():
    """The plastic moments of a strut's two hinges balance its shear, so the force goes inversely with the
    distance between them."""
    model = crushed_lattice(1)
    model["materials"]["solid"]["hardening"] = 1
    model["supports"][2]["move"]["uz"] = -0.04
    model["analysis"] = {}
    point, solid = run(model), run({**model, "joints": "solid"})
    crease = 0.04 * math.sqrt(2) / math.sqrt(0.75)  # of the length, at the cell's centre
    assert solid.last("top.fz") / point.last("top.fz") == pytest.approx(1 / (1 - crease), rel=0.02)


def test_relaxation_balances_its_work():
    model = viscous_rod(TWO_TERMS, True, 5, 20, steps=40)
    model["supports"][1]["name"] = "grip"
    check = work_balance("", run(model), "grip.fz", "tip.uz")
    assert check.passed, str(check)


def test_a_table_from_a_file(tmp_path):
    table, model = tmp_path / "316L.csv", bar(metal(YOUNG, "316L.csv"))
    table.write_text("True stress [MPa];Plastic strain [%]\n250;0\n330;2,0\n450;10\n750;50\n")
    assert run(model, folder=tmp_path).last("grip.fx") == run(bar()).last("grip.fx")
    table.write_text("0,250\n0.2,300\n0.1,350\n")
    assert "316L.csv:3: the plastic strain must increase" in refusal(model, folder=tmp_path)


@pytest.mark.parametrize("material, cause", [
    (metal(YOUNG, [[0, 250]]), "at least two rows"),
    (metal(YOUNG, [[250, 0], [300, 0.1]]), "strain comes before the stress"),
    (metal(YOUNG, [[0, 0], [0.001, 250]]), "without the elastic line"),
    (metal(YOUNG, [[0, 250], [1e-4, 200]]), "smooth that drop"),
    (metal(YOUNG, "250 MPa"), "number"),
    (metal(YOUNG, TABLE, hardening=10), "keep one of the two"),
    (metal(YOUNG, 250, hardening=-1), "at least 0"),
    ({**IDEAL, "prony": TWO_TERMS}, "j2 has a history of its own"),
    ({**NITINOL, "loading": [250, 300], "unloading": [500, 400]}, "are the two swapped"),
    ({**NITINOL, "unloading": [150, 250]}, "upper end first"),
    ({**NITINOL, "loading": 400}, "a list of 2 numbers"),
    ({"law": "ogden", "mu": [1, 2], "alpha": [2], "nu": 0.5}, "one exponent for each mu"),
])
def test_bad_materials(material, cause):
    message = refusal(bar(material))
    assert cause in message and "model.yaml:" in message


def test_pairs_that_are_refused_by_name():
    assert "choi2021` does not go with the law j2" in refusal(bar(), "-set", "beams.rod.formulation=choi2021")
    pipe = {**bar(), "sections": {"section": {"shape": "tube", "radius": 1, "thickness": 0.1}},
            "loads": [{"beam": "rod", "face": "all", "pressure": 1}]}
    assert "hoop stress" in refusal(pipe)


def test_warnings():
    model = bar(metal(YOUNG, [[0, 250], [0.001, 240], [0.005, 300]]))
    model["sections"]["section"]["gauss"] = [2, 1]
    model["supports"][1]["move"]["ux"] = -0.1
    model["beams"]["rod"].update(elements=1, degree=3)
    warnings = " ".join(run({**model, "analysis": {"buckling": {"modes": 1}}}).summary["warnings"])
    for text in "the stress falls after", "only 8 points", "hardening is too short", "factors are elastic":
        assert text in warnings
    assert not run(cantilever()).summary["warnings"]
