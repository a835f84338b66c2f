"""The yardstick: cGP(r) with Raviart-Thomas elements in DOLFINx, as the method is usually programmed.

The stages of a step are one coupled system, factored once a level. Reads a problem of problems.py by
name and prints the finest level's errors and the seconds of all levels, which leave out starting Python and
compiling the forms.
"""
import argparse
import json
import logging
import time
from dataclasses import dataclass
from typing import Any

import numpy as np
import ufl
from dolfinx import fem, mesh
from dolfinx.fem import petsc
from mpi4py import MPI
from petsc4py import PETSc
from scipy import interpolate, sparse, special

from problems import RACES, Race


def gauss_rule(count: int) -> tuple[Any, Any]:
    """Points and weights on (0, 1)."""
    points, weights = special.roots_legendre(count)
    return (points + 1) / 2, weights / 2


def lagrange_basis(nodes: Any, at: Any, derivative: int = 0) -> Any:
    """[point][node]"""
    columns = [interpolate.lagrange(nodes, unit) for unit in np.eye(len(nodes))]
    return np.array([column.deriv(derivative)(at) for column in columns]).T


class Stopwatch:
    """Adds up the time inside its `with` blocks."""

    def __init__(self) -> None:
        self.seconds = 0.0

    def __enter__(self) -> None:
        self.seconds -= time.perf_counter()

    def __exit__(self, *_: object) -> None:
        self.seconds += time.perf_counter()


@dataclass
class Forms:
    storage: Any  # (u, w)
    diffusion: Any  # (div q, w) + (q / D, v) - (u, div v)
    mass: Any  # (u, w) + (q, v)
    start: Any
    load: Any
    errors: Any  # of a whole step; on each cell, the squares for u and for q
    clock: Any
    step: Any
    states: list[Any]  # at the step's start and its Gauss points


def compile_forms(race: Race, grid: Any, space: Any) -> Forms:
    x = ufl.SpatialCoordinate(grid)
    clock, step = fem.Constant(grid, 0.0), fem.Constant(grid, 0.0)
    conductivity = 1 + x[0] * x[1] if race.travelling else 1

    def solution(when: Any) -> tuple[Any, Any, Any]:
        t = ufl.variable(when)
        value = ufl.sin(10 * np.pi * t - (3 * x[0] + 2 * x[1] if race.travelling else 0))
        for axis in range(race.dimension):
            value *= ufl.sin(np.pi * x[axis])
        return value, -conductivity * ufl.grad(value), ufl.diff(value, t)

    (q, u), (v, w) = ufl.TrialFunctions(space), ufl.TestFunctions(space)
    dx = ufl.dx(degree=2 * race.p + 5)
    value, flux, rate = solution(clock)
    states = [fem.Function(space) for _ in range(race.r + 1)]
    tally = ufl.TestFunction(fem.VectorFunctionSpace(grid, ("DG", 0), dim=2))
    points, weights = gauss_rule(race.r + 2)
    squares: Any = 0
    for point, weight, shares in zip(points, weights, lagrange_basis([0, *gauss_rule(race.r)[0]], points)):
        u_error, q_error, _ = solution(clock + float(point) * step)
        for share, state in zip(shares, states):
            q_error -= float(share) * ufl.split(state)[0]
            u_error -= float(share) * ufl.split(state)[1]
        q_square = ufl.dot(q_error, q_error) + ufl.div(q_error) ** 2
        squares += float(weight) * (u_error**2 * tally[0] + q_square * tally[1])
    integrands = [
        u * w,
        ufl.div(q) * w + ufl.dot(q, v) / conductivity - u * ufl.div(v),
        u * w + ufl.dot(q, v),
        value * w + ufl.dot(flux, v),
        (rate + ufl.div(flux)) * w,
        step * squares,
    ]
    options = {"cffi_extra_compile_args": ["-O3", "-march=native", "-ffast-math"], "cffi_libraries": ["m"]}
    storage, diffusion, mass, start, load, errors = (
        fem.form(integrand * dx, jit_params=options) for integrand in integrands
    )
    return Forms(storage, diffusion, mass, start, load, errors, clock, step, states)


def assemble(form: Any) -> Any:
    matrix = petsc.assemble_matrix(form)
    matrix.assemble()
    result = sparse.csr_matrix(matrix.getValuesCSR()[::-1], shape=matrix.size)
    result.eliminate_zeros()
    return result


class Solver:
    """LU by one of PETSc's packages, or conjugate gradients if none is named."""

    def __init__(self, matrix: Any, package: str | None) -> None:
        rows = (matrix + sparse.identity(matrix.shape[0]) * 1e-300).tocsr()  # PETSc wants a whole diagonal
        operator = PETSc.Mat().createAIJ(rows.shape, csr=(rows.indptr, rows.indices, rows.data))
        self.vectors = operator.createVecs()
        self.ksp = PETSc.KSP().create()
        self.ksp.setOperators(operator)
        self.ksp.setType("preonly" if package else "cg")
        self.ksp.setTolerances(rtol=1e-12)
        self.ksp.getPC().setType("lu" if package else "jacobi")
        if package:
            self.ksp.getPC().setFactorSolverType(package)

    def solve(self, load: Any) -> Any:
        self.vectors[0].array[:] = load
        self.ksp.solve(*self.vectors)
        return self.vectors[1].array_r.copy()


def march(race: Race, forms: Forms, steps: int) -> Any:
    """Collocation at the Gauss points. Returns the errors of u and of q."""
    tau = forms.step.value = 1 / steps
    points = gauss_rule(race.r)[0]
    slopes = lagrange_basis([0, *points], points, 1) / tau
    at_end = lagrange_basis([0, *points], np.ones(1))[0]
    storage = assemble(forms.storage)
    stages = sparse.kron(slopes[:, 1:], storage, "csr")
    stages += sparse.kron(sparse.identity(race.r), assemble(forms.diffusion), "csr")
    solver = Solver(stages, "mumps" if race.dimension == 3 else "umfpack")
    state = Solver(assemble(forms.mass), None).solve(fem.assemble_vector(forms.start).array)
    squares = np.zeros(2)
    for step in range(steps):
        loads = np.outer(-slopes[:, 0], storage @ state)
        for load, point in zip(loads, points):
            forms.clock.value = (step + point) * tau
            load += fem.assemble_vector(forms.load).array
        values = np.vstack([state, solver.solve(loads.ravel()).reshape(race.r, -1)])
        for function, row in zip(forms.states, values):
            function.x.array[:] = row
        forms.clock.value = step * tau
        squares += fem.assemble_vector(forms.errors).array.reshape(-1, 2).sum(axis=0)
        state = at_end @ values
    return np.sqrt(squares)


def solve_level(race: Race, level: int, watch: Stopwatch) -> Any:
    with watch:
        n = 2**level
        if race.dimension == 2:
            grid = mesh.create_unit_square(MPI.COMM_SELF, n, n, mesh.CellType.quadrilateral)
        else:
            grid = mesh.create_unit_cube(MPI.COMM_SELF, n, n, n, mesh.CellType.hexahedron)
        fluxes = ufl.FiniteElement("RTCF" if race.dimension == 2 else "NCF", grid.ufl_cell(), race.p + 1)
        element = ufl.MixedElement(fluxes, ufl.FiniteElement("DQ", grid.ufl_cell(), race.p))
        space = fem.FunctionSpace(grid, element)
    forms = compile_forms(race, grid, space)
    with watch:
        return march(race, forms, race.steps * 2**level)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problem", choices=RACES)
    parser.add_argument("levels", type=int)
    arguments = parser.parse_args()
    logging.disable(logging.WARNING)
    PETSc.Options().setValue("mat_mumps_icntl_14", 100)  # room for the pivoting that a saddle point needs
    race, watch = RACES[arguments.problem], Stopwatch()
    solve_level(race, 0, Stopwatch())  # compiles the elements
    errors = [solve_level(race, level, watch) for level in range(arguments.levels)][-1]
    print(json.dumps({"seconds": watch.seconds, "u_L2L2": errors[0], "q_L2V": errors[1]}))


if __name__ == "__main__":
    main()
