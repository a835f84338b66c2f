// What a view shows in place of its content, or beside it: loading, empty, failed, warned.
import type { ComponentChildren, FunctionComponent, VNode } from "preact";
import { ApiError } from "../api/client";
import { useLoad, type Resource } from "../api/resource";
import type { Warning } from "../api/types";
import { Button } from "./controls";
import { Icon } from "./Icon";
import { Prose } from "./layout";

export function Loading({ what }: { what: string }): VNode {
  return (
    <p class="state loading" role="status">
      Loading {what}…
    </p>
  );
}

export function Empty({ title, children }: { title: string; children?: ComponentChildren }): VNode {
  return (
    <div class="state">
      <strong>{title}</strong>
      <div>{children}</div>
    </div>
  );
}

export function Notice(props: {
  kind: "warning" | "error";
  title: string;
  children?: ComponentChildren;
}): VNode {
  return (
    <div class={`notice ${props.kind}`} role={props.kind === "error" ? "alert" : undefined}>
      <Icon name="warning" />
      <div>
        <strong>{props.title}</strong> {props.children}
      </div>
    </div>
  );
}

const WARNING_TITLES: Record<string, string> = {
  source_mismatch: "The data do not belong to the exact solution.",
  low_order: "The order falls short of theory.",
  rough_data: "The data are too rough for these cells or steps.",
  jump_inside_step: "The data jump inside a time step.",
  jumps_unchecked: "Not all data were searched for jumps.",
  straightened_cells: "Curved cells were straightened.",
  disconnected_mesh: "The mesh is not in one piece.",
};

export function Warnings({ warnings }: { warnings: Warning[] }): VNode {
  return (
    <>
      {warnings.map(({ code, detail }) => (
        <Notice key={code + detail} kind="warning" title={WARNING_TITLES[code] ?? "Take care."}>
          <Prose text={detail.replace(/[^.]$/, "$&.")} />
        </Notice>
      ))}
    </>
  );
}

function Failed({ error, what, retry }: { error: Error; what: string; retry: () => void }): VNode {
  const status = error instanceof ApiError ? error.status : undefined;
  if (status === 0)
    return <Empty title="Waiting for the service">This will load as soon as it is back.</Empty>;
  return (
    <Empty title={status === 404 ? `Could not find ${what}` : `Could not load ${what}`}>
      <p>{error.message}</p>
      {status === 404 ? (
        <p>
          It may have been deleted. See the <a href="#/jobs">jobs</a> and <a href="#/studies">studies</a> that
          are here.
        </p>
      ) : (
        <Button onClick={retry}>Try again</Button>
      )}
    </Empty>
  );
}

export function Loaded<T>(props: {
  resource: Resource<T>;
  what: string;
  children: (data: T) => VNode;
}): VNode {
  const { data, error, reload } = props.resource;
  if (data !== undefined) return props.children(data);
  return error ? <Failed error={error} what={props.what} retry={reload} /> : <Loading what={props.what} />;
}

/** A component whose code is fetched when it is first shown. */
export function lazy<P extends object>(
  what: string,
  load: () => Promise<FunctionComponent<P>>,
): FunctionComponent<P> {
  let Ready: FunctionComponent<P> | undefined;
  return function Lazy(props) {
    const code = useLoad(Ready ? undefined : what, async () => void (Ready = await load()));
    if (Ready) return <Ready {...props} />;
    // Browsers remember a failed import, so only a fresh page tries again.
    return code.error ? (
      <Failed error={code.error} what={what} retry={() => location.reload()} />
    ) : (
      <Loading what={what} />
    );
  };
}
