// The cells of a field: where they lie, and the polynomials on them.
import { Matrix3, Vector3 } from "three";
import { boxOf, type Box, type Vector } from "../scene/box";
import { lagrange, lattice, SHAPES, type Shape } from "./shapes";

/** The arrays of a .vtu file with Lagrange cells. */
export interface Cells {
  points: Float64Array;
  connectivity: Int32Array;
  offsets: Int32Array;
  types: Uint8Array;
  regions: Int32Array;
}

const NEWTON_STEPS = 6;

/** A cell counts as warped when its map departs from an affine one by this share of an edge. */
const WARP = 1e-4;

export class FieldMesh {
  readonly count: number;
  readonly dimension: 2 | 3;
  readonly degree: number;
  readonly box: Box;
  readonly regions: Int32Array;
  /** 2^dimension: the room for each cell in `corners` and `maps`. */
  readonly terms: number;
  /** [cell][terms][3], in the scene's coordinates. */
  readonly corners: Float32Array;
  /**
   * [cell][terms][4]. A cell maps the reference point r to the sum over m of maps[m] times the product of the
   * r[axis] whose bits are set in m, measured from its first corner; so maps[0] is zero.
   */
  readonly maps: Float32Array;
  /** The room for each cell in `nodes`. */
  readonly stride: number;
  /** [cell][stride]: the file's index of each node, in the order of `lattice`. */
  readonly nodes: Int32Array;
  warped = false;

  private readonly types: Uint8Array;
  private readonly lattices = new Map<Shape, Vector[]>();

  constructor(cells: Cells) {
    const { types, offsets, connectivity } = cells;
    this.types = types;
    this.regions = cells.regions;
    this.count = types.length;
    this.dimension = this.shape(0).dimension;
    this.box = boxOf(cells.points);
    let degree = 1;
    while (lattice(this.shape(0), degree).length < offsets[0]) degree++;
    this.degree = degree;
    for (const type of new Set(types)) this.lattices.set(SHAPES[type], lattice(SHAPES[type], degree));
    this.stride = Math.max(...[...this.lattices.values()].map((nodes) => nodes.length));
    this.terms = 2 ** this.dimension;
    this.corners = new Float32Array(this.count * this.terms * 3);
    this.maps = new Float32Array(this.count * this.terms * 4);
    this.nodes = new Int32Array(this.count * this.stride);

    const slots: Record<number, number[]> = {};
    for (let cell = 0; cell < this.count; cell++) {
      const first = cell === 0 ? 0 : offsets[cell - 1];
      this.place(cell, cells, first);
      const order = (slots[types[cell]] ??= this.slotsOf(cell, cells, first));
      for (let node = 0; node < order.length; node++) {
        this.nodes[cell * this.stride + order[node]] = connectivity[first + node];
      }
    }
  }

  shape(cell: number): Shape {
    return SHAPES[this.types[cell]];
  }

  /** The image of a reference point, from the cell's first corner; or its derivative along an axis. */
  offset(cell: number, at: Vector, derivative?: number): Vector3 {
    const sum = new Vector3();
    for (let m = 1; m < this.terms; m++) {
      let weight = derivative === undefined ? 1 : (m >> derivative) & 1;
      for (let axis = 0; axis < 3; axis++) if ((m >> axis) & 1 && axis !== derivative) weight *= at[axis];
      sum.addScaledVector(new Vector3().fromArray(this.maps, 4 * (cell * this.terms + m)), weight);
    }
    return sum;
  }

  /** Whether the map turns the reference cell inside out. */
  isMirrored(cell: number): boolean {
    return this.jacobian(cell, [0.25, 0.25, 0.25]).determinant() < 0;
  }

  /** The reference point with this offset, by Newton's method. */
  locate(cell: number, offset: Vector3, guess: Vector): Vector {
    let at = guess;
    for (let step = 0; step < NEWTON_STEPS; step++) {
      const inverse = this.jacobian(cell, at).invert();
      at = new Vector3(...at).sub(this.offset(cell, at).sub(offset).applyMatrix3(inverse)).toArray();
    }
    return at;
  }

  /** The polynomial through the cell's nodal values. `values` has `components` numbers a node. */
  evaluate(cell: number, at: Vector, values: Float32Array, components: number): number[] {
    const shape = this.shape(cell);
    const sum = new Array<number>(components).fill(0);
    this.lattices.get(shape)?.forEach((node, slot) => {
      const weight = lagrange(shape, this.degree, node, at);
      const first = components * this.nodes[cell * this.stride + slot];
      for (let i = 0; i < components; i++) sum[i] += weight * values[first + i];
    });
    return sum;
  }

  private jacobian(cell: number, at: Vector): Matrix3 {
    const columns = [0, 1, 2].map((axis) =>
      axis < this.dimension ? this.offset(cell, at, axis).toArray() : [0, 0, 1],
    );
    return new Matrix3().fromArray(columns.flat());
  }

  /** Fills in the cell's `corners` and `maps`. Its nodes begin with its corners. */
  private place(cell: number, { points, connectivity }: Cells, first: number): void {
    const { corners, simplex } = this.shape(cell);
    const { centre, radius } = this.box;
    const map = new Array<number>(this.terms);
    let [edge, warp] = [0, 0];
    for (let axis = 0; axis < 3; axis++) {
      map.fill(0);
      for (let index = 0; index < corners.length; index++) {
        const coordinate = points[3 * connectivity[first + index] + axis];
        const r = corners[index];
        this.corners[3 * (cell * this.terms + index) + axis] = (coordinate - centre[axis]) / radius;
        map[r[0] + 2 * r[1] + 4 * r[2]] = (coordinate - points[3 * connectivity[first] + axis]) / radius;
      }
      // Differences along each axis in turn take corner values to the coefficients of the products.
      for (let bit = 1; !simplex && bit < this.terms; bit *= 2) {
        for (let m = 0; m < this.terms; m++) if (m & bit) map[m] -= map[m ^ bit];
      }
      for (let m = 1; m < this.terms; m++) {
        this.maps[4 * (cell * this.terms + m) + axis] = map[m];
        if (m & (m - 1)) warp = Math.max(warp, Math.abs(map[m]));
        else edge = Math.max(edge, Math.abs(map[m]));
      }
    }
    this.warped ||= warp > WARP * edge;
  }

  /** Where each of the file's nodes of a cell stands in its lattice. Their positions tell, for any shape. */
  private slotsOf(cell: number, { points, connectivity }: Cells, first: number): number[] {
    const names = this.lattices.get(this.shape(cell))?.map(String) ?? [];
    const point = (node: number): Vector3 => new Vector3().fromArray(points, 3 * connectivity[first + node]);
    return names.map((_, node) => {
      const offset = point(node).sub(point(0)).divideScalar(this.box.radius);
      const at = this.locate(cell, offset, [0.5, 0.5, this.dimension === 3 ? 0.5 : 0]);
      return names.indexOf(String(at.map((r) => Math.round(r * this.degree))));
    });
  }
}
