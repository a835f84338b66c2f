import { signal } from "@preact/signals";
import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";

interface Question {
  title: string;
  text: string;
  answer: (confirmed: boolean) => void;
}

const question = signal<Question | undefined>(undefined);

export function confirmDeletion(title: string, text: string): Promise<boolean> {
  return new Promise((answer) => (question.value = { title, text, answer }));
}

function Confirmation({ title, text, answer }: Question): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => dialog.current?.showModal(), []);
  function closed(): void {
    answer(dialog.current?.returnValue === "delete");
    question.value = undefined;
  }
  return (
    <dialog ref={dialog} aria-labelledby="question" onClose={closed}>
      <h2 id="question">{title}</h2>
      <p>{text}</p>
      <div class="toolbar">
        <button type="button" class="button" onClick={() => dialog.current?.close()}>
          Keep
        </button>
        <button type="button" class="button danger" onClick={() => dialog.current?.close("delete")}>
          Delete
        </button>
      </div>
    </dialog>
  );
}

export function Confirmations(): VNode | null {
  return question.value ? <Confirmation {...question.value} /> : null;
}
