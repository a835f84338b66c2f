import type { ComponentChildren, VNode } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { dark } from "../lib/theme";
import { Button, Check } from "../ui/controls";
import { Empty } from "../ui/states";
import { isSlender, type Box } from "./box";
import { Stage } from "./Stage";

export type Pointer = [number, number];

interface ViewportProps {
  label: string;
  /** The first one given fixes the view. */
  box: Box;
  solid: boolean;
  onStage: (stage: Stage) => void;
  /** While the view has the keyboard, the pointer is its centre. */
  onPoint?: (pointer: Pointer | undefined) => void;
  onPick?: (pointer: Pointer) => void;
  children?: ComponentChildren;
}

/** A press that moves further than this, in pixels, is a drag. */
const CLICK_SLACK = 4;

export function Viewport({ label, box, solid, onStage, onPoint, onPick, children }: ViewportProps): VNode {
  const holder = useRef<HTMLDivElement>(null);
  const pressedAt = useRef<Pointer>([0, 0]);
  const [stage, setStage] = useState<Stage | "unavailable">();
  const [stretched, setStretched] = useState(solid && isSlender(box));

  useLayoutEffect(() => {
    if (!holder.current) return;
    const [canvas, overlay] = holder.current.querySelectorAll("canvas");
    const context = canvas.getContext("webgl2", { antialias: solid });
    if (!context) return setStage("unavailable");
    const made = new Stage(holder.current, context, overlay, box, solid);
    setStage(made);
    onStage(made);
    return () => made.dispose();
  }, []);
  const live = stage === "unavailable" ? undefined : stage;
  useEffect(() => live?.stretch(stretched), [live, stretched]);
  useEffect(() => live?.redraw(), [dark.value]);

  if (stage === "unavailable") {
    return (
      <Empty title="This browser has no WebGL 2">
        The picture needs it; everything else works without. Turn on hardware acceleration in the browser’s
        settings, or use another browser.
      </Empty>
    );
  }

  function at(event: MouseEvent): Pointer {
    const { left = 0, top = 0 } = holder.current?.getBoundingClientRect() ?? {};
    return [event.clientX - left, event.clientY - top];
  }
  function released(event: PointerEvent): void {
    const [x, y] = at(event);
    if (Math.hypot(x - pressedAt.current[0], y - pressedAt.current[1]) > CLICK_SLACK) return;
    onPoint?.([x, y]);
    onPick?.([x, y]);
  }
  function pressed(event: KeyboardEvent): void {
    if (event.ctrlKey || event.metaKey || event.altKey || !live?.press(event)) return;
    event.preventDefault();
    onPoint?.([live.width / 2, live.height / 2]);
  }

  return (
    <div class="viewport">
      <div
        ref={holder}
        class="stage"
        role="application"
        aria-label={`${label}. Arrow keys ${solid ? "turn" : "move"} it, plus and minus zoom, 0 resets.`}
        tabIndex={0}
        onFocus={() => live?.engage(true)}
        onBlur={() => live?.engage(false)}
        onKeyDown={pressed}
        onPointerDown={(event) => (pressedAt.current = at(event))}
        onPointerUp={released}
        onPointerMove={(event) => onPoint?.(event.buttons ? undefined : at(event))}
        onPointerLeave={(event) => event.pointerType === "mouse" && onPoint?.(undefined)}
      >
        <canvas />
        <canvas />
      </div>
      <div class="toolbar view-tools">
        {isSlender(box) && <Check label="Stretch" checked={stretched} onChange={setStretched} />}
        <Button icon="fit" label="Reset the view" onClick={() => live?.reset()} />
      </div>
      {children}
    </div>
  );
}
