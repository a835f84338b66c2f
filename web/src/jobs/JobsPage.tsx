import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { useResource } from "../api/resource";
import { STATUSES, type ListedJob } from "../api/types";
import { count, duration, moment, plural, scientific, title } from "../lib/format";
import { choice, href, navigate, param, setParams } from "../lib/router";
import { Button, Check, Segmented } from "../ui/controls";
import { Icon } from "../ui/Icon";
import { Page, Table } from "../ui/layout";
import { Empty, Loaded } from "../ui/states";
import { listPolling, pagePath, Pager, StatusBadge, WorkButtons } from "../ui/work";
import { normsOf } from "./convergence";
import { Order } from "./Order";
import { Progress, runTime } from "./Progress";

export interface JobList {
  jobs: ListedJob[];
  next: string | null;
}

interface JobRowProps {
  job: ListedJob;
  picked: boolean;
  onPick: (picked: boolean) => void;
  reload: () => void;
}

function JobRow({ job, picked, onPick, reload }: JobRowProps): VNode {
  const finest = job.levels.at(-1);
  const norm = normsOf(job.levels).at(0) ?? "";
  const name = title(job);
  function deleted(): void {
    onPick(false);
    reload();
  }
  return (
    <tr>
      <td class="narrow">
        <input
          type="checkbox"
          aria-label={`Select ${name}`}
          checked={picked}
          onChange={(event) => onPick(event.currentTarget.checked)}
        />
      </td>
      <th scope="row" class="name">
        <a href={href(`jobs/${job.id}`)}>{name}</a>
        {job.warnings.length > 0 && <span class="tag">{plural(job.warnings.length, "warning")}</span>}
        {job.status === "failed" && <div class="muted cause">{job.error?.detail}</div>}
      </th>
      <td>{job.status === "running" ? <Progress job={job} /> : <StatusBadge status={job.status} />}</td>
      <td class="number optional">{count(finest?.dofs)}</td>
      <td class="number optional" title={norm}>
        {scientific(finest?.errors?.[norm], 2)}
      </td>
      <td class="order-column optional">
        <Order row={finest} norm={norm} expected={job.expected_eoc?.[norm]} />
      </td>
      <td class="number optional">{duration(runTime(job))}</td>
      <td class="optional muted">
        <time dateTime={job.created}>{moment(job.created)}</time>
      </td>
      <td class="row-actions">
        <a
          class="button quiet square"
          href={href("new", { job: job.id })}
          title="Edit and run again"
          aria-label={`Edit ${name} and run it again`}
        >
          <Icon name="edit" />
        </a>
        <WorkButtons collection="jobs" work={job} compact onCancelled={reload} onDeleted={deleted} />
      </td>
    </tr>
  );
}

function Filters(): VNode {
  const study = param("study");
  return (
    <div class="toolbar filters">
      <input
        type="search"
        aria-label="Search by name"
        placeholder="Search by name"
        value={param("name") ?? ""}
        onInput={(event) => setParams({ name: event.currentTarget.value || undefined, after: undefined })}
      />
      <Segmented
        label="Status"
        value={choice("status", ["all", ...STATUSES])}
        options={["all", ...STATUSES]}
        onChange={(status) => setParams({ status: status === "all" ? undefined : status, after: undefined })}
      />
      {study && study !== "any" ? (
        <span>
          Members of <a href={href(`studies/${study}`)}>one study</a>
        </span>
      ) : (
        <Check
          label="Include members of studies"
          checked={study === "any"}
          onChange={(on) => setParams({ study: on ? "any" : undefined, after: undefined })}
        />
      )}
    </div>
  );
}

function NoJobs(): VNode {
  return ["status", "name", "after"].some((name) => param(name)) ? (
    <Empty title="No job matches">
      <a href="#/jobs">Clear the filters</a> to see them all.
    </Empty>
  ) : (
    <Empty title="No jobs yet">
      Run <a href="#/">an example</a>, or write your own in the <a href="#/new">editor</a>.
    </Empty>
  );
}

export function JobsPage(): VNode {
  const study = param("study") ?? "none";
  const path = pagePath("jobs", {
    status: param("status"),
    name: param("name"),
    study: study === "any" ? undefined : study,
  });
  const list = useResource<JobList>(path, ({ jobs }) => listPolling(jobs));
  const [picked, setPicked] = useState<string[]>([]);
  const pick = (id: string, on: boolean): void =>
    setPicked((ids) => (on ? [...ids, id] : ids.filter((other) => other !== id)));
  const actions = (
    <>
      <Button disabled={picked.length < 2} onClick={() => navigate("compare", { jobs: picked.join(",") })}>
        {picked.length < 2 ? "Select jobs to compare" : `Compare ${picked.length} jobs`}
      </Button>
      <a class="button primary" href="#/new">
        <Icon name="plus" />
        New job
      </a>
    </>
  );
  return (
    <Page title="Jobs" actions={actions}>
      <Filters />
      <div class="card flush">
        <Loaded resource={{ ...list, data: list.latest }} what="the jobs">
          {({ jobs }) =>
            jobs.length === 0 ? (
              <NoJobs />
            ) : (
              <Table label="Jobs" kind="list">
                <thead>
                  <tr>
                    <td />
                    <th>name</th>
                    <th>status</th>
                    <th class="number optional">unknowns</th>
                    <th class="number optional">error</th>
                    <th class="order-column optional">EOC</th>
                    <th class="number optional">time</th>
                    <th class="optional">created</th>
                    <td />
                  </tr>
                </thead>
                <tbody>
                  {jobs.map((job) => (
                    <JobRow
                      key={job.id}
                      job={job}
                      picked={picked.includes(job.id)}
                      onPick={(on) => pick(job.id, on)}
                      reload={list.reload}
                    />
                  ))}
                </tbody>
              </Table>
            )
          }
        </Loaded>
      </div>
      <Pager next={list.data?.next ?? null} />
    </Page>
  );
}
