"""The paper's method as it is printed: all stages in one dense saddle-point system.

It shares nothing with Petrov. The bases are monomials, and V_h is the null space of the jumps of the normal
flux. Data are functions of x[axis][point] and t.
"""
import itertools

import numpy as np
from numpy.polynomial import Polynomial, legendre
from scipy import linalg

SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]]
CORNERS = {(2, 4): np.array(SQUARE), (3, 8): np.array([[*xy, z] for z in (0, 1) for xy in SQUARE]),
           (2, 3): np.eye(3, 2, -1), (3, 4): np.eye(4, 3, -1)}


def gauss(count):
    points, weights = legendre.leggauss(count)
    return (points + 1) / 2, weights / 2


def rule(dimension, simplex, count):
    points, weights = (np.array(list(itertools.product(line, repeat=dimension))) for line in gauss(count))
    weights = weights.prod(axis=1)
    for axis in range(1, dimension if simplex else 0):
        points[:, :axis] *= 1 - points[:, [axis]]
        weights = weights * (1 - points[:, axis])**axis
    return points, weights


def monomial(powers, xi, along=None):
    if along is None:
        return np.prod((2 * xi - 1)**np.maximum(powers, 0), axis=1)
    return 2 * powers[along] * monomial(powers - np.eye(len(powers), dtype=int)[along], xi)


class Cell:
    def __init__(self, vertices, corners, p):
        self.corners, self.x = corners, np.array(vertices, float)[corners]
        self.dimension = d = self.x.shape[1]
        self.reference, self.simplex = CORNERS[d, len(corners)], len(corners) == d + 1
        unit = np.eye(d, dtype=int)
        self.u_powers = [np.array(k) for k in itertools.product(range(p + 1), repeat=d)
                         if not self.simplex or sum(k) <= p]
        # A flux function is a list of (component, powers).
        self.q_terms = [[(axis, k)] for axis in range(d) for k in self.u_powers]
        if self.simplex:
            self.q_terms += [[(axis, k + unit[axis]) for axis in range(d)]
                             for k in self.u_powers if sum(k) == p]
        else:
            self.q_terms += [[(axis, k + unit[axis])] for axis in range(d)
                             for k in self.u_powers if k[axis] == p]

    def place(self, xi):
        if self.simplex:
            return np.c_[1 - xi.sum(axis=1), xi] @ self.x
        return np.where(self.reference[None], xi[:, None], 1 - xi[:, None]).prod(axis=2) @ self.x

    def at(self, xi):
        """x, the Jacobian, its determinant, and the mapped bases u, q and div q."""
        jacobian = np.stack([self.place(xi + step) - self.place(xi) for step in np.eye(self.dimension)], 2)
        determinant = np.linalg.det(jacobian)
        q = np.zeros((len(xi), self.dimension, len(self.q_terms)))
        divergence = np.zeros((len(xi), len(self.q_terms)))
        for column, terms in enumerate(self.q_terms):
            for axis, powers in terms:
                q[:, axis, column] += monomial(powers, xi)
                divergence[:, column] += monomial(powers, xi, axis)
        u = np.stack([monomial(powers, xi) for powers in self.u_powers], 1)
        return (self.place(xi).T, jacobian, determinant, u, jacobian @ q / determinant[:, None, None],
                divergence / determinant[:, None])

    def faces(self):
        """Each face's corners, the first three spanning it."""
        if self.simplex:
            return list(itertools.combinations(range(len(self.corners)), self.dimension))
        order = np.lexsort(self.reference.T)
        return [[k for k in order if self.reference[k, axis] == end]
                for axis in range(self.dimension) for end in (0, 1)]

    def outflow(self, spanning, s):
        """x, and the flux bases times the outward normal and the area per unit of s."""
        origin, *ends = (self.reference[self.corners.index(vertex)] for vertex in spanning)
        edges = np.array(ends) - origin
        normal = np.cross(*edges) if self.dimension == 3 else np.array([edges[0, 1], -edges[0, 0]])
        normal = normal * np.sign(normal @ (origin - self.reference.mean(axis=0)))
        x, jacobian, determinant, _, q, _ = self.at(origin + s @ edges)
        area = determinant[:, None] * (normal @ np.linalg.inv(jacobian))
        return x, np.einsum("pi,pij->pj", area, q)


class Spaces:
    def __init__(self, vertices, elements, p, points):
        self.cells = [Cell(vertices, corners, p) for corners in elements]
        d = self.cells[0].dimension
        self.q_ends = np.cumsum([0] + [len(cell.q_terms) for cell in self.cells])
        sides = {}
        for index, cell in enumerate(self.cells):
            for face in cell.faces():
                corners = [cell.corners[k] for k in face]
                sides.setdefault(frozenset(corners), []).append((index, corners[:d]))
        s, weights = rule(d - 1, self.cells[0].simplex, points)
        jumps, outer = [], []
        for (index, spanning), *other in sides.values():
            x, outflow = self.widened(index, *self.cells[index].outflow(spanning, s))
            if other:
                jumps.append(outflow + self.widened(other[0][0],
                                                    *self.cells[other[0][0]].outflow(spanning, s))[1])
            else:
                outer.append((x, weights[:, None] * outflow))
        self.conforming = linalg.null_space(np.vstack(jumps), 1e-10) if jumps else np.eye(self.q_ends[-1])
        self.boundary_x = np.hstack([x for x, _ in outer])
        self.boundary_outflow = np.vstack([outflow for _, outflow in outer]) @ self.conforming
        rules = [rule(d, cell.simplex, points) for cell in self.cells]
        self.x, determinant, self.u, self.q, self.divergence = self.at([xi for xi, _ in rules])
        self.weights = determinant * np.concatenate([weights for _, weights in rules])

    def widened(self, index, x, outflow):
        return x, np.pad(outflow, [(0, 0), (self.q_ends[index], self.q_ends[-1] - self.q_ends[index + 1])])

    def at(self, xi_by_cell):
        x, _, determinant, u, q, divergence = zip(*map(Cell.at, self.cells, xi_by_cell))
        q = np.stack([linalg.block_diag(*(values[:, axis] for values in q)) @ self.conforming
                      for axis in range(len(x[0]))])
        return (np.hstack(x), np.concatenate(determinant), linalg.block_diag(*u), q,
                linalg.block_diag(*divergence) @ self.conforming)

    def flux_mass(self, tensor):
        return sum((self.weights * tensor[i][j] * self.q[i].T) @ self.q[j]
                   for i in range(len(self.q)) for j in range(len(self.q)))


def lagrange(nodes):
    basis = [Polynomial.fromroots(np.delete(nodes, j)) if len(nodes) > 1 else Polynomial([1])
             for j in range(len(nodes))]
    return [polynomial / polynomial(node) for polynomial, node in zip(basis, nodes)]


def time_rule(scheme, r):
    """The stages, their weights, and the times at which boundary data are taken."""
    if scheme == "cGP":
        return *gauss(r), np.r_[0, (legendre.Legendre.basis(r).deriv().roots() + 1) / 2, 1]
    stages = ((legendre.Legendre.basis(r + 1) - legendre.Legendre.basis(r)).roots() + 1) / 2
    return stages, np.array([psi.integ()(1) for psi in lagrange(stages)]), stages


def march(spaces, data, ends, scheme, r):
    """Yield each step's start and length, and the coefficients of u and q as functions of reference time."""
    x, weights = spaces.x, spaces.weights
    D = np.array(data["D"](x))
    A = spaces.flux_mass(np.linalg.inv(D.T).T)
    B = (weights * spaces.u.T) @ spaces.divergence
    M, K = ((weights * data[key](x) * spaces.u.T) @ spaces.u for key in ("storage", "reaction"))
    U = linalg.solve(M, spaces.u.T @ (weights * data["storage"](x) * data["u0"](x)))
    gradient = np.array([data["u0"](x + 1e-30j * axis[:, None]).imag / 1e-30 for axis in np.eye(len(x))])
    Q = linalg.solve(spaces.flux_mass(np.eye(len(x))),
                     -np.einsum("ipk,ijp,jp,p->k", spaces.q, D, gradient, weights, optimize=True))

    stages, beta, boundary_times = time_rule(scheme, r)
    phi = lagrange(np.r_[0, stages])
    alpha = beta[:, None] * np.array([[basis.deriv()(c) for basis in phi] for c in stages])
    trial = phi if scheme == "cGP" else [Polynomial([0]), *lagrange(stages)]
    each = np.eye(len(stages))
    for start, tau in zip(np.r_[0, ends], np.diff(np.r_[0, ends])):
        system = np.block([[np.kron(alpha[:, 1:], M) + np.kron(tau * beta * each, K),
                            np.kron(tau * beta * each, B)], [-np.kron(each, B.T), np.kron(each, A)]])
        loads = [tau * beta[i] * spaces.u.T @ (weights * data["f"](x, start + tau * c)) - alpha[i, 0] * M @ U
                 for i, c in enumerate(stages)]
        given = [-sum(psi(c) * data["g"](spaces.boundary_x, start + tau * t)
                      for psi, t in zip(lagrange(boundary_times), boundary_times)) @ spaces.boundary_outflow
                 for c in stages]
        solution = np.linalg.solve(system, np.concatenate(loads + given))
        Us, Qs = (np.vstack([first, part.reshape(len(stages), -1)])
                  for first, part in zip((U, Q), np.split(solution, [len(stages) * len(U)])))

        def at(t):
            values = [basis(t) for basis in trial]
            return values @ Us, values @ Qs
        yield start, tau, at
        U, Q = at(1)
