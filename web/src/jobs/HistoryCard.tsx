import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { route } from "../api/client";
import type { Resource } from "../api/resource";
import type { Job, Series } from "../api/types";
import { fileStem, title } from "../lib/format";
import { param, setParams } from "../lib/router";
import { Plot } from "../plot/Plot";
import { SavePlot } from "../plot/SavePlot";
import { Check } from "../ui/controls";
import { Card } from "../ui/layout";
import { Empty, Loaded } from "../ui/states";
import { Download } from "../ui/transfers";
import { historyFigure, quantityGroups } from "./quantities";

function Histories({ series, name, logTime }: { series: Series; name: string; logTime: boolean }): VNode {
  const figures = useMemo(() => {
    const last = series.rows.at(-1);
    return last ? quantityGroups(last).map((group) => historyFigure(group, series.rows, logTime)) : [];
  }, [series, logTime]);
  return (
    <div class="histories">
      {figures.map((figure) => (
        <div key={figure.title}>
          <div class="card-head">
            <h3>{figure.title}</h3>
            <div class="toolbar">
              <SavePlot figure={figure} name={name} />
            </div>
          </div>
          <Plot figure={figure} height={230} />
        </div>
      ))}
    </div>
  );
}

export function HistoryCard({ job, series }: { job: Job; series?: Resource<Series> }): VNode {
  const logTime = param("time") === "log";
  return (
    <Card
      title="Over time"
      actions={
        <>
          <Check
            label="Logarithmic time"
            checked={logTime}
            onChange={(on) => setParams({ time: on ? "log" : undefined })}
          />
          <Download path={route("jobs", job.id, "series.csv")} file={`${fileStem(title(job))}-series.csv`}>
            series.csv
          </Download>
        </>
      }
    >
      {series ? (
        <Loaded resource={series} what="the series">
          {(data) => <Histories series={data} name={title(job)} logTime={logTime} />}
        </Loaded>
      ) : (
        <Empty title="Too many steps to plot here">Download series.csv, which has them all.</Empty>
      )}
    </Card>
  );
}
