import type { VNode } from "preact";
import type { Job, Row } from "../api/types";
import { general, isNumber, scientific } from "../lib/format";
import { valueAt } from "../lib/pointer";
import { Card, Table } from "../ui/layout";
import { isSteady } from "./convergence";
import { quantityGroups } from "./quantities";

/** Enough levels side by side to see which digits have settled. */
const LEVELS_SHOWN = 3;

export function FinalCard({ job }: { job: Job }): VNode {
  const rows = job.levels.slice(-LEVELS_SHOWN);
  const optional = (row: Row): string | undefined => (row === rows.at(-1) ? undefined : "optional");
  const groups = quantityGroups(rows[rows.length - 1].final);
  return (
    <Card title={isSteady(job.job) ? "Results" : "Results at the final time"}>
      <Table label="Results by level" kind="numbers">
        <thead>
          <tr>
            <th class="text">quantity</th>
            {rows.map((row) => (
              <th key={row.level} class={optional(row)}>
                level {row.level}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {groups.flatMap((group) =>
            group.members.map(({ name, path }) => (
              <tr key={path.join()}>
                <th scope="row" class="text">
                  {group.noun} {group.title !== "Mass" && <span class="muted">{name}</span>}
                </th>
                {rows.map((row) => {
                  const value = valueAt(row.final, path);
                  return (
                    <td key={row.level} class={optional(row)}>
                      {general(isNumber(value) ? value : null, 7)}
                    </td>
                  );
                })}
              </tr>
            )),
          )}
          <tr>
            <th scope="row" class="text">
              mass balance <span class="muted">relative defect</span>
            </th>
            {rows.map((row) => (
              <td key={row.level} class={optional(row)}>
                {scientific(row.balance, 1)}
              </td>
            ))}
          </tr>
        </tbody>
      </Table>
    </Card>
  );
}
