// Steps through the attacks of the report. Token counts and clearances can pass 2^53, so they are
// only ever copied as text. Users' names are never read here.
"use strict";
(() => {
  const byId = (id) => document.getElementById(id);
  const all = (selector, root = document) => [...root.querySelectorAll(selector)];
  const figures = all("figure");
  const stories = all("article");
  const menu = byId("story");
  const initialTokens = new Map(all(".tokens").map((text) => [text, text.textContent]));
  /** A picture starts no smaller than this, so that its text can be read. */
  const LEGIBLE = 0.7;

  let figure = figures[0];
  let story = null;
  let rows = [];
  let step = 0;
  let scale = 1;

  const node = (key) => figure.querySelector(`[data-node="${key}"]`);
  const canvas = () => figure.querySelector(".canvas");
  const picture = () => figure.querySelector("svg");

  function zoom(wanted) {
    scale = Math.min(Math.max(wanted, 0.02), 3);
    picture().style.width = `${picture().viewBox.baseVal.width * scale}px`;
  }

  function fittingScale() {
    const { width, height } = picture().viewBox.baseVal;
    const room = parseFloat(getComputedStyle(canvas()).maxHeight);
    return Math.min(1.15, (canvas().offsetWidth - 4) / width, (room - 4) / height);
  }

  /** Scrolls `pane`, and not the page, until `element` is well inside it. */
  function reveal(element, pane) {
    if (!element) return;
    const [inner, outer] = [element.getBoundingClientRect(), pane.getBoundingClientRect()];
    const offset = (low, high) =>
      inner[low] < outer[low] + 40 || inner[high] > outer[high] - 40
        ? (inner[low] + inner[high] - outer[low] - outer[high]) / 2
        : 0;
    pane.scrollBy(offset("left", "right"), offset("top", "bottom"));
  }

  function setTokens(text, tokens) {
    text.textContent = tokens;
    text.classList.toggle("one", tokens === "1");
  }

  function resetPicture() {
    for (const text of all(".tokens", figure)) setTokens(text, initialTokens.get(text));
    for (const marked of all(".fired, .firing, .entered", figure)) {
      marked.classList.remove("fired", "firing", "entered");
    }
  }

  function mark(transition, name) {
    const parts = all(`[data-node="${transition}"], [data-of="${transition}"]`, figure);
    for (const part of parts) part.classList.add(name);
  }

  function showStep(wanted) {
    if (!story) return;
    step = Math.min(Math.max(wanted, 0), rows.length - 1);
    const [row, done, atEnd] = [rows[step], rows.slice(0, step + 1), step === rows.length - 1];

    resetPicture();
    const changes = done.flatMap((past) => past.dataset.tokens.split(" ").filter(Boolean));
    for (const [place, tokens] of new Map(changes.map((change) => change.split("=")))) {
      const text = node(place)?.querySelector(".tokens");
      if (text) setTokens(text, tokens);
    }
    for (const transition of new Set(done.map((past) => past.dataset.fires))) {
      mark(transition, "fired");
    }
    mark(row.dataset.fires, "firing");
    if (atEnd) node(story.dataset.secret).classList.add("entered");

    for (const other of rows) other.classList.toggle("current", other === row);
    byId("slider").value = step;
    byId("first").disabled = byId("back").disabled = step === 0;
    byId("last").disabled = byId("next").disabled = atEnd;
    byId("status").textContent =
      `Step ${row.cells[0].textContent} of ${rows.at(-1).cells[0].textContent}: ` +
      `clearance ${row.dataset.clearance} of ${story.dataset.required}` +
      (atEnd ? ", secret entered" : "");
    reveal(row, story.querySelector(".scroll"));
    reveal(node((step === 0 ? rows[1] : row).dataset.fires), canvas());
  }

  /** Shows the attack with this id, or the policy itself if there is none. */
  function showStory(id) {
    resetPicture();
    for (const dropped of all(".dropped")) dropped.setAttribute("class", "protected");
    story = stories.find((article) => article.id === id) ?? null;
    const before = figure;
    figure = figures[story?.dataset.figure ?? 0];
    for (const other of figures) other.hidden = other !== figure;
    for (const other of stories) other.hidden = other !== story;
    if (figure !== before || !picture().style.width) zoom(Math.max(fittingScale(), LEGIBLE));
    if (!story) reveal(figure.querySelector(".secret"), canvas());
    if (!menu) return;
    menu.value = id;
    byId("stepper").hidden = !story;
    if (!story) return;
    for (const dropped of all(`[data-event="${story.dataset.dropped}"]`, figure)) {
      dropped.setAttribute("class", "protectable dropped");
    }
    rows = all("tbody tr", story);
    byId("slider").max = rows.length - 1;
    showStep(0);
  }

  function showLinked(hash) {
    const id = hash.slice(1);
    if (!stories.some((article) => article.id === id)) return;
    showStory(id);
    byId("viewer").scrollIntoView({ block: "nearest" });
  }

  document.body.classList.add("live");
  byId("smaller").onclick = () => zoom(scale / 1.25);
  byId("larger").onclick = () => zoom(scale * 1.25);
  byId("fit").onclick = () => zoom(fittingScale());
  showStory(menu?.value ?? "");
  if (!menu) return;

  showLinked(location.hash);
  menu.onchange = () => showStory(menu.value);
  byId("first").onclick = () => showStep(0);
  byId("back").onclick = () => showStep(step - 1);
  byId("next").onclick = () => showStep(step + 1);
  byId("last").onclick = () => showStep(rows.length);
  byId("slider").oninput = (event) => showStep(Number(event.target.value));
  document.addEventListener("click", (event) => {
    const link = event.target.closest("#policy a");
    const chosen = event.target.closest(".protected[data-event]");
    const row = event.target.closest("article tbody tr");
    if (link) {
      event.preventDefault();
      showLinked(link.hash);
    }
    if (chosen) showLinked(`#without-${chosen.dataset.event}`);
    if (row) showStep(rows.indexOf(row));
  });
  document.addEventListener("keydown", (event) => {
    const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!move || !story || event.altKey || event.metaKey || event.target.id === "slider") return;
    event.preventDefault();
    showStep(step + move);
  });
})();
