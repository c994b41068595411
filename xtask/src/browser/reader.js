// Runs inside a report, and works the page as a reader would. A check that fails throws.

/** The least height of a name on the opening screen, in pixels. */
const LEGIBLE = 7;
const SHOWN = ".sheet.open figure:not([hidden])";
/** On a page of hundreds of models, it pays to look only in the sheet that is open. */
const scope = (selector) => (/^(\.sheet\.open |article\.selected|\.visited)/.test(selector) && sheet.root()) || document;
const one = (selector) => scope(selector).querySelector(selector);
const all = (selector, root = scope(selector)) => [...root.querySelectorAll(selector)];
const shown = (selector) => one(`${SHOWN} ${selector}`);
const runLink = () => one("section a[href*=run-]");
const marking = () => all(`${SHOWN} .tokens`).map((text) => text.textContent).join();

function expect(condition, what) {
  if (!condition) throw new Error(`expected: ${what}`);
}

function shows(selector, text) {
  expect(all(selector).some((element) => element.textContent.includes(text)), `${selector} shows ${text}`);
}

function click(target) {
  const element = typeof target === "string" ? one(target) : target;
  element.dispatchEvent(new MouseEvent("click", { bubbles: true, cancelable: true }));
}

function press(key, target = document.body) {
  target.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
}

function search(words) {
  one("#search").value = words;
  one("#search").dispatchEvent(new Event("input"));
  press("Enter", one("#search"));
}

function isInside(element, container) {
  const [inner, outer] = [element.getBoundingClientRect(), container.getBoundingClientRect()];
  const holds = (low, high) => outer[low] - 1 <= inner[low] && inner[high] <= outer[high] + 1;
  return holds("left", "right") && holds("top", "bottom");
}

/** Every check and secret is in view, or is counted in a fold that is. */
function checkOpeningView() {
  const { scrollWidth, scrollHeight } = document.documentElement;
  expect(scrollWidth <= innerWidth && scrollHeight <= innerHeight, "the page is one screenful");
  const canvas = one(".sheet.open .opening .canvas");
  const inView = all("[data-key]", canvas).filter((item) => isInside(item, canvas));
  for (const kind of ["check", "secret"]) {
    const listedIn = (item) => item.dataset[`${kind}s`]?.split(" ") ?? [];
    const seen = new Set(inView.flatMap(listedIn));
    const inTables = all(`.sheet.open section tr[data-${kind}]`).map((row) => row.dataset[kind]);
    for (const id of [...inTables, ...all("[data-key]", canvas).flatMap(listedIn)]) {
      expect(seen.has(id), `${kind} ${id} is in the opening view`);
    }
    for (const fold of all(`.fold[data-${kind}s]`, canvas)) {
      const counted = fold.querySelector(".label").textContent.match(`([\\d,]+) ?(more ?)?${kind}`)?.[1];
      expect(Number(counted?.replaceAll(",", "")) >= listedIn(fold).length, `a fold counts its ${kind}s`);
    }
  }
  const scale = canvas.querySelector("svg").getScreenCTM().a;
  expect(13 * scale >= LEGIBLE, `names can be read, but the scale is ${scale.toFixed(2)}`);
}

function checkLabels() {
  expect(all(SHOWN).length === 1, "one picture shows");
  const svg = shown(".canvas svg");
  if (!svg) return;
  const slack = svg.getScreenCTM().a;
  const boxes = all("text:not(.tokens)", svg).map((text) => [text.getBoundingClientRect(), text.textContent]);
  boxes.sort(([a], [b]) => a.left - b.left);
  boxes.forEach(([box, text], index) => {
    const overlaps = ([other]) =>
      other.left + slack < box.right && other.top + slack < box.bottom && box.top + slack < other.bottom;
    const other = boxes.slice(index + 1).find(overlaps);
    expect(!other, `“${text}” and “${other?.[1]}” do not overlap in #${one(SHOWN).id}`);
  });
  for (const label of all(":not(.frame) > .label", svg)) {
    const body = label.parentNode.querySelector("rect.body");
    expect(!body || isInside(label, body), `“${label.textContent}” fits its box`);
  }
}

function checkFolds(depth) {
  const before = one(SHOWN);
  for (const fold of all(`${SHOWN} .canvas .fold`).slice(0, 6)) {
    if (depth % 2) click(fold);
    else press("Enter", fold);
    expect(one(SHOWN) !== before, "a fold opens");
    checkLabels();
    if (depth < 1) checkFolds(depth + 1);
    click("#up");
    expect(one(SHOWN) === before, "a fold closes");
  }
}

function checkSearch() {
  const { nodes } = JSON.parse(one(".sheet.open script").textContent);
  for (const [, , text] of [0, 0.5, 0.999].map((share) => nodes[Math.floor(share * nodes.length)])) {
    search(text);
    const found = shown(".found");
    expect(found?.textContent.toLowerCase().includes(text.toLowerCase()), `“${text}” is found`);
    expect(isInside(found, shown(".canvas")), `“${text}” is brought into view`);
  }
  search("");
  click("#show-opening");
}

function checkRun(run) {
  const rows = all("tbody tr", run);
  const isAt = (step) => run.querySelector(".current") === rows[step];
  expect(one("article.selected") === run && isAt(rows.length - 1), `${run.id} opens at its end`);
  checkLabels();
  if (one(SHOWN).matches(".order")) expect(shown(".reached"), "the secret is marked as reached");
  click("#first");
  const markings = [marking()];
  for (let step = 1; step < Math.min(rows.length, 8); step += 1) {
    click("#next");
    expect(isAt(step), `Next leads to step ${step}`);
    shows("#status", `Step ${rows[step].cells[0].textContent} of`);
    const fired = one(`${SHOWN} [data-key="${rows[step].dataset.fires?.split(" ")[0]}"]`);
    expect(!fired || fired.matches(".firing"), "the node that fires is marked");
    markings.push(marking());
  }
  while (markings.length > 1) {
    markings.pop();
    press("ArrowLeft");
    expect(marking() === markings.at(-1), "a step back puts the tokens back");
  }
  click(rows.at(-1).cells[1]);
  expect(one("#next").disabled, "a click on the last row ends the run");
  if (!one("#show-order").hidden) click("#show-order");
  checkLabels();
  press("Escape");
  expect(!one("article.selected") && !one(".visited"), "Escape closes the run");
}

function checkSheet() {
  checkOpeningView();
  checkLabels();
  checkFolds(0);
  if (!one("#show-whole").hidden) click("#show-whole");
  checkLabels();
  checkSearch();
  for (const link of all(".sheet.open a[href*=run-]").slice(0, 12)) {
    click(link);
    checkRun(one(link.hash));
  }
  const scale = () => shown(".canvas svg").getScreenCTM().a;
  const before = scale();
  press("-");
  expect(scale() < before, "the picture can be made smaller");
}

function checkPage() {
  expect(all("script").length === 2 + all(".sheet").length, "no name has become a script");
  expect(!one("[src], [href]:not([href^='#']), [onclick], [onerror]"), "nothing is fetched");
  expect(all("a").every((link) => document.getElementById(link.hash.slice(1))), "every link leads somewhere");
  checkFirstScreen();
  if (!one("#index")) return checkSheet();
  expect(one("#index.open") && !one(".sheet.open"), "a page of many models opens on its tables");
  const links = all("#models a[href$=sheet]");
  for (const link of new Set([links[0], links[1], links.at(-1)])) {
    click(link);
    shows(".sheet.open .trail", link.textContent);
    checkSheet();
    click(".sheet.open .trail a");
    expect(one("#index.open") && !one(".sheet.open"), "a sheet leads back to the tables");
  }
}

function isOnScreen(element) {
  const { left, top, right, bottom } = element.getBoundingClientRect();
  const isOnTop = element.contains(document.elementFromPoint((left + right) / 2, (top + bottom) / 2));
  return left >= 0 && top >= 0 && right <= innerWidth && bottom <= innerHeight + 1 && isOnTop;
}

function checkFirstScreen() {
  expect(document.documentElement.scrollWidth <= innerWidth, "the page is no wider than the screen");
  for (const part of all("h1, header dd, #question, #assumptions li:first-child")) {
    expect(isOnScreen(part), `“${part.textContent}” is on the first screen`);
  }
}

function checkNumbers() {
  for (const number of all("header dd, td.number").filter((it) => it.checkVisibility())) {
    const range = document.createRange();
    range.selectNodeContents(number);
    const feet = [...range.getClientRects()].map((box) => box.bottom);
    expect(Math.max(...feet) - Math.min(...feet) < 6, `${number.textContent} is on one line`);
  }
}

function checkPanes() {
  const parts = all(".plot svg, section, article, .viewer").filter((part) => part.checkVisibility());
  const boxes = parts.map((part) => part.getBoundingClientRect());
  const overlap = (a, b) => a !== b && a.left + 1 < b.right && b.left + 1 < a.right && a.top + 1 < b.bottom && b.top + 1 < a.bottom;
  expect(!boxes.some((a) => boxes.some((b) => overlap(a, b))), "no table, plot or picture covers another");
}

function checkRunInView() {
  const status = one("#status");
  for (const part of [one("article.selected h2"), one("article.selected .current"), status, one("#next"), shown(".canvas")]) {
    expect(isOnScreen(part), `“${part.textContent.slice(0, 30)}” is in view`);
  }
  expect(status.scrollWidth <= status.clientWidth, "the stepper has room for the event and the clearance");
}

/** The ground is dark, and all text has the contrast that WCAG asks for. */
function checkDarkTheme() {
  const linear = (value) => (value / 255) ** 2.2;
  const luminance = (colour) => [0.2126, 0.7152, 0.0722].reduce((sum, weight, at) => sum + weight * linear(colour.match(/[\d.]+/g)[at]), 0);
  const ground = (element) => {
    const colour = getComputedStyle(element).backgroundColor;
    return colour.endsWith(", 0)") ? ground(element.parentElement) : luminance(colour);
  };
  expect(ground(document.body) < 0.05, "the ground is dark");
  for (const text of all("h1, h2, p, dt, dd, li, th, td, a, small, .tag, button:enabled").filter((it) => it.checkVisibility())) {
    const [light, dark] = [luminance(getComputedStyle(text).color), ground(text)].sort((a, b) => b - a);
    expect((light + 0.05) / (dark + 0.05) >= 4.5, `“${text.textContent}” stands out from its ground`);
  }
}
