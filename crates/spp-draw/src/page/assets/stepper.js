// Steps through a run, in its table and in the figure that is shown. Token counts and clearances
// can pass 2^53, so they are only ever copied as text.

const stepper = (() => {
  const MARKS = ["visited", "firing", "holds", "reached", "struck"];
  const initialTokens = new Map();
  const listeners = [];
  let run = null;
  let rows = [];
  let step = 0;

  const words = (list) => list?.split(" ") ?? [];
  const fired = (row) => Number(row?.dataset.fired ?? -1);
  /** The run's picture of a kind: `order`, or `own` for the model under marks of its own. */
  const figureOf = (kind) => run && byId(run.id.replace("run", kind));
  const hasOwnMarks = () => Boolean(run?.matches(".own-marks"));
  /** The picture of the model that is true of the run, if there is one. */
  const model = () => (hasOwnMarks() ? figureOf("own") : sheet.part("opening"));

  /** The first and last firing of each stretch that an item of a run by itself stands for. */
  const stretchesOf = (item) => item.dataset.key.slice(1).split(",").map((pair) => pair.split("-").map(Number));

  function setTokens(item, tokens) {
    item.classList.toggle("holds", tokens !== "");
    const text = item.querySelector(".tokens");
    if (!text) return;
    if (!initialTokens.has(text)) initialTokens.set(text, text.textContent);
    text.textContent = tokens;
    text.classList.toggle("one", tokens === "1");
  }

  function clearMarks() {
    for (const [text, tokens] of initialTokens) setTokens(text.parentNode, tokens);
    initialTokens.clear();
    for (const item of all(MARKS.map((mark) => `.${mark}`).join(), sheet.root() ?? byId("index"))) item.classList.remove(...MARKS);
  }

  function markModel() {
    const tokens = new Map();
    const passed = new Set();
    for (const { dataset } of rows.slice(0, step + 1)) {
      for (const pair of words(dataset.tokens)) tokens.set(...pair.split("="));
      for (const key of [...words(dataset.fires), ...words(dataset.passes)]) passed.add(key);
    }
    for (const key of [...passed, ...tokens.keys()]) {
      const item = viewer.itemFor(key);
      if (item && (passed.has(key) || !item.matches(".detached"))) item.classList.add("visited");
    }
    for (const [key, count] of tokens) {
      const item = viewer.itemFor(key);
      if (item?.dataset.key === key) setTokens(item, count);
    }
    for (const key of words(rows[step].dataset.fires)) viewer.itemFor(key)?.classList.add("firing");
  }

  function markOrder() {
    const [before, now] = [fired(rows[step - 1]), fired(rows[step])];
    for (const item of all("[data-key]", viewer.figure())) {
      const stretches = stretchesOf(item);
      item.classList.toggle("visited", stretches[0][0] <= now);
      item.classList.toggle("firing", !item.matches(".place") && stretches.some(([first, last]) => first <= now && before < last));
    }
  }

  function markPicture() {
    clearMarks();
    const figure = viewer.figure();
    if (!run || !viewer.picture()) return;
    if (figure === figureOf("order")) markOrder();
    else if (hasOwnMarks() && figure !== model()) return;
    else markModel();
    for (const event of words(run.dataset.struck)) {
      for (const check of all(`.check[data-checks="${event}"]`, figure)) check.classList.add("struck");
    }
    const visited = new Set(all(".visited", figure).map((item) => item.dataset.key));
    for (const arc of all("[data-ends]", figure)) {
      arc.classList.toggle("visited", words(arc.dataset.ends).every((end) => visited.has(end)));
    }
    const reached = step === rows.length - 1 ? all(`.secret.visited[data-secrets~="${run.dataset.secret}"]`, figure) : [];
    for (const secret of reached) secret.classList.add("reached");
    const firing = figure.querySelector(".firing");
    if (firing) camera.reveal(viewer.picture(), firing);
  }

  function showStep(wanted) {
    step = Math.min(Math.max(wanted, 0), rows.length - 1);
    const [row, atEnd] = [rows[step], step === rows.length - 1];
    for (const other of rows) other.classList.toggle("current", other === row);
    byId("slider").value = step;
    byId("first").disabled = byId("back").disabled = step === 0;
    byId("last").disabled = byId("next").disabled = atEnd;
    const [number, event, clearance] = row.cells;
    const where = `Step ${number.textContent} of ${rows.at(-1).cells[0].textContent}`;
    byId("status").textContent = `${where}${clearance ? `, clearance ${clearance.textContent}` : ""}: ${event.firstChild.textContent}`;
    const pane = run.querySelector(".scroll");
    pane.scrollTop += row.getBoundingClientRect().top - pane.getBoundingClientRect().top - pane.clientHeight / 2;
    markPicture();
    for (const listener of listeners) listener();
  }

  /** Shows a run at its end, or none. A picture with folds hides most of a run, which is then
      shown by itself, unless the reader is to see the `overview` first. */
  function select(article, overview = false) {
    const before = viewer.figure();
    run?.classList.remove("selected");
    run = article;
    run?.classList.add("selected");
    rows = run ? all("tbody tr", run) : [];
    step = Math.max(rows.length - 1, 0);
    byId("stepper").hidden = !run;
    byId("slider").max = step;
    byId("show-opening").hidden = !model();
    byId("show-whole").hidden = !sheet.part("whole") || hasOwnMarks();
    byId("show-order").hidden = !figureOf("order");
    const isByItself = !overview && (before.matches(".order") || viewer.hasFolds(before) || !model());
    if (isByItself && figureOf("order")) viewer.show(figureOf("order"));
    else if (hasOwnMarks() || before.matches(".order, .own")) viewer.show(model() ?? sheet.part("opening"));
    if (run) return showStep(step);
    markPicture();
    for (const listener of listeners) listener();
  }

  viewer.onChange(markPicture);
  return {
    select,
    showStep,
    clearMarks,
    markPicture,
    model,
    showItem: (item) => showStep(rows.findIndex((row) => fired(row) >= stretchesOf(item)[0][0])),
    showRow: (row) => showStep(rows.indexOf(row)),
    advance: (steps) => showStep(step + steps),
    order: () => figureOf("order"),
    run: () => run,
    step: () => step,
    onChange: (listener) => listeners.push(listener),
  };
})();
