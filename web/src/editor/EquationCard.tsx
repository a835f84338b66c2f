import type { VNode } from "preact";
import type { JsonObject } from "../api/types";
import { balanceTex, dataLines } from "../formula/equation";
import { Tex } from "../formula/Typeset";

export function EquationCard({ job }: { job: JsonObject }): VNode {
  return (
    <section class="card equation" aria-label="The equation" tabIndex={0}>
      <div class="balance">
        <Tex tex={balanceTex(job)} />
      </div>
      <ul>
        {dataLines(job).map(({ tex, note }, index) => (
          <li key={index}>
            <Tex tex={tex} /> {note && <span class="muted">{note}</span>}
          </li>
        ))}
      </ul>
    </section>
  );
}
