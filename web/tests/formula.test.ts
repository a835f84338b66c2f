import assert from "node:assert/strict";
import { test } from "node:test";
import katex from "katex";
import { balanceTex, dataLines } from "../src/formula/equation";
import { formulaTex } from "../src/formula/tex";
import { seeded } from "./random";

const compact = (formula: string) => formulaTex(formula)?.replace(/\\allowbreak|\s/g, "");

test("a formula keeps just the brackets that its meaning needs", () => {
  const cases = {
    "-3^2": "-{3}^{2}",
    "(-2)^3": "{(-2)}^{3}",
    "2^3**2": "{2}^{{3}^{2}}",
    "(2^3)^2": "{({2}^{3})}^{2}",
    "2^-x*y": "{2}^{-x}y",
    "a - (b - c) + ((d))": "a-(b-c)+d",
    "a/b/c": "\\frac{\\frac{a}{b}}{c}",
    "-(a + b)*c": "-(a+b)c",
    "a*-b": "a(-b)",
    "2*3*pi": "2\\cdot3\\pi",
    "2*(1/2)": "2\\cdot\\frac{1}{2}",
    "2.5e-3^2": "{(2.5\\cdot10^{-3})}^{2}",
    "k_rock*omega1": "{k}_{\\mathrm{rock}}{\\omega}_{1}",
    "!(x < 1) && y >= 2": "\\lnot(x<1)\\landy\\ge2",
    "0 < x <= 1": "0<x\\le1",
    "(0 < x) < 1": "(0<x)<1",
    "a == b < c": "a=(b<c)",
    "√(x)·10⁻¹²": "\\sqrt{x}\\cdot{10}^{-12}",
    "−π²": "-{π}^{2}",
  };
  for (const [formula, tex] of Object.entries(cases)) assert.equal(compact(formula), tex, formula);
});

test("what is not a formula is not typeset", () => {
  for (const text of ["", "2x", "sin(", "a +", "1,5", "\\href{x}{y}", "a}", "(".repeat(1e5)]) {
    assert.equal(formulaTex(text), undefined, text);
  }
});

test("KaTeX takes whatever a random formula becomes", () => {
  const random = seeded(1);
  const pick = (words: string) => words.split(" ")[Math.floor(random() * words.split(" ").length)];
  const formula = (depth: number): string =>
    depth === 0
      ? pick("x t pi 2 .5 1e-9 k_1 _ a_b_c T0 rho_pi λ depth")
      : pick(
          "A+A A-A A*A A/A A^A -A !A (A) A<=A A||A sqrt(A) abs(A) if(A,A,A) pow(A,A) log10(A) f_(A,A)",
        ).replace(/A/g, () => formula(depth - 1));
  for (let round = 0; round < 300; round++) {
    const text = formula(round % 4);
    const tex = formulaTex(text);
    assert.ok(tex, text);
    katex.renderToString(tex, { strict: "ignore" });
  }
});

test("the equation has the terms and the data of its job", () => {
  assert.match(balanceTex({}), /^\\partial_t u \+ \\nabla\\cdot q = f,/);
  assert.match(balanceTex({ scheme: "steady", reaction: 2 }), /^\\nabla\\cdot q \+ c\\,u = f,/);
  const job = {
    scheme: "steady",
    D: { regions: { "\\rock": [1, 2] } },
    boundary: { top: { transfer: "1 + x", ambient: -3 } },
  };
  assert.deepEqual(dataLines(job).slice(1), [
    { tex: "D = \\operatorname{diag}\\left(1, 2\\right)", note: "in \\rock" },
    { tex: "q\\cdot n = (1 + x)\\,(u - (- 3))", note: "on top" },
  ]);
});
