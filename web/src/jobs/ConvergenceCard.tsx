import type { VNode } from "preact";
import { isActive, type Job } from "../api/types";
import { scientific, title } from "../lib/format";
import { choice, setParams } from "../lib/router";
import { plain, type Figure } from "../plot/figure";
import { Plot } from "../plot/Plot";
import { RichText } from "../plot/RichText";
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
  normWords,
  type Abscissa,
} from "./convergence";
import { Order } from "./Order";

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
  if (job.status === "queued")
    return <Empty title="Waiting for a free worker">The plot grows as levels finish.</Empty>;
  if (isActive(job)) return <Empty title="Solving">The plot grows as levels finish.</Empty>;

  return <Empty title="Every error is zero">A logarithmic plot cannot show that.</Empty>;
}

/** What the plot comes to: each norm's last error, and its last order that was observed. */
function Findings({ job }: { job: Job }): VNode {
  const finest = job.levels[job.levels.length - 1];
  const observed = job.levels.filter((row) => row.reference !== "extrapolated").at(-1);
  return (
    <dl class="findings">
      {normsOf(job.levels).map((norm) => (
        <div key={norm}>
          <dt>
            <RichText label={normLabel(norm, isSteady(job.job))} />{" "}
            <span class="muted">{normWords(norm)}</span>
          </dt>
          <dd>
            <b>{scientific(finest.errors?.[norm], 2)}</b>
            <span>
              <span class="muted">order </span>
              <Order row={observed} norm={norm} expected={job.expected_eoc?.[norm]} />
            </span>
          </dd>
        </div>
      ))}
    </dl>
  );
}

export function ConvergenceCard({ job }: { job: Job }): VNode | null {
  if (!isActive(job) && normsOf(job.levels).length === 0) return null;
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
      {drawable ? (
        <div class="convergence">
          <Plot figure={figure} height={400} />
          <Findings job={job} />
        </div>
      ) : (
        <NothingToPlot job={job} />
      )}
    </Card>
  );
}
