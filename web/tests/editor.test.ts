import assert from "node:assert/strict";
import { test } from "node:test";
import schema from "../../schema/job.json";
import { suggest } from "../src/editor/completion";
import { editJob, faultSpan, placeSpan, readJob } from "../src/editor/jobText";
import { fromInputText, fromListText, prettyJson } from "../src/lib/json";
import { toPath, toPointer, withValue } from "../src/lib/pointer";
import { decodeText } from "../src/lib/transfer";

/** The text after taking the suggestion `label` at the bar, or undefined if it is not offered. */
function completed(marked: string, label: string) {
  const text = marked.replace("|", "");
  const { from, to, options } = suggest(schema, text, marked.indexOf("|"));
  const option = options.find((candidate) => candidate.label === label);
  return option && text.slice(0, from) + (option.apply ?? label) + text.slice(to);
}

test("keys, values and names in formulas complete from the job's schema", () => {
  assert.equal(completed('{"sch|"}', "scheme"), '{"scheme": }');
  assert.equal(completed("{sch|}", "scheme"), '{"scheme": }');
  assert.equal(completed('{"sc|hme": "dG"}', "scheme"), '{"scheme": "dG"}');
  assert.equal(completed('{"scheme": |}', "dG"), '{"scheme": "dG"}');
  assert.equal(completed('{"norms": ["u_n|"]}', "u_nodes"), '{"norms": ["u_nodes"]}');
  assert.equal(
    completed('{"boundary": {"lid": {"|"}}}', "transfer"),
    '{"boundary": {"lid": {"transfer": }}}',
  );
  assert.equal(
    completed('{"parameters": {"omega": 1}, "f": "2*om|*t"}', "omega"),
    '{"parameters": {"omega": 1}, "f": "2*omega*t"}',
  );
  assert.equal(completed('{"T": 1, "|"}', "T"), undefined);
  assert.equal(completed('{"name": "si|"}', "sin"), undefined);
});

test("a fault is marked at its column, past escapes", () => {
  const text = '{"D": [1, "\\u03c0*\\t$x"], "a/b": 7, "domain": {}}';
  const marked = (pointer: string, column?: number) => {
    const { from, to } = faultSpan(text, { pointer, column, detail: "" });
    return text.slice(from, to);
  };
  assert.deepEqual(
    [marked("/D/1", 4), marked("/D/1", 99), marked("/a~1b"), marked("/domain/box"), marked("")],
    ["$", '"', '"a/b": 7', '"domain"', "{"],
  );
  assert.deepEqual(placeSpan("ab\ncde", 2, 2), { from: 4, to: 5 });
});

test("the form loses nothing that was typed into the JSON", () => {
  for (const kept of [
    "// note\n",
    '"p": 1, "p": 2,',
    '"domain": {"seed": 12345678901234567891},',
    '"D": 1e999,',
  ]) {
    const edited = editJob(`{${kept} "T": 1}`, ["T"], 3);
    assert.ok(edited.replace(/\s/g, "").includes(kept.replace(/\s/g, "")), edited);
    assert.equal(readJob(edited)?.T, 3);
  }
  assert.equal(editJob('{"T": 1 "p"', ["T"], 3), '{"T": 1 "p"');
  assert.equal(editJob('{"output": {"times": 3}}', ["output", "times"], undefined), "{}");
});

test("an input means a number, a list or its own text", () => {
  assert.deepEqual(["", "1e-3", "2*pi", "[1, 2]", "1,5", "1e999"].map(fromInputText), [
    undefined,
    0.001,
    "2*pi",
    [1, 2],
    "1,5",
    "1e999",
  ]);
  assert.deepEqual(fromListText('1, atan2(1, 2), [3, 4], dG, "a, b",'), [
    1,
    "atan2(1, 2)",
    [3, 4],
    "dG",
    "a, b",
  ]);
});

test("documents survive pointers and printing", () => {
  const path = ["a/b", "~1", "__proto__"];
  assert.deepEqual(toPath(toPointer(path)), path);
  const document = withValue({ list: [[1, null], {}, "x".repeat(80)] }, path, 1);
  assert.equal(JSON.stringify(JSON.parse(prettyJson(document))), JSON.stringify(document));
  assert.match(JSON.stringify(document), /"__proto__":1/);
});

test("a file reads the same however it was saved", () => {
  const text = '{\n"name": "Köcher π"}';
  for (const mark of ["", "\ufeff"]) {
    const saved = mark + text.replace("\n", "\r\n");
    for (const bytes of [
      Buffer.from(saved),
      Buffer.from(saved, "utf16le"),
      Buffer.from(saved, "utf16le").swap16(),
    ]) {
      assert.equal(decodeText(bytes), text);
    }
  }
  assert.throws(() => decodeText(Buffer.from(text, "latin1")), /UTF-8/);
});
