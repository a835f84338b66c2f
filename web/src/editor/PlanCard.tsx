import type { VNode } from "preact";
import type { Plan } from "../api/types";
import { faultsOf, type Verdict } from "../api/verdict";
import { bytes, count, duration } from "../lib/format";
import { Card, FaultList, Table } from "../ui/layout";
import { Loading, Notice, Warnings } from "../ui/states";

function Sizes({ plan }: { plan: Plan }): VNode {
  const { levels } = plan;
  const lines = (["cells", "dofs", "steps"] as const).filter((key) => levels.some((level) => level[key]));
  return (
    <>
      <Warnings warnings={plan.warnings} />
      <Table label="Sizes by level" kind="numbers">
        <thead>
          <tr>
            <th class="text">level</th>
            {levels.map(({ level }) => (
              <th key={level}>{level}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {lines.map((key) => (
            <tr key={key}>
              <th scope="row" class="text">
                {key === "dofs" ? "unknowns" : key}
              </th>
              {levels.map((level) => (
                <td key={level.level}>{count(level[key])}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </Table>
      <dl class="figures">
        <div>
          <dt>memory</dt>
          <dd>{bytes(plan.memory)}</dd>
        </div>
        <div>
          <dt>time, roughly</dt>
          <dd>{duration(plan.seconds)}</dd>
        </div>
        <div>
          <dt>stored fields</dt>
          <dd>{bytes(plan.field_bytes)}</dd>
        </div>
      </dl>
    </>
  );
}

export function PlanCard({
  verdict,
  error,
  action,
}: {
  verdict?: Verdict;
  error?: Error;
  action: VNode;
}): VNode {
  const faults = faultsOf(verdict);
  const heading =
    faults.length > 0 ? "Not ready to run" : verdict && !error ? "Ready to run" : "Checking the job";
  return (
    <Card title={heading} actions={action}>
      {error ? (
        <Notice kind="error" title="The job could not be checked.">
          {error.message}
        </Notice>
      ) : !verdict ? (
        <Loading what="the sizes" />
      ) : verdict.result.valid ? (
        <Sizes plan={verdict.result} />
      ) : (
        <div role="alert">
          <FaultList faults={faults} />
        </div>
      )}
    </Card>
  );
}
