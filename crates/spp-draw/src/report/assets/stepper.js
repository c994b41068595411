// Steps through a run, in its table and in the figure that is shown. Token counts and clearances
// can pass 2^53, so they are only ever copied as text.

const stepper = (() => {
  const MARKS = ["visited", "firing", "holds", "reached", "dropped"];
  const initialTokens = new Map();
  let run = null;
  let rows = [];
  let step = 0;

  const numberOf = (row) => Number(row.cells[0].textContent);
  const tokensOf = (row) => row.dataset.tokens.split(" ").filter(Boolean).map((pair) => pair.split("="));
  const orderOf = (article) => byId(article.id.replace("run", "order"));

  /** The first and last step of each stretch that an item of a run's own picture stands for. */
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
    for (const item of all(MARKS.map((mark) => `#viewer .${mark}`).join())) item.classList.remove(...MARKS);
  }

  function markModel() {
    const tokens = new Map();
    const fired = new Set();
    for (const row of rows.slice(0, step + 1)) {
      for (const [key, count] of tokensOf(row)) tokens.set(key, count);
      fired.add(row.dataset.fires);
    }
    for (const key of [...fired, ...tokens.keys()]) {
      const item = viewer.itemFor(key);
      if (item && (fired.has(key) || !item.matches(".detached"))) item.classList.add("visited");
    }
    for (const [key, count] of tokens) {
      const item = viewer.itemFor(key);
      if (item?.dataset.key === key) setTokens(item, count);
    }
    viewer.itemFor(rows[step].dataset.fires)?.classList.add("firing");
    for (const check of all(`.check[data-checks="${run.dataset.dropped}"]`, viewer.figure())) {
      check.classList.add("dropped");
    }
  }

  function markOrder() {
    const now = numberOf(rows[step]);
    for (const item of all("[data-key]", viewer.figure())) {
      const stretches = stretchesOf(item);
      item.classList.toggle("visited", stretches[0][0] <= now);
      item.classList.toggle("firing", !item.matches(".place") && stretches.some(([first, last]) => first <= now && now <= last));
    }
  }

  function markPicture() {
    clearMarks();
    const figure = viewer.figure();
    if (!run || !viewer.picture()) return;
    if (figure === orderOf(run)) markOrder();
    else markModel();
    const visited = new Set(all(".visited", figure).map((item) => item.dataset.key));
    for (const arc of all("[data-ends]", figure)) {
      arc.classList.toggle("visited", arc.dataset.ends.split(" ").every((end) => visited.has(end)));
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
    const where = `Step ${numberOf(row)} of ${numberOf(rows.at(-1))}`;
    const clearance = row.matches(".no-clearance *") ? "" : `, clearance ${row.cells[2].textContent.trim()}`;
    byId("status").textContent = `${where}${clearance}: ${row.cells[1].firstChild.textContent}`;
    const pane = run.querySelector(".scroll");
    pane.scrollTop += row.getBoundingClientRect().top - pane.getBoundingClientRect().top - pane.clientHeight / 2;
    markPicture();
  }

  /** Shows a run at its end, or none. */
  function select(article) {
    run?.classList.remove("selected");
    run = article;
    run?.classList.add("selected");
    rows = run ? all("tbody tr", run) : [];
    step = Math.max(rows.length - 1, 0);
    byId("stepper").hidden = !run;
    byId("show-order").hidden = !run || !orderOf(run);
    byId("slider").max = step;
    if (viewer.figure().id.startsWith("order")) viewer.show("opening");
    if (run) showStep(step);
    else markPicture();
  }

  /** Goes to the first row that has a step of this item in the run's own picture. */
  function showItem(item) {
    showStep(rows.findIndex((row) => numberOf(row) >= stretchesOf(item)[0][0]));
  }

  viewer.onChange(markPicture);
  return {
    select,
    showStep,
    showItem,
    showRow: (row) => showStep(rows.indexOf(row)),
    advance: (steps) => showStep(step + steps),
    order: () => run && orderOf(run),
    isActive: () => run !== null,
  };
})();
