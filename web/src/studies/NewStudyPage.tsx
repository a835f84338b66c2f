import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { ApiError, get, post, route } from "../api/client";
import { useLoad } from "../api/resource";
import type { Job, JsonObject, Study } from "../api/types";
import { methodName } from "../jobs/convergence";
import { plural } from "../lib/format";
import { toInputText } from "../lib/json";
import { objectAt, toPath, valueAt } from "../lib/pointer";
import { navigate, param } from "../lib/router";
import { Button, Check, Segmented, useAction } from "../ui/controls";
import { SelectField, TextField } from "../ui/fields";
import { Card, FaultList, Page } from "../ui/layout";
import { Empty, Loaded, Notice } from "../ui/states";
import { CurlCard } from "../ui/transfers";
import {
  designFault,
  designFor,
  designOf,
  memberCount,
  newInput,
  pointerOf,
  studyDocument,
  suggestedPointers,
  type Design,
  type Input,
} from "./design";

const KINDS = [
  ["product", "Every combination"],
  ["zip", "Side by side"],
  ["sample", "Latin hypercube"],
] as const;

interface InputRowProps {
  job: JsonObject;
  input: Input;
  sampled: boolean;
  onChange: (input: Input) => void;
  onRemove?: () => void;
}

function InputRow({ job, input, sampled, onChange, onRemove }: InputRowProps): VNode {
  const set = (changes: Partial<Input>): void => onChange({ ...input, ...changes });
  const now = toInputText(valueAt(job, toPath(pointerOf(input))));
  return (
    <div class="field-row">
      <TextField
        label="Input"
        value={input.pointer}
        list="pointers"
        placeholder="/parameters/k"
        onChange={(pointer) => set({ pointer })}
      />
      {sampled ? (
        <>
          <SelectField
            label="Distribution"
            value={input.distribution}
            options={["uniform", "loguniform"]}
            onChange={(distribution) => set({ distribution })}
          />
          <TextField
            label="From"
            value={input.from}
            placeholder={now && `now ${now}`}
            onChange={(from) => set({ from })}
          />
          <TextField label="To" value={input.to} onChange={(to) => set({ to })} />
        </>
      ) : (
        <TextField
          label="Values, with commas between"
          wide
          value={input.values}
          placeholder={now && `now ${now}`}
          onChange={(values) => set({ values })}
        />
      )}
      <Button
        kind="quiet"
        icon="close"
        label={`Remove the input ${input.pointer}`}
        disabled={!onRemove}
        onClick={() => onRemove?.()}
      />
    </div>
  );
}

function Refused({ error }: { error: ApiError }): VNode {
  return (
    <Notice kind="error" title="The study was not started.">
      {error.faults.length === 0 && error.message}
      <FaultList faults={error.faults} />
    </Notice>
  );
}

function StudyForm({ job, initial }: { job: JsonObject; initial: Design }): VNode {
  const [design, setDesign] = useState(initial);
  const [refusal, setRefusal] = useState<ApiError>();
  const [run, busy] = useAction();
  const set = (changes: Partial<Design>): void => setDesign({ ...design, ...changes });
  const { inputs } = design;
  const body = studyDocument(job, design);

  async function start(): Promise<void> {
    const fault = designFault(design);
    if (fault) return setRefusal(new ApiError(422, fault));
    try {
      navigate(`studies/${(await post<Study>(route("studies"), JSON.stringify(body))).id}`);
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      setRefusal(error);
    }
  }
  function submit(event: Event): void {
    event.preventDefault();
    void run(start);
  }

  return (
    <div class="pair">
      <Card
        title="What to vary"
        actions={
          <Segmented label="Design" value={design.kind} options={KINDS} onChange={(kind) => set({ kind })} />
        }
      >
        <form class="stack" onSubmit={submit}>
          <TextField label="Name" prose value={design.name} onChange={(name) => set({ name })} />
          {inputs.map((input, index) => (
            <InputRow
              key={index}
              job={job}
              input={input}
              sampled={design.kind === "sample"}
              onChange={(changed) => set({ inputs: inputs.map((old) => (old === input ? changed : old)) })}
              onRemove={
                inputs.length > 1 ? () => set({ inputs: inputs.filter((old) => old !== input) }) : undefined
              }
            />
          ))}
          <datalist id="pointers">
            {suggestedPointers(job).map((pointer) => (
              <option key={pointer} value={pointer} />
            ))}
          </datalist>
          <div>
            <Button kind="quiet" icon="plus" onClick={() => set({ inputs: [...inputs, newInput()] })}>
              Add an input
            </Button>
          </div>
          {design.kind === "sample" && (
            <div class="field-row">
              <TextField label="Samples" value={design.count} onChange={(count) => set({ count })} />
              <TextField label="Seed" value={design.seed} onChange={(seed) => set({ seed })} />
            </div>
          )}
          {"output" in job && (
            <Check
              label="Store every member’s fields"
              checked={design.keepFields}
              onChange={(keepFields) => set({ keepFields })}
            />
          )}
          {refusal && <Refused error={refusal} />}
          <div>
            <button class="button primary" aria-busy={busy}>
              Run {plural(memberCount(design), "member")}
            </button>
          </div>
        </form>
      </Card>
      <CurlCard collection="studies" body={body} />
    </div>
  );
}

async function startingPoint(signal: AbortSignal): Promise<{ job: JsonObject; design: Design }> {
  const id = param("study");
  if (id) {
    const { study } = await get<Study>(route("studies", id), signal);
    return { job: objectAt(study, ["job"]), design: designOf(study) };
  }
  const { job } = await get<Job>(route("jobs", param("job") ?? ""), signal);
  return { job, design: designFor(job) };
}

export function NewStudyPage(): VNode {
  const source = param("study") ?? param("job");
  const start = useLoad(source, startingPoint);
  const job = start.data?.job;
  return (
    <Page
      title="New study"
      about={
        job && <span>Based on {[toInputText(job.name), methodName(job)].filter(Boolean).join(": ")}</span>
      }
    >
      {source ? (
        <Loaded resource={start} what="the job">
          {(data) => <StudyForm key={source} job={data.job} initial={data.design} />}
        </Loaded>
      ) : (
        <Empty title="A study starts from a job">
          Open <a href="#/jobs">a job</a> and choose “Make a study”.
        </Empty>
      )}
    </Page>
  );
}
