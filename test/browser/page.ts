import {readFileSync} from "node:fs";
import {basename} from "node:path";

/** The strictest policy that the guide allows for. Framework's own scripts are inline. */
export const NO_EVAL = "script-src 'self' 'unsafe-inline' 'wasm-unsafe-eval'; worker-src blob:";

/**
 * Opens an address, and keeps every error and every request to another host (which it blocks) in `problems`.
 * `policy` is a content security policy to serve the page under.
 */
export async function openPage(browser, address, {policy, ...options} = {}) {
  const page = await browser.newPage({viewport: {width: 1280, height: 900}, ...options});
  const problems = [];
  page.setDefaultTimeout(90_000);
  page.on("pageerror", (error) => problems.push(String(error)));
  page.on("console", (message) => ["error", "warning"].includes(message.type()) && problems.push(message.text()));
  await page.route(
    ({hostname, protocol}) => protocol.startsWith("http") && hostname !== "127.0.0.1",
    (route) => (problems.push(`asked for ${route.request().url()}`), route.abort())
  );
  if (policy) {
    await page.route(address, async (route) => {
      const response = await route.fetch();
      await route.fulfill({response, headers: {...response.headers(), "content-security-policy": policy}});
    });
  }
  await page.goto(address);
  return Object.assign(page, {problems});
}

/** Waits until every block has run and every view shows a final result. */
export async function settled(page) {
  const frames = () => new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)));
  const idle = () =>
    ![...document.querySelectorAll("observablehq-loading, .backsolve-live[aria-busy=true]")].some(
      (element) => element.localName !== "div" || element.clientWidth > 0
    );
  do {
    await page.waitForFunction(idle);
    await page.evaluate(frames);
  } while (!(await page.evaluate(idle)));
  page.problems.push(...(await page.locator(".observablehq--error").allTextContents()));
}

/** The error messages that the page's views now show. */
export const alerts = (page) => page.locator(".backsolve [role=alert]").allTextContents();

/** Enters a value in the control of one input, and waits for the result unless told not to. */
export async function enter(page, input, value, {wait = true} = {}) {
  const control = page
    .locator(`.backsolve-control[data-input=${input}] :is(select, textarea, input:not([type=range]))`)
    .first();
  if (typeof value === "boolean") await control.setChecked(value);
  else if (await control.evaluate(({localName}) => localName === "select")) await control.selectOption(value);
  else await control.fill(String(value));
  if (wait) await settled(page);
}

/** Moves every slider a step, picks the next entry of every menu, flips every switch, and types in every other box. */
export async function moveEveryControl(page) {
  for (const slider of await page.locator("main [type=range]:visible").all()) {
    const atTop = await slider.evaluate(({value, max}) => Number(value) >= Number(max));
    await slider.press(atTop ? "ArrowLeft" : "ArrowRight");
  }
  // All at once, since a choice may hide the controls after it.
  const others = "main :is(select, textarea, [type=checkbox], [type=text]:only-child):visible";
  await page.locator(others).evaluateAll((controls) => {
    for (const control of controls) {
      if (control.localName === "select") control.selectedIndex = (control.selectedIndex + 1) % control.length;
      else if (control.type === "checkbox") control.checked = !control.checked;
      else if (Number(control.value))
        control.value = String(Number(control.value) + (control.value.includes(".") ? 0.01 : 1));
      else control.value += "\n";
      control.dispatchEvent(new Event("input", {bubbles: true}));
    }
  });
  await settled(page);
}

/** Drags files onto the place for one input. */
export async function drop(page, input, ...paths) {
  const files = paths.map((path) => [basename(path), readFileSync(path).toString("base64")]);
  const dataTransfer = await page.evaluateHandle((files) => {
    const transfer = new DataTransfer();
    for (const [name, base64] of files)
      transfer.items.add(new File([Uint8Array.from(atob(base64), (c) => c.charCodeAt(0))], name));
    return transfer;
  }, files);
  await page.dispatchEvent(`.backsolve-drop[data-input=${input}]`, "drop", {dataTransfer});
}

/** The bytes of one of the page's downloads. */
export async function download(page, file) {
  const [saved] = await Promise.all([page.waitForEvent("download"), page.getByLabel(`Download ${file}`).click()]);
  return readFileSync(await saved.path());
}

/** The cells that the graph view shows as having rerun. */
export const reran = (page) =>
  page.locator(".backsolve-graph [data-state=ran]").evaluateAll((cells) => cells.map((cell) => cell.dataset.cell));
