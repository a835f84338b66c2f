import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { get, route } from "../api/client";
import { useLoad, useResource } from "../api/resource";
import { isActive, type Study, type StudyRow } from "../api/types";
import { moment, plural, title } from "../lib/format";
import { href, navigate } from "../lib/router";
import { Icon } from "../ui/Icon";
import { Page } from "../ui/layout";
import { Loaded } from "../ui/states";
import { CurlCard } from "../ui/transfers";
import { StatusBadge, WorkButtons } from "../ui/work";
import { Counts } from "./Counts";
import { membersOf, type Member } from "./members";
import { MembersCard } from "./MembersCard";
import { StudyPlots } from "./StudyPlots";

/** The table is read whole, so a large one is read less often: about once a millisecond for each member. */
function tablePolling(members: Member[]): number | undefined {
  return members.some(({ last }) => isActive(last)) ? Math.max(700, members.length) : undefined;
}

function Members({ study }: { study: Study }): VNode {
  const path = route("studies", study.id, "table");
  const table = useLoad(
    path,
    async (signal) => membersOf((await get<{ rows: StudyRow[] }>(path, signal)).rows),
    tablePolling,
  );
  // The counts change far more often than a large table, whose plots are costly to draw.
  const plots = useMemo(() => table.data && <StudyPlots study={study} members={table.data} />, [table.data]);
  return (
    <Loaded resource={table} what="the table">
      {(members) => (
        <>
          {plots}
          <MembersCard study={study} members={members} />
        </>
      )}
    </Loaded>
  );
}

export function StudyPage({ id }: { id: string }): VNode {
  const resource = useResource<Study>(route("studies", id), (study) => (isActive(study) ? 700 : undefined));
  return (
    <Loaded resource={resource} what="this study">
      {(study) => (
        <Page
          title={title(study, "Study")}
          about={
            <>
              <StatusBadge status={study.status} />
              <a href={href("jobs", { study: id })}>{plural(study.members, "member")}</a>
              <time dateTime={study.created}>{moment(study.created)}</time>
              <Counts study={study} />
            </>
          }
          actions={
            <>
              <a class="button" href={href("studies/new", { study: id })}>
                <Icon name="edit" />
                Edit
              </a>
              <WorkButtons
                collection="studies"
                work={study}
                onCancelled={resource.reload}
                onDeleted={() => navigate("studies")}
              />
            </>
          }
        >
          <Members study={study} />
          <CurlCard collection="studies" body={study.study} />
        </Page>
      )}
    </Loaded>
  );
}
