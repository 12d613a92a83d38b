"""Each law's uniaxial response against its closed form, and users' laws."""

import os

import numpy as np
import pytest
from harness import EXAMPLES, ROOT, cantilever, command, execute, message_of, new_folder, refusal, run

FIBRES = EXAMPLES / "fibre_rubber"


def bisect(function, low, high):
    for _ in range(100):
        middle = (low + high) / 2
        low, high = (middle, high) if function(middle) < 0 else (low, middle)
    return middle


def energy(law, stretches):
    """The energy as a function of principal stretches, which may be complex."""
    volume, squares = np.prod(stretches), np.square(stretches)
    if "E" in law:
        mu = law["E"] / (2 + 2 * law["nu"])
        lame, green = 2 * mu * law["nu"] / (1 - 2 * law["nu"]), (squares - 1) / 2
        if law["law"] == "svk":
            return lame / 2 * green.sum() ** 2 + mu * (green**2).sum()
        rubber = mu * (green.sum() - np.log(volume)) + lame / 2 * np.log(volume) ** 2
        return rubber + law.get("fibre", 0) / 2 * green[0] ** 2
    squares = squares / volume ** (2 / 3)
    i1, i2, squeeze = squares.sum() - 3, (1 / squares).sum() - 3, law["bulk"] / 2 * (volume - 1) ** 2
    if law["law"] == "gent":
        return squeeze - law["mu"] * law["jm"] / 2 * np.log(1 - i1 / law["jm"])
    return squeeze + law["c10"] * i1 + law.get("c01", 0) * i2 + law.get("c20", 0) * i1**2 + law.get(
        "c30", 0) * i1**3


def nominal_stress(law, stretch):
    """With free sides. Derivatives are taken by a complex step."""
    lateral = bisect(lambda s: energy(law, [stretch, s + 1e-30j, s]).imag, 0.5, 1)
    return energy(law, [stretch + 1e-30j, lateral, lateral]).imag / 1e-30


def stretched(law, stretch):
    supports = [
        {"at": "root", "type": "clamped"},
        {"at": "tip", "type": "clamped", "move": {"ux": 10 * (stretch - 1)}, "name": "grip"},
    ]
    return cantilever(
        materials={"rubber": law}, supports=supports, loads=[], analysis={"steps": 4}, output={"every": 0}
    )


def assert_uniaxial(law, stretch, *options, **settings):
    history = run(stretched(law, stretch), *options, **settings).history
    expected = [nominal_stress(law, 1 + (stretch - 1) * load) for load in history["load"]]
    assert history["grip.fx"] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("law, stretch", [
    ({"law": "svk", "E": 3, "nu": 0.3}, 1.4),
    ({"law": "neo-hooke", "E": 3, "nu": 0.45}, 2.5),
    ({"law": "mooney-rivlin", "c10": 0.4, "c01": 0.1, "bulk": 5000}, 2.5),
    ({"law": "yeoh", "c10": 0.5, "c20": -0.02, "c30": 0.004, "bulk": 100}, 2.5),
    ({"law": "gent", "mu": 1, "jm": 10, "bulk": 1000}, 2.5),
], ids=lambda value: value["law"] if isinstance(value, dict) else "")
def test_uniaxial_response(law, stretch):
    assert_uniaxial(law, stretch)


def test_no_shear_modulus_is_refused():
    law = {"law": "mooney-rivlin", "c10": 0.1, "c01": -0.2, "bulk": 10}
    assert "shear modulus" in refusal(stretched(law, 2))


def build_law(old="", new="", source=FIBRES / "fibre_rubber.c"):
    """Compiles an example, with one piece of its text replaced, outside the tree."""
    folder, text = new_folder(), source.read_text()
    assert old in text
    (folder / "law.c").write_text(text.replace(old, new))
    line = [os.environ.get("CC", "cc"), "-O2", "-shared", "-fPIC", f"-I{ROOT / 'materials'}", "law.c"]
    done = execute([*line, "-o", "law.so", "-lm"], folder)
    assert done.returncode == 0, done.stderr
    return folder


def test_users_law():
    folder = build_law()
    done = execute(command(["-load_law", "law.so", "-check_laws"]), folder)
    assert done.returncode == 0 and "fibre-rubber" in done.stdout
    law = {"law": "fibre-rubber", "E": 3, "nu": 0.45, "fibre": 20, "angle": 0}
    assert_uniaxial(law, 1.5, "-load_law", folder / "law.so", ranks=2)
    assert "fibre-rubber" in refusal(FIBRES / "strip.yaml")
    assert run(FIBRES / "strip.yaml", "-load_law", folder / "law.so").last("grip.fx") > 0


@pytest.mark.parametrize("old, new, expected", [
    ("stiffness / 2 * strain", "stiffness * strain", "stress[2]"),
    ("+= stiffness * weight[m]", "+= 1.001 * stiffness * weight[m]", "moduli[2][2]"),
    ('"fibre-rubber"', '"Gent"', "exists already"),
    (".version = DRX_USER_LAW_VERSION,", "", "DRX_USER_LAW_VERSION"),
    (".bulk = Lambda,", "", ".bulk"),
    ("DrxUserLawDefinition", "MyLaw", "DrxUserLawDefinition"),
])
def test_faulty_law_is_named(old, new, expected):
    done = execute(command(["-load_law", "law.so", "-check_laws"]), build_law(old, new))
    assert done.returncode == 2 and expected in message_of(done)


def test_a_law_of_version_one_loads():
    """Its definition ends before the members for a history, so what follows it must not be read."""
    folder = build_law(".version = DRX_USER_LAW_VERSION,", ".version = 1, .variable_count = -5,")
    assert_uniaxial({"law": "fibre-rubber", "E": 3, "nu": 0.45, "fibre": 20, "angle": 0}, 1.2, "-load_law",
                    folder / "law.so")


def test_users_law_with_a_history():
    """Under a constant stress Norton's law creeps steadily, and all that work is dissipated."""
    folder = build_law(source=EXAMPLES / "creep_law" / "norton.c")
    done = execute(command(["-load_law", "law.so", "-check_laws"]), folder)
    assert done.returncode == 0 and "norton" in done.stdout
    model = EXAMPLES / "creep_law" / "hanger.yaml"
    run(model, "-load_law", "law.so", "-stop_after", 2, folder=folder, status=4)
    result = run(model, "-load_law", "law.so", "-restart", folder=folder, ranks=2)
    assert result.last("hook.uz") == pytest.approx(-1000 * (100 / 160000 + 1e-3), rel=0.01)
    assert result.last("dissipated") == pytest.approx(1e4, rel=0.01)
    assert result.summary["peak"]["von_mises"] == pytest.approx(100, rel=0.01)


@pytest.mark.parametrize("law", [
    {"law": "neo-hooke", "E": 3, "nu": 0.5}, {"law": "mooney-rivlin", "c10": 0.5, "c01": 0, "nu": 0.5},
    {"law": "ogden", "mu": 1, "alpha": 2, "nu": 0.5},
], ids=lambda law: law["law"])
def test_incompressible_rubber(law):
    """Each is neo-Hookean with a shear modulus of one, and so has the nominal stress s - 1 / s^2."""
    assert run(stretched(law, 2)).last("grip.fx") == pytest.approx(1.75, rel=3e-4)


def test_source_in_place_of_library():
    assert "cc -shared" in refusal(cantilever(), "-load_law", FIBRES / "fibre_rubber.c")
