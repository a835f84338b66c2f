import type { VNode } from "preact";
import { route } from "../api/client";
import { useResource } from "../api/resource";
import { isActive, type Job, type Series } from "../api/types";
import { submitJob } from "../api/work";
import { FieldCard } from "../field/FieldCard";
import { duration, moment, title } from "../lib/format";
import { href, navigate } from "../lib/router";
import { Button } from "../ui/controls";
import { Icon } from "../ui/Icon";
import { FaultList, Page } from "../ui/layout";
import { Loaded, Notice, Warnings } from "../ui/states";
import { CurlCard } from "../ui/transfers";
import { StatusBadge, WorkButtons } from "../ui/work";
import { isSteady, methodName } from "./convergence";
import { ConvergenceCard } from "./ConvergenceCard";
import { FinalCard } from "./FinalCard";
import { HistoryCard } from "./HistoryCard";
import { Progress, runTime } from "./Progress";
import { TableCard } from "./TableCard";

function Actions({ job, reload }: { job: Job; reload: () => void }): VNode {
  return (
    <>
      <a class="button" href={href("new", { job: job.id })}>
        <Icon name="edit" />
        Edit
      </a>
      <Button icon="play" onClick={async () => navigate(`jobs/${(await submitJob(job.job)).id}`)}>
        Run again
      </Button>
      <a class="button" href={href("studies/new", { job: job.id })}>
        Make a study
      </a>
      <a class="button" href={href("compare", { jobs: job.id })}>
        Compare
      </a>
      <WorkButtons collection="jobs" work={job} onCancelled={reload} onDeleted={() => navigate("jobs")} />
    </>
  );
}

function About({ job }: { job: Job }): VNode {
  const seconds = runTime(job);
  return (
    <>
      <StatusBadge status={job.status} />
      <span>{methodName(job.job)}</span>
      <time dateTime={job.created}>{moment(job.created)}</time>
      {seconds !== undefined && <span>ran for {duration(seconds)}</span>}
      {job.study && <a href={href(`studies/${job.study}`)}>member of a study</a>}
      {job.status === "running" && <Progress job={job} />}
    </>
  );
}

function Outcome({ job }: { job: Job }): VNode | null {
  const edit = <a href={href("new", { job: job.id })}>Edit it and run it again.</a>;
  if (job.status === "cancelled") {
    return (
      <Notice kind="warning" title="The job was cancelled.">
        The levels that had finished are kept. {edit}
      </Notice>
    );
  }
  if (job.status !== "failed") return null;
  return (
    <Notice kind="error" title="The job failed.">
      {edit}
      {job.error && <FaultList faults={[job.error]} />}
    </Notice>
  );
}

/** A longer series is tens of megabytes of JSON, and is offered as a download instead. */
const MOST_STEPS = 100_000;

function Results({ job }: { job: Job }): VNode {
  const done = job.status === "done";
  const transient = done && !isSteady(job.job);
  const drawable = (job.levels.at(-1)?.steps ?? 0) <= MOST_STEPS;
  const series = useResource<Series>(transient && drawable ? route("jobs", job.id, "series") : undefined);
  return (
    <>
      <ConvergenceCard job={job} />
      {job.levels.length > 0 && <TableCard job={job} />}
      {done && <FieldCard job={job} series={series.data} />}
      {transient && series.data?.rows.length !== 0 && (
        <HistoryCard job={job} series={drawable ? series : undefined} />
      )}
      <div class="pair">
        {job.levels.length > 0 && <FinalCard job={job} />}
        <CurlCard collection="jobs" body={job.job} />
      </div>
    </>
  );
}

export function JobPage({ id }: { id: string }): VNode {
  const resource = useResource<Job>(route("jobs", id), (job) => (isActive(job) ? 400 : undefined));
  return (
    <Loaded resource={resource} what="this job">
      {(job) => (
        <Page
          title={title(job)}
          about={<About job={job} />}
          actions={<Actions job={job} reload={resource.reload} />}
        >
          <Outcome job={job} />
          <Warnings warnings={job.warnings} />
          <Results job={job} />
        </Page>
      )}
    </Loaded>
  );
}
