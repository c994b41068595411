// The ways in which readers meet a page. All but `desktop` need a page with a run. Keys, fingers
// and the printer are the browser's own here, while `reader.js` only sends events.

const fs = require("node:fs");

const OPEN_RUN = `click(runLink());`;

async function desktop(tab) {
  await tab.open(1440, 900);
  await tab.shoot("desktop");
  await tab.run(`checkPage(); ${tab.entry.script}`);
}

async function laptop(tab) {
  await tab.open(1366, 650);
  await tab.run(`checkFirstScreen(); checkPanes(); ${OPEN_RUN} checkPanes(); checkRunInView();`);
  await tab.shoot("laptop");
}

async function phone(tab) {
  await tab.open(390, 844);
  await tab.shoot("phone");
  await tab.run(`checkFirstScreen(); checkNumbers(); ${OPEN_RUN} checkRunInView(); checkNumbers();`);
  await tab.shoot("phone-run");
  const [x, y, left] = await tab.run(`
    for (let times = 0; times < 8; times += 1) click("#larger");
    const box = shown(".canvas").getBoundingClientRect();
    return [box.left + box.width / 2, box.top + box.height / 2, shown(".canvas svg").viewBox.baseVal.x];`);
  const finger = tab.page.touchscreen;
  await finger.touchStart(x, y);
  for (const way of [20, 40, 60, 80]) await finger.touchMove(x - way, y - way / 2);
  await finger.touchEnd();
  await tab.run(`
    const svg = shown(".canvas svg");
    expect((svg.viewBox.baseVal.x - ${left}) * svg.getScreenCTM().a > 70, "the picture follows a finger");`);
}

async function keyboard(tab) {
  await tab.open(1440, 900);
  await tab.run(`one("#fit").focus();`);
  await tab.page.keyboard.press("Tab");
  await tab.run(`expect(document.activeElement.matches(".canvas .check"), "Tab leads into the picture, to a check");`);
  await tab.page.keyboard.press("Enter");
  await tab.run(`
    const check = document.activeElement.dataset.checks;
    expect(one("article.selected")?.dataset.dropped === check, "Enter opens the attack without it");`);
}

async function reload(tab) {
  const state = `return [one(".sheet.open").id, one("article.selected")?.id, one("#status").textContent].join();`;
  await tab.open(1440, 900);
  const before = await tab.run(`${OPEN_RUN} click("#back"); ${state}`);
  await tab.page.reload();
  const after = await tab.run(state);
  if (before !== after) throw new Error(`a reload makes “${after}” of “${before}”`);
}

async function print(tab) {
  await tab.open(1440, 900);
  await tab.run(`
    const look = () => all(".opening .canvas svg").map((svg) => svg.getAttribute("viewBox") + svg.textContent).join();
    const first = look();
    ${OPEN_RUN}
    if (!one("#show-opening").hidden) click("#show-opening");
    click("#larger");
    addEventListener("beforeprint", () => (window.isAsFirst = look() === first && !one(".visited, .struck")));`);
  await tab.page.pdf({ path: tab.file(tab.isFirefox ? ".firefox.pdf" : ".pdf"), timeout: 120_000 });
  await tab.run(`
    expect(window.isAsFirst, "paper has neither the run nor the zoom");
    expect(shown(".visited"), "the run is back after printing");`);
}

async function dark(tab) {
  const prefer = (value) => tab.isFirefox || tab.page.emulateMediaFeatures([{ name: "prefers-color-scheme", value }]);
  await prefer("dark");
  await tab.open(1440, 900);
  await tab.run(`${OPEN_RUN} checkDarkTheme();`);
  await tab.shoot("dark");
  await prefer("light");
}

/** The page twice in one document, of which the second is in a sandbox. */
async function notebook(tab) {
  const html = fs.readFileSync(tab.file(".html"), "utf8").replaceAll("&", "&amp;").replaceAll('"', "&quot;");
  const frame = (sandbox) => `<iframe ${sandbox} width="980" height="640" srcdoc="${html}"></iframe>`;
  fs.writeFileSync(tab.file(".notebook.html"), `<meta charset="utf-8">${frame("")}${frame('sandbox="allow-scripts"')}`);
  await tab.open(1100, 700, ".notebook.html");
  const frames = await Promise.all((await tab.page.$$("iframe")).map((element) => element.contentFrame()));
  const [host, content] = [`return [location.href, history.length, scrollY].join();`, `return document.body.innerText;`];
  for (const [own, other] of [frames, frames.toReversed()]) {
    const around = async () => (await tab.run(host)) + (await tab.run(content, other));
    const before = await around();
    await tab.run(`${OPEN_RUN} click("#first"); press("ArrowRight"); shows("#status", "Step 1 of");`, own);
    if (before !== (await around())) throw new Error("a page disturbs its host or its neighbour");
  }
  await tab.shoot("notebook");
}

module.exports = { desktop, laptop, phone, keyboard, reload, print, dark, notebook };
