// What lies under points of the screen: under the pointer, or under a whole grid of arrows in one pass.
import type { Vector } from "./box";

export interface Triangles {
  /** [triangle][corner][3] */
  positions: Float32Array;
  /** Leaves out the parts of the triangles that are not drawn. */
  hides?: (point: Vector) => boolean;
}

/** Three rows of four: from a point of the scene to the pixel's x and y, and the depth. */
export type Projection = number[];

export interface Grid {
  left: number;
  top: number;
  spacing: number;
  columns: number;
  rows: number;
}

export interface Hit<T> {
  x: number;
  y: number;
  depth: number;
  surface: T;
  triangle: number;
  /** Barycentric. */
  weights: Vector;
}

export function project(m: Projection, row: number, points: ArrayLike<number>, at = 0): number {
  return (
    m[4 * row] * points[at] +
    m[4 * row + 1] * points[at + 1] +
    m[4 * row + 2] * points[at + 2] +
    m[4 * row + 3]
  );
}

/** The weighted sum of a triangle's corner vectors, which are `stride` apart. */
export function blend(vectors: ArrayLike<number>, triangle: number, weights: Vector, stride = 3): Vector {
  const at = 3 * stride * triangle;
  const sum = (axis: number): number =>
    weights[0] * vectors[at + axis] +
    weights[1] * vectors[at + stride + axis] +
    weights[2] * vectors[at + 2 * stride + axis];
  return [sum(0), sum(1), sum(2)];
}

/** A point on an edge belongs to the triangles on both sides, whatever the rounding. */
const ON_EDGE = -1e-6;

function rasterize<T extends Triangles>(
  surface: T,
  view: Projection,
  grid: Grid,
  hits: Map<number, Hit<T>>,
): void {
  const { positions } = surface;
  const { left, top, spacing } = grid;
  for (let at = 0; at < positions.length; at += 9) {
    const ax = project(view, 0, positions, at);
    const bx = project(view, 0, positions, at + 3);
    const cx = project(view, 0, positions, at + 6);
    const firstColumn = Math.max(0, Math.ceil((Math.min(ax, bx, cx) - left) / spacing));
    const lastColumn = Math.min(grid.columns - 1, Math.floor((Math.max(ax, bx, cx) - left) / spacing));
    if (firstColumn > lastColumn) continue;
    const ay = project(view, 1, positions, at);
    const by = project(view, 1, positions, at + 3);
    const cy = project(view, 1, positions, at + 6);
    const firstRow = Math.max(0, Math.ceil((Math.min(ay, by, cy) - top) / spacing));
    const lastRow = Math.min(grid.rows - 1, Math.floor((Math.max(ay, by, cy) - top) / spacing));
    const area = (bx - ax) * (cy - ay) - (cx - ax) * (by - ay);

    for (let row = firstRow; row <= lastRow; row++) {
      for (let column = firstColumn; column <= lastColumn; column++) {
        const [x, y] = [left + column * spacing, top + row * spacing];
        const b = ((x - ax) * (cy - ay) - (cx - ax) * (y - ay)) / area;
        const c = ((bx - ax) * (y - ay) - (x - ax) * (by - ay)) / area;
        if (!(b >= ON_EDGE && c >= ON_EDGE && 1 - b - c >= ON_EDGE)) continue;
        const weights: Vector = [1 - b - c, b, c];
        const point = blend(positions, at / 9, weights);
        const [depth, key] = [project(view, 2, point), row * grid.columns + column];
        if (depth < (hits.get(key)?.depth ?? Infinity) && !surface.hides?.(point)) {
          hits.set(key, { x, y, depth, surface, triangle: at / 9, weights });
        }
      }
    }
  }
}

/** The nearest surface under each point of the grid that has one. */
export function sampleGrid<T extends Triangles>(surfaces: T[], view: Projection, grid: Grid): Hit<T>[] {
  const hits = new Map<number, Hit<T>>();
  for (const surface of surfaces) rasterize(surface, view, grid, hits);
  return [...hits.values()];
}

export function samplePoint<T extends Triangles>(
  surfaces: T[],
  view: Projection,
  x: number,
  y: number,
): Hit<T> | undefined {
  return sampleGrid(surfaces, view, { left: x, top: y, spacing: 1, columns: 1, rows: 1 })[0];
}
