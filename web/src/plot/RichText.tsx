import type { VNode } from "preact";
import type { Label } from "./figure";

/** A plot's label as HTML. */
export function RichText({ label }: { label: Label }): VNode {
  return (
    <span>
      {label.map(({ text, italic, script: Script }, index) => {
        const content = italic ? <i>{text}</i> : text;
        return Script ? <Script key={index}>{content}</Script> : content;
      })}
    </span>
  );
}
