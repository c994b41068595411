// Zooms and moves a picture, by its view box.

const camera = (() => {
  /** The least scale at which a node that was looked for is shown. */
  const LEGIBLE = 0.9;

  /** The view box that each picture had before it was first moved. */
  const firstViews = new Map();

  const scaleOf = (svg) => svg.getScreenCTM().a;
  const pointAt = (svg, x, y) => new DOMPoint(x, y).matrixTransform(svg.getScreenCTM().inverse());

  /** A finger drags a picture that is partly out of view, and scrolls the page over any other. */
  function settle(svg) {
    const [left, top, width, height] = svg.dataset.bounds.split(" ").map(Number);
    const view = svg.viewBox.baseVal;
    const spare = [left - view.x, top - view.y, view.x + view.width - left - width, view.y + view.height - top - height];
    svg.parentNode.classList.toggle("cropped", Math.min(...spare) < -1);
  }

  function look(svg, ...view) {
    if (!firstViews.has(svg)) firstViews.set(svg, svg.getAttribute("viewBox"));
    svg.setAttribute("viewBox", view.join(" "));
    settle(svg);
  }

  /** Gives every picture its first view, and returns what undoes that. */
  function reset() {
    const views = [...firstViews.keys()].map((svg) => [svg, svg.getAttribute("viewBox")]);
    for (const [svg, view] of firstViews) look(svg, view);
    return () => views.forEach(([svg, view]) => look(svg, view));
  }

  /** Enlarges the picture around a point of the screen, or else around its middle. */
  function zoom(svg, factor, pointer) {
    const { x, y, width, height } = svg.viewBox.baseVal;
    const at = pointer ? pointAt(svg, pointer.clientX, pointer.clientY) : { x: x + width / 2, y: y + height / 2 };
    const shrink = scaleOf(svg) / Math.min(Math.max(scaleOf(svg) * factor, 0.005), 4);
    look(svg, at.x - (at.x - x) * shrink, at.y - (at.y - y) * shrink, width * shrink, height * shrink);
  }

  /** Moves the picture by some pixels of the screen. */
  function move(svg, across, down) {
    const { x, y, width, height } = svg.viewBox.baseVal;
    look(svg, x - across / scaleOf(svg), y - down / scaleOf(svg), width, height);
  }

  function fit(svg) {
    look(svg, svg.dataset.bounds);
    if (scaleOf(svg) > 1.25) zoom(svg, 1.25 / scaleOf(svg));
  }

  /** Readies a picture that is about to be seen. On a small screen it gives up its margins. */
  function present(svg) {
    settle(svg);
    if (firstViews.has(svg) || svg.closest(".cropped") || !svg.clientWidth || scaleOf(svg) > LEGIBLE) return;
    fit(svg);
    firstViews.delete(svg);
  }

  /** Moves an element to the middle, unless it is in view. */
  function reveal(svg, element) {
    const [inner, outer] = [element.getBoundingClientRect(), svg.getBoundingClientRect()];
    const isInside = (low, high) => inner[low] >= outer[low] && inner[high] <= outer[high];
    if (isInside("left", "right") && isInside("top", "bottom")) return;
    const offset = (low, high) => (outer[low] + outer[high] - inner[low] - inner[high]) / 2;
    move(svg, offset("left", "right"), offset("top", "bottom"));
  }

  /** Brings an element into view, large enough to read. */
  function approach(svg, element) {
    if (scaleOf(svg) < 0.6) zoom(svg, LEGIBLE / scaleOf(svg));
    reveal(svg, element);
  }

  return { zoom, move, fit, reveal, approach, present, reset };
})();
