import type { ComponentChildren, VNode } from "preact";
import { useId, useState } from "preact/hooks";
import { Icon, type IconName } from "./Icon";
import { complain, dismissToast } from "./toasts";

export interface ButtonProps {
  /** If it returns a promise the button waits for it, and reports its failure. */
  onClick: () => unknown;
  kind?: "primary" | "quiet" | "danger";
  icon?: IconName;
  /** The accessible name, where the visible text is missing or says too little. */
  label?: string;
  disabled?: boolean;
  children?: ComponentChildren;
}

/** Runs one action at a time and reports its failure. Returns the runner and whether it is busy. */
export function useAction(): [(action: () => unknown) => Promise<void>, boolean] {
  const [busy, setBusy] = useState(false);
  async function run(action: () => unknown): Promise<void> {
    if (busy) return;
    dismissToast();
    try {
      const result = action();
      if (result instanceof Promise) setBusy(true);
      await result;
    } catch (error) {
      complain(error);
    }
    setBusy(false);
  }
  return [run, busy];
}

export function Button({ onClick, kind, icon, label, disabled, children }: ButtonProps): VNode {
  const [run, busy] = useAction();
  return (
    <button
      type="button"
      class={`button ${kind ?? ""} ${children ? "" : "square"}`}
      aria-label={label}
      title={children ? undefined : label}
      aria-busy={busy}
      disabled={disabled}
      onClick={() => run(onClick)}
    >
      {icon && <Icon name={icon} />}
      {children}
    </button>
  );
}

/** Values, or pairs of a value and its label. */
export type Options<T extends string> = readonly (T | readonly [T, string])[];

interface ChoiceProps<T extends string> {
  label: string;
  value: T;
  options: Options<T>;
  onChange: (value: T) => void;
}

function labelled<T extends string>(options: Options<T>): (readonly [T, string])[] {
  return options.map((option) => (typeof option === "string" ? [option, option] : option));
}

export function OptionList({ options }: { options: Options<string> }): VNode {
  return (
    <>
      {labelled(options).map(([value, text]) => (
        <option key={value} value={value}>
          {text}
        </option>
      ))}
    </>
  );
}

export function Select<T extends string>({ label, value, options, onChange }: ChoiceProps<T>): VNode {
  const id = useId();
  return (
    <span class="inline-field">
      <label for={id}>{label}</label>
      <select id={id} value={value} onChange={(event) => onChange(event.currentTarget.value as T)}>
        <OptionList options={options} />
      </select>
    </span>
  );
}

/** A row of radio buttons that looks like one control. */
export function Segmented<T extends string>({ label, value, options, onChange }: ChoiceProps<T>): VNode {
  const name = useId();
  return (
    <div class="segmented" role="radiogroup" aria-label={label}>
      {labelled(options).map(([option, text]) => (
        <label key={option}>
          <input type="radio" name={name} checked={option === value} onChange={() => onChange(option)} />
          <span>{text}</span>
        </label>
      ))}
    </div>
  );
}

export function Check(props: {
  label: string;
  checked: boolean;
  onChange: (checked: boolean) => void;
}): VNode {
  return (
    <label class="check">
      <input
        type="checkbox"
        checked={props.checked}
        onChange={(event) => props.onChange(event.currentTarget.checked)}
      />
      {props.label}
    </label>
  );
}
