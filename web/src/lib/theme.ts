import { computed, signal } from "@preact/signals";
import { stored } from "./storage";

const system = matchMedia("(prefers-color-scheme: dark)");
const systemIsDark = signal(system.matches);
system.addEventListener("change", () => (systemIsDark.value = system.matches));

/** "light", "dark", or empty to follow the system. */
const chosen = stored("theme", localStorage);

export const dark = computed(() => (chosen.value ? chosen.value === "dark" : systemIsDark.value));
dark.subscribe((value) => (document.documentElement.dataset.theme = value ? "dark" : "light"));

export function toggleTheme(): void {
  const wanted = !dark.value;
  chosen.value = wanted === systemIsDark.value ? "" : wanted ? "dark" : "light";
}
