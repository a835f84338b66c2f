// Labelled inputs for forms.
import type { ComponentChildren, VNode } from "preact";
import { useId } from "preact/hooks";
import type { Fault } from "../api/types";
import { OptionList, type Options } from "./controls";
import { Prose } from "./layout";

interface FieldProps<T> {
  label: ComponentChildren;
  value: T;
  onChange: (value: T) => void;
  faults?: Fault[];
  /** Takes three shares of its row. */
  wide?: boolean;
}

const CONTEXT = 28;

/** The part of `text` around a column (from 1), with the character there marked. */
function Excerpt({ text, column }: { text: string; column: number }): VNode {
  const letters = [...text];
  const at = column - 1;
  const from = Math.max(0, at - CONTEXT);
  return (
    <code class="excerpt">
      {from > 0 && "…"}
      {letters.slice(from, at).join("")}
      <mark>{letters[at] ?? " "}</mark>
      {letters.slice(at + 1, at + CONTEXT).join("")}
      {at + CONTEXT < letters.length && "…"}
    </code>
  );
}

export function Faults({ id, faults, text }: { id?: string; faults: Fault[]; text?: string }): VNode {
  return (
    <div id={id} class="fault">
      {faults.map(({ detail, column }, index) => (
        <p key={index}>
          {column !== undefined && text !== undefined && <Excerpt text={text} column={column} />}
          <Prose text={detail} />
        </p>
      ))}
    </div>
  );
}

interface TextFieldProps extends FieldProps<string> {
  placeholder?: string;
  /** The id of a datalist. */
  list?: string;
  /** Words, not code. */
  prose?: boolean;
  onBlur?: () => void;
}

export function TextField({
  label,
  value,
  onChange,
  faults = [],
  wide,
  prose,
  ...rest
}: TextFieldProps): VNode {
  const id = useId();
  const faulty = faults.length > 0;
  return (
    <div class={`field ${wide ? "wide" : ""}`}>
      <label for={id}>{label}</label>
      <input
        {...rest}
        id={id}
        class={prose ? undefined : "mono"}
        value={value}
        spellcheck={false}
        autocomplete="off"
        autocapitalize="off"
        aria-invalid={faulty}
        aria-describedby={faulty ? `${id}-faults` : undefined}
        onInput={(event) => onChange(event.currentTarget.value)}
      />
      {faulty && (
        <Faults id={`${id}-faults`} faults={faults} text={/^\s*[[{]/.test(value) ? undefined : value} />
      )}
    </div>
  );
}

export function SelectField<T extends string>(props: FieldProps<T> & { options: Options<T> }): VNode {
  const { label, value, options, onChange, faults = [] } = props;
  const id = useId();
  const faulty = faults.length > 0;
  const listed = options.some((option) => (typeof option === "string" ? option : option[0]) === value);
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <select
        id={id}
        value={value}
        aria-invalid={faulty}
        aria-describedby={faulty ? `${id}-faults` : undefined}
        onChange={(event) => onChange(event.currentTarget.value as T)}
      >
        <OptionList options={listed ? options : [value, ...options]} />
      </select>
      {faulty && <Faults id={`${id}-faults`} faults={faults} />}
    </div>
  );
}
