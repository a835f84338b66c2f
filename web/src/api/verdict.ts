import { post, route } from "./client";
import { useLoad } from "./resource";
import type { Fault, Plan, Refusal } from "./types";

export interface Verdict {
  /** The text that was judged, which lags behind the typing. */
  text: string;
  result: Plan | Refusal;
}

const TYPING_PAUSE_MS = 200;

function pause(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, TYPING_PAUSE_MS);
    signal.addEventListener("abort", () => clearTimeout(timer));
  });
}

/** The service's latest verdict on a job that is being typed, or why there is none. */
export function useVerdict(text: string): { verdict?: Verdict; error?: Error } {
  const { latest, error } = useLoad(text, async (signal): Promise<Verdict> => {
    await pause(signal);
    return { text, result: await post(`${route("validate")}?faults=report`, text, signal) };
  });
  return { verdict: latest, error };
}

export function faultsOf(verdict: Verdict | undefined): Fault[] {
  if (!verdict || verdict.result.valid) return [];
  const { errors, detail } = verdict.result;
  return errors?.length ? errors : [{ pointer: "", detail }];
}
