// Connects the mouse and the keyboard to the viewer and the stepper, and opens the page.

(() => {
  const MOST_MATCHES = 12;
  /** A press that moves the pointer this many pixels is no click. */
  const CLICK = 5;
  let dragged = 0;
  const withPicture = (action) => viewer.picture() && action(viewer.picture());
  const zoom = (factor, pointer) => withPicture((svg) => camera.zoom(svg, factor, pointer));

  /** A picture with folds hides most of a run, so the run is then shown by itself. */
  function followLink(hash) {
    const article = byId(hash.slice(1));
    if (!article?.matches("article")) return;
    const wasByItself = viewer.figure().id.startsWith("order");
    stepper.select(article);
    const isHidden = viewer.figure().querySelector(".canvas .fold");
    if ((wasByItself || isHidden) && stepper.order()) viewer.show(stepper.order().id);
  }

  function activate(item) {
    const { key, checks } = item.dataset;
    const attack = document.querySelector(`article[data-dropped="${checks}"]`);
    if (key.startsWith("s")) stepper.showItem(item);
    else if (item.matches(".fold")) viewer.open(key);
    else if (item.matches(".neighbour")) viewer.goTo(key);
    else if (attack) followLink(`#${attack.id}`);
  }

  function showMatches() {
    const matches = model.search(byId("search").value);
    const entries = matches.slice(0, MOST_MATCHES).map((node) => {
      const [entry, button] = [document.createElement("li"), document.createElement("button")];
      button.textContent = node.text;
      button.onclick = () => {
        byId("matches").hidden = true;
        viewer.goTo(node.key);
      };
      entry.append(button);
      return entry;
    });
    const rest = document.createElement("li");
    if (matches.length === 0) rest.textContent = "Nothing has this name.";
    if (matches.length > MOST_MATCHES) rest.textContent = `and ${matches.length - MOST_MATCHES} more`;
    byId("matches").replaceChildren(...entries, rest);
    byId("matches").hidden = byId("search").value.trim() === "";
  }

  function onClick(event) {
    const at = (selector) => event.target.closest(selector);
    if (!at(".search")) byId("matches").hidden = true;
    if (at(".facts a")) {
      event.preventDefault();
      followLink(at(".facts a").hash);
    } else if (at("article tbody tr")) stepper.showRow(at("article tbody tr"));
    else if (at("svg [data-key]") && dragged < CLICK) activate(at("svg [data-key]"));
  }

  /** Points at the check or the secret of the row that the mouse or the focus is on. */
  function onRow(event) {
    const cell = event.target.closest("section td");
    if (cell?.scrollWidth > cell?.clientWidth) cell.title = cell.textContent;
    const { check, secret } = event.target.closest("section tr")?.dataset ?? {};
    viewer.pointAt(all(`[data-checks~="${check}"], [data-secrets~="${secret}"]`, viewer.figure()));
  }

  function onEscape() {
    if (!byId("matches").hidden) byId("matches").hidden = true;
    else if (viewer.isInFold()) viewer.leave();
    else stepper.select(null);
  }

  function actionOf({ key, shiftKey, target }) {
    const arrow = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[key];
    if (key === "Escape") return onEscape;
    if (target.id === "search") return key === "Enter" && (() => byId("matches").querySelector("button")?.click());
    if (arrow && shiftKey) return () => withPicture((svg) => camera.move(svg, -80 * arrow[0], -80 * arrow[1]));
    if (arrow) return arrow[0] && stepper.isActive() && target.id !== "slider" && (() => stepper.advance(arrow[0]));
    if (key === "Enter" || key === " ") return target.matches(".fold") && (() => activate(target));
    const button = { "+": "larger", "=": "larger", "-": "smaller", 0: "fit" }[key];
    return key === "/" ? () => byId("search").focus() : button && (() => byId(button).click());
  }

  function onKey(event) {
    const action = !event.altKey && !event.ctrlKey && !event.metaKey && actionOf(event);
    if (!action) return;
    event.preventDefault();
    action();
  }

  function onDrag(event) {
    if (event.buttons !== 1 || !event.target.closest(".canvas svg")) return;
    dragged += Math.hypot(event.movementX, event.movementY);
    camera.move(viewer.picture(), event.movementX, event.movementY);
  }

  function onWheel(event) {
    if (!event.target.closest(".canvas svg")) return;
    event.preventDefault();
    zoom(Math.exp(-event.deltaY / 500), event);
  }

  const buttons = {
    "show-opening": () => viewer.show("opening"),
    "show-whole": () => viewer.show("whole"),
    "show-order": () => viewer.show(stepper.order().id),
    up: viewer.leave,
    smaller: () => zoom(0.8),
    larger: () => zoom(1.25),
    fit: () => withPicture(camera.fit),
    first: () => stepper.showStep(0),
    back: () => stepper.advance(-1),
    next: () => stepper.advance(1),
    last: () => stepper.showStep(Infinity),
    close: () => stepper.select(null),
  };
  for (const [id, action] of Object.entries(buttons)) byId(id).onclick = action;
  byId("slider").oninput = (event) => stepper.showStep(Number(event.target.value));
  byId("search").oninput = showMatches;
  document.addEventListener("click", onClick);
  document.addEventListener("keydown", onKey);
  byId("viewer").addEventListener("pointerdown", () => (dragged = 0));
  byId("viewer").addEventListener("pointermove", onDrag);
  byId("viewer").addEventListener("wheel", onWheel, { passive: false });
  for (const type of ["mouseover", "focusin"]) document.querySelector(".facts").addEventListener(type, onRow);
  addEventListener("beforeprint", () => byId("warnings")?.setAttribute("open", ""));

  document.body.classList.add("live");
  byId("show-whole").hidden = !byId("whole");
  if (byId("opening").querySelector(".canvas .fold") || byId("whole")) byId("show-opening").textContent = "Overview";
  viewer.show("opening");
  stepper.select(document.querySelector("article.answer"));
  followLink(location.hash);
})();
