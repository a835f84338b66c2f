import { useCallback, useEffect, useRef, useState } from "preact/hooks";
import { ApiError, get, reachable } from "./client";

export interface Resource<T> {
  data?: T;
  error?: Error;
  /** `data`, or while that loads, the data of the key before: for views that should not flicker. */
  latest?: T;
  reload: () => void;
}

/** Milliseconds until the next look, or undefined once nothing can change. */
export type Polling<T> = (data: T) => number | undefined;

const RETRY_MS = 1500;

/**
 * Runs `load` whenever `key` changes, and again as `poll` asks. While the service is gone it keeps the last
 * data and keeps trying; in a hidden tab it waits. An undefined key loads nothing.
 */
export function useLoad<T>(
  key: string | undefined,
  load: (signal: AbortSignal) => Promise<T>,
  poll?: Polling<T>,
): Resource<T> {
  const [state, setState] = useState<{ key?: string; data?: T; error?: Error }>({});
  const [round, setRound] = useState(0);
  const given = useRef({ load, poll });
  given.current = { load, poll };

  useEffect(() => {
    if (key === undefined) return;
    const control = new AbortController();
    const { signal } = control;
    let timer: number | undefined;

    function lookAfter(delay: number | undefined): void {
      if (delay === undefined) return;
      timer = setTimeout(() => {
        if (document.hidden) document.addEventListener("visibilitychange", look, { once: true, signal });
        else void look();
      }, delay);
    }

    async function look(): Promise<void> {
      try {
        const data = await given.current.load(signal);
        if (signal.aborted) return;
        setState({ key, data });
        lookAfter(given.current.poll?.(data));
      } catch (error) {
        if (signal.aborted) return;
        const gone = error instanceof ApiError && error.status === 0;
        setState((old) => ({
          key,
          data: gone && old.key === key ? old.data : undefined,
          error: error as Error,
        }));
        if (gone || !reachable.value) lookAfter(RETRY_MS);
      }
    }

    void look();
    return () => {
      control.abort();
      clearTimeout(timer);
    };
  }, [key, round]);

  const reload = useCallback(() => setRound((count) => count + 1), []);
  const { data, error } = state;
  return state.key === key ? { data, error, latest: data, reload } : { latest: data, reload };
}

export function useResource<T>(path: string | undefined, poll?: Polling<T>): Resource<T> {
  return useLoad(path, (signal) => get<T>(path ?? "", signal), poll);
}
