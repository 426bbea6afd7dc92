import {readFileSync} from "node:fs";
import {join} from "node:path";
import {readTable} from "backsolve";
import {unfolding} from "backsolve/cells";
import {expect, test} from "vitest";
import {expectClose} from "../support/close.js";
import {backsolve, scratchFolder} from "../support/command.js";
import {describeWithShared, sharedPath} from "../support/needs.js";
import {alerts, describePages, download, drop, enter, reran, settled} from "./suite.js";

describePages("the unfolding notebook", (open) => {
  test("moving the strength parses, fills and factorises nothing again", async () => {
    const page = await open("unfolding.html");
    expect(await reran(page)).toEqual(expect.arrayContaining(["simulatedEvents", "response", "tikhonovFactors"]));
    const picture = () => page.locator(".backsolve-live svg").first().innerHTML();
    const before = await picture();
    await page.locator("[data-input=strength] [type=range]").press("PageUp");
    await settled(page);
    expect(await reran(page)).toEqual(["spectrum"]);
    expect(await picture()).not.toBe(before);
  });

  test("a link restores the settings; what it cannot carry is left out, and shown as text", async () => {
    const page = await open("unfolding.html");
    await enter(page, "method", "bayes");
    await enter(page, "iterations", 17);
    const link = await page.getByText("Link to these settings").getAttribute("href");
    expect(link).toMatch(/\?v=1&method=bayes&iterations=17$/);
    const copy = await open(`${link}&measured=data.csv&<b>bold</b>=1`);
    await copy.getByText("17 iterations).").waitFor();
    const notes = await copy.locator(".backsolve-status [role=note]").allTextContents();
    expect(notes).toEqual([
      expect.stringContaining("cannot carry files or code"),
      expect.stringContaining("<b>bold</b>")
    ]);
  });

  describeWithShared("on ReMU's tutorial files", () => {
    const names = {
      simulation: "modelA_data.txt",
      generated: "modelA_truth.txt",
      measured: "real_data.txt",
      truthBins: "truth-binning.yml",
      recoBins: "reco-binning.yml"
    };
    const files = Object.entries(names).map(([input, name]) => [input, sharedPath(`data/counting/ex00-${name}`)]);

    test("a script, the command and the page give the same spectrum", async () => {
      const run = unfolding({...Object.fromEntries(files), method: "bayes"});
      const spectrum = await run.get("spectrum");
      expect(spectrum.total.value).toBeCloseTo(1002.82, 2);
      expect(spectrum.unconstrained).toEqual(expect.arrayContaining((await run.get("response")).emptyTruthBins));

      const out = scratchFolder();
      const flags = files.flatMap(([input, path]) => [`--${input.replace("Bins", "-bins")}`, path]);
      expect(backsolve("unfolding", ...flags, "--method", "bayes", "--out", out).stdout).toMatch(
        /^445 measured .* 1002\.8 ± 67\.2/
      );

      const page = await open("unfolding.html");
      for (const [input, path] of files) await drop(page, input, path);
      await enter(page, "method", "bayes");
      for (const bytes of [readFileSync(join(out, "spectrum.csv")), await download(page, "spectrum.csv")]) {
        const saved = await readTable(new Uint8Array(bytes));
        expectClose([saved.array("value"), saved.array("error")], [spectrum.values, spectrum.errors]);
      }
      await page.getByText("The data cannot determine").waitFor();

      await enter(page, "method", "inversion");
      expect((await alerts(page))[0]).toMatch(/64 x 64 but has rank 40. No event was simulated in 14 truth bins/);
    });
  });
});
