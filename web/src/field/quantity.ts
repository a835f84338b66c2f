// What can be drawn of a frame, and in which colours.
import { interpolateRdBu, interpolateViridis } from "d3-scale-chromatic";
import { math, plain, type Label } from "../plot/figure";

export type ArrayName = "u" | "q" | "error";
export type Frame = Partial<Record<ArrayName, Float32Array>>;
export type Range = [number, number];

export const COMPONENTS: Record<ArrayName, number> = { u: 1, q: 3, error: 1 };

export interface Quantity {
  name: string;
  label: Label;
  array: ArrayName;
  /** Without one, the length of the vector. */
  component?: number;
  /** Its sign matters, so zero is the middle of its colours. */
  signed?: boolean;
}

export const QUANTITIES: Record<string, Quantity> = {
  u: { name: "u", label: math("*u*"), array: "u", component: 0 },
  flux: { name: "flux", label: math("|*q*|"), array: "q" },
  qx: { name: "qx", label: math("*q*_{*x*}"), array: "q", component: 0, signed: true },
  qy: { name: "qy", label: math("*q*_{*y*}"), array: "q", component: 1, signed: true },
  qz: { name: "qz", label: math("*q*_{*z*}"), array: "q", component: 2, signed: true },
  error: { name: "error", label: plain("exact − u"), array: "error", component: 0, signed: true },
};

export function valueOf({ component }: Quantity, values: ArrayLike<number>, at = 0): number {
  if (component !== undefined) return values[at + component];
  return Math.sqrt(values[at] ** 2 + values[at + 1] ** 2 + values[at + 2] ** 2);
}

/** Over the nodes. What is not finite, such as the error at a singularity, is left out. */
export function rangeOf(quantity: Quantity, values: Float32Array): Range {
  let [low, high] = [Infinity, -Infinity];
  for (let at = 0, step = COMPONENTS[quantity.array]; at < values.length; at += step) {
    const value = valueOf(quantity, values, at);
    if (value < low && value > -Infinity) low = value;
    if (value > high && value < Infinity) high = value;
  }
  return low <= high ? [low, high] : [0, 0];
}

/** The values at the ends of the colour bar. A field that is constant to single precision is shown as such. */
export function colourRange({ signed, component }: Quantity, ranges: Range[]): Range {
  const low = Math.min(...ranges.map((range) => range[0]));
  const high = Math.max(...ranges.map((range) => range[1]));
  const size = Math.max(-low, high);
  if (signed) return [-size || -1, size || 1];
  if (component === undefined) return [0, high || 1];
  const pad = high - low > 5e-7 * size ? 0 : 0.01 * size || 1;
  return [low - pad, high + pad];
}

/** From 0 to 1, as CSS. */
export function colourAt({ signed }: Quantity, share: number): string {
  return signed ? interpolateRdBu(1 - share) : interpolateViridis(share);
}
