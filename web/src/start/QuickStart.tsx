import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { useLoad } from "../api/resource";
import { faultsOf, useVerdict } from "../api/verdict";
import { submitJob } from "../api/work";
import { FIRST_FORMULA, manufacturedJob } from "../editor/manufactured";
import { href, navigate } from "../lib/router";
import { useAction } from "../ui/controls";
import { TextField } from "../ui/fields";
import { Icon } from "../ui/Icon";

export function QuickStart(): VNode {
  const [exact, setExact] = useState(FIRST_FORMULA);
  const job = { name: `u = ${exact}`.slice(0, 80), ...manufacturedJob(exact) };
  const text = JSON.stringify(job);
  const { verdict } = useVerdict(text);
  const faults = faultsOf(verdict);
  const Formula = useLoad("typesetting", () => import("../formula/Typeset")).data?.Formula;
  const [run, busy] = useAction();

  function submit(event: Event): void {
    event.preventDefault();
    void run(async () => navigate(`jobs/${(await submitJob(job)).id}`));
  }
  return (
    <form class="card quick-start" aria-label="A convergence study from a formula" onSubmit={submit}>
      <div class="stack">
        <TextField
          label="Type an exact solution; Petrov derives the data from it"
          value={exact}
          faults={faults}
          onChange={setExact}
        />
        <div class="toolbar">
          <button
            class="button primary"
            aria-busy={busy}
            disabled={faults.length > 0 && verdict?.text === text}
          >
            <Icon name="play" />
            Run a convergence study
          </button>
          <a class="button" href={href("new", { exact })}>
            Open in the editor
          </a>
        </div>
      </div>
      <div class="typeset">{Formula && <Formula symbol="u" formula={exact} />}</div>
    </form>
  );
}
