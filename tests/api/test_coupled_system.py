"""The fast path against the paper's coupled system, assembled directly."""
import json
import subprocess

import numpy as np
import pytest

from coupled_system import CORNERS, Spaces, gauss, march
from harness import PETROV

FUNCTIONS = {name: getattr(np, name) for name in ("sin", "cos", "exp", "pi")}
KUHN = [[0, 1, 2, 6], [0, 2, 3, 6], [0, 3, 7, 6], [0, 7, 4, 6], [0, 4, 5, 6], [0, 5, 1, 6]]
CUTS = {"quad": [[0, 1, 2, 3]], "triangle": [[0, 1, 2], [0, 2, 3]], "hex": [list(range(8))], "tet": KUHN}
# Corner orders that turn a cell without mirroring it.
TURNS = {(2, 4): [[1, 2, 3, 0]], (2, 3): [[1, 2, 0]], (3, 4): [[1, 2, 0, 3], [1, 0, 3, 2]],
         (3, 8): [[1, 2, 3, 0, 5, 6, 7, 4], [3, 2, 6, 7, 0, 1, 5, 4]]}


def function(formula):
    return lambda x, t=0: eval(formula, FUNCTIONS, {**dict(zip("xyz", x)), "t": t}) + 0 * x[0]


def data_of(job):
    return {"D": lambda x: [[function(entry)(x) for entry in row] for row in job["D"]],
            "g": function(job["boundary"]["default"]["value"]),
            **{key: function(job[key]) for key in ("storage", "reaction", "f", "u0")}}


def solve(job):
    done = subprocess.run([PETROV, "run", "-", "--json", "--threads", "1"], input=json.dumps(job),
                          capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)["levels"][0]


def distorted_mesh(shapes, counts, seed, distortion=0.15):
    """A box with every vertex moved and every cell turned; its cells take the shapes in turn."""
    random, d = np.random.default_rng(seed), len(counts)
    numbers = np.arange(np.prod(np.add(counts, 1))).reshape(np.add(counts, 1))
    grid = np.argwhere(numbers >= 0)
    vertices = (grid + distortion * random.uniform(-1, 1, grid.shape)) / max(counts)
    elements = []
    for index, lower in enumerate(np.ndindex(*counts)):
        for cut in CUTS[shapes[index % len(shapes)]]:
            corners = numbers[tuple((lower + CORNERS[d, 2**d][cut]).T)]
            for turn in random.choice(TURNS[d, len(cut)], random.integers(6)):
                corners = corners[turn]
            elements.append(corners.tolist())
    return {"vertices": vertices.tolist(), "elements": elements}


def mixed_data(d):
    z = "z" if d == 3 else "0"
    D = [["2+x", "0.5*y", "0.2*x"], ["0.5*y", f"1+x*y+{z}", "0.1"], ["0.2*x", "0.1", "1.5"]]
    return {"D": [row[:d] for row in D[:d]], "storage": "1+x*x", "reaction": "2+y",
            "f": f"cos(3*t+x)*exp(y-{z})", "u0": f"sin(x+2*y)+{z}*x",
            "boundary": {"default": {"value": f"sin(x+2*y+4*t)+{z}*x"}}}


# Simplices have no rule in common with the reference, so their data are polynomials that both integrate.
def polynomial_data(d):
    z = "z" if d == 3 else "0"
    D = [["2", "0.5", "0.2"], ["0.5", "1", "0.1"], ["0.2", "0.1", "1.5"]]
    return {"D": [row[:d] for row in D[:d]], "storage": "1+x*x", "reaction": "2+y",
            "f": f"cos(3*t)*x*x*y+{z}", "u0": f"x*y*y+{z}*x",
            "boundary": {"default": {"value": f"cos(4*t)*x*y*y+{z}*x+t"}}}


@pytest.mark.parametrize("shapes, counts, scheme, r, p, distortion", [
    (["quad"], (3, 3), "cGP", 2, 2, 0.2), (["quad"], (2, 2), "cGP", 5, 3, 0.2),
    (["quad"], (3, 3), "cGP", 1, 0, 0.2), (["quad"], (2, 2), "dG", 0, 1, 0.2),
    (["quad"], (2, 2), "dG", 3, 1, 0.2), (["hex"], (2, 2, 2), "cGP", 2, 1, 0.15),
    (["hex"], (2, 1, 1), "cGP", 3, 2, 0.15), (["hex"], (2, 2, 1), "dG", 2, 1, 0.15),
    (["triangle"], (2, 2), "cGP", 3, 3, 0.2), (["triangle", "quad"], (3, 1), "cGP", 2, 2, 0),
    (["tet"], (1, 1, 1), "cGP", 2, 2, 0.15), (["tet"], (2, 1, 1), "dG", 1, 1, 0.15)])
def test_the_fast_path_finds_the_coupled_solution(shapes, counts, scheme, r, p, distortion):
    d, simplices = len(counts), shapes[0] in ("triangle", "tet")
    mesh = distorted_mesh(shapes, counts, 10 * r + p, distortion)
    job = {**(polynomial_data(d) if simplices else mixed_data(d)), "domain": mesh, "scheme": scheme, "r": r,
           "p": p, "T": 0.5, "steps": [0.1, 0.2, 0.5], "damping": 0,
           "quadrature": "accurate" if simplices else "paper"}
    spaces = Spaces(mesh["vertices"], mesh["elements"], p, p + 4 if simplices else p + 2)
    x, _, u, q, _ = spaces.at([np.array([[0.13, 0.31, 0.22][:d], [0.5, 0.1, 0.3][:d]])] * len(spaces.cells))
    *_, (_, _, last) = march(spaces, data_of(job), job["steps"], scheme, r)
    U, Q = last(1)

    row = solve({**job, "probes": {f"p{k}": place for k, place in enumerate(x.T.tolist())}})
    probes = row["final"]["probes"].values()
    assert row["dofs"] == len(U) + len(Q)
    np.testing.assert_allclose([probe["u"] for probe in probes], u @ U, rtol=0, atol=1e-11)
    np.testing.assert_allclose([probe["q"] for probe in probes], (q @ Q).T, rtol=0, atol=1e-10)
    assert row["final"]["outflow"]["total"] == pytest.approx(spaces.boundary_outflow.sum(axis=0) @ Q, 1e-10)
    assert row["balance"] < 1e-12


@pytest.mark.parametrize("shape, counts, distortion, k, omega, r, p", [
    ("quad", (1, 1), 0, 9, 30, 2, 2), ("quad", (3, 3), 0.3, 2, 2, 2, 2), ("quad", (4, 4), 0.3, 3, 9, 1, 0),
    ("quad", (4, 4), 0.3, 1, 0.2, 2, 1), ("triangle", (1, 1), 0, 7, 25, 1, 1),
    ("hex", (2, 1, 1), 0.2, 4, 9, 1, 1)])
def test_default_quadrature_is_converged_on_coarse_meshes(shape, counts, distortion, k, omega, r, p):
    d = len(counts)
    phase = f"({k}*x+{k}*y/2+{omega}*t)"
    exact, square = f"sin{phase}", 1.25 * k * k
    mesh = distorted_mesh([shape], counts, 7, distortion)
    job = {"D": np.eye(d).astype(str).tolist(), "storage": "1", "reaction": "0", "exact": exact,
           "f": f"{omega}*cos{phase}+{square}*{exact}", "u0": exact.replace("*t", "*0"),
           "boundary": {"default": {"value": exact}}, "domain": mesh, "r": r, "p": p, "steps": [0.5, 1]}
    spaces = Spaces(mesh["vertices"], mesh["elements"], p, 20 if d == 2 else 10)
    squares = np.zeros(3)
    for start, tau, at in march(spaces, data_of(job), job["steps"], "cGP", r):
        for t, weight in zip(*gauss(24)):
            U, Q = at(t)
            u, slope = (function(name + phase)(spaces.x, start + tau * t) for name in ("sin", "cos"))
            q = -k * np.array([1, 0.5, 0][:d])[:, None] * slope
            errors = [(u - spaces.u @ U)**2, ((q - spaces.q @ Q)**2).sum(axis=0),
                      (square * u - spaces.divergence @ Q)**2]
            squares += tau * weight * (errors @ spaces.weights)
    converged = np.sqrt([squares[0], squares[1], squares[1] + squares[2]])
    assert list(solve(job)["errors"].values()) == pytest.approx(converged, rel=5e-3)
