// Follows links, and keeps the open sheet, run and step in the address, so that a reload or a copied
// link comes back to them. A page in a frame, as in a notebook, leaves its host's history and
// scrolling alone.

const address = (() => {
  const isFramed = window !== window.top;
  let isFollowing = false;

  function remember(isNewPlace) {
    const run = stepper.run();
    const place = run ? `${run.id}:${stepper.step()}` : byId("index") && sheet.root()?.id;
    const url = location.href.split("#")[0] + (place ? `#${place}` : "");
    try {
      history[isNewPlace && !isFramed ? "pushState" : "replaceState"](null, "", url);
    } catch {
      // A sandbox has no history, and the page works without.
    }
  }

  function openSheet(root) {
    if (sheet.root()) stepper.select(null);
    sheet.open(root);
    if (!root) return;
    viewer.enter();
    stepper.select(root.querySelector("article.answer"), true);
  }

  /** Opens what a hash names: a sheet, a run, or a run at a step. Any other is the first screen. */
  function show(hash) {
    const [id, step] = hash.slice(1).split(":");
    const target = byId(id);
    const root = target?.closest(".sheet") ?? (byId("index") ? null : byId("sheet"));
    isFollowing = true;
    if (root !== sheet.root() || !root) openSheet(root);
    if (target?.matches("article")) {
      stepper.select(target);
      if (/^\d+$/.test(step)) stepper.showStep(Number(step));
    }
    isFollowing = false;
    return target;
  }

  /** Scrolls this page alone, which `scrollIntoView` would not. */
  function bringIntoView(target) {
    const run = target?.matches("article") && target;
    const pane = run ? run.closest(".facts") : document.querySelector("main");
    if (run) pane.scrollTop += run.getBoundingClientRect().bottom - pane.getBoundingClientRect().bottom;
    if (run || sheet.root()) scrollBy(0, (run || pane).getBoundingClientRect().top - 4);
  }

  function follow(hash) {
    const before = sheet.root();
    bringIntoView(show(hash));
    remember(sheet.root() !== before);
    if (sheet.root() === before) return;
    const back = before && byId("index").querySelector(`a[href^="#${before.dataset.prefix}"]`);
    (sheet.root()?.querySelector(".trail a") ?? back)?.focus({ preventScroll: isFramed || Boolean(sheet.root()) });
  }

  stepper.onChange(() => isFollowing || remember(false));
  addEventListener("hashchange", () => bringIntoView(show(location.hash)));
  return { follow, isFramed, start: () => (location.hash ? bringIntoView(show(location.hash)) : show("")) };
})();
