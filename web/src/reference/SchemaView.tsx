import { Fragment, type ComponentChildren, type VNode } from "preact";
import { inlineJson } from "../lib/json";
import { href } from "../lib/router";
import { choicesOf, type Schema } from "../lib/schema";
import { Prose } from "../ui/layout";
import { definitionName } from "./openapi";

interface SchemaProps {
  schema: Schema;
}

function inner(schema: Schema | boolean | undefined): Schema | undefined {
  return typeof schema === "object" ? schema : undefined;
}

function joined(items: ComponentChildren[], word: string): VNode {
  return (
    <>
      {items.map((item, index) => (
        <Fragment key={index}>
          {index > 0 && ` ${word} `}
          {item}
        </Fragment>
      ))}
    </>
  );
}

export function TypeName({ schema }: SchemaProps): VNode {
  const named = (part: Schema): VNode => <TypeName schema={part} />;
  if (schema.$ref) {
    const name = definitionName(schema.$ref);
    return <a href={href("api", { at: name })}>{name}</a>;
  }
  const listed = schema.enum ?? (schema.const === undefined ? undefined : [schema.const]);
  if (listed) return joined(listed.map(inlineJson), "|");
  if (!schema.type) return joined(choicesOf(schema).map(named), schema.allOf ? "and" : "or");
  const [items, values] = [inner(schema.items), inner(schema.additionalProperties)];
  if (items) return <>list of {named(items)}</>;
  if (values) return <>{named(values)} by name</>;
  const { minimum, maximum } = schema;
  const bounds =
    minimum === undefined ? "" : maximum === undefined ? ` from ${minimum}` : ` ${minimum} to ${maximum}`;
  return <>{[schema.type].flat().join(" or ") + bounds}</>;
}

export function Member(props: SchemaProps & { name: string; note?: string; description?: string }): VNode {
  const { name, note, description, schema } = props;
  return (
    <>
      <dt>
        <code>{name}</code> {note && <span class="muted">{note}</span>}
      </dt>
      <dd>
        <div class="type">
          <TypeName schema={schema} />
          {schema.default !== undefined && `, by default ${inlineJson(schema.default)}`}
        </div>
        <Prose text={description ?? schema.description} />
        <Members schema={schema} />
      </dd>
    </>
  );
}

/** The keys that a schema spells out itself, in any of its choices or items. */
export function Members({ schema }: SchemaProps): VNode {
  const own = Object.entries(schema.properties ?? {}).filter(([, member]) => inner(member));
  const nested = [...choicesOf(schema), inner(schema.items), inner(schema.additionalProperties)];
  return (
    <>
      {own.length > 0 && (
        <dl class="members">
          {own.map(([name, member]) => (
            <Member
              key={name}
              name={name}
              schema={member}
              note={schema.required?.includes(name) ? "required" : undefined}
            />
          ))}
        </dl>
      )}
      {nested.map((part, index) => part && <Members key={index} schema={part} />)}
    </>
  );
}
