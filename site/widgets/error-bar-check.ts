import {inline, workerPool, type Calibration, type Executor} from "backsolve";
import {calibrate, checkPredictions, isPortable, type Run} from "backsolve/cells";
import {calibrationFigure, predictiveCheckFigure} from "backsolve/plot";
import {explain} from "./inputs.js";
import {html} from "./markup.js";
import {note, widget} from "./style.js";

/**
 * A button that checks the run's error bars on simulated data, in workers, and fills in the plot and the verdict as
 * replicates come in. Pressing it again adds as many again; a change of settings clears it.
 */
export function errorBarCheck<Values>(run: Run<Values>, {replicates = 200} = {}): HTMLElement {
  const graph = run as unknown as Run;
  const button = html<HTMLButtonElement>`<button type="button"></button>`;
  const bar = html<HTMLProgressElement>`<progress aria-label="Replicates done"></progress>`;
  const [verdict, picture, predictions] = [html`<p role="status"></p>`, html`<div></div>`, html`<div></div>`];
  const element = widget(
    "check",
    html`<div class="backsolve-buttons">${button}${bar}</div>`,
    verdict,
    picture,
    predictions
  );
  let result: Calibration | undefined;
  let running: AbortController | undefined;
  let ownPool: Executor | undefined;

  function show(shown: Calibration | undefined): void {
    result = shown;
    button.textContent = running
      ? "Stop"
      : result
        ? `Add ${replicates} replicates`
        : `Check with ${replicates} simulated data sets`;
    bar.hidden = !running;
    element.ariaBusy = String(Boolean(running));
    verdict.textContent = result ? [result.verdict, ...result.warnings].join(" ") : "";
    picture.replaceChildren(result ? calibrationFigure(result, {width: element.clientWidth}) : "");
  }

  function executor(): Executor {
    if (!isPortable(graph)) return inline;
    return (run.settings.get("executor") as Executor | undefined) ?? (ownPool ??= workerPool());
  }

  async function check({signal}: AbortController): Promise<void> {
    const options = {
      resume: result,
      replicates: (result?.replicates.length ?? 0) + replicates,
      executor: executor(),
      signal
    };
    const onPartial = (partial: Calibration): void =>
      void ((bar.value = partial.replicates.length / options.replicates), show(partial));
    onPartial(await calibrate(graph, {...options, onPartial}));
    if (!run.pipeline.predictive) return;
    const found = await checkPredictions(graph, {signal});
    signal.throwIfAborted();
    predictions.replaceChildren(
      html`<p>${found.verdict}</p>`,
      predictiveCheckFigure(found, {width: element.clientWidth})
    );
  }

  function stop(): void {
    running?.abort();
    running = undefined;
  }

  button.onclick = async () => {
    if (running) return (stop(), show(result));
    const controller = (running = new AbortController());
    bar.removeAttribute("value");
    predictions.replaceChildren();
    show(result);
    await check(controller).catch((error: unknown) => {
      if (!controller.signal.aborted) predictions.replaceChildren(note(explain(graph, error), {alert: true}));
    });
    if (running !== controller) return;
    stop();
    show(result);
  };
  run.subscribe(({type}) => {
    if (type === "dispose") ownPool?.dispose();
    if (type !== "change" && type !== "dispose") return;
    stop();
    show(undefined);
    predictions.replaceChildren();
  });
  show(undefined);
  return element;
}
