import type { ComponentChildren, VNode } from "preact";
import { useEffect, useId } from "preact/hooks";
import type { Fault } from "../api/types";

interface PageProps {
  title: string;
  /** Under the title. */
  about?: ComponentChildren;
  actions?: ComponentChildren;
  children?: ComponentChildren;
}

export function Page({ title, about, actions, children }: PageProps): VNode {
  useEffect(() => void (document.title = `${title} · Petrov`), [title]);
  return (
    <>
      <div class="page-head">
        <div>
          <h1>{title}</h1>
          {about && <div class="about">{about}</div>}
        </div>
        {actions && <div class="toolbar">{actions}</div>}
      </div>
      {children}
    </>
  );
}

export function Card({ title, actions, children }: Omit<PageProps, "about">): VNode {
  const id = useId();
  return (
    <section class="card" aria-labelledby={id}>
      <div class="card-head">
        <h2 id={id}>{title}</h2>
        {actions && <div class="toolbar">{actions}</div>}
      </div>
      {children}
    </section>
  );
}

/** A table that scrolls sideways, by keyboard too, where the page is too narrow for it. */
export function Table(props: {
  label: string;
  kind?: "numbers" | "list";
  children: ComponentChildren;
}): VNode {
  return (
    <div class="scroll" role="group" aria-label={props.label} tabIndex={0}>
      <table class={props.kind} aria-label={props.label}>
        {props.children}
      </table>
    </div>
  );
}

export function Code({ text }: { text: string }): VNode {
  return (
    <pre class="code" tabIndex={0}>
      {text}
    </pre>
  );
}

/** The service's messages and descriptions put code between `backticks`. */
export function Prose({ text = "" }: { text?: string }): VNode {
  return (
    <>
      {text.split(/`([^`]+)`/).map((piece, index) => (index % 2 ? <code key={index}>{piece}</code> : piece))}
    </>
  );
}

export function FaultList({ faults }: { faults: Fault[] }): VNode {
  return (
    <div class="fault-list">
      {faults.map(({ pointer, detail }, index) => (
        <p key={index}>
          {pointer && <code class="pointer">{pointer}</code>} <Prose text={detail} />
        </p>
      ))}
    </div>
  );
}
