"""The jobs that the solver's benchmarks run."""
from dataclasses import dataclass
from typing import Any

Job = dict[str, Any]


def box(*cells: int, **options: Any) -> Job:
    """The unit square or cube."""
    return {"box": [[0] * len(cells), [1] * len(cells)], "cells": list(cells), **options}


@dataclass(frozen=True)
class Race:
    """A convergence study from one cell, which Petrov and the baseline both run."""

    dimension: int
    r: int
    p: int
    levels: int
    steps: int
    travelling: bool  # a wave through a varying D, in place of the paper's standing one

    def job(self, **changes: Any) -> Job:
        phase = "10*pi*t - 3*x - 2*y" if self.travelling else "10*pi*t"
        return {
            "domain": box(*[1] * self.dimension),
            "D": "1 + x*y" if self.travelling else 1,
            "exact": "*".join([f"sin({phase})", *(f"sin(pi*{axis})" for axis in "xyz"[: self.dimension])]),
            "r": self.r,
            "p": self.p,
            "levels": self.levels,
            "steps": self.steps,
            "output": {"levels": "none"},
            **changes,
        }


RACES = {
    "paper": Race(dimension=2, r=2, p=2, levels=6, steps=10, travelling=False),
    "wave": Race(dimension=2, r=2, p=2, levels=6, steps=10, travelling=True),
    "high": Race(dimension=2, r=3, p=4, levels=5, steps=10, travelling=True),
    "cube": Race(dimension=3, r=2, p=1, levels=5, steps=4, travelling=True),
}

# Neither the solution nor its source is a sum of a few products of a function of space and one of time.
MOVING_GAUSSIAN: Job = {
    "exact": "exp(-30*((x - 0.5 - 0.25*cos(2*pi*t))^2 + (y - 0.5 - 0.25*sin(2*pi*t))^2))",
    "D": [["2 + x*y", "0.5*sin(x + y)"], ["0.5*sin(x + y)", "1 + x^2"]],
}


def large_cube(cells: int, **changes: Any) -> Job:
    """`cube` on one level, with 10 steps and the iterative solver."""
    job = RACES["cube"].job(domain=box(cells, cells, cells), levels=1, steps=10, solver="iterative")
    return {**job, **changes}


def hard_cases(cells: int) -> dict[str, Job]:
    """For the iterative solver: a source that is switched on in a cube whose walls are held at zero."""
    checkers = "if(sin(4*pi*x)*sin(4*pi*y)*sin(4*pi*z) > 0, 1e6, 1)"
    slab = [[0, 0, 0], [1, 1, 0.01]]
    changes: dict[str, Job] = {
        "hexahedra": {},
        "p = 0": {"p": 0},
        "p = 2": {"p": 2},
        "distorted by 20%": {"domain": box(cells, cells, cells, distortion=0.2)},
        "tetrahedra": {"domain": box(cells, cells, cells, shape="tet")},
        "tetrahedra, p = 0": {"domain": box(cells, cells, cells, shape="tet"), "p": 0},
        "D jumps by 1e6, in checkers": {"D": checkers},
        "D = diag(1, 1, 100)": {"D": [1, 1, 100]},
        "D = diag(100, 100, 1)": {"D": [100, 100, 1]},
        "D is 100 times as large along a diagonal": {"D": [[34, 33, 33], [33, 34, 33], [33, 33, 34]]},
        "cells 100 times as wide as high": {"domain": box(cells, cells, cells, box=slab)},
        "steps of 1e-9": {"T": 2e-9},
        "steady": {"scheme": "steady"},
    }
    common = {"domain": box(cells, cells, cells), "f": "1 + x", "p": 1, "r": 2, "steps": 2, "damping": 0}
    common |= {"solver": "iterative", "output": {"levels": "none"}}
    return {name: {**common, **change} for name, change in changes.items()}


def memory_cases() -> dict[str, Job]:
    """Each peaks above 200 MB."""
    wave, cube = RACES["wave"].job(levels=1, steps=2), RACES["cube"].job(levels=1, steps=2)
    return {
        "256 x 256 quadrilaterals": {**wave, "domain": box(256, 256)},
        "384 x 384 x 2 triangles, p = 1": {**wave, "domain": box(384, 384, shape="triangle"), "p": 1},
        "8000 x 8 quadrilaterals": {**wave, "domain": box(8000, 8)},
        "16^3 hexahedra, direct": {**cube, "domain": box(16, 16, 16), "solver": "direct"},
        "64 x 64 x 3 hexahedra, direct": {**cube, "domain": box(64, 64, 3), "solver": "direct"},
        "14^3 x 6 tetrahedra, direct": {**cube, "domain": box(14, 14, 14, shape="tet"), "solver": "direct"},
        "32^3 hexahedra, iterative": large_cube(32, steps=2),
        "24^3 x 6 tetrahedra, iterative": large_cube(24, steps=2, domain=box(24, 24, 24, shape="tet")),
    }
