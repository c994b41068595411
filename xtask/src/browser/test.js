// Runs after a report's own script, and works the page as a reader would. It leaves the number of
// checks, or the first failure, in an attribute of the root, and the page in the middle of an attack.
(() => {
  let checks = 0;
  const one = (selector) => document.querySelector(selector);
  const all = (selector) => [...document.querySelectorAll(selector)];
  const SHOWN = "figure:not([hidden])";
  const marking = () => all(`${SHOWN} .tokens`).map((text) => text.textContent).join();

  function expect(condition, what) {
    if (!condition) throw new Error(`expected: ${what}`);
    checks += 1;
  }

  function shows(selector, text) {
    expect(one(selector)?.textContent.includes(text), `${selector} shows ${text}`);
  }

  function click(target) {
    const element = typeof target === "string" ? one(target) : target;
    element.dispatchEvent(new MouseEvent("click", { bubbles: true, cancelable: true }));
  }

  function choose(option) {
    one("#story").selectedIndex = option;
    one("#story").dispatchEvent(new Event("change"));
  }

  function checkPicture() {
    expect(all(SHOWN).length === 1, "one picture shows");
    const frame = one(`${SHOWN} svg`).getBoundingClientRect();
    const holds = (outer, { left, right }) => outer.left - 1 <= left && right <= outer.right + 1;
    for (const text of all(`${SHOWN} .label, ${SHOWN} .caption`)) {
      const room = text.parentNode.querySelector("rect")?.getBoundingClientRect() ?? frame;
      expect(holds(room, text.getBoundingClientRect()), `${text.textContent} fits`);
    }
  }

  function checkStory(story) {
    const rows = [...story.querySelectorAll("tbody tr")];
    const isAt = (step) => story.querySelector(".current") === rows[step];
    expect(all("article:not([hidden])").length === 1 && !story.hidden, `only ${story.id} shows`);
    expect(isAt(0) && one("#back").disabled, "an attack opens at its start");
    const secret = one(`${SHOWN} [data-node="${story.dataset.secret}"]`);
    const markings = [marking()];
    expect(secret.querySelector(".tokens").textContent === "", "the secret starts empty");
    for (let step = 1; step < Math.min(rows.length, 12); step += 1) {
      click("#next");
      expect(isAt(step), `Next leads to step ${step}`);
      shows("#status", `clearance ${rows[step].cells[2].textContent.trim()} of`);
      const fired = one(`${SHOWN} [data-node="${rows[step].dataset.fires}"]`);
      expect(one(`${SHOWN} .firing[data-node]`) === fired, "the transition that fires is marked");
      markings.push(marking());
    }
    while (markings.length > 1) {
      markings.pop();
      document.body.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowLeft", bubbles: true }));
      expect(marking() === markings.at(-1), "a step back puts the tokens back");
    }
    click(rows.at(-1).cells[1]);
    expect(one("#next").disabled, "a click on the last row ends the attack");
    expect(secret.matches(".entered"), "the secret is marked as entered");
    expect(secret.querySelector(".tokens").textContent !== "", "the secret holds a token");
    const { clearance } = rows.at(-1).dataset;
    expect(BigInt(clearance) < BigInt(story.dataset.required), "the clearance is too low");
    one("#slider").value = 0;
    one("#slider").dispatchEvent(new Event("input"));
    expect(isAt(0) && marking() === markings[0], "the slider leads back to the start");
  }

  function checkPage() {
    expect(all("script").length === 3, "no name has become a script");
    expect(!one("[src], [href]:not([href^='#']), [onclick], [onerror]"), "nothing is fetched");
    expect(document.documentElement.scrollWidth <= innerWidth, "the page fits its window");
    checkPicture();
    for (const story of all("article").slice(0, 20)) {
      const link = one(`a[href="#${story.id}"]`);
      if (link) click(link);
      checkPicture();
      checkStory(story);
    }
    const width = () => one(`${SHOWN} svg`).getBoundingClientRect().width;
    const before = width();
    click("#smaller");
    expect(width() < before, "the picture can be made smaller");
    click("#larger");
    /* the case */
    expect(errors.length === 0, `no script fails, but: ${errors}`);
  }

  try {
    checkPage();
    document.documentElement.dataset.outcome = checks;
    if (one("#last")) ["#last", "#back"].forEach(click);
    scrollTo(0, 0);
  } catch (error) {
    document.documentElement.dataset.outcome = `${error} ${errors}`;
  }
})();
