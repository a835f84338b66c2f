import type { VNode } from "preact";
import { token, tokenWanted } from "../api/client";
import { address } from "../lib/router";
import { dark, toggleTheme } from "../lib/theme";
import { Button } from "../ui/controls";

const SECTIONS = [
  ["", "Start"],
  ["new", "Editor"],
  ["jobs", "Jobs"],
  ["studies", "Studies"],
  ["compare", "Compare"],
  ["api", "API"],
];

function forgetToken(): void {
  token.value = "";
  tokenWanted.value = true;
}

export function Header(): VNode {
  const current = address.value.segments[0] ?? "";
  return (
    <header class="top">
      <button type="button" class="button skip" onClick={() => document.querySelector("main")?.focus()}>
        Skip to the content
      </button>
      <a class="brand" href="#/">
        <img src="assets/icon.svg" alt="" width="22" height="22" />
        Petrov
      </a>
      <nav aria-label="Main">
        {SECTIONS.map(([path, name]) => (
          <a key={path} href={`#/${path}`} aria-current={path === current ? "page" : undefined}>
            {name}
          </a>
        ))}
      </nav>
      <div class="toolbar">
        {token.value && <Button kind="quiet" icon="key" label="Forget the token" onClick={forgetToken} />}
        <Button
          kind="quiet"
          icon={dark.value ? "sun" : "moon"}
          label={dark.value ? "Use the light theme" : "Use the dark theme"}
          onClick={toggleTheme}
        />
      </div>
    </header>
  );
}
