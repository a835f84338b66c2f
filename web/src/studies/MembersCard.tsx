import type { VNode } from "preact";
import { route } from "../api/client";
import type { Study } from "../api/types";
import { normsOf } from "../jobs/convergence";
import { count, duration, fileStem, scientific, title } from "../lib/format";
import { href, param, setParams } from "../lib/router";
import { Button, Check } from "../ui/controls";
import { Card, Table } from "../ui/layout";
import { Download } from "../ui/transfers";
import { PAGE_SIZE, StatusBadge } from "../ui/work";
import { inputText, shortName, type Member } from "./members";

export function MembersCard({ study, members }: { study: Study; members: Member[] }): VNode {
  const failedOnly = param("members") === "failed" && study.counts.failed > 0;
  const rows = members.map(({ last }) => last);
  const listed = failedOnly ? rows.filter((row) => row.status === "failed") : rows;
  const pages = Math.max(1, Math.ceil(listed.length / PAGE_SIZE));
  const page = Math.min(pages, Math.max(1, Math.floor(Number(param("page"))) || 1));
  const shown = listed.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE);
  const norm = normsOf(shown).at(0);
  const actions = (
    <>
      {study.counts.failed > 0 && (
        <Check
          label="Only those that failed"
          checked={failedOnly}
          onChange={(on) => setParams({ members: on ? "failed" : undefined, page: undefined })}
        />
      )}
      <Download
        path={route("studies", study.id, "table.csv")}
        file={`${fileStem(title(study, "Study"))}.csv`}
      >
        table.csv
      </Download>
    </>
  );
  return (
    <Card title="Members" actions={actions}>
      <Table label="Members, on their finest level" kind="list">
        <thead>
          <tr>
            <th>member</th>
            {study.inputs.map((pointer) => (
              <th key={pointer}>{shortName(pointer)}</th>
            ))}
            <th>status</th>
            <th class="number">unknowns</th>
            {norm && <th class="number">{norm}</th>}
            <th class="number">time</th>
          </tr>
        </thead>
        <tbody>
          {shown.map((row) => (
            <tr key={row.job}>
              <th scope="row">
                <a href={href(`jobs/${row.job}`)}>No. {row.member}</a>
              </th>
              {study.inputs.map((pointer) => (
                <td key={pointer}>{inputText(row.inputs[pointer])}</td>
              ))}
              <td>
                <StatusBadge status={row.status} />
                {row.error && <div class="muted cause">{row.error.detail}</div>}
              </td>
              <td class="number">{count(row.dofs)}</td>
              {norm && <td class="number">{scientific(row.errors?.[norm])}</td>}
              <td class="number">{duration(row.seconds)}</td>
            </tr>
          ))}
        </tbody>
      </Table>
      {pages > 1 && (
        <nav class="pager" aria-label="Pages of members">
          <span class="muted">
            Page {count(page)} of {count(pages)}
          </span>
          <Button disabled={page === 1} onClick={() => setParams({ page: String(page - 1) })}>
            Previous
          </Button>
          <Button disabled={page === pages} onClick={() => setParams({ page: String(page + 1) })}>
            Next
          </Button>
        </nav>
      )}
    </Card>
  );
}
