import type { VNode } from "preact";

import { ApiError, get, route } from "../api/client";
import { useLoad, useResource } from "../api/resource";
import { isActive, type Job, type ListedJob } from "../api/types";
import { count, duration, moment, plural, scientific, title } from "../lib/format";
import { choice, href, param, setParams } from "../lib/router";
import { Plot } from "../plot/Plot";
import { RichText } from "../plot/RichText";
import { SavePlot } from "../plot/SavePlot";
import { Select } from "../ui/controls";
import { Card, Page, Table } from "../ui/layout";
import { Empty, Loaded, Notice } from "../ui/states";
import { listPolling } from "../ui/work";
import { comparisonFigure, distinctNames } from "./comparison";
import { ABSCISSAS, abscissasOf, isSteady, normLabel, normsOf } from "./convergence";
import { AbscissaPicker } from "./ConvergenceCard";
import type { JobList } from "./JobsPage";
import { Order } from "./Order";

function FinestLevels({ jobs, norms }: { jobs: Job[]; norms: string[] }): VNode {
  const names = distinctNames(jobs);
  const steady = jobs.every((job) => isSteady(job.job));
  return (
    <Table label="The finest level of each job" kind="numbers">
      <thead>
        <tr>
          <th class="text">job, on its finest level</th>
          <th>unknowns</th>
          {norms.flatMap((norm) => [
            <th key={norm} class="group-start">
              <RichText label={normLabel(norm, steady)} />
            </th>,
            <th key={`${norm} order`} class="order-column">
              EOC
            </th>,
          ])}
          <th>time</th>
        </tr>
      </thead>
      <tbody>
        {jobs.map((job, index) => {
          const row = job.levels.at(-1);
          return (
            <tr key={job.id}>
              <th scope="row" class="text name">
                <a href={href(`jobs/${job.id}`)}>{names[index]}</a>
              </th>
              <td>{count(row?.dofs)}</td>
              {norms.flatMap((norm) => [
                <td key={norm} class="group-start">
                  {scientific(row?.errors?.[norm])}
                </td>,
                <td key={`${norm} order`} class="order-column">
                  <Order row={row} norm={norm} expected={job.expected_eoc?.[norm]} />
                </td>,
              ])}
              <td>{duration(row?.seconds)}</td>
            </tr>
          );
        })}
      </tbody>
    </Table>
  );
}

function Comparison({ jobs }: { jobs: Job[] }): VNode {
  const known = normsOf(jobs.flatMap((job) => job.levels));
  const norm = choice("norm", [...known, "all"]);
  const norms = norm === "all" ? known : [norm];
  const shared = ABSCISSAS.filter((key) => jobs.every((job) => abscissasOf(job.job).includes(key)));
  const abscissa = choice("x", shared);
  if (known.length === 0) {
    return (
      <div class="card">
        {jobs.length === 0 ? (
          <Empty title="Pick jobs to compare">Tick two or more in the list, such as cGP against dG.</Empty>
        ) : (
          <Empty title="No errors to compare yet">
            A job needs an exact solution, or two finished levels.
          </Empty>
        )}
      </div>
    );
  }
  const figure = comparisonFigure(jobs, norms, abscissa);
  const actions = (
    <>
      <Select
        label="Norm"
        value={norm}
        options={[...known, "all"]}
        onChange={(value) => setParams({ norm: value })}
      />
      <AbscissaPicker value={abscissa} among={shared} />
      <SavePlot figure={figure} name="petrov" />
    </>
  );
  return (
    <Card title="Convergence" actions={actions}>
      <Plot figure={figure} />
      <FinestLevels jobs={jobs} norms={norms} />
    </Card>
  );
}

function JobPicker({ ids, chosen }: { ids: string[]; chosen: ListedJob[] }): VNode {
  const list = useResource<JobList>(`${route("jobs")}?study=none&limit=50`, ({ jobs }) => listPolling(jobs));
  function toggle(id: string): void {
    const next = ids.includes(id) ? ids.filter((other) => other !== id) : [...ids, id];
    setParams({ jobs: next.join(",") || undefined });
  }
  return (
    <Card title="Recent jobs" actions={<a href="#/jobs">All jobs</a>}>
      <Loaded resource={list} what="the jobs">
        {({ jobs: recent }) => {
          const jobs = [...chosen.filter((job) => !recent.some(({ id }) => id === job.id)), ...recent];
          return jobs.length === 0 ? (
            <Empty title="No jobs yet">
              Run <a href="#/">some examples</a> first.
            </Empty>
          ) : (
            <div class="picker">
              {jobs.map((job) => (
                <label key={job.id} class="check">
                  <input type="checkbox" checked={ids.includes(job.id)} onChange={() => toggle(job.id)} />
                  <span>
                    {title(job)} <small>{moment(job.created)}</small>
                  </span>
                </label>
              ))}
            </div>
          );
        }}
      </Loaded>
    </Card>
  );
}

async function existingJobs(ids: string[], signal: AbortSignal): Promise<Job[]> {
  const replies = ids.map((id) =>
    get<Job>(route("jobs", id), signal).catch((error) => {
      if (error instanceof ApiError && error.status === 404) return [];
      throw error;
    }),
  );
  return (await Promise.all(replies)).flat();
}

export function ComparePage(): VNode {
  const ids = [...new Set(param("jobs")?.split(",").filter(Boolean))];
  const resource = useLoad(
    ids.join(),
    (signal) => existingJobs(ids, signal),
    (jobs) => (jobs.some(isActive) ? 700 : undefined),
  );

  const missing = ids.length - (resource.data?.length ?? ids.length);
  return (
    <Page title="Compare">
      {missing > 0 && (
        <Notice
          kind="warning"
          title={`${plural(missing, "job")} in this link no longer exist${missing > 1 ? "" : "s"}.`}
        />
      )}
      <div class="with-sidebar">
        <JobPicker ids={ids} chosen={resource.latest ?? []} />
        <Loaded resource={{ ...resource, data: resource.latest }} what="the jobs">
          {(jobs) => <Comparison jobs={jobs} />}
        </Loaded>
      </div>
    </Page>
  );
}
