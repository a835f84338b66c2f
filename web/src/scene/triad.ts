import type { Projection } from "./sampling";

const LENGTH = 22;

/** The directions of x, y and z, drawn around a pixel. `stretch` is the scene's scale along each. */
export function drawTriad(
  pen: CanvasRenderingContext2D,
  view: Projection,
  [x, y]: [number, number],
  stretch: number[],
): void {
  const size = Math.hypot(...stretch.map((scale, axis) => view[axis] / scale));
  pen.strokeStyle = pen.fillStyle = getComputedStyle(pen.canvas).color;
  pen.lineWidth = 1.2;
  pen.font = "italic 12px sans-serif";
  pen.textAlign = "center";
  pen.textBaseline = "middle";
  stretch.forEach((scale, axis) => {
    const [dx, dy] = [view[axis], view[4 + axis]].map((pixels) => (LENGTH * pixels) / scale / size);
    pen.stroke(new Path2D(`M${x} ${y}l${dx} ${dy}`));
    pen.fillText("xyz"[axis], x + 1.35 * dx, y + 1.35 * dy);
  });
}
