// The triangles on which a field is drawn: a 2D mesh, the skin of a 3D one, or a cut through it.
import { Vector3 } from "three";
import type { Vector } from "../scene/box";
import { blend, type Hit, type Triangles } from "../scene/sampling";
import type { FieldMesh } from "./FieldMesh";

export interface Surface extends Triangles {
  /** [triangle][corner][4]: the reference point in its cell, and 1 if that is a simplex. */
  references: Float32Array;
  /** [triangle][corner] */
  cells: Float32Array;
}

function emptySurface(triangles: number): Surface {
  return {
    positions: new Float32Array(9 * triangles),
    references: new Float32Array(12 * triangles),
    cells: new Float32Array(3 * triangles),
  };
}

/** A polygon's corners lie on edges of its cell: [from, to, share] is that share of the way between two corners. */
type EdgePoint = [number, number, number];

/** Adds the polygon as a fan of triangles, starting at corner `next` of the surface. Returns the new `next`. */
function addPolygon(
  surface: Surface,
  next: number,
  mesh: FieldMesh,
  cell: number,
  polygon: EdgePoint[],
): number {
  const { corners, simplex } = mesh.shape(cell);
  const first = 3 * cell * mesh.terms;
  for (let fan = 2; fan < polygon.length; fan++) {
    for (let corner = 0; corner < 3; corner++, next++) {
      const [from, to, share] = polygon[corner && fan - 2 + corner];
      for (let axis = 0; axis < 3; axis++) {
        const start = mesh.corners[first + 3 * from + axis];
        surface.positions[3 * next + axis] = start + share * (mesh.corners[first + 3 * to + axis] - start);
        surface.references[4 * next + axis] =
          corners[from][axis] + share * (corners[to][axis] - corners[from][axis]);
      }
      surface.references[4 * next + 3] = Number(simplex);
      surface.cells[next] = cell;
    }
  }
  return next;
}

function surfaceOf(mesh: FieldMesh, cells: number[], polygons: EdgePoint[][]): Surface {
  const surface = emptySurface(polygons.reduce((sum, polygon) => sum + polygon.length - 2, 0));
  polygons.reduce((next, polygon, index) => addPolygon(surface, next, mesh, cells[index], polygon), 0);
  return surface;
}

function scramble(bits: number): number {
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}

/** 50 bits that depend on a point alone. The cells of a field share no nodes, only positions. */
function pointHash(corners: Float32Array, at: number): number {
  let [low, high] = [1, 2];
  for (let axis = 0; axis < 3; axis++) {
    const coordinate = Math.round(corners[at + axis] * 2 ** 30);
    low = scramble(low + coordinate);
    high = scramble(Math.imul(high, 31) ^ coordinate);
  }
  return (high >>> 14) * 2 ** 32 + (low >>> 0);
}

const MOST_FACES = 6;

/** The faces that belong to one cell only, each as cell * MOST_FACES + its number in the cell. */
function outerFaces(mesh: FieldMesh): number[] {
  if (mesh.dimension === 2) return Array.from({ length: mesh.count }, (_, cell) => cell * MOST_FACES);
  const unmatched = new Map<number, number>();
  for (let cell = 0; cell < mesh.count; cell++) {
    const { corners, faces } = mesh.shape(cell);
    const hashes = corners.map((_, corner) => pointHash(mesh.corners, 3 * (cell * mesh.terms + corner)));
    faces.forEach((face, index) => {
      const key = face.reduce((sum, corner) => sum + hashes[corner], 0);
      if (!unmatched.delete(key)) unmatched.set(key, cell * MOST_FACES + index);
    });
  }
  return [...unmatched.values()];
}

/** In 3D its triangles face outwards, so that those at the back need not be drawn. */
export function skin(mesh: FieldMesh): Surface {
  const faces = outerFaces(mesh);
  const cells = faces.map((face) => Math.floor(face / MOST_FACES));
  const shared = new Map<number[], EdgePoint[]>();
  const polygons = faces.map((face, index) => {
    const corners = mesh.shape(cells[index]).faces[face % MOST_FACES];
    if (!shared.has(corners))
      shared.set(
        corners,
        corners.map((corner) => [corner, corner, 0]),
      );
    const polygon = shared.get(corners) ?? [];
    return mesh.dimension === 3 && mesh.isMirrored(cells[index]) ? [...polygon].reverse() : polygon;
  });
  return surfaceOf(mesh, cells, polygons);
}

/** Where the plane at `level` along `axis`, in the scene's coordinates, crosses a cell; in order round it. */
function crossing(mesh: FieldMesh, cell: number, axis: number, level: number): EdgePoint[] | undefined {
  const { corners, edges } = mesh.shape(cell);
  const coordinate = (corner: number, along: number): number =>
    mesh.corners[3 * (cell * mesh.terms + corner) + along];
  let above = 0;
  for (let corner = 0; corner < corners.length; corner++) if (coordinate(corner, axis) > level) above++;
  if (above === 0 || above === corners.length) return undefined;

  const points = edges.flatMap(([from, to]): EdgePoint[] => {
    const [start, end] = [coordinate(from, axis) - level, coordinate(to, axis) - level];
    return start > 0 === end > 0 ? [] : [[from, to, start / (start - end)]];
  });
  const [us, vs] = [(axis + 1) % 3, (axis + 2) % 3].map((along) => {
    const values = points.map(
      ([from, to, share]) => (1 - share) * coordinate(from, along) + share * coordinate(to, along),
    );
    const middle = values.reduce((sum, value) => sum + value) / values.length;
    return values.map((value) => value - middle);
  });
  const angles = points.map((point, index) => ({ point, angle: Math.atan2(vs[index], us[index]) }));
  return angles.sort((a, b) => a.angle - b.angle).map(({ point }) => point);
}

export function cut(mesh: FieldMesh, axis: number, level: number): Surface {
  const cells: number[] = [];
  const polygons: EdgePoint[][] = [];
  for (let cell = 0; cell < mesh.count; cell++) {
    const polygon = crossing(mesh, cell, axis, level);
    if (!polygon) continue;
    cells.push(cell);
    polygons.push(polygon);
  }
  return surfaceOf(mesh, cells, polygons);
}

/** The cell and the reference point of a point on a surface. */
export function cellPoint(
  mesh: FieldMesh,
  { surface, triangle, weights }: Hit<Surface>,
): { cell: number; at: Vector } {
  const cell = surface.cells[3 * triangle];
  const guess = blend(surface.references, triangle, weights, 4);
  if (!mesh.warped) return { cell, at: guess };
  const offset = new Vector3();
  weights.forEach((weight, corner) => {
    const reference = new Vector3().fromArray(surface.references, 4 * (3 * triangle + corner));
    offset.addScaledVector(mesh.offset(cell, reference.toArray()), weight);
  });
  return { cell, at: mesh.locate(cell, offset, guess) };
}
