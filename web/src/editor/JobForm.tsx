// The usual keys of a job. The JSON beside the form has the rest.
import { range } from "d3-array";
import type { ComponentChildren, VNode } from "preact";
import { useContext } from "preact/hooks";
import { objectAt, valueAt } from "../lib/pointer";
import { groupName } from "../mesh/groups";
import { SelectField } from "../ui/fields";
import { ChoiceInput, Entries, JobBinding, OwnFaults, ValueInput } from "./bound";
import { dimensionOf } from "./domain";
import { DomainSection, type DomainProps } from "./DomainSection";

function Section({ title, children }: { title: string; children: ComponentChildren }): VNode {
  return (
    <section class="stack">
      <h2>{title}</h2>
      {children}
    </section>
  );
}

function Suggestions({ id, names }: { id: string; names: string[] }): VNode {
  return (
    <datalist id={id}>
      {names.map((name) => (
        <option key={name} value={name} />
      ))}
    </datalist>
  );
}

function Equation({ regions }: { regions: string[] }): VNode {
  const { job } = useContext(JobBinding);
  const zero = "exact" in job ? "derived from the exact solution" : "0";
  const byRegion = Object.keys(objectAt(job, ["D", "regions"])).length > 0;
  const steady = job.scheme === "steady";
  return (
    <>
      <ValueInput path={["exact"]} label="Exact solution, if known" placeholder="in x, y, z and t" />
      <ValueInput path={["f"]} label="Source f" placeholder={zero} />
      {!steady && <ValueInput path={["u0"]} label="Initial value u0" placeholder={zero} />}
      <div class="field-row">
        {!byRegion && (
          <ValueInput path={["D"]} label="Diffusion D" placeholder="1; or a diagonal, or a matrix" wide />
        )}
        {!steady && <ValueInput path={["storage"]} label="Storage s" placeholder="1" />}
        <ValueInput path={["reaction"]} label="Reaction c" placeholder="0" />
      </div>
      {byRegion && (
        <Entries path={["D", "regions"]} noun="region" names={regions} initial={1} list="regions">
          {(path) => <ValueInput path={path} label="Diffusion D" wide required />}
        </Entries>
      )}
      <Suggestions id="regions" names={regions} />
      <Entries path={["parameters"]} noun="parameter" names={["k", "omega", "a", "b"]} initial={1}>
        {(path) => <ValueInput path={path} label="Value" wide required />}
      </Entries>
    </>
  );
}

const CONDITIONS = [
  ["value", "value"],
  ["flux", "outward flux"],
  ["transfer", "transfer"],
] as const;

function Condition({ path }: { path: string[] }): VNode {
  const { job, set } = useContext(JobBinding);
  const { where, ...condition } = objectAt(job, path);
  const kind = CONDITIONS.find(([key]) => key in condition)?.[0] ?? "value";
  function change(next: typeof kind): void {
    const g = (kind === "transfer" ? condition.ambient : condition[kind]) ?? 0;
    set(path, {
      ...(next === "transfer" ? { transfer: 1, ambient: g } : { [next]: g }),
      ...(where === undefined ? {} : { where }),
    });
  }
  const labels = { value: "u", flux: "q·n", transfer: "Coefficient h" };
  return (
    <>
      <SelectField label="Condition" value={kind} options={CONDITIONS} onChange={change} />
      <ValueInput path={[...path, kind]} label={labels[kind]} required />
      {kind === "transfer" && <ValueInput path={[...path, "ambient"]} label="Ambient u" required />}
      <ValueInput path={[...path, "where"]} label="Only where" placeholder="optional" prose />
    </>
  );
}

function Boundary({ parts }: { parts: string[] }): VNode {
  const { job } = useContext(JobBinding);
  const given = Object.keys(objectAt(job, ["boundary"]));
  return (
    <>
      {given.length === 0 && (
        <p class="muted">
          Without conditions, u is {"exact" in job ? "the exact solution" : "zero"} on the boundary.
        </p>
      )}
      <Entries
        path={["boundary"]}
        noun="part"
        names={["default", ...parts]}
        initial={{ value: 0 }}
        list="parts"
      >
        {(path) => <Condition path={path} />}
      </Entries>
      {given.map((part) => (
        <OwnFaults key={part} path={["boundary", part]} />
      ))}
      <Suggestions id="parts" names={[...parts, "default"]} />
    </>
  );
}

function Method({ solid }: { solid: boolean }): VNode {
  const { job } = useContext(JobBinding);
  const degrees = (from: number, to: number): string[] => range(from, to + 1).map(String);
  const steady = job.scheme === "steady";
  return (
    <>
      <div class="field-row">
        <ChoiceInput path={["scheme"]} label="Scheme" options={["cGP", "dG", "steady"]} fallback="cGP" />
        {!steady && (
          <ChoiceInput
            path={["r"]}
            label="Degree in time r"
            options={degrees(job.scheme === "dG" ? 0 : 1, 6)}
            fallback="2"
          />
        )}
        <ChoiceInput
          path={["p"]}
          label="Degree in space p"
          options={degrees(0, solid ? 4 : 6)}
          fallback="2"
        />
        <ValueInput path={["levels"]} label="Levels" placeholder="1" />
      </div>
      {!steady && (
        <div class="field-row">
          <ValueInput path={["T"]} label="Final time T" placeholder="1" />
          <ValueInput path={["steps"]} label="Steps on level 0" placeholder="10" />
          <ChoiceInput
            path={["refine"]}
            label="Refine"
            options={[["both", "space and time"], "space", "time"]}
            fallback="both"
          />
          <ChoiceInput
            path={["quadrature"]}
            label="Quadrature"
            options={["accurate", "paper"]}
            fallback="accurate"
          />
        </div>
      )}
    </>
  );
}

function Output({ solid }: { solid: boolean }): VNode {
  const { job } = useContext(JobBinding);
  const corner = (index: number, axis: number): number =>
    Number(valueAt(job, ["domain", "box", index, axis]) ?? index) || 0;
  const middle = range(solid ? 3 : 2).map((axis) => (corner(0, axis) + corner(1, axis)) / 2);
  const levels = [["finest", "finest level"], ["all", "all levels"], "none"] as const;
  return (
    <>
      <div class="field-row">
        <ChoiceInput path={["output", "levels"]} label="Fields" options={levels} fallback="finest" />
        {job.scheme !== "steady" && (
          <ValueInput path={["output", "times"]} label="Times: a count or a list" placeholder="11" />
        )}
        <ValueInput
          path={["norms"]}
          label="Norms: a list, or all"
          placeholder='["u_L2L2", "q_L2L2", "q_L2V"]'
          wide
        />
      </div>
      <Entries path={["probes"]} noun="probe" names={["probe"]} initial={middle}>
        {(path) => <ValueInput path={path} label="Position" wide required />}
      </Entries>
    </>
  );
}

export function JobForm({ disabled, ...domain }: DomainProps & { disabled: boolean }): VNode {
  const { job } = useContext(JobBinding);
  const mesh = domain.mesh.data;
  const solid = (mesh?.dimension ?? dimensionOf(job)) === 3;
  const sides = [...(solid ? "xyz" : "xy")].flatMap((axis) => [`${axis}min`, `${axis}max`]);
  const parts = mesh?.parts.filter((part) => part.faces > 0).map(groupName) ?? [];
  return (
    <fieldset class="card job-form" disabled={disabled} aria-label="The job as a form">
      {disabled && <p class="fault">The form waits until the JSON is whole again.</p>}
      <ValueInput path={["name"]} label="Name" prose />
      <Section title="Equation">
        <Equation regions={[...(mesh?.regions.map(groupName) ?? []), "default"]} />
      </Section>
      <Section title="Geometry">
        <DomainSection {...domain} />
      </Section>
      <Section title="Boundary">
        <Boundary parts={[...parts, ...sides]} />
      </Section>
      <Section title="Method">
        <Method solid={solid} />
      </Section>
      <Section title="Output">
        <Output solid={solid} />
      </Section>
    </fieldset>
  );
}
