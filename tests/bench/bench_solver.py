#!/usr/bin/python3
"""Measure the solver's speed and memory, and print Markdown tables.

Name the parts to run as arguments or in $PARTS; without any, all run, which takes about 15 minutes. QUICK=1
shrinks every problem, to try the harness. The exit status is 1 if a figure misses its goal.
"""
import argparse
import json
import os
import re
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import problems
from problems import MOVING_GAUSSIAN, box
from runs import PETROV, Run, alternate, run, time_by_source

QUICK = os.environ.get("QUICK", "0") != "0"
ROUNDS = 1 if QUICK else 9
RACES = {name: replace(race, levels=race.levels - 2 * QUICK) for name, race in problems.RACES.items()}

# A part yields the table's head, and then its rows.
Table = Iterator[list[str]]
MISSED = " MISSED"


def goal(value: float, least: float = 0, most: float = float("inf")) -> str:
    wanted = " and ".join([f">= {least:g}"] * (least > 0) + [f"<= {most:g}"] * (most < float("inf")))
    return f"{value:.3g} ({wanted})" + ("" if least <= value <= most or QUICK else MISSED)


def on_one_thread(*command: object) -> Any:
    """Run a program that prints JSON."""
    environment = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    return json.loads(subprocess.check_output([str(word) for word in command], env=environment))


def baseline(name: str) -> Run:
    script = Path(__file__).with_name("baseline.py")
    result = on_one_thread(sys.executable, "-B", script, name, RACES[name].levels)
    return Run(result["seconds"], 0, {"levels": [{"errors": result}]})


def race() -> Table:
    """Petrov against DOLFINx, on one core"""
    yield ["problem", "Petrov, s", "DOLFINx, s", "ratio", "errors differ by, %"]
    for name, problem in RACES.items():
        ours, theirs = alternate(min(ROUNDS, 3), partial(run, problem.job()), partial(baseline, name))
        found, expected = ours.finest["errors"], theirs.finest["errors"]
        apart = max(abs(found[norm] / expected[norm] - 1) for norm in ("u_L2L2", "q_L2V"))
        ratio = goal(theirs.seconds / ours.seconds, least=20 if problem.dimension == 2 else 10)
        yield [name, f"{ours.seconds:.3f}", f"{theirs.seconds:.2f}", ratio, goal(100 * apart, most=0.5)]


def threads() -> Table:
    """Two threads against one"""
    yield ["problem", "one, s", "two, s", "speed-up"]
    for name in ("wave", "high", "cube"):
        one, two = alternate(ROUNDS, *(partial(run, RACES[name].job(), threads=count) for count in (1, 2)))
        yield [name, f"{one.seconds:.3f}", f"{two.seconds:.3f}", goal(one.seconds / two.seconds, least=1.5)]


def general() -> Table:
    """What general cells and data cost, on one core"""
    yield ["problem", "s", "against", "s", "ratio"]
    for title, job, name, most in [
        ("25% distortion", RACES["paper"].job(domain=box(1, 1, distortion=0.25)), "paper", 2),
        ("moving Gaussian, full tensor D", RACES["wave"].job(**MOVING_GAUSSIAN), "wave", 2.5),
    ]:
        hard, easy = alternate(ROUNDS, partial(run, job), partial(run, RACES[name].job()))
        ratio = goal(hard.seconds / easy.seconds, most=most)
        yield [title, f"{hard.seconds:.3f}", name, f"{easy.seconds:.3f}", ratio]


def scaling() -> Table:
    """The iterative solver on hexahedra: p = 1, r = 2, 10 steps, one core"""
    yield ["cells", "unknowns", "s", "peak, GB", "iterations", "growth", "µs per unknown and step", "growth"]
    first: tuple[float, float] | None = None
    for cells in (8, 12) if QUICK else (16, 32, 64):
        result = run(problems.large_cube(cells))
        row = result.finest
        iterations, cost = row["iterations"], 1e6 * result.seconds / (row["dofs"] * row["steps"])
        first = first or (iterations, cost)
        yield [
            *(f"{cells}^3", f"{row['dofs']:,}"),
            *(f"{result.seconds:.1f}", goal(result.peak_bytes / 1e9, most=8)),
            *(f"{iterations:.1f}", goal(iterations / first[0], most=1.5)),
            *(f"{cost:.2f}", goal(cost / first[1], most=3)),
        ]


def robustness() -> Table:
    """Iterations per solve: p = 1 unless stated"""
    sizes = (4, 8) if QUICK else (12, 24)
    yield ["problem", *(f"{cells}^3" for cells in sizes)]
    cases = [problems.hard_cases(cells) for cells in sizes]
    for name in cases[0]:
        yield [name, *(f"{run(jobs[name]).finest['iterations']:.0f}" for jobs in cases)]


def memory() -> Table:
    """The paper's problem runs in constant memory"""
    yield ["steps on level 0", "peak, MB", "ratio"]
    peaks = {steps: run(RACES["paper"].job(steps=steps)).peak_bytes for steps in (10, 100)}
    for steps, peak in peaks.items():
        yield [str(steps), goal(peak / 1e6, most=150), goal(peak / peaks[10], most=1.05)]


def estimates() -> Table:
    """What `--validate` predicts, against a run on one core"""
    yield ["problem", "peak, MB", "estimate / peak", "s", "estimate, s"]
    for name, job in list(problems.memory_cases().items())[: 1 if QUICK else None]:
        plan, result = run(job, "--validate").document, run(job)
        ratio = goal(plan["memory"] / result.peak_bytes, least=1, most=2)
        seconds = [f"{result.seconds:.1f}", f"{plan['seconds']:.1f}"]
        yield [name, f"{result.peak_bytes / 1e6:.0f}", ratio, *seconds]


def profile() -> Table:
    """Where the time goes on one core, in % of perf's samples"""
    phases = {  # a source belongs to the first that matches
        "sweeps": r"solver/linear/sweep",
        "other linear algebra": r"solver/linear/",
        "other cell work": r"solver/hybrid/",
        "formulas": r"solver/formula/|libm",
        "norms": r"solver/measure/",
        "lane algebra": r"solver/(space|element|mesh)/",
        "system": r"kernel|libc",
        "rest": r"",
    }
    yield ["problem", *phases]
    for name, problem in RACES.items():
        shares = dict.fromkeys(phases, 0.0)
        for source, share in time_by_source(problem.job()).items():
            shares[next(phase for phase, pattern in phases.items() if re.search(pattern, source))] += share
        yield [name, *(f"{100 * share:.0f}" for share in shares.values())]


def kernels() -> Table:
    """One core's kernels against its peak, or its bandwidth for reading as many bytes"""
    yield ["kernel", "ms", "rate", "limit", "share", "UMFPACK, ms"]
    time_kernels = partial(on_one_thread, PETROV.parent / "tests/bench/kernels")
    peak = time_kernels("machine")["peak"]

    def row(title: str, seconds: float, amount: float, limit: float, unit: str, lu: float = 0) -> list[str]:
        rate = amount / seconds
        rates = [f"{rate / 1e9:.1f} {unit}", f"{limit / 1e9:.1f}", f"{rate / limit:.0%}"]
        return [title, f"{1e3 * seconds:.3g}", *rates, f"{1e3 * lu:.4g}" if lu else ""]

    for name in ("wave", "high", "cube"):
        size = (RACES[name].dimension, 2 ** (RACES[name].levels - 1), RACES[name].p + 1)
        own, lu = time_kernels("direct", *size), time_kernels("pivoted", *size)
        work, read = own["factor_operations"], 2 * own["factor_bytes"]
        yield row(f"factor, {name}", own["factor_seconds"], work, peak, "Gflop/s", lu["factor_seconds"])
        yield row(f"solve, {name}", own["solve_seconds"], read, own["bandwidth"], "GB/s", lu["solve_seconds"])
        cell = time_kernels("cells", RACES[name].dimension, RACES[name].p)
        for key, title in (("points", "sum factorization"), ("flux", "cell matrix")):
            yield row(f"{title}, {name}", cell[f"{key}_seconds"], cell[f"{key}_operations"], peak, "Gflop/s")
    cells = 8 if QUICK else 32
    own = time_kernels("iterative", 3, cells, 2)
    yield row(f"product, {cells}^3", own["multiply_seconds"], own["matrix_bytes"], own["bandwidth"], "GB/s")


PARTS: dict[str, Callable[[], Table]] = {
    part.__name__: part
    for part in (race, threads, general, memory, estimates, robustness, scaling, kernels, profile)
}


def main() -> int:
    listing = "\n".join(f"  {name:12}{part.__doc__}" for name, part in PARTS.items())
    parser = argparse.ArgumentParser(
        description=__doc__, epilog=f"parts:\n{listing}", formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", default=os.environ.get("PARTS", "").split() or list(PARTS))
    names = parser.parse_args().parts
    if unknown := [name for name in names if name not in PARTS]:
        parser.error(f"there is no part {unknown[0]}; the parts are {', '.join(PARTS)}")
    missed = False
    for name in names:
        print(f"\n{PARTS[name].__doc__}\n")
        for index, row in enumerate(PARTS[name]()):
            print("|", " | ".join(row), "|" + ("\n" + "|---" * len(row) + "|") * (index == 0), flush=True)
            missed |= any(cell.endswith(MISSED) for cell in row)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
