import { quantile } from "d3-array";
import type { Grid, Projection } from "../scene/sampling";

const SPACING = 27;

export interface Arrow {
  x: number;
  y: number;
  flux: number[];
}

/** A grid over the screen that moves with the scene's origin, so that arrows keep their place in a pan. */
export function arrowGrid(view: Projection, width: number, height: number): Grid {
  const first = (origin: number): number => (((origin + SPACING / 2) % SPACING) + SPACING) % SPACING;
  const [columns, rows] = [Math.ceil(width / SPACING), Math.ceil(height / SPACING)];
  return { left: first(view[3]), top: first(view[7]), spacing: SPACING, columns, rows };
}

/** Lengths are proportional to the flux, up to that of the longest tenth, or a well would leave only dots. */
export function drawArrows(pen: CanvasRenderingContext2D, view: Projection, arrows: Arrow[]): void {
  const onScreen = arrows.map(({ x, y, flux: [qx, qy, qz] }) => {
    const [dx, dy] = [0, 4].map((row) => view[row] * qx + view[row + 1] * qy + view[row + 2] * qz);
    return { x, y, size: Math.hypot(dx, dy), angle: Math.atan2(dy, dx) };
  });
  const full = quantile(onScreen, 0.9, (arrow) => arrow.size) ?? 0;
  const path = new Path2D();
  for (const { x, y, size, angle } of onScreen) {
    const half = 0.42 * SPACING * Math.min(1, size / full);
    if (!(half > 1)) continue;
    const [tipX, tipY] = [x + half * Math.cos(angle), y + half * Math.sin(angle)];
    const barb = Math.min(5, half);
    path.moveTo(2 * x - tipX, 2 * y - tipY);
    path.lineTo(tipX, tipY);
    path.moveTo(tipX - barb * Math.cos(angle - 0.45), tipY - barb * Math.sin(angle - 0.45));
    path.lineTo(tipX, tipY);
    path.lineTo(tipX - barb * Math.cos(angle + 0.45), tipY - barb * Math.sin(angle + 0.45));
  }
  // White on a dark rim shows on every colour.
  Object.assign(pen, { lineCap: "round", lineJoin: "round", lineWidth: 2.8, strokeStyle: "#0009" }).stroke(
    path,
  );
  Object.assign(pen, { lineWidth: 1.2, strokeStyle: "#fff" }).stroke(path);
}
