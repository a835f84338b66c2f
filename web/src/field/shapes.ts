// The reference cells, with their corners in VTK's order, and the Lagrange basis on them.
import type { Vector } from "../scene/box";

export interface Shape {
  dimension: 2 | 3;
  simplex: boolean;
  corners: Vector[];
  /** Corners counterclockwise as seen from outside; a cell in 2D is its own one face. */
  faces: number[][];
  edges: [number, number][];
}

function shape(dimension: 2 | 3, corners: string, faces: string): Shape {
  const digits = (words: string): number[][] => words.split(" ").map((word) => [...word].map(Number));
  const sides = digits(faces).flatMap((face) =>
    face.map((corner, i) => [corner, face[(i + 1) % face.length]].sort().join("")),
  );
  return {
    dimension,
    simplex: digits(corners).length === dimension + 1,
    corners: digits(corners) as Vector[],
    faces: digits(faces),
    edges: digits([...new Set(sides)].join(" ")) as [number, number][],
  };
}

/** By VTK's number for the Lagrange cell. */
export const SHAPES: Record<number, Shape> = {
  69: shape(2, "000 100 010", "012"),
  70: shape(2, "000 100 110 010", "0123"),
  71: shape(3, "000 100 010 001", "021 013 032 123"),
  72: shape(3, "000 100 110 010 001 101 111 011", "0321 4567 0154 1265 2376 3047"),
};

/** The nodes times the degree, x fastest: the order in which the dashboard keeps a cell's values. */
export function lattice({ dimension, simplex }: Shape, degree: number): Vector[] {
  const nodes: Vector[] = [];
  for (let k = 0; k <= (dimension === 3 ? degree : 0); k++) {
    for (let j = 0; j <= degree; j++) {
      for (let i = 0; i <= degree; i++) if (!simplex || i + j + k <= degree) nodes.push([i, j, k]);
    }
  }
  return nodes;
}

/** Silvester's polynomial: 0 at x = 0, 1/n ... (m - 1)/n, and 1 at x = m/n. */
function silvester(m: number, n: number, x: number): number {
  let product = 1;
  for (let s = 0; s < m; s++) product *= (n * x - s) / (s + 1);
  return product;
}

/** The Lagrange polynomial of degree n that belongs to a node of the lattice. field.frag.glsl has its twin. */
export function lagrange({ dimension, simplex }: Shape, n: number, node: Vector, at: Vector): number {
  let product = simplex ? silvester(n - node[0] - node[1] - node[2], n, 1 - at[0] - at[1] - at[2]) : 1;
  for (let axis = 0; axis < dimension; axis++) {
    product *= silvester(node[axis], n, at[axis]);
    if (!simplex) product *= silvester(n - node[axis], n, 1 - at[axis]);
  }
  return product;
}
