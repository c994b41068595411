// Shows one figure of the open sheet at a time, opens folds, and points at nodes.

const viewer = (() => {
  const MOST_LISTED = 2000;
  const listeners = [];
  let figure = null;
  /** The fold that is open, and the items of the figure by their keys. */
  let fold = null;
  let items = new Map();

  const picture = () => figure?.querySelector(".canvas svg");
  const hasFolds = (figure) => Boolean(figure.querySelector(".canvas .fold"));

  /** Brings the controls into the sheet that has just been opened. */
  function enter() {
    const { noun } = sheet.root().dataset;
    const [opening, whole] = [sheet.part("opening"), sheet.part("whole")];
    opening.parentNode.prepend(byId("tools"));
    opening.parentNode.append(byId("list"), byId("stepper"));
    byId("show-opening").textContent = hasFolds(opening) || whole ? "Overview" : `The ${noun}`;
    byId("show-whole").textContent = `Whole ${noun}`;
    byId("search").value = "";
    show(opening);
  }

  function show(wanted, openFold = null) {
    if (figure) figure.hidden = true;
    [figure, fold] = [wanted, openFold];
    figure.hidden = false;
    items = new Map(all("[data-key]", figure).map((item) => [item.dataset.key, item]));
    for (const item of all(".canvas :is(.fold, .check)", figure)) {
      item.setAttribute("tabindex", 0);
      item.setAttribute("role", "button");
    }
    if (picture()) camera.present(picture());
    byId("up").hidden = !fold;
    for (const [button, kinds] of [["opening", ".opening, .own"], ["whole", ".whole"], ["order", ".order"]]) {
      byId(`show-${button}`).setAttribute("aria-pressed", figure.matches(kinds));
    }
    for (const listener of listeners) listener();
  }

  /** A fold that has no picture of its own opens as a list of its nodes. */
  function list(key, first) {
    const { title, size } = sheet.fold(key);
    const nodes = sheet.nodesIn(key).sort((a, b) => (b.key === first) - (a.key === first));
    const entries = nodes.slice(0, MOST_LISTED).map((node) => {
      const entry = document.createElement("li");
      [entry.textContent, entry.dataset.key] = [node.text, node.key];
      return entry;
    });
    const [heading, canvas, caption] = byId("list").children;
    heading.textContent = title;
    canvas.replaceChildren(...entries);
    caption.textContent = `The page has no picture of this fold. It lists ${entries.length} of its ${size} nodes.`;
    show(byId("list"), key);
    canvas.scrollTop = 0;
  }

  function open(key, wanted) {
    if (!key) show(sheet.part("opening"));
    else if (sheet.part(key)) show(sheet.part(key), key);
    else list(key, wanted);
  }

  /** Leaves the fold that is open, for the picture that has it. */
  function leave() {
    const left = fold;
    open(sheet.fold(left).parent);
    items.get(left).focus({ preventScroll: true });
  }

  /** The item that is this node or flow, or the fold that holds it. */
  const itemFor = (key) => [key, ...sheet.foldsAround(key)].map((key) => items.get(key)).find(Boolean);

  function pointAt(found) {
    for (const item of all(".found", sheet.root())) item.classList.remove("found");
    for (const item of found) item.classList.add("found");
  }

  /** Shows a node by itself, in whichever figure has it. */
  function goTo(key) {
    const [home] = sheet.foldsAround(key);
    const isInWhole = sheet.part("whole")?.querySelector(`[data-key="${key}"]`);
    if (!items.has(key) || items.get(key).matches(".neighbour")) {
      if (home && !sheet.part(home) && isInWhole) show(sheet.part("whole"));
      else open(home, key);
    }
    const item = items.get(key);
    pointAt(item ? [item] : []);
    if (item && picture()) camera.approach(picture(), item);
    else if (item) item.parentNode.scrollTop = item.offsetTop;
  }

  return {
    enter,
    show,
    open,
    leave,
    goTo,
    itemFor,
    pointAt,
    picture,
    hasFolds,
    figure: () => figure,
    isInFold: () => fold !== null,
    onChange: (listener) => listeners.push(listener),
  };
})();
