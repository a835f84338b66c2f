import type { VNode } from "preact";
import { useLoad } from "../api/resource";
import type { Example } from "../api/types";
import { exampleJob, listExamples, submitJob } from "../api/work";
import { dimensionOf } from "../editor/domain";
import { draft, openFile } from "../editor/source";
import { methodName } from "../jobs/convergence";
import { href, navigate } from "../lib/router";
import { Button } from "../ui/controls";
import { FileButton, FileDrop } from "../ui/files";
import { Page } from "../ui/layout";
import { Loaded } from "../ui/states";
import { QuickStart } from "./QuickStart";

/** No line breaks inside 1e-06, or between a number and its unit. */
function unbroken(text: string): string {
  return text.replace(/(\de-)(?=\d)/g, "$1\u2060").replace(/(\d) (?=°|[a-zA-Z]\b)/g, "$1\u00a0");
}

function ExampleCard({ example }: { example: Example }): VNode {
  async function run(): Promise<void> {
    const job = await submitJob({ name: example.title, ...(await exampleJob(example)) });
    navigate(`jobs/${job.id}`);
  }
  return (
    <li class="card example">
      <h3>{example.title}</h3>
      <p>{unbroken(example.description)}</p>
      {example.answer && <p class="muted">{unbroken(example.answer)}</p>}
      <div class="toolbar">
        <span class="caption">
          {example.mesh ? "Gmsh mesh" : `${dimensionOf(example.job)}D`},{" "}
          {methodName({ ...example.job, domain: null })}
        </span>
        <span class="spacer" />
        <a
          class="button quiet"
          href={href("new", { example: example.id })}
          aria-label={`Edit ${example.title}`}
        >
          Edit
        </a>
        <Button icon="play" label={`Run ${example.title}`} onClick={run}>
          Run
        </Button>
      </div>
    </li>
  );
}

async function openInEditor(file: File): Promise<void> {
  const opened = await openFile(file);
  if ("text" in opened) draft.value = opened.text;
  navigate("new", "mesh" in opened ? opened : {});
}

export function StartPage(): VNode {
  const examples = useLoad("examples", listExamples);
  return (
    <Page
      title="Diffusion, to high order in space and time"
      about="Start from a formula, an example or a mesh of your own."
      actions={<FileButton label="Open or drop a Gmsh file" accept=".msh,.json" onFile={openInEditor} />}
    >
      <FileDrop onFile={openInEditor} />
      <QuickStart />
      <h2 class="section-title">Examples</h2>
      <Loaded resource={examples} what="the examples">
        {(all) => (
          <ul class="gallery">
            {all.map((example) => (
              <ExampleCard key={example.id} example={example} />
            ))}
          </ul>
        )}
      </Loaded>
    </Page>
  );
}
