"""Times direct and iterative solvers on the joints of lattices: joint_solvers [CELL:COUNT ...].

Struts get one quadratic element, since only the joints' system counts here, and a tiny compression. The
seconds are those of one tangent: its set-up, its solves and its test of stability.
"""

import re
import sys
import tempfile
from pathlib import Path

from benchmarks.models import lattice
from benchmarks.speed.timing import solve

SOLVERS = {
    "frontal": "-joint_pc_type frontal",
    "MUMPS": "-joint_pc_type cholesky",
    "multilevel": "-joint_pc_type multilevel -joint_ksp_rtol 1e-8",
    "CG, GAMG": "-joint_ksp_type cg -joint_pc_type gamg",
}
LATTICES = [f"{cell}:{count}" for cell in ("bcc", "octet") for count in (8, 16, 24)]


def compare(cell: str, count: int, folder: Path) -> None:
    model = {**lattice(cell, count, 0.04), "analysis": {"steps": 1, "until": 1e-9}}
    model["defaults"].update(degree=2, elements=1)
    reactions = []
    for name, options in SOLVERS.items():
        timed = solve(model, folder, *options.split(), "-log_view", "-joint_ksp_converged_reason")
        iterations = [int(word) for word in re.findall(r"iterations (\d+)$", timed.run.stdout, re.M)]
        others = sum(timed.event(event)[1] for event in ("DrxElements", "DrxAssemble", "DrxInteriors"))
        seconds = (timed.run.summary["seconds"]["solve"] - others) / timed.run.summary["element_passes"]
        print(f"{cell + f' {count}³':<12}{name:<12}{seconds:>10.3g}{max(iterations):>12}"
              f"{timed.megabytes[0]:>8.0f}", flush=True)
        reactions.append(timed.run.last("top.fz"))
        if abs(reactions[-1] / reactions[0] - 1) > 1e-6:
            sys.exit(f"the solvers disagree: {reactions}")


def main() -> None:
    print(f"{'lattice':<12}{'solver':<12}{'seconds':>10}{'iterations':>12}{'MB':>8}")
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or LATTICES:
            cell, count = name.split(":")
            compare(cell, int(count), Path(folder))


if __name__ == "__main__":
    main()
