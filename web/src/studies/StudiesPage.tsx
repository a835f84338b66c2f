import type { VNode } from "preact";
import { useResource } from "../api/resource";
import type { Study } from "../api/types";
import { moment, title } from "../lib/format";
import { href } from "../lib/router";
import { Page, Table } from "../ui/layout";
import { Empty, Loaded } from "../ui/states";
import { listPolling, pagePath, Pager, StatusBadge, WorkButtons } from "../ui/work";
import { Counts } from "./Counts";
import { shortName } from "./members";

function StudyTable({ studies, reload }: { studies: Study[]; reload: () => void }): VNode {
  if (studies.length === 0) {
    return (
      <Empty title="No studies yet">
        A study runs one job for many values of its inputs. Open <a href="#/jobs">a job</a> and choose “Make a
        study”.
      </Empty>
    );
  }
  return (
    <Table label="Studies" kind="list">
      <thead>
        <tr>
          <th>name</th>
          <th class="optional">inputs</th>
          <th>status</th>
          <th class="optional">members</th>
          <th class="optional">created</th>
          <td />
        </tr>
      </thead>
      <tbody>
        {studies.map((study) => (
          <tr key={study.id}>
            <th scope="row" class="name">
              <a href={href(`studies/${study.id}`)}>{title(study, "Study")}</a>
            </th>
            <td class="optional">{study.inputs.map(shortName).join(", ")}</td>
            <td>
              <StatusBadge status={study.status} />
            </td>
            <td class="optional">
              <Counts study={study} />
            </td>
            <td class="optional muted">
              <time dateTime={study.created}>{moment(study.created)}</time>
            </td>
            <td class="row-actions">
              <WorkButtons
                collection="studies"
                work={study}
                compact
                onCancelled={reload}
                onDeleted={reload}
              />
            </td>
          </tr>
        ))}
      </tbody>
    </Table>
  );
}

export function StudiesPage(): VNode {
  const list = useResource<{ studies: Study[]; next: string | null }>(pagePath("studies"), ({ studies }) =>
    listPolling(studies),
  );
  return (
    <Page title="Studies">
      <div class="card flush">
        <Loaded resource={list} what="the studies">
          {({ studies }) => <StudyTable studies={studies} reload={list.reload} />}
        </Loaded>
      </div>
      <Pager next={list.data?.next ?? null} />
    </Page>
  );
}
