import type { VNode } from "preact";
import { useMemo, useRef } from "preact/hooks";
import { route } from "../api/client";
import { useLoad, useResource } from "../api/resource";
import type { JsonObject, Mesh } from "../api/types";
import { faultsOf, useVerdict } from "../api/verdict";
import { submitJob } from "../api/work";
import { valueAt } from "../lib/pointer";
import { navigate, param, setParams } from "../lib/router";
import { useAction } from "../ui/controls";
import { FileButton, FileDrop } from "../ui/files";
import { Icon } from "../ui/Icon";
import { Card, Page } from "../ui/layout";
import { Loaded } from "../ui/states";
import { CopyButton } from "../ui/transfers";
import { JobBinding, type Binding } from "./bound";
import { EquationCard } from "./EquationCard";
import { JobForm } from "./JobForm";
import { editJob, readJob } from "./jobText";
import { JsonEditor } from "./JsonEditor";
import { PlanCard } from "./PlanCard";
import { draft, openFile, SOURCES, sourceText } from "./source";

function Editor({ text, onChange }: { text: string; onChange: (text: string) => void }): VNode {
  const parsed = useMemo(() => readJob(text), [text]);
  const lastWhole = useRef<JsonObject>({});
  const job = (lastWhole.current = parsed ?? lastWhole.current);
  // Handlers may run before the next drawing, or long after this one.
  const current = useRef(text);
  current.current = text;
  const change = (next: string): void => onChange((current.current = next));

  const { verdict, error } = useVerdict(text);
  const faults = faultsOf(verdict);
  const binding: Binding = {
    job,
    faults,
    set: (path, value) => change(editJob(current.current, path, value)),
  };
  const meshId = valueAt(job, ["domain", "mesh"]);
  const meshRefused = faults.some(({ pointer }) => pointer === "/domain/mesh");
  const mesh = useResource<Mesh>(
    typeof meshId === "string" && !meshRefused ? route("meshes", meshId) : undefined,
  );

  async function open(file: File): Promise<void> {
    const opened = await openFile(file);
    if ("text" in opened) change(opened.text);
    else if (readJob(current.current)) binding.set(["domain"], { mesh: opened.mesh });
    else throw new Error("The mesh is uploaded. Mend the JSON, then choose the mesh under “Domain”.");
  }

  const [attempt, busy] = useAction();
  const refused = faults.length > 0 && verdict?.text === text;
  const run = (): Promise<void> =>
    attempt(async () => navigate(`jobs/${(await submitJob(current.current)).id}`));
  function pressed(event: KeyboardEvent): void {
    if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey) || refused) return;
    // Leaving a name's input is what applies it.
    (document.activeElement as HTMLElement | null)?.blur();
    void run();
  }
  const runButton = (
    <button
      type="button"
      class="button primary"
      title="Ctrl-Enter"
      disabled={refused}
      aria-busy={busy}
      onClick={run}
    >
      <Icon name="play" />
      Run
    </button>
  );
  const jsonActions = (
    <>
      <FileButton label="Open" kind="quiet" accept=".json" onFile={open} />
      <CopyButton what="JSON" text={() => text} />
    </>
  );

  return (
    <div class="editor" onKeyDown={pressed}>
      <FileDrop onFile={open} />
      <JobBinding.Provider value={binding}>
        <JobForm disabled={!parsed} mesh={mesh} onFile={open} />
      </JobBinding.Provider>
      <div class="editor-side">
        <EquationCard job={job} />
        <PlanCard verdict={verdict} error={error} action={runButton} />
        <Card title="JSON" actions={jsonActions}>
          <JsonEditor text={text} verdict={verdict} onChange={change} />
          <p class="footnote">Ctrl-Space lists the keys that fit; Ctrl-Enter runs the job.</p>
        </Card>
      </div>
    </div>
  );
}

export function EditorPage(): VNode {
  const named = SOURCES.some((name) => param(name) !== undefined);
  const edited = useRef(false);
  const fresh = named || (draft.value === "" && !edited.current);
  const source = useLoad(fresh ? SOURCES.map(param).join() : undefined, sourceText);

  // From the first change on the text is this tab's draft, and no longer what the address named.
  function change(text: string): void {
    edited.current = true;
    draft.value = text;
    if (named) setParams(Object.fromEntries(SOURCES.map((name) => [name, undefined])));
  }
  return (
    <Page title="Editor">
      <Loaded resource={fresh ? source : { ...source, data: draft.value }} what="the job">
        {(text) => <Editor text={text} onChange={change} />}
      </Loaded>
    </Page>
  );
}
