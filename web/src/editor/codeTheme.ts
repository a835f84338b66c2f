import { HighlightStyle, syntaxHighlighting } from "@codemirror/language";
import { EditorView } from "@codemirror/view";
import { tags } from "@lezer/highlight";

/** The colours are the page's own variables, which reach into the editor's shadow root. */
export const codeTheme = [
  EditorView.theme({
    "&": { fontSize: "12.5px", color: "var(--ink)", maxHeight: "70vh" },
    "&.cm-focused": { outline: "none" },
    ".cm-scroller": { fontFamily: "var(--mono)", lineHeight: "1.6", overflow: "auto" },
    ".cm-content": { caretColor: "var(--ink)", minHeight: "12em", padding: "8px 0" },
    ".cm-gutters": { background: "transparent", color: "var(--muted)", border: "none" },
    ".cm-lineNumbers .cm-gutterElement": { padding: "0 6px 0 12px" },
    "&.cm-focused .cm-matchingBracket": { background: "var(--accent-wash)" },
    ".cm-lintRange-error": {
      backgroundImage: "none",
      backgroundColor: "var(--bad-wash)",
      borderBottom: "2px solid var(--bad)",
      paddingBottom: "0",
    },
    ".cm-tooltip": {
      background: "var(--surface)",
      color: "var(--ink)",
      border: "1px solid var(--line-strong)",
      borderRadius: "6px",
      boxShadow: "var(--shadow)",
      maxWidth: "min(30em, 90vw)",
    },
    ".cm-tooltip.cm-tooltip-autocomplete > ul": {
      fontFamily: "var(--mono)",
      minWidth: "12em",
      padding: "3px",
    },
    ".cm-tooltip.cm-tooltip-autocomplete > ul > li": { padding: "3px 8px", borderRadius: "4px" },
    ".cm-tooltip.cm-tooltip-autocomplete > ul > li[aria-selected]": {
      background: "var(--accent-wash)",
      color: "var(--ink)",
    },
    ".cm-completionMatchedText": { textDecoration: "none", fontWeight: "700" },
  }),
  syntaxHighlighting(
    HighlightStyle.define([
      { tag: tags.propertyName, color: "var(--accent)" },
      { tag: tags.string, color: "var(--good)" },
      { tag: [tags.number, tags.bool, tags.null], color: "var(--warn)" },
    ]),
  ),
];
