// The numbers that describe the solution at one time, in groups that share a plot.
import type { Summary } from "../api/types";
import { isNumber } from "../lib/format";
import { valueAt } from "../lib/pointer";
import { math, plain, type Figure, type Label } from "../plot/figure";

export interface QuantityGroup {
  title: string;
  /** What one member is. */
  noun: string;
  axis: Label;
  members: { name: string; path: string[] }[];
}

export function quantityGroups(summary: Summary): QuantityGroup[] {
  const named = (key: "probes" | "outflow" | "integrals", ...rest: string[]): QuantityGroup["members"] =>
    Object.keys(summary[key] ?? {}).map((name) => ({ name, path: [key, name, ...rest] }));
  const extremes = [
    { name: "maximum", path: ["u_max"] },
    { name: "minimum", path: ["u_min"] },
  ];
  return [
    { title: "Probes", noun: "u at", axis: math("*u*"), members: named("probes", "u") },
    { title: "Outflow", noun: "outflow", axis: plain("outflow"), members: named("outflow") },
    { title: "Mass", noun: "mass", axis: plain("mass"), members: [{ name: "mass", path: ["mass"] }] },
    { title: "Extremes", noun: "u", axis: math("*u*"), members: extremes },
    { title: "Integrals", noun: "integral", axis: plain("integral"), members: named("integrals") },
  ].filter((group) => group.members.length > 0);
}

export function historyFigure(
  group: QuantityGroup,
  rows: (Summary & { t: number })[],
  logTime: boolean,
): Figure {
  return {
    title: group.title,
    x: { label: math("time *t*"), log: logTime },
    y: { label: group.axis },
    series: group.members.map(({ name, path }, index) => ({
      label: plain(name),
      curves: [
        rows.flatMap((row) => {
          const y = valueAt(row, path);
          return isNumber(y) ? [{ x: row.t, y }] : [];
        }),
      ],
      color: index,
      marker: rows.length <= 20 ? index : undefined,
      dash: Math.floor(index / 8),
    })),
  };
}
