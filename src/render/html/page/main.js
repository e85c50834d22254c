// The bar at the top, and the way from an address to its place on the page.

/** How many more items of a long list are built for printing, where no one can ask for them. */
const PRINTED = 1000;

/** The sections that a print has in full. */
const ALWAYS_PRINTED = "header, #errors, #changes, #failures, #conflicts";

/** A browser may deny a page its storage or its history, and the page works without them. */
function attempt(act) {
  try {
    return act();
  } catch {
    return null;
  }
}

function switchTheme() {
  const root = document.documentElement;
  const isDark = root.dataset.theme ? root.dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  root.dataset.theme = isDark ? "light" : "dark";
  attempt(() => localStorage.setItem("abd-theme", root.dataset.theme));
}

function modelTitle() {
  const names = record.paths.map((path) => path.replace(/[\\/]+$/, "").replace(/^.*[\\/]/, "")).filter((name) => !/^\.*$/.test(name));
  return options.roots?.slice(0, 3).map(lastStep).join(", ")
    ?? (names.length === 1 ? names[0] : lastStep(contents.designs[0]?.name.split("::")[0] ?? "The model"));
}

/** Opens a card at one of its parts, and gives the element to look at. */
function enter(card, root, names) {
  card.unfold();
  return card.querySelector(".assembly")?.show(pathOf(root, names)) ?? card;
}

/** Builds and opens what an address stands for, and gives its element. */
function reveal([sort, key, ...names]) {
  const [claim, design, type] = [claimsByKey, designsByKey, typesByKey].map((all) => all.get(key));
  if (sort === "claim" && claim) {
    const node = (isFailure(claim) ? lists.failures : lists.claims).nodeOf(claim);
    node.unfold?.();
    return node;
  }
  if (sort === "design" && design) return enter(lists.designs.nodeOf(design), design, names);
  if (sort === "clash") return lists.clashes.nodeOf(clashes.find((designs) => designs.includes(design)));
  if (sort === "conflict") return lists.conflicts.nodeOf(contents.requirements?.conflicts[key - 1]);
  if (sort === "term") return [...document.querySelectorAll("[data-term]")].find((node) => node.getAttribute("data-term") === key);
  if (sort === "type" && type) {
    lists.types.replaceChildren(kindCard(type));
    return enter(lists.types.firstChild, type, names);
  }
  return document.querySelector(`section[id="${CSS.escape(sort)}"]`);
}

function start() {
  const title = modelTitle();
  document.title = `${title}: design review`;
  const theme = attempt(() => localStorage.getItem("abd-theme"));
  if (theme) document.documentElement.dataset.theme = theme;

  const parts = sections();
  const report = html("div", { id: "report" }, overview(title), parts);
  const results = html("div", { id: "results" });
  const status = html("span.unseen", { role: "status" });
  const search = html("input", { type: "search", placeholder: "Search  /", "aria-label": "Search" });
  const links = html("nav", { "aria-label": "Sections" }, parts.map(({ id }) => html("a", { href: address(id) }, sentence(id.replace("-", " ")))));
  const switcher = html("button", { click: switchTheme, "aria-label": "Light or dark", title: "Light or dark" }, "◐");
  const bar = html("div.top", html("div", links, search, switcher, status));
  document.body.append(bar, html("main", results, report));
  const measure = () => document.documentElement.style.setProperty("--bar", `${bar.offsetHeight}px`);
  new ResizeObserver(measure).observe(bar);
  measure();

  // The report is only hidden during a search, so its folds stay as they were.
  const showResults = (query) => {
    report.hidden = query.trim() !== "";
    results.replaceChildren(...(report.hidden ? searchResults(query) : []));
    status.textContent = results.firstChild?.textContent ?? "";
  };

  /** How far down the reader was at each entry of the history. */
  const heights = new Map();
  let visit = 0;
  let beforeSearch = null;
  const markVisit = (method, url) => {
    visit = Math.random();
    attempt(() => history[method]({ visit }, "", url));
  };

  const follow = () => {
    const steps = stepsOf(location.hash);
    const height = heights.get(history.state?.visit);
    if (height === undefined) markVisit("replaceState", location.href);
    else visit = history.state.visit;
    search.value = steps[0] === "search" ? steps[1] ?? "" : "";
    showResults(search.value);
    for (const view of report.querySelectorAll(".assembly.entered")) view.show([]);
    const target = report.hidden ? null : reveal(steps);
    if (height === undefined && target) target.scrollIntoView();
    else scrollTo(0, height ?? 0);
    heights.set(visit, scrollY);
    report.querySelector(".target")?.classList.remove("target");
    if (!target) return;
    focusOn(target);
    if (!target.matches("section, .card")) target.classList.add("target");
  };

  search.addEventListener("input", () => {
    const isStart = !report.hidden;
    if (isStart) beforeSearch = { url: location.href, height: scrollY };
    showResults(search.value);
    if (report.hidden) {
      markVisit(isStart ? "pushState" : "replaceState", address("search", search.value));
      scrollTo(0, 0);
    } else if (!isStart) {
      markVisit("replaceState", beforeSearch?.url ?? "#");
      scrollTo(0, beforeSearch?.height ?? 0);
    }
    heights.set(visit, scrollY);
  });

  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape" && event.target === search) {
      search.value = "";
      search.dispatchEvent(new Event("input"));
    }
    if (event.key !== "/" || event.target === search || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    search.focus({ preventScroll: true });
  });

  // The browser would scroll to a section by itself, before the reader's place is noted.
  document.addEventListener("click", (event) => {
    const href = event.target instanceof Element && event.target.closest("a")?.getAttribute("href");
    if (!href || event.ctrlKey || event.metaKey || event.shiftKey) return;
    heights.set(visit, scrollY);
    attempt(() => {
      history[href === location.hash ? "replaceState" : "pushState"](null, "", href);
      event.preventDefault();
      follow();
    });
  });

  addEventListener("beforeprint", () => {
    for (const more of report.querySelectorAll(".more")) {
      if (!more.closest("details")) more.showAtMost(more.closest(ALWAYS_PRINTED) ? Infinity : PRINTED);
    }
  });
  addEventListener("scroll", () => history.state?.visit === visit && heights.set(visit, scrollY));
  addEventListener("popstate", follow);
  attempt(() => (history.scrollRestoration = "manual"));
  follow();
}

start();
