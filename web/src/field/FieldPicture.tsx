import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useState } from "preact/hooks";
import { general } from "../lib/format";
import { RichText } from "../plot/RichText";
import type { Box } from "../scene/box";
import type { Stage } from "../scene/Stage";
import { Viewport, type Pointer } from "../scene/Viewport";
import { ColourBar } from "./ColourBar";
import type { FieldMesh } from "./FieldMesh";
import { FieldScene, type Picture, type Plane } from "./FieldScene";
import { TABLE_WIDTH } from "./material";

interface FieldPictureProps {
  mesh: FieldMesh;
  picture?: Picture;
  plane?: Plane;
  showMesh: boolean;
}

/** With digits enough to tell ten thousand places in the box apart, however far it is from the origin. */
export function coordinateText(value: number, { radius }: Box): string {
  const unit = 10 ** Math.floor(Math.log10(radius / 2000));
  return general(Math.round(value / unit) * unit, 12);
}

export function FieldPicture({ mesh, picture, plane, showMesh }: FieldPictureProps): VNode {
  const [stage, setStage] = useState<Stage>();
  const [scene, setScene] = useState<FieldScene>();
  const [pointer, setPointer] = useState<Pointer>();
  const tooLarge = !!stage && mesh.nodes.length > TABLE_WIDTH * stage.renderer.capabilities.maxTextureSize;

  useLayoutEffect(() => {
    if (!stage || tooLarge) return;
    const made = new FieldScene(stage, mesh);
    setScene(made);
    return () => made.dispose();
  }, [stage]);
  useLayoutEffect(() => picture && scene?.show(picture), [scene, picture]);
  useEffect(() => scene?.showMesh(showMesh), [scene, showMesh]);
  useEffect(() => scene?.cutAt(plane), [scene, plane?.axis, plane?.level]);

  const reading = pointer && picture && scene?.read(picture, ...pointer);
  const place = reading?.point.slice(0, mesh.dimension).map((value) => coordinateText(value, mesh.box));
  return (
    <div class="field-picture">
      <Viewport
        label="The field"
        box={mesh.box}
        solid={mesh.dimension === 3}
        onStage={setStage}
        onPoint={setPointer}
      >
        {tooLarge && (
          <p class="readout">This field is too large for the graphics card. Open it in ParaView.</p>
        )}
        {pointer && reading && picture && (
          <>
            <div class="tip-anchor" style={{ left: pointer[0], top: pointer[1] }} />
            <output class="readout">
              <RichText label={picture.quantity.label} /> = <b>{general(reading.value, 6)}</b>{" "}
              <span class="muted">
                at ({place?.join(", ")}){reading.region > 0 && `, region ${reading.region}`}
              </span>
            </output>
          </>
        )}
      </Viewport>
      {stage && picture && <ColourBar quantity={picture.quantity} range={picture.range} />}
    </div>
  );
}
