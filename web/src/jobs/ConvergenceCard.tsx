import type { VNode } from "preact";
import { isActive, type Job } from "../api/types";
import { title } from "../lib/format";
import { choice, href, setParams } from "../lib/router";
import { plain, type Figure } from "../plot/figure";
import { Plot } from "../plot/Plot";
import { SavePlot } from "../plot/SavePlot";
import { Segmented } from "../ui/controls";
import { Card } from "../ui/layout";
import { Empty } from "../ui/states";
import {
  ABSCISSA_NAMES,
  abscissaAxis,
  abscissasOf,
  errorCurve,
  errorsAreEstimates,
  expectedSlope,
  isSteady,
  normLabel,
  normsOf,
  type Abscissa,
} from "./convergence";

export function AbscissaPicker({ value, among }: { value: Abscissa; among: readonly Abscissa[] }): VNode {
  return (
    <Segmented
      label="Plot against"
      value={value}
      options={among.map((key) => [key, ABSCISSA_NAMES[key]] as const)}
      onChange={(x) => setParams({ x })}
    />
  );
}

function convergenceFigure(job: Job, abscissa: Abscissa): Figure {
  return {
    title: "Convergence",
    x: abscissaAxis(abscissa),
    y: { label: plain(errorsAreEstimates(job.levels) ? "estimated error" : "error"), log: true },
    series: normsOf(job.levels).map((norm, index) => ({
      label: normLabel(norm, isSteady(job.job)),
      curves: [errorCurve(job.levels, abscissa, norm)],
      color: index,
      marker: index,
      dash: 0,
      slope: expectedSlope(job.levels, abscissa, job.expected_eoc?.[norm]),
    })),
  };
}

function NothingToPlot({ job }: { job: Job }): VNode {
  const edit = <a href={href("new", { job: job.id })}>Edit the job</a>;
  if (job.status === "queued")
    return <Empty title="Waiting for a free worker">The plot grows as levels finish.</Empty>;
  if (isActive(job)) return <Empty title="Solving">The plot grows as levels finish.</Empty>;
  if (job.levels.length === 0) return <Empty title="No level was finished">{edit} and run it again.</Empty>;
  if (normsOf(job.levels).length > 0)
    return <Empty title="Every error is zero">A logarithmic plot cannot show that.</Empty>;
  return <Empty title="No errors to plot">{edit} to give it an exact solution, or two or more levels.</Empty>;
}

export function ConvergenceCard({ job }: { job: Job }): VNode {
  const abscissas = abscissasOf(job.job);
  const abscissa = choice("x", abscissas);
  const figure = convergenceFigure(job, abscissa);
  const drawable = figure.series.some((series) => series.curves[0].length > 0);
  return (
    <Card
      title="Convergence"
      actions={
        drawable && (
          <>
            <AbscissaPicker value={abscissa} among={abscissas} />
            <SavePlot figure={figure} name={title(job)} />
          </>
        )
      }
    >
      {drawable ? <Plot figure={figure} height={380} /> : <NothingToPlot job={job} />}
    </Card>
  );
}
