"""Wires, cables, columns and stiff links get the right answer with nothing set, and no false alarm.

Each case is solved as it is built, in steel, metres and newtons, and again as a twin: with other sizes,
in other units, turned and shifted. The expected values are computed here; each builder says from what.
"""

from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import pytest
from frames import PINS, clamp, frame, in_other_units, pin, rectangle, rotation, turned
from harness import run
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, root

E, NU, DENSITY, GRAVITY = 210e9, 0.3, 7850, 9.81
G = E / (2 * (1 + NU))
WEIGHT = {"gravity": [0, 0, -GRAVITY]}
FIRST, SECOND = [[0, 0], [1, 1]], [[1, 0], [2, 1]]  # the amplitudes of two stages
SKEW = rotation([0.7, -1.9, 0.4])
SWAPPED = np.array([[0, 0, -1], [1, 0, 0], [0, -1, 0]])  # for supports that hold single components


@dataclass
class Case:
    model: dict
    expected: dict  # (value, relative tolerance) for a column, for "critical" or for "buckling"
    critical: str = ""  # the kind of its one critical point, which is all that it may be warned of
    overlaps: bool = False  # but for turns that come to lie in each other


def steel(nodes, beams, supports, loads, section, modulus=E, nu=NU, **more):
    materials = {"m": {"law": "svk", "E": modulus, "nu": nu, "density": DENSITY}}
    return frame(nodes, beams, supports, loads, {"rod": section}, materials=materials, **more)


def circle(radius):
    return {"shape": "circle", "radius": radius}


def area(radius):
    return np.pi * radius**2


def inertia(radius):
    return np.pi * radius**4 / 4


def span(length):
    return {"a": [0, 0, 0], "b": [length, 0, 0]}


def catenary(radius, length, horizontal, vertical):
    """The reach and rise of an elastic cable (Irvine), from the pull and the lift of its first support."""
    weight, stiffness = DENSITY * GRAVITY * area(radius), E * area(radius)
    slopes = np.array([-vertical, weight * length - vertical]) / horizontal
    reach = horizontal * (length / stiffness + np.diff(np.arcsinh(slopes))[0] / weight)
    rise = horizontal * (length * slopes.mean() / stiffness + np.diff(np.hypot(1, slopes))[0] / weight)
    return np.array([reach, rise])


def solved(residual, guess):
    solution = root(residual, guess)
    assert np.abs(solution.fun).max() < 1e-7, solution.message
    return solution.x


def twisted_wire(length=3, radius=5e-4, turns=12, tension=20):
    """The torque is GJ times the twist per length. Below Greenhill's 2 sqrt(EI T) the wire stays straight."""
    angle = 2 * np.pi * turns
    torque = G * 2 * inertia(radius) * angle / length
    assert torque < 2 * np.sqrt(E * inertia(radius) * tension)
    supports = [clamp("a"), {"at": "b", "fix": ["uy", "uz"], "rotate": [angle, 0, 0]}]
    pull = {"at": "b", "force": [tension, 0, 0], "amplitude": [[0, 0], [0.01, 1]]}
    return Case(steel(span(length), ["ab"], supports, [pull], circle(radius)), {"at_a.mx": (-torque, 0.01)})


@cache
def flutter_angle(count=200):
    """The bend, about 4.48 radians, at which a cantilever with EI = GJ flutters under a dead end moment.

    There its two lowest vibrations out of the plane merge. Vectors in the plane are complex numbers here.
    """
    integral = (np.tri(count) - np.eye(count) / 2) / count

    def gap(angle):
        tangents = np.exp(1j * angle * (np.arange(count)[:, None] + 0.5) / count)
        moments = np.triu(tangents - tangents.T) / angle  # at each point, of a unit force on each other one
        turns = tangents * (integral @ (moments / tangents))
        flexibility = integral @ (turns.conj() * tangents).imag
        first, second = sorted(np.linalg.eigvals(flexibility), key=abs)[-2:]
        return ((first - second) ** 2).real

    return brentq(gap, 4, 5, xtol=1e-4)


def coil(length=1, radius=1e-4, turns=7.25):
    """An end moment bends a rod into a circle of curvature M / EI, and stores half of M times the angle."""
    angle = 2 * np.pi * turns
    moment = E * inertia(radius) * angle / length
    loads = [{"at": "b", "moment": [0, 0, moment]}]
    return Case(
        steel(span(length), ["ab"], [clamp("a")], loads, circle(radius), nu=0),
        {
            "b.ux": (length * (np.sin(angle) / angle - 1), 0.002),
            "b.uy": (length * (1 - np.cos(angle)) / angle, 0.02),
            "energy": (moment * angle / 2, 0.005),
            "critical": (flutter_angle() / angle, 0.002),
        },
        "flutter",
        overlaps=True,
    )


def helix(length=10, radius=0.005, turns=10, bending=100, force=50):
    """Kirchhoff's rod, whose tangent turns at the rate m / EI, by shooting for the place of its tip.

    Like the coil, it flutters within its first turn.
    """
    moment, pull = np.array([0, 0, 2 * np.pi * turns * bending / length]), np.array([0, 0, force])

    def end(guess):
        def rates(_, state):
            section_moment = moment + np.cross([*guess, 0] - state[:3], pull)
            return [*state[3:], *np.cross(section_moment, state[3:]) / bending]

        return solve_ivp(rates, [0, length], [0, 0, 0, 1, 0, 0], "DOP853", rtol=1e-8, atol=1e-9).y[:3, -1]

    tip = end(solved(lambda guess: end(guess)[:2] - guess, [0, 0]))
    loads = [{"at": "b", "moment": moment, "force": pull}]
    return Case(
        steel(span(length), ["ab"], [clamp("a")], loads, circle(radius), bending / inertia(radius), nu=0),
        {"b.ux": (tip[0] - length, 0.003), "b.uz": (tip[2], 0.03)},
        "flutter",
    )


def wire_over_clamp(length=100, radius=5e-4, force=20):
    """The elastica under a large load reaches out sqrt(2) b and drops L - (2 - sqrt(2)) b; b^2 = EI / P."""
    bend = np.sqrt(E * inertia(radius) / force)
    drop = length * (1 + force / (E * area(radius))) - (2 - np.sqrt(2)) * bend
    return Case(
        steel(span(length), ["ab"], [clamp("a")], [{"at": "b", "force": [0, 0, -force]}], circle(radius)),
        {"at_a.my": (-force * np.sqrt(2) * bend, 0.02), "b.uz": (-drop, 0.002)},
    )


def slack_line(length=316, radius=0.0046, reach=174.7, rise=73.7, heading=1.1):
    """A line that is drawn straight, and whose end is then brought near, hangs as the elastic catenary."""
    along = np.array([np.cos(heading), np.sin(heading), 0])
    weight = DENSITY * GRAVITY * area(radius) * length
    forces = solved(lambda f: catenary(radius, length, *f) - [reach, rise], [weight / 8, weight / 3])
    model = steel(
        {"a": [0, 0, 0], "b": length * along},
        ["ab"],
        [pin("a"), pin("b", move=(reach - length) * along + [0, 0, rise], amplitude=SECOND)],
        [{**WEIGHT, "amplitude": FIRST}],
        circle(radius),
        probes={"mid": {"beam": "ab", "s": 0.5}},
        analysis={"until": 2},
    )
    middle = catenary(radius, length / 2, *forces)
    return Case(model, {"mid.uz": (middle[1], 0.01), "at_a.fx": (-forces[0] * along[0], 0.01)})


def column_with_small_moment(length=4, height=0.2, width=0.05, euler_loads=2):
    """Euler's load about the weak axis. The moment is under 1% of the one that would tip the column over."""
    force = euler_loads * np.pi**2 * E * height * width**3 / 12 / (2 * length) ** 2
    loads = [{"at": "b", "force": [0, 0, -force], "moment": [0, force * width / 20, 0]}]
    nodes = {"a": [0, 0, 0], "b": [0, 0, length]}
    model = steel(nodes, [("ab", {"up": [1, 0, 0]})], [clamp("a")], loads, rectangle(height, width))
    return Case(model, {"critical": (1 / euler_loads, 0.01)}, "bifurcation")


def fork_beam(length=2, height=0.1, width=0.005):
    """Lateral buckling under uniform moment, pi sqrt(EI GJ) / L, raised by the curvature before it."""
    strong, weak = E * width * height**3 / 12, E * height * width**3 / 12
    torsion = G * height * width**3 / 3 * (1 - 0.63 * width / height)
    moment = 1.5 * np.pi * np.sqrt(weak * torsion) / length
    supports = [{"at": "a", "fix": ["ux", "uy", "uz", "rx"]}, {"at": "b", "fix": ["uy", "uz", "rx"]}]
    loads = [{"at": "a", "moment": [0, moment, 0]}, {"at": "b", "moment": [0, -moment, 0]}]
    model = steel(span(length), [("ab", {"up": [0, 0, 1]})], supports, loads, rectangle(height, width))
    critical = 1 / 1.5 / np.sqrt((1 - weak / strong) * (1 - torsion / strong))
    return Case(model, {"critical": (critical, 0.015)}, "bifurcation")


def ring_under_pressure(radius=1, height=0.02, width=0.01, multiple=2):
    """A ring under a fluid's pressure buckles at 3 EI / R^3 per length."""
    def point(eighths):
        return radius * np.array([np.cos(eighths * np.pi / 4), np.sin(eighths * np.pi / 4), 0])

    names = ["ab", "bc", "cd", "da"]
    model = steel(
        {name[0]: point(2 * k) for k, name in enumerate(names)},
        [(name, {"arc": {"through": point(2 * k + 1)}, "up": [0, 0, 1]}) for k, name in enumerate(names)],
        [{"at": ["a", "c"], "fix": ["uy"]}, {"at": ["b", "d"], "fix": ["ux"]}],
        [{"beam": names, "face": "+d2", "pressure": multiple * 3 * E * width**3 / 12 / radius**3}],
        rectangle(height, width),
        nu=0,
        analysis={"plane": "xy"},
    )
    return Case(model, {"critical": (1 / multiple, 0.01)}, "bifurcation")


def cable_drawn_with_sag(reach=100, sag=10, radius=0.005):
    """A cable that is drawn as an arc hangs as the elastic catenary of that length."""
    length = (reach**2 / (4 * sag) + sag) * 2 * np.arctan(2 * sag / reach)
    lift = DENSITY * GRAVITY * area(radius) * length / 2
    pull = brentq(lambda h: catenary(radius, length, h, lift)[0] - reach, lift / 100, lift * 100)
    beam = ("ab", {"arc": {"through": [reach / 2, 0, -sag]}})
    model = steel(span(reach), [beam], [pin("a"), pin("b")], [WEIGHT], circle(radius))
    return Case(model, {"at_a.fx": (-pull, 0.01), "at_a.fz": (lift, 0.002)})


def vee(half, sag, radius, loads):
    nodes = {"a": [-half, 0, 0], "b": [half, 0, 0], "c": [0, 0, -sag]}
    return steel(nodes, [("ac", PINS), ("bc", PINS)], [pin("a"), pin("b")], loads, circle(radius))


def two_bars_with_sag(half=4, sag=1, radius=0.005, force=1000):
    """The linear truss, whose joint sinks by P L^3 / (2 EA h^2). Only its tension keeps it from swinging."""
    sinking = force * np.hypot(half, sag) ** 3 / (2 * E * area(radius) * sag**2)
    return Case(
        vee(half, sag, radius, [{"at": "c", "force": [0, 0, -force]}]),
        {"c.uz": (-sinking, 0.01), "at_a.fx": (-force * half / (2 * sag), 0.01)},
    )


def clump_weight(half=100, sag=30, radius=0.01, force=3000):
    """Two elastic catenaries, of which each support lifts one and half the weight between them."""
    length = np.hypot(half, sag)
    lift = DENSITY * GRAVITY * area(radius) * length + force / 2
    pull = brentq(lambda h: catenary(radius, length, h, lift)[0] - half, lift / 100, lift * 100)
    return Case(
        vee(half, sag, radius, [WEIGHT, {"at": "c", "force": [0, 0, -force]}]),
        {"at_a.fx": (-pull, 0.01), "c.uz": (sag + catenary(radius, length, pull, lift)[1], 0.02)},
    )


def straight_chain(links=10, link=2, radius=0.005):
    """Statics: each elastic link lies along its force, and the pull is that at which they fill the span."""
    weight = DENSITY * GRAVITY * area(radius) * link

    def middle(pull):
        forces = np.array([[pull, -weight * (k + 0.5)] for k in range(links // 2)])
        return link * (1 / np.linalg.norm(forces, axis=1) + 1 / (E * area(radius))) @ forces

    pull = brentq(lambda h: middle(h)[0] - link * links / 2, weight, 1e6 * weight)
    names = "abcdefghijklmnopq"[: links + 1]
    model = steel(
        {name: [k * link, 0, 0] for k, name in enumerate(names)},
        [(a + b, PINS) for a, b in zip(names, names[1:])],
        [pin("a"), pin(names[-1])],
        [{"at": name, "force": [0, 0, -weight]} for name in names[1:-1]],
        circle(radius),
    )
    return Case(model, {"at_a.fx": (-pull, 0.01), f"{names[links // 2]}.uz": (middle(pull)[1], 0.01)})


def prestretched_cross(arm=5, radius=0.005, stretch=0.005, force=2000):
    """Four strings, each with the stress E times its Green strain, carry the load by their slope."""
    def carried(sag):
        strain = (((arm + stretch) ** 2 + sag**2) / arm**2 - 1) / 2
        return 4 * E * area(radius) * strain * sag / arm

    ways = dict(zip("ewns", np.array([[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0]])))
    model = steel(
        {"c": [0, 0, 0], **{name: arm * way for name, way in ways.items()}},
        [(name + "c", PINS) for name in ways],
        [pin(name, move=stretch * way, amplitude=FIRST) for name, way in ways.items()],
        [{"at": "c", "force": [0, 0, -force], "amplitude": SECOND}],
        circle(radius),
        analysis={"until": 2},
    )
    return Case(model, {"c.uz": (-brentq(lambda sag: carried(sag) - force, 0, arm), 0.01)})


def hanger(length=2, side=0.1, drop=0.5, across=100, down=1000):
    """The hanger lies along its load, and the cantilever that carries it yields by H L^3 / 3EI."""
    model = steel(
        {**span(length), "c": [length, 0, -drop]},
        [("ab", {"up": [0, 0, 1]}), ("bc", {"release": {"from": "pin"}, "section": "hanger"})],
        [clamp("a")],
        [{"at": "c", "force": [0, across, -down]}],
        rectangle(side, side),
    )
    model["sections"]["hanger"] = circle(side / 10)
    sway = drop * across / np.hypot(across, down) + across * length**3 / (3 * E * side**4 / 12)
    return Case(model, {"at_a.fz": (down, 0.005), "c.uy": (sway, 0.01)})


def skew_span(middle=(3.774, 2.062, 0), end=(7.547, 4.123, 0), radius=0.12, force=1000):
    """Statics gives P / 2 and P L / 4, however a span with rounded coordinates spins about its chord."""
    model = steel(
        {"a": [0, 0, 0], "b": middle, "c": end},
        ["ab", "bc"],
        [pin("a"), pin("c")],
        [{"at": "b", "force": [0, 0, -force]}],
        circle(radius),
        probes={"mid": {"beam": "ab", "s": 1}},
    )
    return Case(model, {"at_a.fz": (force / 2, 0.005), "mid.my": (-force * end[0] / 4, 0.01)})


def stiff_offset(contrast, length, offset, height, width, force):
    """A rigid arm puts the moment P e on a cantilever, which sways by P e L^2 / 2EI in linear theory."""
    model = steel(
        {"a": [0, 0, 0], "b": [0, 0, length], "c": [offset, 0, length]},
        [("ab", {"up": [1, 0, 0]}), ("bc", {"up": [0, 0, 1], "material": "stiff"})],
        [clamp("a")],
        [{"at": "c", "force": [0, 0, -force]}],
        rectangle(height, width),
    )
    model["materials"]["stiff"] = {"law": "svk", "E": contrast * E, "nu": NU}
    return Case(model, {"c.ux": (force * offset * length**2 / (2 * E * width * height**3 / 12), 0.01)})


def pipe_under_pressure(length=1000, radius=50, wall=2, pressure=1, modulus=2e5):
    """Lamé's displacement of the outside of a tube with open ends. In millimetres."""
    bore = radius - wall
    shrinking = pressure * radius / modulus * ((radius**2 + bore**2) / (radius**2 - bore**2) - NU)
    model = steel(
        span(length),
        [("ab", {"up": [0, 0, 1]})],
        [clamp("a")],
        [{"beam": "ab", "face": "all", "pressure": pressure}],
        {"shape": "tube", "radius": radius, "thickness": wall},
        modulus,
        probes={"mid": {"beam": "ab", "s": 0.5, "xi": [radius, 0]}},
    )
    return Case(model, {"mid.uz": (-shrinking, 0.02)})


def buckling_with_preload(length=300, height=1, width=10, constant=4, rising=0.1, modulus=210e3):
    """The rising load makes up what the constant one lacks of Euler's. In millimetres."""
    euler = np.pi**2 * modulus * width * height**3 / 12 / (2 * length) ** 2
    loads = [
        {"at": "b", "force": [-constant, 0, 0], "amplitude": [[0, 1], [1, 1]]},
        {"at": "b", "force": [-rising, 0, 0]},
    ]
    beams, section = [("ab", {"up": [0, 0, 1]})], rectangle(height, width)
    analysis = {"until": 1, "buckling": {"modes": 1}}
    model = steel(span(length), beams, [clamp("a")], loads, section, modulus, analysis=analysis)
    return Case(model, {"buckling": ((euler - constant) / rising, 0.01)})


# The builder, and its twin's arguments and turn.
CASES = {
    "twisted wire": (twisted_wire, dict(length=2, radius=3e-4, turns=9, tension=4), SWAPPED),
    "coil": (coil, dict(length=3, radius=1e-3, turns=4.4), SKEW),
    "helix": (helix, dict(length=4, radius=0.004, turns=6, bending=40, force=60), SKEW),
    "wire over a clamp": (wire_over_clamp, dict(length=30, radius=4e-4, force=5), SKEW),
    "slack line": (slack_line, dict(length=120, radius=0.003, reach=85, rise=20, heading=0.3), SKEW),
    "column with a small moment": (
        column_with_small_moment, dict(length=7, height=0.15, width=0.03, euler_loads=1.3), SKEW
    ),
    "fork beam": (fork_beam, dict(length=5, height=0.16, width=0.012), SWAPPED),
    "ring": (ring_under_pressure, dict(radius=3, height=0.05, width=0.015, multiple=1.4), SWAPPED),
    "cable drawn with sag": (cable_drawn_with_sag, dict(reach=240, sag=15, radius=0.008), SKEW),
    "two bars": (two_bars_with_sag, dict(half=1.5, sag=0.9, radius=0.002, force=300), SKEW),
    "clump weight": (clump_weight, dict(half=60, sag=25, radius=0.006, force=500), SKEW),
    "straight chain": (straight_chain, dict(links=6, link=0.7, radius=0.003), SKEW),
    "prestretched cross": (prestretched_cross, dict(arm=2, radius=0.001, stretch=0.001, force=30), SKEW),
    "hanger": (hanger, dict(length=3, side=0.15, drop=1.2, across=-400, down=2500), SKEW),
    "skew span": (skew_span, dict(middle=(2.333, 1.167, 0), end=(4.667, 2.333, 0), radius=0.08), SKEW),
    "offset 1e5 times stiffer": (
        partial(stiff_offset, contrast=1e5, length=8, offset=0.05, height=0.03, width=0.03, force=1),
        dict(contrast=1e7, length=5, offset=0.2, width=0.02),
        SKEW,
    ),
    "offset 1e9 times stiffer": (
        partial(stiff_offset, contrast=1e9, length=4, offset=0.3, height=0.2, width=0.1, force=1000),
        dict(contrast=1e10, length=3, offset=0.5, height=0.12, force=300),
        SKEW,
    ),
    "pipe": (pipe_under_pressure, dict(length=700, radius=20, wall=7, pressure=15), SKEW),
    "preload": (buckling_with_preload, dict(length=500, height=2, width=7, constant=6, rising=0.8), SKEW),
}


def check(case, result, matrix=np.eye(3), length=1, force=1):
    """Takes the results back to the case's own axes and units."""
    summary = result.summary

    def measured(name):
        if name == "critical":
            return summary["critical_points"][0]["load"]
        if name == "buckling":
            return summary["buckling_factors"][0]
        if name == "energy":
            return result.last(name) / (force * length)
        unit = {"u": length, "f": force, "m": force * length}[name[-2]]
        return (matrix.T @ result.vector(name[:-1]))["xyz".index(name[-1])] / unit

    kinds = [case.critical] if case.critical else []
    assert [point["kind"] for point in summary["critical_points"]] == kinds
    for name, (value, tolerance) in case.expected.items():
        assert measured(name) == pytest.approx(value, rel=tolerance, abs=0), name
    assert summary["stable"] is (not kinds)
    coiled = ["beams pass through each other:"] if case.overlaps else []
    assert [warning.split(" at load ")[0] for warning in summary["warnings"]] == kinds + coiled


@pytest.mark.parametrize("name", CASES)
def test_the_case(name):
    case = CASES[name][0]()
    check(case, run(case.model))


@pytest.mark.parametrize("name", CASES)
def test_its_twin(name):
    build, sizes, matrix = CASES[name]
    length, force = [(1e3, 1e-3), (39.37, 0.2248), (1e-3, 1e3)][list(CASES).index(name) % 3]
    case = build(**sizes)
    model = in_other_units(turned(case.model, matrix, np.array([3, -2, 5])), length, force)
    check(case, run(model), matrix, length, force)
