// Connects the mouse, fingers, the keyboard and the printer to the other parts, and opens the page.

(() => {
  const MOST_MATCHES = 100;
  /** A press that moves the pointer this many pixels is no click. */
  const CLICK = 5;
  let dragged = 0;
  /** Where each pointer that is down on the picture was last. */
  const pointers = new Map();
  const withPicture = (action) => viewer.picture() && action(viewer.picture());
  const zoom = (factor, pointer) => withPicture((svg) => camera.zoom(svg, factor, pointer));

  function activate(item) {
    const { key, checks } = item.dataset;
    const attack = all("article", sheet.root()).find((run) => checks?.split(" ").includes(run.dataset.dropped));
    if (key.startsWith("s")) stepper.showItem(item);
    else if (item.matches(".fold")) viewer.open(key);
    else if (item.matches(".neighbour")) viewer.goTo(key);
    else if (attack) address.follow(`#${attack.id}`);
  }

  function showMatches() {
    const matches = sheet.search(byId("search").value);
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

  function filterRows() {
    const wanted = byId("filter").value.trim().toLowerCase();
    for (const row of all("#index tbody tr")) row.classList.toggle("filtered", !row.textContent.toLowerCase().includes(wanted));
  }

  function onClick(event) {
    const at = (selector) => event.target.closest(selector);
    if (!at(".search")) byId("matches").hidden = true;
    if (at("a")) {
      event.preventDefault();
      address.follow(at("a").getAttribute("href"));
    } else if (at("article tbody tr")) stepper.showRow(at("article tbody tr"));
    else if (at("svg [data-key]") && dragged < CLICK) activate(at("svg [data-key]"));
  }

  /** Points at the check or the secret of the row that the mouse or the focus is on. */
  function onRow({ target }) {
    const cell = target.closest?.("section td");
    if (cell?.scrollWidth > cell?.clientWidth) cell.title = cell.textContent;
    if (!target.closest?.(".sheet.open .facts")) return;
    const { check, secret } = target.closest("section tr")?.dataset ?? {};
    viewer.pointAt(all(`[data-checks~="${check}"], [data-secrets~="${secret}"]`, viewer.figure()));
  }

  function onFocus(event) {
    if (event.target.matches?.("svg :focus-visible")) camera.reveal(viewer.picture(), event.target);
    onRow(event);
  }

  function onEscape() {
    if (!byId("matches").hidden) byId("matches").hidden = true;
    else if (viewer.isInFold()) viewer.leave();
    else if (stepper.run()) stepper.select(null);
    else if (byId("index")) address.follow("#index");
  }

  function actionOf({ key, shiftKey, target }) {
    const arrow = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[key];
    if (!sheet.root()) return key === "/" && target.id !== "filter" && (() => byId("filter").focus());
    if (key === "Escape") return onEscape;
    if (target.id === "search") return key === "Enter" && (() => byId("matches").querySelector("button")?.click());
    if (arrow && shiftKey) return () => withPicture((svg) => camera.move(svg, -80 * arrow[0], -80 * arrow[1]));
    if (arrow) return arrow[0] && stepper.run() && target.id !== "slider" && (() => stepper.advance(arrow[0]));
    if (key === "Enter" || key === " ") return target.matches("svg [data-key]") && (() => activate(target));
    const button = { "+": "larger", "=": "larger", "-": "smaller", 0: "fit" }[key];
    return key === "/" ? () => byId("search").focus() : button && (() => byId(button).click());
  }

  function onKey(event) {
    const action = !event.altKey && !event.ctrlKey && !event.metaKey && actionOf(event);
    if (!action) return;
    event.preventDefault();
    action();
  }

  function onPress(event) {
    if (pointers.size === 0) dragged = 0;
    if (event.button === 0 && event.target.closest(".canvas svg")) pointers.set(event.pointerId, event);
  }

  /** One pointer drags the picture, and two also pinch it. */
  function onMove(event) {
    const last = pointers.get(event.pointerId);
    if (!last || !viewer.picture()) return;
    if (event.buttons === 0) return pointers.delete(event.pointerId);
    const other = [...pointers.values()].find((pointer) => pointer !== last);
    const distance = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
    pointers.set(event.pointerId, event);
    dragged += distance(event, last);
    if (other) zoom(distance(event, other) / distance(last, other) || 1, other);
    else if (event.pointerType !== "touch" || viewer.picture().closest(".cropped")) {
      camera.move(viewer.picture(), event.clientX - last.clientX, event.clientY - last.clientY);
    }
  }

  /** Where there is a page to scroll, the wheel zooms only with Ctrl. */
  function onWheel(event) {
    const scrolls = address.isFramed || document.documentElement.scrollHeight > innerHeight + 1;
    if (!event.target.closest(".canvas svg") || (scrolls && !event.ctrlKey)) return;
    event.preventDefault();
    zoom(Math.exp(-event.deltaY / 500), event);
  }

  /** Paper has the answer, whatever the reader was looking at. */
  function onPrint() {
    const closed = all("details:not([open])");
    for (const details of closed) details.open = true;
    stepper.clearMarks();
    if (sheet.root()) viewer.pointAt([]);
    const lookAgain = camera.reset();
    const restore = () => {
      for (const details of closed) details.open = false;
      stepper.markPicture();
      lookAgain();
    };
    addEventListener("afterprint", restore, { once: true });
  }

  const buttons = {
    "show-opening": () => viewer.show(stepper.model()),
    "show-whole": () => viewer.show(sheet.part("whole")),
    "show-order": () => viewer.show(stepper.order()),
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
  byId("filter")?.addEventListener("input", filterRows);
  const onRelease = (event) => pointers.delete(event.pointerId);
  const listeners = {
    click: onClick,
    keydown: onKey,
    mouseover: onRow,
    focusin: onFocus,
    pointerdown: onPress,
    pointermove: onMove,
    pointerup: onRelease,
    pointercancel: onRelease,
    beforeprint: onPrint,
  };
  for (const [type, listener] of Object.entries(listeners)) addEventListener(type, listener);
  for (const element of all(".viewer")) element.addEventListener("wheel", onWheel, { passive: false });

  address.start();
})();
