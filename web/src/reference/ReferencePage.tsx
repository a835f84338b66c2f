import { Fragment, type ComponentChildren, type VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { route, serviceUrl } from "../api/client";
import { useLoad } from "../api/resource";
import { prettyJson } from "../lib/json";
import { href, param, setParams } from "../lib/router";
import { Card, Code, Page, Prose } from "../ui/layout";
import { Loaded } from "../ui/states";
import { Download } from "../ui/transfers";
import { loadReference, type Message, type Operation, type Reference } from "./openapi";
import { Member, Members, TypeName } from "./SchemaView";

/** A fold that the address can name: it then opens and comes into view. */
function Entry({
  id,
  head,
  children,
}: {
  id: string;
  head: ComponentChildren;
  children: ComponentChildren;
}): VNode {
  const fold = useRef<HTMLDetailsElement>(null);
  const named = param("at") === id;
  const [open, setOpen] = useState(false);
  useEffect(() => {
    if (!named || open) return;
    setOpen(true);
    fold.current?.scrollIntoView();
    fold.current?.querySelector("summary")?.focus();
  }, [named]);
  function toggle(event: Event): void {
    event.preventDefault();
    setOpen(!open);
    setParams({ at: open ? undefined : id });
  }
  return (
    <details ref={fold} class="reference-entry" open={open}>
      <summary onClick={toggle}>{head}</summary>
      {open && <div class="stack">{children}</div>}
    </details>
  );
}

function Content({ message }: { message: Message }): VNode {
  return (
    <>
      <Prose text={message.description} />
      {Object.entries(message.content ?? {}).map(([media, { schema, example }]) => (
        <Fragment key={media}>
          <div class="type">
            {media}
            {schema && media.includes("json") && (
              <>
                : <TypeName schema={schema} />
              </>
            )}
          </div>
          {schema && <Members schema={schema} />}
          {example !== undefined && <Code text={prettyJson(example)} />}
        </Fragment>
      ))}
    </>
  );
}

function OperationEntry({ operation }: { operation: Operation }): VNode {
  const { id, method, path, summary, description, parameters, body, replies } = operation;
  const head = (
    <>
      <span class={`method ${method}`}>{method}</span> <code>{path}</code>{" "}
      <span class="muted">{summary}</span>
    </>
  );
  return (
    <Entry id={id} head={head}>
      {description && (
        <p>
          <Prose text={description} />
        </p>
      )}
      {parameters.length > 0 && (
        <>
          <h3>Parameters</h3>
          <dl class="members">
            {parameters.map(({ name, in: place, description: text, schema = {} }) => (
              <Member key={name} name={name} note={place} description={text} schema={schema} />
            ))}
          </dl>
        </>
      )}
      {body && (
        <>
          <h3>Body</h3>
          <div>
            <Content message={body} />
          </div>
        </>
      )}
      <h3>Replies</h3>
      <dl class="members">
        {replies.map(([status, reply]) => (
          <Fragment key={status}>
            <dt>
              <code>{status}</code>
            </dt>
            <dd>{Number(status) < 400 ? <Content message={reply} /> : <Prose text={reply.description} />}</dd>
          </Fragment>
        ))}
      </dl>
    </Entry>
  );
}

function Sections({ reference }: { reference: Reference }): VNode {
  return (
    <>
      <p class="lead">
        <Prose text={reference.description} /> Start with the keys of a{" "}
        <a href={href("api", { at: "Job" })}>job</a>; a refusal is a{" "}
        <a href={href("api", { at: "Problem" })}>Problem</a>.
      </p>
      {reference.groups.map(({ name, description, operations }) => (
        <Card key={name} title={name} actions={<span class="muted">{description}</span>}>
          {operations.map((operation) => (
            <OperationEntry key={operation.id} operation={operation} />
          ))}
        </Card>
      ))}
      <Card title="Documents" actions={<span class="muted">What requests and replies hold.</span>}>
        {reference.definitions.map(({ name, schema }) => (
          <Entry key={name} id={name} head={<code>{name}</code>}>
            <div>
              <div class="type">
                <TypeName schema={schema} />
              </div>
              <Prose text={schema.description} />
              <Members schema={schema} />
            </div>
          </Entry>
        ))}
      </Card>
    </>
  );
}

export function ReferencePage(): VNode {
  const reference = useLoad("reference", loadReference);
  const download = (
    <Download path={route("openapi.json")} file="openapi.json">
      openapi.json
    </Download>
  );
  return (
    <Page title="API reference" about={<code>{serviceUrl()}</code>} actions={download}>
      <Loaded resource={reference} what="the reference">
        {(data) => <Sections reference={data} />}
      </Loaded>
    </Page>
  );
}
