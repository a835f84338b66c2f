import { deviation, mean, quantile } from "d3-array";
import type { ComponentChildren, VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { Study } from "../api/types";
import { ABSCISSAS, abscissasOf, isSteady, normsOf } from "../jobs/convergence";
import { AbscissaPicker } from "../jobs/ConvergenceCard";
import { duration, general, isNumber, plural, scientific, title } from "../lib/format";
import { objectAt } from "../lib/pointer";
import { choice, href, param, setParams } from "../lib/router";
import { fits } from "../plot/axis";
import type { Axis, Figure } from "../plot/figure";
import { Plot } from "../plot/Plot";
import { SavePlot } from "../plot/SavePlot";
import { Check, Segmented, Select } from "../ui/controls";
import { Card } from "../ui/layout";
import { Empty } from "../ui/states";
import { cheapest, errorFigure, histogramFigure, resultFigure, wantsLog } from "./figures";
import { describeInputs, resultOf, resultPointers, shortName, type Member } from "./members";

interface PlotProps {
  study: Study;
  members: Member[];
  results: string[];
}

function PointerSelect(props: { label: string; name: string; value: string; among: string[] }): VNode {
  const options = props.among.map((pointer) => [pointer, shortName(pointer)] as const);
  const onChange = (pointer: string): void =>
    setParams({ [props.name]: pointer, logx: undefined, logy: undefined });
  return <Select label={props.label} value={props.value} options={options} onChange={onChange} />;
}

/** The address's choice of scale, else the one that suits the values. */
function isLog(name: string, values: number[]): boolean {
  return param(name) ? param(name) === "1" : wantsLog(values);
}

function LogCheck({ name, label, axis }: { name: string; label: string; axis: Axis }): VNode {
  return (
    <Check label={label} checked={!!axis.log} onChange={(on) => setParams({ [name]: on ? "1" : "0" })} />
  );
}

function Panel(props: {
  study: Study;
  figure: Figure;
  controls: VNode;
  children?: ComponentChildren;
}): VNode {
  return (
    <>
      <div class="toolbar filters">
        {props.controls}
        <span class="spacer" />
        <SavePlot figure={props.figure} name={title(props.study, "Study")} />
      </div>
      <Plot figure={props.figure} />
      {props.children}
    </>
  );
}

function Results({ study, members, results }: PlotProps): VNode {
  const { inputs } = study;
  const design = "sample" in study.study ? "sample" : study.study.combine === "zip" ? "zip" : "product";
  const [result, input] = [choice("y", results), choice("input", inputs)];
  const others = inputs.filter((pointer) => pointer !== input);
  const grouping = choice(
    "group",
    ["none", ...others],
    design === "product" ? (others[0] ?? "none") : "none",
  );
  const figure = resultFigure(members, {
    result,
    input,
    inputs,
    design,
    groupBy: grouping === "none" ? [] : [grouping],
  });
  const points = figure.series.flatMap((series) => series.curves.flat());
  figure.x.log =
    !figure.x.categories &&
    isLog(
      "logx",
      points.map((point) => point.x),
    );
  figure.y.log = isLog(
    "logy",
    points.map((point) => point.y),
  );
  const hidden = points.filter((point) => !fits(figure.x, point.x) || !fits(figure.y, point.y)).length;
  const controls = (
    <>
      <PointerSelect label="Plot" name="y" value={result} among={results} />
      <PointerSelect label="against" name="input" value={input} among={inputs} />
      {others.length > 0 && (
        <PointerSelect label="grouped by" name="group" value={grouping} among={["none", ...others]} />
      )}
      {!figure.x.categories && <LogCheck name="logx" label="log x" axis={figure.x} />}
      <LogCheck name="logy" label="log y" axis={figure.y} />
    </>
  );
  return (
    <Panel study={study} figure={figure} controls={controls}>
      <p class="footnote">
        A point is the finest level of a member that is done.{" "}
        {hidden > 0 && `A logarithmic axis cannot show ${plural(hidden, "point")} at or below zero.`}
      </p>
    </Panel>
  );
}

function Cheapest({ study, members, norm }: Omit<PlotProps, "results"> & { norm: string }): VNode {
  const accuracy = Number(param("accuracy"));
  if (!(accuracy > 0))
    return <p class="verdict muted">Give a wanted error, such as 1e-4, to find the cheapest way to it.</p>;
  const row = cheapest(
    members.flatMap((member) => member.rows),
    norm,
    accuracy,
  );
  if (!row)
    return <p class="verdict">No member reaches {general(accuracy)}. Add levels, or raise r and p.</p>;
  return (
    <p class="verdict">
      Cheapest to {general(accuracy)}:{" "}
      <a href={href(`jobs/${row.job}`)}>{describeInputs({ rows: [row], last: row }, study.inputs)}</a> on
      level {row.level}, with error {scientific(row.errors?.[norm], 2)} in {duration(row.seconds)}.
    </p>
  );
}

function Errors({ study, members, cost }: PlotProps & { cost?: boolean }): VNode {
  const norms = useMemo(() => normsOf(members.flatMap((member) => member.rows)), [members]);
  if (norms.length === 0) {
    return (
      <Empty title="These members have no errors">
        The job needs an exact solution, or two or more levels.
      </Empty>
    );
  }
  const { inputs } = study;
  const job = objectAt(study.study, ["job"]);
  const abscissas = inputs.includes("/refine") ? ABSCISSAS : abscissasOf(job);
  const [norm, abscissa] = [choice("norm", norms), cost ? "seconds" : choice("x", abscissas)];
  const grouping = choice("colour", ["all inputs", ...inputs]);
  const groupBy = grouping === "all inputs" ? inputs : [grouping];
  const figure = errorFigure(members, { norm, abscissa, groupBy, inputs, steady: isSteady(job) });
  const accuracy = Number(param("accuracy"));
  if (cost && isNumber(accuracy) && accuracy > 0) figure.threshold = accuracy;
  const controls = (
    <>
      <Select label="Norm" value={norm} options={norms} onChange={(value) => setParams({ norm: value })} />
      <PointerSelect label="grouped by" name="colour" value={grouping} among={["all inputs", ...inputs]} />
      {cost ? (
        <label class="inline-field">
          Wanted error
          <input
            size={8}
            placeholder="1e-4"
            value={param("accuracy") ?? ""}
            onInput={(event) => setParams({ accuracy: event.currentTarget.value || undefined })}
          />
        </label>
      ) : (
        <AbscissaPicker value={abscissa} among={abscissas} />
      )}
    </>
  );
  return (
    <Panel study={study} figure={figure} controls={controls}>
      {cost && <Cheapest study={study} members={members} norm={norm} />}
    </Panel>
  );
}

function Histogram({ study, members, results }: PlotProps): VNode {
  const among = [...results, ...study.inputs.filter((pointer) => isNumber(members[0].last.inputs[pointer]))];
  const pointer = choice("y", among);
  const isResult = results.includes(pointer);
  const values = members
    .map((member) => (isResult ? resultOf(member, pointer) : member.last.inputs[pointer]))
    .filter(isNumber);
  const positive = values.every((value) => value > 0);
  const figure = histogramFigure(values, shortName(pointer), positive && isLog("logx", values));
  const statistics: [string, number | undefined][] = [
    ["mean", mean(values)],
    ["standard deviation", deviation(values)],
    ["5%", quantile(values, 0.05)],
    ["median", quantile(values, 0.5)],
    ["95%", quantile(values, 0.95)],
  ];
  const controls = (
    <>
      <PointerSelect label="Histogram of" name="y" value={pointer} among={among} />
      {positive && <LogCheck name="logx" label="log x" axis={figure.x} />}
    </>
  );
  return (
    <Panel study={study} figure={figure} controls={controls}>
      <dl class="figures">
        {statistics.map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{general(value, 5)}</dd>
          </div>
        ))}
      </dl>
    </Panel>
  );
}

const PLOTS = ["results", "convergence", "cost", "histogram"] as const;

export function StudyPlots({ study, members }: Omit<PlotProps, "results">): VNode {
  const results = useMemo(() => resultPointers(members), [members]);
  const plot = choice("plot", PLOTS, "sample" in study.study ? "histogram" : "results");
  const props = { study, members, results };
  const picker = (
    <Segmented
      label="Kind of plot"
      value={plot}
      options={PLOTS}
      onChange={(kind) => setParams({ plot: kind })}
    />
  );
  return (
    <Card title="Plots" actions={picker}>
      {results.length === 0 ? (
        <Empty title="No results yet">
          The plots fill in as members finish. Those that failed say why below.
        </Empty>
      ) : plot === "results" ? (
        <Results {...props} />
      ) : plot === "histogram" ? (
        <Histogram {...props} />
      ) : (
        <Errors {...props} cost={plot === "cost"} />
      )}
    </Card>
  );
}
