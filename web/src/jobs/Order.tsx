import type { VNode } from "preact";
import type { Row } from "../api/types";
import { general, isNumber, MISSING } from "../lib/format";
import { Icon } from "../ui/Icon";
import { meetsTheory } from "./convergence";

/** A row's order in a norm, marked as meeting theory or not. An extrapolated row's was assumed, so it has no mark. */
export function Order({ row, norm, expected }: { row?: Row; norm: string; expected?: number | null }): VNode {
  const observed = row?.eoc?.[norm];
  if (!isNumber(observed)) return <span class="order muted">{MISSING}</span>;
  const text = observed.toFixed(2).replace("-0.00", "0.00");
  if (row?.reference === "extrapolated") {
    return (
      <span class="order muted" title="Assumed, to extrapolate the error">
        ({text})
      </span>
    );
  }
  if (!isNumber(expected)) return <span class="order">{text}</span>;
  const met = meetsTheory(observed, expected);
  const verdict = `${met ? "meets" : "is below"} the expected order ${general(expected)}`;
  return (
    <span class={`order ${met ? "met" : "missed"}`} title={`This ${verdict}`}>
      {text}
      <span role="img" aria-label={verdict}>
        <Icon name={met ? "check" : "down"} />
      </span>
    </span>
  );
}
