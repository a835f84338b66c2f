// Places slope triangles beside their curves, clear of all curves and of each other. Coordinates are pixels,
// with y downwards.
import { least, pairs, range } from "d3-array";
import type { Slope } from "./figure";

export type Pixel = [number, number];

export interface Triangle {
  slope: Slope;
  /** The ends of the hypotenuse: `level` is level with the right angle, `plumb` straight above or below it. */
  level: Pixel;
  plumb: Pixel;
}

export interface Box {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

export interface SlopedCurve {
  pixels: Pixel[];
  slope?: Slope;
}

const GAP = 11;
const LABEL_ROOM = 17;
const LARGEST = 84;
/** Among more curves than this there is no free place worth the search. */
const MOST_CURVES = 60;

function beside([a, b]: [Pixel, Pixel], slope: Slope, gradient: number, side: 1 | -1): Triangle {
  const half = Math.min(
    Math.max(0.32 * Math.abs(b[0] - a[0]), 14),
    LARGEST / 2,
    LARGEST / 2 / Math.abs(gradient),
  );
  const drift = Math.abs((b[1] - a[1]) / (b[0] - a[0]) - gradient) * half;
  const x = (a[0] + b[0]) / 2;
  const y = (a[1] + b[1]) / 2 + side * (GAP * Math.hypot(1, gradient) + Math.min(drift, LARGEST));
  const dx = side * Math.sign(gradient) * half;
  return { slope, level: [x + dx, y + gradient * dx], plumb: [x - dx, y - gradient * dx] };
}

/** The triangle's bounds, with its two labels. */
function bounds({ level, plumb }: Triangle): Box {
  const xs = [level[0], plumb[0] + Math.sign(plumb[0] - level[0]) * LABEL_ROOM];
  const ys = [plumb[1], level[1] + Math.sign(level[1] - plumb[1]) * LABEL_ROOM];
  return { left: Math.min(...xs), right: Math.max(...xs), top: Math.min(...ys), bottom: Math.max(...ys) };
}

function overlap(a: Box, b: Box): boolean {
  return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
}

function covers(triangle: Triangle, box: Box, [x, y]: Pixel): boolean {
  if (x < box.left || x > box.right || y < box.top || y > box.bottom) return false;
  const { level, plumb } = triangle;
  const onHypotenuse = level[1] + ((x - level[0]) * (plumb[1] - level[1])) / (plumb[0] - level[0]);
  return (y - onHypotenuse) * Math.sign(level[1] - plumb[1]) > -GAP / 2;
}

function alongCurve(pixels: Pixel[]): Pixel[] {
  return pairs(pixels).flatMap(([a, b]) => {
    const steps = Math.ceil(Math.hypot(b[0] - a[0], b[1] - a[1]) / 5) || 1;
    return range(steps + 1).map((i): Pixel => [
      a[0] + ((b[0] - a[0]) * i) / steps,
      a[1] + ((b[1] - a[1]) * i) / steps,
    ]);
  });
}

/** One triangle for each distinct slope. `aspect` is the pixels of a decade in y over those of one in x. */
export function placeTriangles(curves: SlopedCurve[], aspect: number, frame: Box): Triangle[] {
  const sloped = curves.flatMap(({ pixels, slope }) => (slope && slope.rise > 0 ? [{ pixels, slope }] : []));
  if (sloped.length === 0) return [];
  const ink = [...curves.slice(0, MOST_CURVES), ...sloped].flatMap((curve) => alongCurve(curve.pixels));
  const placed: Triangle[] = [];

  function cost(triangle: Triangle): number {
    const box = bounds(triangle);
    const outside =
      box.left < frame.left || box.right > frame.right || box.top < frame.top || box.bottom > frame.bottom;
    const crowded = placed.some((other) => overlap(box, bounds(other)));
    return (
      (outside ? 1e4 : 0) + (crowded ? 1e3 : 0) + ink.filter((pixel) => covers(triangle, box, pixel)).length
    );
  }

  for (const ratio of new Set(sloped.map(({ slope }) => slope.rise / slope.run))) {
    // The finest segments come first, because that is where an order shows.
    const candidates = [1, 2, 3].flatMap((back) =>
      sloped
        .filter(({ slope, pixels }) => slope.rise / slope.run === ratio && pixels.length > back)
        .slice(0, 8)
        .map(({ slope, pixels }) => ({ slope, ends: pairs(pixels)[pixels.length - 1 - back] }))
        .filter(({ ends }) => ends[0][0] !== ends[1][0])
        .flatMap(({ slope, ends }) =>
          ([1, -1] as const).map((side) => beside(ends, slope, -ratio * aspect, side)),
        ),
    );
    const best = least(candidates, cost);
    if (best) placed.push(best);
  }
  return placed;
}
