// The plots of a study.
import { bin, extent, group, least, sort } from "d3-array";
import type { StudyRow } from "../api/types";
import { abscissaAxis, errorCurve, expectedSlope, normLabel, type Abscissa } from "../jobs/convergence";
import { isNumber } from "../lib/format";
import { toInputText } from "../lib/json";
import { plain, type Axis, type Figure, type Point, type Series } from "../plot/figure";
import { LIGHT } from "../plot/style";
import {
  describeInputs,
  fitsLegend,
  groupMembers,
  inputText,
  resultOf,
  shortName,
  type Member,
} from "./members";

/** Positive values that span more than two decades read better on a logarithmic axis. */
export function wantsLog(values: number[]): boolean {
  const [low = 0, high = 0] = extent(values);
  return low > 0 && high >= 100 * low;
}

/** Groups by two inputs take their colour from the first, and their marker and dash from the second. */
function groupSeries(
  members: Member[],
  pointers: string[],
  joined: boolean,
  curves: (members: Member[]) => Point[][],
): Series[] {
  const groups = groupMembers(members, pointers);
  if (!fitsLegend(groups))
    return [{ curves: curves(members), color: 0, marker: 0, dash: joined ? 0 : undefined }];
  const ranks = pointers.map((pointer) => {
    const values = groups.map((own) => toInputText(own.members[0].last.inputs[pointer]));
    return values.map((value) => [...new Set(values)].indexOf(value));
  });
  const crossed = ranks.length === 2 && Math.max(...ranks[0]) < LIGHT.colors.length;
  return groups.map(({ name, members: own }, index) => ({
    label: name ? plain(name) : undefined,
    curves: curves(own),
    color: crossed ? ranks[0][index] : index,
    marker: crossed ? ranks[1][index] : index,
    dash: joined ? (crossed ? ranks[1][index] : 0) : undefined,
  }));
}

export interface ResultPlot {
  result: string;
  input: string;
  groupBy: string[];
  /** All the study's inputs. */
  inputs: string[];
  /** Members on a grid are joined where only `input` differs; zipped ones all; sampled ones not at all. */
  design: "product" | "zip" | "sample";
}

export function resultFigure(
  members: Member[],
  { result, input, groupBy, inputs, design }: ResultPlot,
): Figure {
  const values = members.map(({ last }) => last.inputs[input]);
  const numbers = values.filter(isNumber);
  const categories = numbers.length === values.length ? undefined : [...new Set(values.map(inputText))];
  const x: Axis = {
    label: plain(shortName(input)),
    categories,
    wholeNumbers: numbers.every(Number.isInteger),
  };
  const others = design === "product" ? inputs.filter((pointer) => pointer !== input) : [];

  function point(member: Member): Point[] {
    const [value, y] = [member.last.inputs[input], resultOf(member, result)];
    const at = categories ? categories.indexOf(inputText(value)) : Number(value);
    return y === undefined ? [] : [{ x: at, y, note: describeInputs(member, inputs) }];
  }
  function curves(own: Member[]): Point[][] {
    const lines = group(own, ({ last }) => JSON.stringify(others.map((pointer) => last.inputs[pointer])));
    return [...lines.values()].map((line) => sort(line.flatMap(point), (placed) => placed.x));
  }

  const series = groupSeries(members, groupBy, design !== "sample" && !categories, curves);
  return { title: "Results", x, y: { label: plain(shortName(result)) }, series };
}

export interface ErrorPlot {
  norm: string;
  abscissa: Abscissa;
  groupBy: string[];
  inputs: string[];
  steady: boolean;
}

const MOST_TRIANGLES = 6;

export function errorFigure(
  members: Member[],
  { norm, abscissa, groupBy, inputs, steady }: ErrorPlot,
): Figure {
  const curve = (member: Member): Point[] =>
    errorCurve(member.rows, abscissa, norm, describeInputs(member, inputs));
  // A series with neither line nor marker only brings its triangle: one for each expected order.
  const byOrder = abscissa === "seconds" ? [] : [...group(members, ({ last }) => last.expected_eoc?.[norm])];
  const slopes = byOrder.slice(0, MOST_TRIANGLES).map(([order, own]) => ({
    curves: own.slice(0, MOST_TRIANGLES).map(curve),
    color: 0,
    slope: expectedSlope(own[0].rows, abscissa, order),
  }));
  return {
    title: abscissa === "seconds" ? "Cost" : "Convergence",
    x: abscissaAxis(abscissa),
    y: { label: normLabel(norm, steady), log: true },
    series: [...groupSeries(members, groupBy, true, (own) => own.map(curve)), ...slopes],
  };
}

/** The level of any member that reaches the accuracy in the least time. */
export function cheapest(rows: StudyRow[], norm: string, accuracy: number): StudyRow | undefined {
  const enough = rows.filter((row) => isNumber(row.seconds) && (row.errors?.[norm] ?? Infinity) <= accuracy);
  return least(enough, (row) => row.seconds);
}

export function histogramFigure(values: number[], name: string, log: boolean): Figure {
  const scaled = log ? values.map(Math.log10) : values;
  const back = (value: number): number => (log ? 10 ** value : value);
  const [low = 0, high = 0] = extent(scaled);
  const pad = high - low > 1e-11 * Math.abs(high) ? 0 : 0.05 * Math.abs(high) || 1;
  // Rice's rule; values that differ only by rounding share one bar.
  const count = Math.min(60, Math.ceil(2 * Math.cbrt(values.length)));
  const bins = (
    pad
      ? bin()
          .domain([low - pad, high + pad])
          .thresholds([])
      : bin().thresholds(count)
  )(scaled);
  return {
    title: "Histogram",
    x: { label: plain(name), log },
    y: { label: plain("members"), wholeNumbers: true, fromZero: true },
    series: [],
    bars: bins.map((own) => ({ from: back(own.x0 ?? 0), to: back(own.x1 ?? 0), height: own.length })),
  };
}
