// Shows one figure at a time, opens folds, and points at nodes.

const viewer = (() => {
  const MOST_LISTED = 2000;
  const listeners = [];
  let figure = byId("opening");
  /** The fold that is open, and the items of the figure by their keys. */
  let fold = null;
  let items = new Map();

  const picture = () => figure.querySelector(".canvas svg");

  function show(id, openFold = null) {
    figure.hidden = true;
    [figure, fold] = [byId(id), openFold];
    figure.hidden = false;
    items = new Map(all("[data-key]", figure).map((item) => [item.dataset.key, item]));
    for (const item of all(".canvas .fold", figure)) {
      item.setAttribute("tabindex", 0);
      item.setAttribute("role", "button");
    }
    byId("up").hidden = !fold;
    for (const kind of ["opening", "whole", "order"]) {
      byId(`show-${kind}`).setAttribute("aria-pressed", id.startsWith(kind));
    }
    for (const listener of listeners) listener();
  }

  /** A fold that has no picture of its own opens as a list of its nodes. */
  function list(key, first) {
    const { title, size } = model.folds.get(key);
    const nodes = model.nodesIn(key).sort((a, b) => (b.key === first) - (a.key === first));
    const entries = nodes.slice(0, MOST_LISTED).map((node) => {
      const entry = document.createElement("li");
      [entry.textContent, entry.dataset.key] = [node.text, node.key];
      return entry;
    });
    const [heading, canvas, caption] = byId("list").children;
    heading.textContent = title;
    canvas.replaceChildren(...entries);
    caption.textContent = `The page has no picture of this fold. It lists ${entries.length} of its ${size} nodes.`;
    show("list", key);
    canvas.scrollTop = 0;
  }

  function open(key, wanted) {
    if (!key) show("opening");
    else if (byId(key)) show(key, key);
    else list(key, wanted);
  }

  /** Leaves the fold that is open, for the picture that has it. */
  function leave() {
    const left = fold;
    open(model.folds.get(left).parent);
    items.get(left).focus();
  }

  /** The item that is this node or flow, or the fold that holds it. */
  const itemFor = (key) => [key, ...model.foldsAround(key)].map((key) => items.get(key)).find(Boolean);

  function pointAt(found) {
    for (const item of all(".found")) item.classList.remove("found");
    for (const item of found) item.classList.add("found");
  }

  /** Shows a node by itself, in whichever figure has it. */
  function goTo(key) {
    const [home] = model.foldsAround(key);
    const isInWhole = byId("whole")?.querySelector(`[data-key="${key}"]`);
    if (!items.has(key) || items.get(key).matches(".neighbour")) {
      if (home && !byId(home) && isInWhole) show("whole");
      else open(home, key);
    }
    const item = items.get(key);
    pointAt(item ? [item] : []);
    if (item && picture()) camera.approach(picture(), item);
    else item?.scrollIntoView({ block: "nearest" });
  }

  return {
    show,
    open,
    leave,
    goTo,
    itemFor,
    pointAt,
    picture,
    figure: () => figure,
    isInFold: () => fold !== null,
    onChange: (listener) => listeners.push(listener),
  };
})();
