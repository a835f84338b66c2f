// From a figure and a size to pixels.
import { max } from "d3-array";
import { fits, makeScale, type Tick } from "./axis";
import type { Figure, Label, Point, Series } from "./figure";
import { labelWidth, shortened } from "./style";
import { placeTriangles, type Box, type Pixel, type Triangle } from "./triangles";

export interface PlacedPoint extends Point {
  pixel: Pixel;
}

export interface LegendEntry {
  series: Series;
  label: Label;
  at: Pixel;
}

export interface Layout {
  width: number;
  height: number;
  frame: Box;
  x: (value: number) => number;
  y: (value: number) => number;
  xTicks: Tick[];
  yTicks: Tick[];
  /** [series][curve][point] */
  points: PlacedPoint[][][];
  legend: LegendEntry[];
  triangles: Triangle[];
}

export const SWATCH_WIDTH = 28;
const LEGEND_LINE = 21;
const LEGEND_GAP = 18;
const TICK_ROOM = 7;

function flowLegend(all: Series[], left: number, right: number): LegendEntry[] {
  const entries: LegendEntry[] = [];
  let [x, y] = [left, 13];
  for (const series of all) {
    if (!series.label) continue;
    const label = shortened(series.label, right - left - SWATCH_WIDTH - 6);
    const width = SWATCH_WIDTH + 6 + labelWidth(label);
    if (x > left && x + width > right) [x, y] = [left, y + LEGEND_LINE];
    entries.push({ series, label, at: [x, y] });
    x += width + LEGEND_GAP;
  }
  return entries;
}

function rounded(pixel: number): number {
  return Math.round(pixel * 100) / 100;
}

/** `plotHeight` leaves out the legend, which takes the lines that it needs. */
export function layOut(figure: Figure, width: number, plotHeight: number): Layout {
  const { series, bars = [], threshold = NaN } = figure;
  const shown = series.map(({ curves }) =>
    curves.map((curve) => curve.filter((point) => fits(figure.x, point.x) && fits(figure.y, point.y))),
  );
  const all = shown.flat(2);
  const xs = all.map((point) => point.x).concat(bars.flatMap((bar) => [bar.from, bar.to]));
  const ys = all.map((point) => point.y).concat(bars.map((bar) => bar.height));
  if (fits(figure.y, threshold)) ys.push(threshold);

  const vertical = makeScale(figure.y, ys, Math.max(3, Math.floor(plotHeight / 60)));
  const left = Math.ceil(38 + (max(vertical.ticks, (tick) => labelWidth(tick.label ?? [])) ?? 0));
  const right = width - 14;
  const horizontal = makeScale(figure.x, xs, Math.max(3, Math.floor((right - left) / 95)));
  const legend = flowLegend(series, width < 480 ? 8 : left, right);
  const top = (legend.at(-1)?.at[1] ?? -6) + 17;
  const frame = { left, right, top, bottom: top + plotHeight - 58 };

  const x = (value: number): number => rounded(left + horizontal.share(value) * (right - left));
  const y = (value: number): number => rounded(frame.bottom - vertical.share(value) * (frame.bottom - top));
  const points = shown.map((curves) =>
    curves.map((curve) => curve.map((point): PlacedPoint => ({ ...point, pixel: [x(point.x), y(point.y)] }))),
  );
  const curves = points.flatMap((group, index) =>
    group.map((curve) => ({ pixels: curve.map((point) => point.pixel), slope: series[index].slope })),
  );
  const triangles = placeTriangles(curves, (y(1) - y(10)) / (x(10) - x(1)), {
    ...frame,
    left: left + TICK_ROOM,
    bottom: frame.bottom - TICK_ROOM,
  });
  const [xTicks, yTicks] = [horizontal.ticks, vertical.ticks];
  return { width, height: frame.bottom + 48, frame, x, y, xTicks, yTicks, points, legend, triangles };
}
