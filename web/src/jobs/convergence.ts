// Norms, orders and the curves of an EOC plot.
import type { JsonObject, Row } from "../api/types";
import { isNumber } from "../lib/format";
import { valueAt } from "../lib/pointer";
import { math, plain, type Axis, type Label, type Point, type Slope } from "../plot/figure";

interface Norm {
  quantity: string;
  space: string;
  /** Its space in a steady job. */
  stationary: string;
  words: string;
}

const NORMS: Record<string, Norm> = Object.fromEntries(
  [
    ["u_L2L2", "*e*_{*u*}", "*L*²(*L*²)", "*L*²", "solution"],
    ["q_L2L2", "*e*_{*q*}", "*L*²(*L*²)", "*L*²", "flux"],
    ["q_L2V", "*e*_{*q*}", "*L*²(*H*(div))", "*H*(div)", "flux and its divergence"],
    ["dtu_L2L2", "∂_{*t*}*e*_{*u*}", "*L*²(*L*²)", "*L*²", "time derivative"],
    ["natural", "(*e*_{*u*}, *e*_{*q*})", "*W*", "*W*", "natural norm"],
    ["u_nodes", "*e*_{*u*}", "nodes, *L*²", "nodes, *L*²", "solution at the steps’ ends"],
    ["q_gauss_L2", "*e*_{*q*}", "Gauss, *L*²", "Gauss, *L*²", "flux at the Gauss times"],
    [
      "q_gauss_V",
      "*e*_{*q*}",
      "Gauss, *H*(div)",
      "Gauss, *H*(div)",
      "flux and divergence at the Gauss times",
    ],
  ].map(([name, quantity, space, stationary, words]) => [name, { quantity, space, stationary, words }]),
);

export function normLabel(norm: string, steady = false): Label {
  if (!Object.hasOwn(NORMS, norm)) return plain(norm);
  const { quantity, space, stationary } = NORMS[norm];
  return math(`‖${quantity}‖_{${steady ? stationary : space}}`);
}

export function normWords(norm: string): string {
  return Object.hasOwn(NORMS, norm) ? NORMS[norm].words : norm;
}

export function isSteady(job: JsonObject): boolean {
  return job.scheme === "steady";
}

/** The norms for which some row has an error. */
export function normsOf(rows: Partial<Row>[]): string[] {
  const norms = new Set<string>();
  for (const row of rows) {
    for (const [norm, error] of Object.entries(row.errors ?? {})) if (isNumber(error)) norms.add(norm);
  }
  return [...norms];
}

/** An observed order meets theory unless it is more than this below it. */
export const ORDER_SLACK = 0.25;

export function meetsTheory(observed: number, expected: number): boolean {
  return observed >= expected - ORDER_SLACK;
}

export const ABSCISSAS = ["h", "tau", "dofs", "seconds"] as const;
export type Abscissa = (typeof ABSCISSAS)[number];

export const ABSCISSA_NAMES: Record<Abscissa, string> = {
  h: "h",
  tau: "τ",
  dofs: "unknowns",
  seconds: "seconds",
};

const AXIS_LABELS = { h: "mesh size *h*", tau: "time step *τ*", dofs: "unknowns", seconds: "seconds" };

export function abscissaAxis(abscissa: Abscissa): Axis {
  return { label: math(AXIS_LABELS[abscissa]), log: true };
}

/** What changes from level to level in this job, the most telling first. */
export function abscissasOf(job: JsonObject): Abscissa[] {
  if (isSteady(job) || job.refine === "space") return ["h", "dofs", "seconds"];
  return job.refine === "time" ? ["tau", "seconds"] : [...ABSCISSAS];
}

/** A level multiplies the cells by 2^dimension, unless only time is refined. */
function doublings(rows: Partial<Row>[], key: "cells" | "steps"): number {
  const [first, last] = [rows[0], rows[rows.length - 1]];
  const perLevel = Math.log2((last[key] ?? 0) / (first[key] ?? 0)) / ((last.level ?? 0) - (first.level ?? 0));
  return isNumber(perLevel) ? Math.round(perLevel) : 0;
}

/**
 * A level divides the error by 2^order, halves h and tau, and multiplies the unknowns by 2^dimension. For
 * seconds the slope is that of a solver whose cost is proportional to unknowns times steps.
 */
export function expectedSlope(
  rows: Partial<Row>[],
  abscissa: Abscissa,
  order?: number | null,
): Slope | undefined {
  if (!isNumber(order) || rows.length < 2) return undefined;
  const [space, time] = [doublings(rows, "cells"), doublings(rows, "steps")];
  const run = { h: Math.sign(space), tau: time, dofs: -space, seconds: -space - time }[abscissa];
  return run === 0 ? undefined : { rise: order, run };
}

export function errorCurve(rows: Partial<Row>[], abscissa: Abscissa, norm: string, note = ""): Point[] {
  return rows.flatMap((row) => {
    const [x, y, order] = [row[abscissa], row.errors?.[norm], row.eoc?.[norm]];
    if (!isNumber(x) || !isNumber(y) || x <= 0 || y <= 0) return [];
    const hollow = row.reference === "extrapolated";
    const parts = [
      note,
      `level ${row.level}`,
      hollow ? "extrapolated" : isNumber(order) && `order ${order.toFixed(2)}`,
    ];
    return [{ x, y, hollow, note: parts.filter(Boolean).join(", ") }];
  });
}

export function errorsAreEstimates(rows: Partial<Row>[]): boolean {
  return rows.some((row) => row.reference && row.reference !== "exact");
}

/** Such as "cGP(2), p = 2". */
export function methodName(job: JsonObject): string {
  const distortion = valueAt(job, ["domain", "distortion"]);
  const scheme = isSteady(job) ? "steady" : `${job.scheme ?? "cGP"}(${job.r ?? 2})`;
  const distorted =
    isNumber(distortion) && distortion > 0
      ? `, ${Number((100 * distortion).toPrecision(3))}% distortion`
      : "";
  return `${scheme}, p = ${job.p ?? 2}${distorted}`;
}
