import katex from "katex";
import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { formulaTex } from "./tex";

export function Tex({ tex }: { tex: string }): VNode {
  const holder = useRef<HTMLSpanElement>(null);
  useLayoutEffect(() => {
    if (!holder.current) return;
    try {
      katex.render(`\\displaystyle ${tex}`, holder.current, { strict: "ignore" });
    } catch {
      holder.current.textContent = "This is too intricate to typeset.";
    }
  }, [tex]);
  return <span ref={holder} class="tex" />;
}

/** `symbol = formula`, or nothing while the formula cannot be read. */
export function Formula({ symbol, formula }: { symbol: string; formula: string }): VNode | null {
  const tex = formulaTex(formula);
  return tex === undefined ? null : <Tex tex={`${symbol} = ${tex}`} />;
}
