import type { VNode } from "preact";
import { useEffect, useErrorBoundary, useRef } from "preact/hooks";
import { reachable, token, tokenWanted } from "../api/client";
import { useResource } from "../api/resource";
import { ComparePage } from "../jobs/ComparePage";
import { JobPage } from "../jobs/JobPage";
import { JobsPage } from "../jobs/JobsPage";
import { address } from "../lib/router";
import { StartPage } from "../start/StartPage";
import { NewStudyPage } from "../studies/NewStudyPage";
import { StudiesPage } from "../studies/StudiesPage";
import { StudyPage } from "../studies/StudyPage";
import { Confirmations } from "../ui/confirm";
import { Page } from "../ui/layout";
import { Empty, lazy, Loaded, Notice } from "../ui/states";
import { Toasts } from "../ui/toasts";
import { Header } from "./Header";
import { TokenPrompt } from "./TokenPrompt";

const EditorPage = lazy("the editor", async () => (await import("../editor/EditorPage")).EditorPage);
const ReferencePage = lazy(
  "the reference",
  async () => (await import("../reference/ReferencePage")).ReferencePage,
);

function View({ segments: [section = "", id] }: { segments: string[] }): VNode {
  const [error] = useErrorBoundary((cause) => console.error(cause));
  if (error) {
    return (
      <Page title="This view could not be shown">
        <Empty title={String(error)}>Reload the page. Your jobs and results are safe in the service.</Empty>
      </Page>
    );
  }
  if (section === "") return <StartPage />;
  if (section === "new") return <EditorPage />;
  if (section === "jobs") return id ? <JobPage id={id} /> : <JobsPage />;
  if (section === "studies")
    return id === "new" ? <NewStudyPage /> : id ? <StudyPage id={id} /> : <StudiesPage />;
  if (section === "compare") return <ComparePage />;
  if (section === "api") return <ReferencePage />;
  return (
    <Page title="No such page">
      <Empty title="Nothing lives at this address">
        Go to the <a href="#/">start</a> or to your <a href="#/jobs">jobs</a>.
      </Empty>
    </Page>
  );
}

export function App(): VNode {
  const health = useResource<{ token?: boolean }>("healthz", () => (reachable.value ? 5000 : 1500));
  const { segments } = address.value;
  const path = segments.join("/");
  const main = useRef<HTMLElement>(null);
  const firstPath = useRef<string | undefined>(path);

  // As after following a real link: the new view starts at its top, and the keyboard continues there.
  useEffect(() => {
    if (path === firstPath.current) return;
    firstPath.current = undefined;
    scrollTo(0, 0);
    if (!main.current?.contains(document.activeElement)) main.current?.focus({ preventScroll: true });
  }, [path]);

  return (
    <>
      <Header />
      <main ref={main} tabIndex={-1}>
        {!reachable.value && (
          <Notice kind="error" title="The service does not answer.">
            Check the connection, or start it again with <code>petrov serve</code>. Accepted jobs are kept,
            and this page reconnects by itself.
          </Notice>
        )}
        <Loaded resource={health} what="Petrov">
          {({ token: required }) =>
            tokenWanted.value || (required && !token.value) ? (
              <TokenPrompt />
            ) : (
              <View key={path} segments={segments} />
            )
          }
        </Loaded>
      </main>
      <footer>
        <a href="assets/licenses.txt">Third-party licences</a>
      </footer>
      <Confirmations />
      <Toasts />
    </>
  );
}
