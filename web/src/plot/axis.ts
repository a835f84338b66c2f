import { extent, range } from "d3-array";
import { scaleLinear, scaleLog } from "d3-scale";
import { general } from "../lib/format";
import { math, plain, type Axis, type Label } from "./figure";

export interface Tick {
  value: number;
  /** A minor tick has none. */
  label?: Label;
}

export interface Scale {
  /** From 0 at the axis's start to 1 at its end. */
  share: (value: number) => number;
  ticks: Tick[];
}

const MARGIN = 0.07;

export function fits(axis: Axis, value: number): boolean {
  return Number.isFinite(value) && (!axis.log || value > 0);
}

function minus(text: string): string {
  return text.replaceAll("-", "−");
}

/** 0.25, or 2.5×10⁻⁷. */
export function numberLabel(value: number, digits = 15): Label {
  const [mantissa, exponent] = minus(general(value, digits)).split("e");
  return exponent ? math(`${mantissa}×10^{${exponent}}`) : plain(mantissa);
}

function logScale(low: number, high: number, room: number): Scale {
  const decades = Math.log10(high) - Math.log10(low);
  const widen = 10 ** Math.max(MARGIN * decades, (0.75 - decades) / 2);
  const [from, to] = [low / widen, high * widen];
  const powers = range(Math.floor(Math.log10(from)), Math.floor(Math.log10(to)) + 1);
  const stride = Math.ceil(powers.length / (room + 2));
  const fewDecades =
    Math.log10(to / from) < Math.min(2, room / 3 + 0.4) ||
    Math.floor(Math.log10(to)) <= Math.ceil(Math.log10(from));
  const ticks = powers.flatMap((power) =>
    range(1, powers.length > 12 ? 2 : 10).map((digit): Tick => {
      const value = Number(`${digit}e${power}`);
      if (fewDecades) return { value, label: [1, 2, 5].includes(digit) ? numberLabel(value) : undefined };
      return {
        value,
        label: digit === 1 && power % stride === 0 ? math(`10^{${minus(`${power}`)}}`) : undefined,
      };
    }),
  );
  return {
    share: scaleLog([from, to], [0, 1]),
    ticks: ticks.filter(({ value }) => value >= from && value <= to),
  };
}

function linearScale(low: number, high: number, room: number, axis: Axis): Scale {
  const size = Math.max(Math.abs(low), Math.abs(high));
  // Values that differ only by rounding are drawn as the constant that they are.
  const pad = high - low > 1e-11 * size ? (MARGIN / 2) * (high - low) : 0.1 * size || 1;
  const share = scaleLinear([axis.fromZero ? 0 : low - pad, high + pad], [0, 1]);
  const values = share.ticks(room).filter((value) => !axis.wholeNumbers || Number.isInteger(value));
  return { share, ticks: values.map((value) => ({ value, label: numberLabel(value) })) };
}

/** A scale that holds `values`, with about `room` labelled ticks. */
export function makeScale(axis: Axis, values: number[], room: number): Scale {
  if (axis.categories) {
    const stride = Math.ceil(axis.categories.length / room);
    return {
      share: scaleLinear([-0.5, axis.categories.length - 0.5], [0, 1]),
      ticks: axis.categories.map((name, value) => ({
        value,
        label: value % stride ? undefined : plain(name),
      })),
    };
  }
  const [low = 1, high = 1] = extent(values);
  return axis.log ? logScale(low, high, room) : linearScale(low, high, room, axis);
}
