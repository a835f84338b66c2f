// Numbers and times as the dashboard shows them.

export const MISSING = "–";

type Maybe = number | null | undefined;

export function isNumber(value: unknown): value is number {
  return typeof value === "number" && Number.isFinite(value);
}

/** As C's %.4e, like the service's own tables. */
export function scientific(value: Maybe, decimals = 4): string {
  return isNumber(value) ? value.toExponential(decimals).replace(/e([+-])(\d)$/, "e$10$2") : MISSING;
}

/** At most `digits` significant digits, with an exponent only where that is shorter to read. */
export function general(value: Maybe, digits = 4): string {
  if (!isNumber(value)) return MISSING;
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size === 0 || (size >= 1e-3 && size < 1e6)
    ? String(rounded)
    : rounded.toExponential().replace("+", "");
}

export function count(value: Maybe): string {
  return isNumber(value) ? value.toLocaleString("en-US") : MISSING;
}

export function plural(value: number, noun: string): string {
  return `${count(value)} ${noun}${value === 1 ? "" : "s"}`;
}

export function bytes(value: number): string {
  const units = ["B", "kB", "MB", "GB", "TB"];
  const rounded = Number(value.toPrecision(3));
  const power = Math.max(0, Math.min(units.length - 1, Math.floor(Math.log10(rounded) / 3)));
  return `${general(rounded / 1000 ** power, 3)} ${units[power]}`;
}

export function duration(seconds: Maybe): string {
  if (!isNumber(seconds)) return MISSING;
  if (seconds < 0.001) return "< 1 ms";
  if (seconds < 0.995) return `${general(seconds * 1000, 2)} ms`;
  if (seconds < 100) return `${general(seconds, 2)} s`;
  if (seconds < 6000) return `${general(seconds / 60, 2)} min`;
  return seconds < 172800 ? `${general(seconds / 3600, 2)} h` : `${general(seconds / 86400, 2)} days`;
}

export function moment(time: string): string {
  const date = new Date(time);
  const year = date.getFullYear() === new Date().getFullYear() ? undefined : "numeric";
  return date.toLocaleString("en-GB", {
    year,
    month: "short",
    day: "numeric",
    hour: "2-digit",
    minute: "2-digit",
  });
}

export function title(work: { id: string; name: string | null }, noun = "Job"): string {
  return work.name || `${noun} ${work.id}`;
}

/** A name that is safe in any file system. */
export function fileStem(name: string): string {
  const words = name.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ["petrov"];
  return words.join("-").slice(0, 60);
}
