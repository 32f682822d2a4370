// The page of `constr explain --html`, in headless Chromium. `.ci/page` runs this.
const assert = require("node:assert/strict");
const { execFileSync, execSync } = require("node:child_process");
const { after, before, test } = require("node:test");
const { chromium } = require("playwright-core");

let browser;
before(async () => {
  const executablePath = execSync("command -v chromium", { encoding: "utf8" }).trim();
  browser = await chromium.launch({ executablePath });
});
after(() => browser.close());

async function open(context, file, name, input) {
  const html = execFileSync(process.env.CONSTR, ["explain", "--html", "-", file, name], { input, encoding: "utf8", maxBuffer: 1e8 });
  const page = await browser.newPage({ offline: true, colorScheme: "dark" });
  const trouble = [];
  page.on("pageerror", (error) => trouble.push(error.message));
  page.on("request", (request) => trouble.push(request.url()));
  context.after(() => assert.deepEqual(trouble, []));
  await page.setContent(html);
  return page;
}

const SCRIPT = `Section S. Variables A,B : Prop.
Theorem mp A->(A->B)->B Proof [a:A][f:A->B](f a).
End S.
Fail Theorem wrong (A:Prop)A Proof [A:Prop]A.`;

test("keys and the slider step through source, engine and derivation", async (context) => {
  const page = await open(context, "-", "mp", SCRIPT);
  await page.keyboard.press("End");
  for (let count = 0; count < 4; count++) await page.keyboard.press("ArrowLeft");
  assert.equal(await page.textContent("#transition"), "pop_apply");
  assert.equal(await page.textContent("mark"), "(f a)");
  assert.deepEqual(await page.locator("dd.changed").evaluateAll((all) => all.map((register) => register.id)), ["env", "val", "typ"]);
  assert.equal(await page.textContent(".current .judgement"), "Γ, f : A->B ⊢ (f a) : B");
  assert.match(await page.textContent("#rule"), /\(M N\) : C\[N\/x\]/);
  await page.keyboard.press("n");
  await page.keyboard.press("ArrowRight");
  assert.equal(await page.textContent("#val"), "λf:A → B. f a");
  assert.match(await page.textContent("#discharges"), /becomesΠA,B:Prop\. A/);
  await page.fill("#slider", "2");
  assert.equal(await page.textContent("#count"), "step 2 of 26");
});

test("subtrees fold, and a row leads to its step", async (context) => {
  const page = await open(context, "-", "mp", SCRIPT);
  const rows = page.locator(".row");
  assert.equal(await rows.count(), 17);
  await rows.nth(1).locator("button").click();
  assert.equal(await rows.count(), 9);
  await rows.nth(1).click();
  assert.equal(await page.textContent("#transition"), "abs_var");
  await page.click("#unfold");
  assert.equal(await rows.count(), 17);
});

test("a rejected declaration opens at the refused step", async (context) => {
  const page = await open(context, "-", "wrong", SCRIPT);
  assert.equal(await page.textContent("#transition"), "cast is refused");
  assert.match(await page.innerText("#error"), /type mismatch/);
  await page.click("#back");
  assert.equal(await page.isVisible("#error"), false);
});

test("a comment stays text", async (context) => {
  const script = "Theorem t True Proof (* </script><!-- <img src=x onerror=document.title=1> <b>𝔸</b> *) I.";
  const page = await open(context, "-", "t", script);
  await page.fill("#slider", "3");
  assert.equal(await page.textContent("#source"), script);
  assert.equal(await page.textContent("mark"), "I");
  assert.deepEqual([await page.title(), await page.locator("img, #source b").count()], ["t · constr", 0]);
});

test("a long proof keeps its current row in sight, and follows dark mode", async (context) => {
  const page = await open(context, "examples/newman.vern", "tiling");
  await page.fill("#slider", String(Math.floor(await page.getAttribute("#slider", "max") / 2)));
  const [row, view] = [await page.locator(".current").boundingBox(), page.viewportSize()];
  assert.ok(row.y > 0 && row.y < view.height && row.x + row.width <= view.width);
  assert.equal(await page.getAttribute("html", "class"), "dark");
});
