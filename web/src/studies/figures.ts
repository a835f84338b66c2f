// The plots of a study.
import { bin, extent, group, least, sort } from "d3-array";
import type { StudyRow } from "../api/types";
import { abscissaAxis, errorCurve, normLabel, type Abscissa } from "../jobs/convergence";
import { isNumber } from "../lib/format";
import { plain, type Axis, type Figure, type Point, type Series } from "../plot/figure";
import {
  describeInputs,
  fitsLegend,
  groupMembers,
  inputText,
  resultOf,
  shortName,
  type Member,
  type MemberGroup,
} from "./members";

/** Positive values that span more than two decades read better on a logarithmic axis. */
export function wantsLog(values: number[]): boolean {
  const [low = 0, high = 0] = extent(values);
  return low > 0 && high >= 100 * low;
}

function groupSeries(
  groups: MemberGroup[],
  joined: boolean,
  curves: (members: Member[]) => Point[][],
): Series[] {
  const dash = joined ? 0 : undefined;
  if (!fitsLegend(groups))
    return [{ curves: curves(groups.flatMap((own) => own.members)), color: 0, marker: 0, dash }];
  return groups.map(({ name, members }, index) => ({
    label: name ? plain(name) : undefined,
    curves: curves(members),
    color: index,
    marker: index,
    dash,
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

  const series = groupSeries(groupMembers(members, groupBy), design !== "sample" && !categories, curves);
  return { title: "Results", x, y: { label: plain(shortName(result)) }, series };
}

export interface ErrorPlot {
  norm: string;
  abscissa: Abscissa;
  groupBy: string[];
  inputs: string[];
  steady: boolean;
}

export function errorFigure(
  members: Member[],
  { norm, abscissa, groupBy, inputs, steady }: ErrorPlot,
): Figure {
  return {
    title: abscissa === "seconds" ? "Cost" : "Convergence",
    x: abscissaAxis(abscissa),
    y: { label: normLabel(norm, steady), log: true },
    series: groupSeries(groupMembers(members, groupBy), true, (own) =>
      own.map((member) => errorCurve(member.rows, abscissa, norm, describeInputs(member, inputs))),
    ),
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
