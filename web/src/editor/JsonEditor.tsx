import {
  autocompletion,
  closeBrackets,
  closeBracketsKeymap,
  type CompletionSource,
} from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { json } from "@codemirror/lang-json";
import { bracketMatching, indentOnInput } from "@codemirror/language";
import { setDiagnostics, type Diagnostic } from "@codemirror/lint";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useRef } from "preact/hooks";
import { route } from "../api/client";
import { useResource } from "../api/resource";
import { faultsOf, type Verdict } from "../api/verdict";
import type { Schema } from "../lib/schema";
import { codeTheme } from "./codeTheme";
import { suggest } from "./completion";
import { faultSpan, placeSpan } from "./jobText";

interface JsonEditorProps {
  text: string;
  verdict?: Verdict;
  onChange: (text: string) => void;
}

function diagnostics(verdict: Verdict): Diagnostic[] {
  const { text, result } = verdict;
  return faultsOf(verdict).map((fault) => ({
    ...(!result.valid && result.line
      ? placeSpan(text, result.line, result.column ?? 1)
      : faultSpan(text, fault)),
    severity: "error",
    message: fault.detail,
  }));
}

function completions(schema: () => Schema | undefined): CompletionSource {
  return (context) => {
    const root = schema();
    if (!root || !(context.explicit || context.matchBefore(/[\w"]/))) return null;
    const { from, to, options } = suggest(root, context.state.doc.toString(), context.pos);
    return {
      from,
      options: options.map(({ label, info, apply: insert = label }) => ({
        label,
        info,
        apply: (view) =>
          view.dispatch({ changes: { from, to, insert }, selection: { anchor: from + insert.length } }),
      })),
    };
  };
}

/** Left to type over a coloured selection, Chromium adds an inline style, which the content policy reports. */
function typeOver(event: InputEvent, view: EditorView): boolean {
  // The editor's own selection may not have caught up with the browser's yet. Only Chromium's shadow roots
  // have getSelection.
  const selection = (view.root as Partial<Document>).getSelection?.();
  const range = selection?.rangeCount ? selection.getRangeAt(0) : undefined;
  if (event.inputType !== "insertText" || event.data === null || !range || range.collapsed) return false;
  const from = view.posAtDOM(range.startContainer, range.startOffset);
  const to = view.posAtDOM(range.endContainer, range.endOffset);
  const insert = view.state.toText(event.data);
  view.dispatch({
    changes: { from, to, insert },
    selection: { anchor: from + insert.length },
    userEvent: "input.type",
  });
  return true;
}

/** Replaces only what differs, so that the cursor and the marks elsewhere stay. */
function catchUp(view: EditorView, text: string): void {
  const old = view.state.doc.toString();
  if (old === text) return;
  const shorter = Math.min(old.length, text.length);
  let [head, tail] = [0, 0];
  while (head < shorter && old[head] === text[head]) head++;
  while (tail < shorter - head && old.at(-1 - tail) === text.at(-1 - tail)) tail++;
  view.dispatch({
    changes: { from: head, to: old.length - tail, insert: text.slice(head, text.length - tail) },
  });
}

export function JsonEditor({ text, verdict, onChange }: JsonEditorProps): VNode {
  const holder = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView>();
  const schema = useResource<Schema>(route("schema", "job.json")).data;
  const latest = useRef({ text, schema, onChange });
  latest.current = { text, schema, onChange };

  useLayoutEffect(() => {
    // In a shadow root CodeMirror uses constructed style sheets, which a strict content policy allows.
    const root = holder.current?.attachShadow({ mode: "open" });
    view.current = new EditorView({
      doc: text,
      root,
      parent: root,
      extensions: [
        json(),
        codeTheme,
        lineNumbers(),
        history(),
        bracketMatching(),
        closeBrackets(),
        indentOnInput(),
        autocompletion({ override: [completions(() => latest.current.schema)], icons: false }),
        // Ctrl-Enter is the page's, to run the job.
        keymap.of([
          { key: "Mod-Enter", run: () => true },
          ...closeBracketsKeymap,
          ...defaultKeymap,
          ...historyKeymap,
        ]),
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ "aria-label": "The job as JSON", tabindex: "0" }),
        // The page takes dropped files.
        EditorView.domEventHandlers({
          drop: (event) => !!event.dataTransfer?.files.length,
          beforeinput: typeOver,
        }),
        EditorView.updateListener.of(({ docChanged, state }) => {
          if (docChanged && state.doc.toString() !== latest.current.text)
            latest.current.onChange(state.doc.toString());
        }),
      ],
    });
    return () => view.current?.destroy();
  }, []);

  useLayoutEffect(() => view.current && catchUp(view.current, text), [text]);
  useEffect(() => {
    const editor = view.current;
    if (editor && verdict?.text === editor.state.doc.toString())
      editor.dispatch(setDiagnostics(editor.state, diagnostics(verdict)));
  }, [verdict]);

  return <div ref={holder} class="json-editor" />;
}
