// Starts each browser of `plan.json`, and takes every case's page through its visits.

const fs = require("node:fs");
const path = require("node:path");
const { pathToFileURL } = require("node:url");
const puppeteer = require("puppeteer-core");
const plan = require("./plan.json");
const visits = require("./visits.js");

// A browser is to read local files, and to stay off the network.
const CHROMIUM = [
  "--headless",
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--host-resolver-rules=MAP * ~NOTFOUND",
  ...(plan.isRoot ? ["--no-sandbox"] : []),
];
const FIREFOX = {
  "network.dns.disabled": true,
  "network.proxy.type": 0,
  "network.trr.mode": 5,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
  "network.prefetch-next": false,
  "app.normandy.enabled": false,
  "browser.region.network.url": "",
  "dom.push.connection.enabled": false,
  "extensions.systemAddon.update.enabled": false,
  "media.gmp-manager.updateEnabled": false,
  "services.settings.server": "data:,#remote-settings-dummy/v1",
  "toolkit.telemetry.enabled": false,
  // Firefox cannot be told to change its theme, so it has the dark one throughout.
  "layout.css.prefers-color-scheme.content-override": 0,
};

function launch(name) {
  const places = process.env.PATH.split(path.delimiter).map((folder) => path.resolve(folder, name));
  const executablePath = [...places, path.resolve(name)].find((file) => fs.existsSync(file));
  if (!executablePath) throw new Error(`${name} is not installed; choose others with --browsers`);
  const own = /firefox/i.test(name) ? { browser: "firefox", extraPrefsFirefox: FIREFOX } : { args: CHROMIUM, pipe: true };
  return puppeteer.launch({ executablePath, timeout: 120_000, ...own });
}

/** What a visit can do with one case's page. `run` evaluates statements beside `reader.js`. */
function tabOf(page, browser, entry) {
  const file = (ending) => path.join(__dirname, entry.name + ending);
  const reader = fs.readFileSync(path.join(__dirname, "reader.js"), "utf8");
  return {
    page,
    entry,
    file,
    isFirefox: /firefox/i.test(browser),
    run: (statements, frame = page) => frame.evaluate(`(() => {${reader}\n${statements}})()`),
    async open(width, height, ending = ".html") {
      await page.setViewport({ width, height });
      await page.goto(pathToFileURL(file(ending)).href, { timeout: 120_000 });
      if (plan.isGrey) await page.evaluate(() => (document.documentElement.style.filter = "grayscale(1)"));
    },
    shoot: (what) => page.screenshot({ path: file(`.${what}.${path.basename(browser)}.png`) }),
  };
}

async function main() {
  for (const name of plan.browsers) {
    const browser = await launch(name);
    try {
      const page = await browser.newPage();
      const errors = [];
      page.on("pageerror", (error) => errors.push(error.message));
      for (const entry of plan.cases) {
        for (const visit of ["desktop", ...entry.visits]) {
          await page.goto("about:blank");
          const tab = tabOf(page, name, entry);
          await visits[visit](tab).catch((error) => errors.push(error.message.split("\n")[0]));
          if (errors.length) await tab.shoot(`${visit}-failed`);
          console.log(`${errors.length ? "FAILED" : "ok"}: ${name}: ${entry.name}: ${visit} ${errors.join("; ")}`);
          if (errors.splice(0).length) process.exitCode = 1;
        }
      }
    } finally {
      await browser.close();
    }
  }
}

main();
