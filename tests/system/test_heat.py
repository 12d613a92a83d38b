"""Thermal strain with the other features, and the cards of decks for heat and plasticity."""

import math

import pytest

from benchmarks.models import circle, elastic, metal
from benchmarks.verification.inelastic_cases import YOUNG, gripped
from harness import refusal, run
from outputs import lattice, read_results

STEEL = {**elastic(YOUNG, 0.3), "expansion": 1e-5}


def heated_bar(material=STEEL, change=100):
    return {**gripped(material, circle(1), 10, type="clamped"), "loads": [{"temperature": change}]}


@pytest.mark.parametrize("joints, ranks", [("point", 1), ("solid", 2)])
def test_a_free_lattice_grows_without_stress(joints, ranks):
    model = lattice(1, joints=joints, loads=[{"temperature": 500}], analysis={},
                    probes={"far": {"near": [1] * 3}})
    model["materials"]["steel"]["expansion"] = 1e-4
    model["sets"] = {"corner": {"x": "min", "y": "min", "z": "min"}}
    model["supports"] = [{"at": "corner", "type": "clamped"}]
    result = run(model, ranks=ranks)
    assert result.vector("far.u") == pytest.approx([math.expm1(0.05)] * 3, rel=1e-8)
    assert result.last("volume") == pytest.approx(result.summary["initial_volume"] * math.exp(0.15), rel=1e-8)
    assert result.last("energy") < 1e-14 and not result.summary["cutbacks"]


def test_a_held_bar_has_the_stress_but_not_the_strain():
    """Hencky's law gives a Kirchhoff stress of -E alpha dT, and the lateral strain (1 + nu) alpha dT."""
    result = run(heated_bar(metal(YOUNG, 1e4, expansion=1e-4)))
    fields = read_results(result.output)[2][-1][1]
    assert result.last("grip.fx") == pytest.approx(-math.pi * 2000, rel=1e-8)
    assert fields["von_mises"] == pytest.approx(2000 / math.exp(0.026), rel=1e-5)
    across = math.expm1(0.026) / 2
    assert fields["strain"].reshape(-1, 3, 3)[0].diagonal() == pytest.approx([0, across, across], abs=1e-7)


@pytest.mark.parametrize("beam", [{}, {"formulation": "choi2021"}])
def test_the_predictor_has_the_thermal_rate(beam):
    """Newton's first correction is then of second order in a slight change."""
    model = heated_bar(change=0.01)
    model["beams"]["rod"].update(arc={"through": [5, 2, 0]}, **beam)
    lines = run({**model, "analysis": {"steps": 1}}, "-newton_monitor").stdout.splitlines()
    energies = [float(line.split()[-1]) for line in lines if line.startswith("newton")]
    assert energies[1] < 1e-6 * energies[0]


def test_restart_knows_the_temperature(tmp_path):
    model = {**heated_bar(), "analysis": {"steps": 4}}
    run(model, "-stop_after", 2, folder=tmp_path, status=4)
    assert "load" in refusal(model, "-restart", "-set", "loads.0.temperature=50", folder=tmp_path)
    assert run(model, "-restart", folder=tmp_path).last("grip.fx") == run(model).last("grip.fx")


def test_bad_temperatures():
    assert "needs an `expansion`" in refusal(heated_bar(elastic(YOUNG, 0.3)))
    assert "check their units" in refusal(heated_bar({**STEEL, "expansion": 12}))


DECK = """*NODE, NSET=ALL
1, 0, 0, 0
2, 10, 0, 0
*ELEMENT, TYPE=B31, ELSET=BAR
1, 1, 2
*BEAM SECTION, ELSET=BAR, MATERIAL=STEEL, SECTION=RECT
1, 1
0, 1, 0
*MATERIAL, NAME=STEEL
*ELASTIC
200000, 0.3
*EXPANSION, ZERO=0
1e-5
{plastic}
*INITIAL CONDITIONS, TYPE=TEMPERATURE
ALL, 20
*AMPLITUDE, NAME=PULSE
0, 0.1, 0.5, 2, 1, 1
*BOUNDARY
ALL, 1, 6
*STEP, NLGEOM
*STATIC
{temperature}
*END STEP
*STEP, NLGEOM
*STATIC
*TEMPERATURE, OP=NEW
*END STEP
"""
HOT = "*TEMPERATURE\nALL, 220"
TABLE = "*PLASTIC\n250, 0\n450, 0.1"


def deck(folder, plastic=TABLE, temperature=HOT):
    (folder / "bar.inp").write_text(DECK.format(plastic=plastic, temperature=temperature))
    return folder / "bar.inp"


@pytest.mark.parametrize("plastic, temperature, material, course", [
    (TABLE, HOT, {"hardening": 2000}, [[1, 200]]),
    ("*PLASTIC\n250.", "*TEMPERATURE\nALL, 999\n1, 20\n2, 420", {}, [[1, 200]]),
    ("*PLASTIC, HARDENING=KINEMATIC\n250, 0, 20\n450, 0.1, 20", "*TEMPERATURE, AMPLITUDE=PULSE\nALL, 200",
     {"kinematic": 2000}, [[0.5, 380], [1, 180]]),
])
def test_decks(tmp_path, plastic, temperature, material, course):
    model = heated_bar(metal(YOUNG, 250, expansion=1e-5, **material))
    model["sections"]["section"] = {"shape": "rectangle", "height": 1, "width": 1}
    model.update(loads=[{"temperature": 1, "amplitude": [[0, 0], *course, [2, 0]]}], analysis={"until": 2})
    expected, found = run(model), run(deck(tmp_path, plastic, temperature))
    assert expected.last("dissipated") > 1
    for column in "energy", "dissipated":
        assert found.last(column) == pytest.approx(expected.last(column), rel=1e-6)


@pytest.mark.parametrize("plastic, temperature, cause", [
    ("*PLASTIC\n250, 0\n300, 0.1\n350, 0.05", HOT, "bar.inp:17: materials.STEEL.yield"),
    ("*PLASTIC\n250, 0.002\n300, 0.1", HOT, "bar.inp:15: the first line"),
    ("*PLASTIC\n250, 0, 20\n200, 0, 300", HOT, "bar.inp:16: Directrix cannot honour constants that depend"),
    ("*PLASTIC, HARDENING=COMBINED\n250, 0", HOT, "bar.inp:14"),
    (TABLE, "*TEMPERATURE\nALL, 100, 5", "varies across a section"),
])
def test_bad_decks(tmp_path, plastic, temperature, cause):
    assert cause in refusal(deck(tmp_path, plastic, temperature))
