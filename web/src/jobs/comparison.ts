// Several jobs in one figure.
import type { Job } from "../api/types";
import { title } from "../lib/format";
import { toInputText } from "../lib/json";
import { plain, type Figure } from "../plot/figure";
import {
  abscissaAxis,
  errorCurve,
  expectedSlope,
  isSteady,
  methodName,
  normLabel,
  type Abscissa,
} from "./convergence";

/** Each job's name; where names repeat, with the method, else the keys that differ, else the id. */
export function distinctNames(jobs: Job[]): string[] {
  return jobs.map((job) => {
    const twins = jobs.filter((other) => other !== job && (other.name ?? "") === (job.name ?? ""));
    const method = methodName(job.job);
    if (twins.length === 0) return job.name || method;
    const alike = twins.filter((other) => methodName(other.job) === method);
    const differing = Object.keys(job.job).filter((key) =>
      alike.some((other) => toInputText(other.job[key]) !== toInputText(job.job[key])),
    );
    const details = differing.slice(0, 2).map((key) => `${key} = ${toInputText(job.job[key])}`);
    if (alike.length > 0 && details.length === 0) details.push(title({ id: job.id, name: null }));
    return [job.name, alike.length < twins.length && method, ...details].filter(Boolean).join(", ");
  });
}

/** A job keeps its colour; with several norms, each has its own dash and marker. */
export function comparisonFigure(jobs: Job[], norms: string[], abscissa: Abscissa): Figure {
  const names = distinctNames(jobs);
  const steady = jobs.every((job) => isSteady(job.job));
  const single = norms.length === 1;
  return {
    title: "Comparison",
    x: abscissaAxis(abscissa),
    y: { label: single ? normLabel(norms[0], steady) : plain("error"), log: true },
    series: jobs.flatMap((job, color) =>
      norms.map((norm, dash) => ({
        label: single ? plain(names[color]) : [...plain(`${names[color]}: `), ...normLabel(norm, steady)],
        curves: [errorCurve(job.levels, abscissa, norm)],
        color,
        marker: single ? color : dash,
        dash,
        slope: expectedSlope(job.levels, abscissa, job.expected_eoc?.[norm]),
      })),
    ),
  };
}
