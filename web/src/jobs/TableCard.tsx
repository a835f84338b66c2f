import { Fragment, type VNode } from "preact";
import { request, route } from "../api/client";
import type { Job, Row } from "../api/types";
import { count, duration, fileStem, general, isNumber, MISSING, scientific, title } from "../lib/format";
import { href } from "../lib/router";
import { RichText } from "../plot/RichText";

import { Card, Table } from "../ui/layout";
import { CopyButton, Download } from "../ui/transfers";
import { errorsAreEstimates, isSteady, normLabel, normsOf, ORDER_SLACK } from "./convergence";
import { Order } from "./Order";

interface Column {
  head: VNode | string;
  cell: (row: Row) => string;
  /** Left out on a phone, so that the errors show without scrolling. */
  optional?: boolean;
}

function sizeColumns(job: Job): Column[] {
  const time: Column[] = [
    { head: "steps", cell: (row) => count(row.steps), optional: true },
    { head: <i>τ</i>, cell: (row) => scientific(row.tau, 2), optional: true },
  ];
  return [
    ...(isSteady(job.job) ? [] : time),
    { head: "cells", cell: (row) => count(row.cells), optional: true },
    { head: <i>h</i>, cell: (row) => scientific(row.h, 2), optional: true },
    { head: "unknowns", cell: (row) => count(row.dofs) },
  ];
}

function costColumns(job: Job): Column[] {
  const iterations: Column = { head: "iterations", cell: (row) => general(row.iterations, 3) };
  const iterative = job.levels.some((row) => isNumber(row.iterations));
  return [...(iterative ? [iterations] : []), { head: "time", cell: (row) => duration(row.seconds) }];
}

function LevelTable({ job, norms }: { job: Job; norms: string[] }): VNode {
  const [sizes, costs] = [sizeColumns(job), costColumns(job)];
  const heads = (columns: Column[]): VNode[] =>
    columns.map(({ head, optional }, index) => (
      <th key={index} class={optional ? "optional" : undefined}>
        {head}
      </th>
    ));
  const cells = (columns: Column[], row: Row): VNode[] =>
    columns.map(({ cell, optional }, index) => (
      <td key={index} class={optional ? "optional" : undefined}>
        {cell(row)}
      </td>
    ));
  return (
    <Table label="Errors and orders by level" kind="numbers">
      <thead>
        <tr>
          <th>level</th>
          {heads(sizes)}
          {norms.map((norm) => (
            <Fragment key={norm}>
              <th class="group-start" title={norm}>
                <RichText label={normLabel(norm, isSteady(job.job))} />
              </th>
              <th class="order-column">EOC</th>
            </Fragment>
          ))}
          {heads(costs)}
        </tr>
      </thead>
      <tbody>
        {job.levels.map((row) => (
          <tr key={row.level}>
            <th scope="row">{row.level}</th>
            {cells(sizes, row)}
            {norms.map((norm) => (
              <Fragment key={norm}>
                <td class="group-start" data-norm={norm}>
                  {scientific(row.errors?.[norm])}
                </td>
                <td class="order-column">
                  <Order row={row} norm={norm} expected={job.expected_eoc?.[norm]} />
                </td>
              </Fragment>
            ))}
            {cells(costs, row)}
          </tr>
        ))}
      </tbody>
      {norms.length > 0 && (
        <tfoot>
          <tr>
            <th scope="row">theory</th>
            {sizes.map(({ optional }, index) => (
              <td key={index} class={optional ? "optional" : undefined} />
            ))}
            {norms.map((norm) => (
              <Fragment key={norm}>
                <td class="group-start" />
                <td class="order-column">{job.expected_eoc?.[norm]?.toFixed(2) ?? MISSING}</td>
              </Fragment>
            ))}
            <td colSpan={costs.length} />
          </tr>
        </tfoot>
      )}
    </Table>
  );
}

export function TableCard({ job }: { job: Job }): VNode {
  const norms = normsOf(job.levels);
  const table = (format: string): string => route("jobs", job.id, `table.${format}`);
  const text = async (format: string): Promise<string> => (await request(table(format))).text();
  return (
    <Card
      title="Table"
      actions={
        <>
          <CopyButton what="LaTeX" text={() => text("tex")} />
          <CopyButton what="CSV" text={() => text("csv")} />
          <Download path={table("csv")} file={`${fileStem(title(job))}.csv`}>
            table.csv
          </Download>
        </>
      }
    >
      <LevelTable job={job} norms={norms} />
      {norms.length > 0 ? (
        <p class="footnote">
          A tick marks an order that meets theory, an arrow one that is more than {ORDER_SLACK} below it, as
          on coarse levels it often is.{" "}
          {errorsAreEstimates(job.levels) &&
            "With no exact solution, each error is the difference to the next level. The last is extrapolated, at the order in brackets."}
        </p>
      ) : (
        job.status === "done" && (
          <p class="footnote">
            For errors and their plot, <a href={href("new", { job: job.id })}>edit the job</a> to give it an
            exact solution, or two or more levels.
          </p>
        )
      )}
    </Card>
  );
}
