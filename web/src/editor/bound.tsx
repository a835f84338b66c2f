// Inputs that are bound to a path in the job.
import { createContext, type ComponentChildren, type VNode } from "preact";
import { useContext, useState } from "preact/hooks";
import type { Fault, Json, JsonObject } from "../api/types";
import { fromInputText, inlineJson, toInputText } from "../lib/json";
import { isWithin, objectAt, toPointer, valueAt } from "../lib/pointer";
import { Button, type Options } from "../ui/controls";
import { Faults, SelectField, TextField } from "../ui/fields";

export interface Binding {
  job: JsonObject;
  faults: Fault[];
  set: (path: string[], value: Json | undefined) => void;
}

export const JobBinding = createContext<Binding>({ job: {}, faults: [], set: () => undefined });

interface BoundProps {
  path: string[];
  label: ComponentChildren;
  wide?: boolean;
}

function faultsWithin(faults: Fault[], path: string[]): Fault[] {
  return faults.filter((fault) => isWithin(fault.pointer, toPointer(path)));
}

interface ValueInputProps extends BoundProps {
  placeholder?: string;
  /** The text is taken as it is, never as a number or a list. */
  prose?: boolean;
  /** Emptying the input leaves the key, so that its row stays. */
  required?: boolean;
}

export function ValueInput({ path, required, ...field }: ValueInputProps): VNode {
  const { job, faults, set } = useContext(JobBinding);
  // While it is typed, "1.0" must not turn into "1".
  const [typed, setTyped] = useState<string>();
  const meaning = (text: string): Json | undefined => (field.prose ? text || undefined : fromInputText(text));
  const actual = toInputText(valueAt(job, path));
  function change(text: string): void {
    setTyped(text);
    set(path, meaning(text) ?? (required ? "" : undefined));
  }
  return (
    <TextField
      {...field}
      value={typed !== undefined && toInputText(meaning(typed)) === actual ? typed : actual}
      faults={faultsWithin(faults, path)}
      onChange={change}
      onBlur={() => setTyped(undefined)}
    />
  );
}

/** Choosing `fallback`, the service's default, removes the key. */
export function ChoiceInput({
  path,
  label,
  options,
  fallback,
}: BoundProps & { options: Options<string>; fallback: string }): VNode {
  const { job, faults, set } = useContext(JobBinding);
  return (
    <SelectField
      label={label}
      options={options}
      value={toInputText(valueAt(job, path)) || fallback}
      faults={faultsWithin(faults, path)}
      onChange={(value) => set(path, value === fallback ? undefined : fromInputText(value))}
    />
  );
}

/** The faults of the value at `path` itself, which no input inside it shows. */
export function OwnFaults({ path }: { path: string[] }): VNode | null {
  const own = useContext(JobBinding).faults.filter((fault) => fault.pointer === toPointer(path));
  return own.length > 0 ? <Faults faults={own} /> : null;
}

function KeyInput({
  path,
  name,
  label,
  list,
}: {
  path: string[];
  name: string;
  label: string;
  list?: string;
}): VNode {
  const { job, set } = useContext(JobBinding);
  const [typed, setTyped] = useState<string>();
  const entries = objectAt(job, path);
  const wanted = typed?.trim() ?? name;
  const taken = wanted !== name && Object.hasOwn(entries, wanted);
  // A key changes only when the typing is over: on the way it may equal another, or reorder the rows.
  function rename(): void {
    if (wanted && wanted !== name && !taken) {
      set(
        path,
        Object.fromEntries(
          Object.entries(entries).map(([key, value]) => [key === name ? wanted : key, value]),
        ),
      );
    }
    setTyped(undefined);
  }
  const faults = taken ? [{ pointer: "", detail: `${inlineJson(wanted)} is already listed` }] : [];
  return (
    <TextField
      label={label}
      value={typed ?? name}
      list={list}
      faults={faults}
      onChange={setTyped}
      onBlur={rename}
    />
  );
}

interface EntriesProps {
  path: string[];
  noun: string;
  /** Names for new entries; the first that is free is taken. */
  names: string[];
  initial: Json;
  list?: string;
  children: (path: string[]) => ComponentChildren;
}

/** A row for each entry of an object: its name, the inputs for its value, and a button to remove it. */
export function Entries({ path, noun, names, initial, list, children }: EntriesProps): VNode {
  const { job, set } = useContext(JobBinding);
  const keys = Object.keys(objectAt(job, path));
  const candidates = [...names, ...keys.map((_, index) => `${names[0]}${index + 2}`)];
  const free = candidates.find((name) => !keys.includes(name)) ?? noun;
  return (
    <>
      {keys.map((name, index) => (
        <div key={index} class="field-row entry" role="group" aria-label={`${noun} ${name}`}>
          <KeyInput path={path} name={name} label={noun[0].toUpperCase() + noun.slice(1)} list={list} />
          {children([...path, name])}
          <Button
            kind="quiet"
            icon="close"
            label={`Remove the ${noun} ${name}`}
            onClick={() => set([...path, name], undefined)}
          />
        </div>
      ))}
      <OwnFaults path={path} />
      <div>
        <Button kind="quiet" icon="plus" onClick={() => set([...path, free], initial)}>
          Add a {noun}
        </Button>
      </div>
    </>
  );
}
