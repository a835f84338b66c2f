export type Vector = [number, number, number];

/**
 * The scene's coordinates are (point - centre) / radius. Taken in double precision, that lets the single
 * precision of graphics draw a small domain far from the origin.
 */
export interface Box {
  centre: Vector;
  radius: number;
  /** Half the extent each way, in the scene's coordinates. */
  half: Vector;
}

/** `points` holds x, y, z of each. */
export function boxOf(points: ArrayLike<number>): Box {
  const lower = [Infinity, Infinity, Infinity];
  const upper = [-Infinity, -Infinity, -Infinity];
  for (let i = 0; i < points.length; i++) {
    if (points[i] < lower[i % 3]) lower[i % 3] = points[i];
    if (points[i] > upper[i % 3]) upper[i % 3] = points[i];
  }
  const half = upper.map((end, axis) => (end - lower[axis]) / 2);
  const radius = Math.max(...half);
  return {
    centre: lower.map((start, axis) => start + half[axis]) as Vector,
    radius,
    half: half.map((length) => length / radius) as Vector,
  };
}

/** Whether the box is so thin that it is worth stretching to a square or a cube. */
export function isSlender({ half }: Box): boolean {
  return half.some((length) => length > 0 && length < 0.2);
}
