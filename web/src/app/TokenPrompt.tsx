import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { ApiError, request, route, token, tokenWanted } from "../api/client";
import { Page } from "../ui/layout";

const REFUSED = "The service did not accept this token. Check that it was copied whole.";

export function TokenPrompt(): VNode {
  const input = useRef<HTMLInputElement>(null);
  const [fault, setFault] = useState(token.value && "The service no longer accepts the saved token.");
  useEffect(() => input.current?.focus(), []);

  async function submit(event: Event): Promise<void> {
    event.preventDefault();
    const typed = input.current?.value.trim() ?? "";
    try {
      await request(`${route("jobs")}?limit=1`, { headers: { Authorization: `Bearer ${typed}` } });
      token.value = typed;
      tokenWanted.value = false;
    } catch (error) {
      // Characters that no header can hold fail before the request is made.
      setFault(error instanceof ApiError && error.status !== 401 ? error.message : REFUSED);
    }
  }

  return (
    <form class="card sign-in" onSubmit={submit}>
      <Page title="This service needs a token" />
      <p class="muted">
        Whoever runs it has the token in the file given to <code>--token-file</code>. This browser keeps it
        until you choose “Forget the token”.
      </p>
      <div class="field">
        <label for="token">Token</label>
        <input
          ref={input}
          id="token"
          type="password"
          autocomplete="off"
          required
          aria-describedby="token-fault"
        />
        <p id="token-fault" class="fault" role="alert">
          {fault}
        </p>
      </div>
      <button class="button primary">Continue</button>
    </form>
  );
}
