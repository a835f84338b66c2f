// A study's table as members, their inputs and their results.
import { group, quantileSorted, sort } from "d3-array";
import type { Json, StudyRow } from "../api/types";
import { general, isNumber } from "../lib/format";
import { toInputText } from "../lib/json";
import { toPath, toPointer, valueAt } from "../lib/pointer";

export interface Member {
  rows: StudyRow[];
  /** The finest row, which also has the member's id, status and inputs. */
  last: StudyRow;
}

export function membersOf(rows: StudyRow[]): Member[] {
  return [...group(rows, (row) => row.job).values()].map((own) => ({ rows: own, last: own[own.length - 1] }));
}

/** "/parameters/omega" is "omega", and "/final/probes/a/u" is "probes/a/u". */
export function shortName(pointer: string): string {
  return pointer.replace(/^\/((parameters|final)\/)?/, "");
}

export function inputText(value: Json | undefined): string {
  return isNumber(value) ? general(value, 6) : toInputText(value);
}

export function describeInputs({ last }: Member, pointers: string[]): string {
  return pointers.map((pointer) => `${shortName(pointer)} = ${inputText(last.inputs[pointer])}`).join(", ");
}

/** What users asked for by name comes early. */
const RESULTS =
  "/final/probes /final/integrals /errors /final /eoc /seconds /dofs /cells /h /balance /iterations"
    .split(" ")
    .map(toPath);

/** Pointers into a row to every number that some member has. */
export function resultPointers(members: Member[]): string[] {
  const pointers = new Set<string>();
  function collect(value: Json | undefined, pointer: string): void {
    if (isNumber(value)) pointers.add(pointer);
    else if (value && typeof value === "object")
      for (const [key, item] of Object.entries(value)) collect(item, pointer + toPointer([key]));
  }
  for (const path of RESULTS) for (const { last } of members) collect(valueAt(last, path), toPointer(path));
  return [...pointers];
}

/** The result on the finest level of a member that is done; an earlier level is not its result. */
export function resultOf({ last }: Member, pointer: string): number | undefined {
  const value = last.status === "done" ? valueAt(last, toPath(pointer)) : undefined;
  return isNumber(value) ? value : undefined;
}

export interface MemberGroup {
  name: string;
  members: Member[];
}

const MOST_GROUPS = 16;

function quartiles(members: Member[], pointer: string): MemberGroup[] {
  const value = (member: Member): number => Number(member.last.inputs[pointer]);
  const sorted = sort(members.map(value));
  const edges = [0, 0.25, 0.5, 0.75, 1].map((share) => quantileSorted(sorted, share) ?? 0);
  const quartile = (member: Member): number => edges.slice(1).findIndex((edge) => value(member) <= edge);
  return sort(group(members, quartile), ([index]) => index).map(([index, own]) => ({
    name: `${shortName(pointer)} from ${general(edges[index], 3)} to ${general(edges[index + 1], 3)}`,
    members: own,
  }));
}

/** By the values of the inputs. One input with too many numbers to tell apart goes by its quartiles. */
export function groupMembers(members: Member[], pointers: string[]): MemberGroup[] {
  const exact = (member: Member): string =>
    JSON.stringify(pointers.map((pointer) => member.last.inputs[pointer]));
  const groups = [...group(members, exact).values()];
  const numeric = pointers.length === 1 && members.every(({ last }) => isNumber(last.inputs[pointers[0]]));
  if (groups.length > MOST_GROUPS && numeric) return quartiles(members, pointers[0]);
  return groups.map((own) => ({ name: describeInputs(own[0], pointers), members: own }));
}

/** Whether the groups are few enough for a legend. */
export function fitsLegend(groups: MemberGroup[]): boolean {
  return groups.length <= 2 * MOST_GROUPS;
}
