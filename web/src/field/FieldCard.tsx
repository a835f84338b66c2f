import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { route } from "../api/client";
import { useResource } from "../api/resource";
import type { Job, Series, StoredLevel } from "../api/types";
import { count, fileStem, title } from "../lib/format";
import { href, param, setParams } from "../lib/router";
import { Button, Select } from "../ui/controls";
import { Card } from "../ui/layout";
import { Empty, lazy, Loaded } from "../ui/states";
import { Download } from "../ui/transfers";

const FieldViewer = lazy("the field", async () => (await import("./FieldViewer")).FieldViewer);

/** Above this many unknowns a field is hundreds of megabytes, which nobody should fetch by accident. */
const LARGE = 5e6;

function Level({ job, level, series }: { job: Job; level?: StoredLevel; series?: Series }): VNode {
  const [wanted, setWanted] = useState(false);
  if (!level) {
    return (
      <Empty title="This job stored no fields">
        <a href={href("new", { job: job.id })}>Edit it</a>, set “Fields” to the finest level, and run it
        again.
      </Empty>
    );
  }
  const unknowns = job.levels.find((row) => row.level === level.level)?.dofs ?? 0;
  if (unknowns <= LARGE || wanted) return <FieldViewer job={job} level={level} series={series} />;
  return (
    <Empty title={`This field has ${count(unknowns)} unknowns`}>
      <p>Drawing it here takes a long download and much memory. ParaView may serve you better.</p>
      <Button onClick={() => setWanted(true)}>Draw it here</Button>
    </Empty>
  );
}

export function FieldCard({ job, series }: { job: Job; series?: Series }): VNode {
  const fields = useResource<{ levels: StoredLevel[] }>(route("jobs", job.id, "fields"));
  const levels = fields.data?.levels ?? [];
  const level = levels.find((stored) => String(stored.level) === param("level")) ?? levels.at(-1);
  const actions = level && (
    <>
      {levels.length > 1 && (
        <Select
          label="Level"
          value={String(level.level)}
          options={levels.map((stored) => String(stored.level))}
          onChange={(value) => setParams({ level: value })}
        />
      )}
      <Download
        path={route("jobs", job.id, "fields", `${level.level}.zip`)}
        file={`${fileStem(title(job))}-level-${level.level}.zip`}
      >
        ParaView files
      </Download>
    </>
  );
  return (
    <Card title="Field" actions={actions}>
      <Loaded resource={fields} what="the field">
        {() => <Level job={job} level={level} series={series} />}
      </Loaded>
    </Card>
  );
}
