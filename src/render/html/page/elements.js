// The pieces that the whole page is built from. Strings only ever become text nodes.
"use strict";

const contents = JSON.parse(document.getElementById("contents").textContent);
const { record } = contents;
const options = JSON.parse(record.options);

/** How many items of a list are built at a time. */
const BATCH = 50;

/** Each verdict's tone, and its mark for print without colour. */
const VERDICTS = {
  refuted: ["bad", "✕"],
  vacuous: ["bad", "✕"],
  open: ["warn", "!"],
  unknown: ["warn", "?"],
  proved: ["good", "✓"],
  given: ["plain", "–"],
  informal: ["plain", "–"],
};

const meanings = new Map(contents.glossary.flatMap(([, entries]) => entries));

function fill(node, classes, children) {
  if (classes.length) node.setAttribute("class", classes.join(" "));
  for (const child of children.flat(Infinity)) {
    if (child instanceof Node || typeof child === "string") node.append(child);
    else if (child) {
      for (const [key, value] of Object.entries(child)) {
        if (typeof value === "function") node.addEventListener(key, value);
        else if (key === "style") Object.assign(node.style, value);
        else node.setAttribute(key, value);
      }
    }
  }
  return node;
}

/** `html("p.faint", {id: "a", click: act}, "text", node, [more])`. What is false is left out. */
function html(selector, ...children) {
  const [tag, ...classes] = selector.split(".").filter(Boolean);
  return fill(document.createElement(tag), classes, children);
}

function svg(selector, ...children) {
  const [tag, ...classes] = selector.split(".").filter(Boolean);
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), classes, children);
}

const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const sentence = (text) => text[0].toUpperCase() + text.slice(1);
const tone = (verdict) => VERDICTS[verdict][0];
const isFailure = ({ verdict }) => ["bad", "warn"].includes(tone(verdict));

/** A term of art, which links to its meaning. */
function term(name) {
  return meanings.has(name) ? html("a.term", { href: address("term", name), title: meanings.get(name) }, name) : name;
}

const commas = (items) => items.flatMap((item, at) => (at ? [", ", item] : [item]));
const assuming = (names) => names.length > 0 && html("span", "assuming ", commas(names.map(term)));

/** A bound as a float, to draw with. No figure that is shown passes through here. */
function approximate(exact, unbounded) {
  const [top, bottom = 1] = exact.split("/");
  return exact === "*" ? unbounded : top / bottom;
}

function badge(verdict, words = verdict) {
  const mark = html("span", { "aria-hidden": true }, VERDICTS[verdict][1]);
  return html(`span.badge.${tone(verdict)}`, { title: meanings.get(words) ?? "" }, mark, words);
}

/** A qualified name as its owners and its last step. An expression is all one step. */
function splitName(name) {
  const at = /[<>=]/.test(name) ? -1 : name.lastIndexOf("::");
  return at < 0 ? ["", name] : [name.slice(0, at), name.slice(at + 2)];
}

const lastStep = (name) => splitName(name)[1];

/** A place in brief: no folders, no line inside an archive, and no file where there is only one. */
function place(where) {
  if (!where) return null;
  const [archive] = where.match(/[^\\/]*\.mdzip(?=!)/) ?? [];
  const [only, ...others] = contents.record.files.slice(0, 2).map(([, path]) => `${path}:`);
  const line = others.length === 0 && where.startsWith(only) && `line ${where.slice(only.length)}`;
  return html("span.place", { title: where }, archive || line || where.replace(/^.*[\\/]/, ""));
}

const dotted = (...items) => items.filter(Boolean).flatMap((item, at) => (at ? [" · ", item] : [item]));

/** A fold whose body is built when it is first opened. */
function fold(selector, summary, body, isOpen = false) {
  const node = html(selector, html("summary", summary));
  let isBuilt = false;
  node.unfold = () => {
    node.open = true;
    if (!isBuilt) node.append(html("div.body", body()));
    isBuilt = true;
  };
  node.addEventListener("toggle", () => node.open && node.unfold());
  if (isOpen) node.unfold();
  return node;
}

/** Moves the focus to any element, and leaves the page where it is. */
function focusOn(node) {
  const target = node.matches("details") ? node.firstChild : node;
  if (target.tabIndex < 0) target.tabIndex = -1;
  target.focus({ preventScroll: true });
}

/** Fills a container with the first items of a list, and a button for more. `nodeOf` builds up to an item. */
function batched(container, items, build, size = BATCH) {
  const nodes = [];
  const button = html("button", { click: () => focusOn(show(Math.max(size, nodes.length))[0]) });
  const more = html(container.tagName === "UL" ? "li.more" : "div.more", button);
  const show = (count) => {
    const batch = items.slice(nodes.length, nodes.length + count).map((item, at) => build(item, nodes.length + at));
    for (const node of batch) {
      more.before(node);
      nodes.push(node);
    }
    button.textContent = `${(items.length - nodes.length).toLocaleString("en")} more`;
    if (nodes.length >= items.length) more.remove();
    return batch;
  };
  more.showAtMost = show;
  container.nodeOf = (item) => {
    const at = items.indexOf(item);
    if (at >= nodes.length) show(at + 1 - nodes.length);
    return nodes[at];
  };
  container.append(more);
  show(size);
  return container;
}

/** A text in which what stands between backticks is code. */
const withCode = (text) => text.split(/`([^`]*)`/).map((piece, at) => (at % 2 ? html("code", piece) : piece));

/** The items in groups, of which `keyOf` gives the same. */
function gathered(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return [...groups.values()];
}

/** Sentences from the text report. One that starts with spaces belongs to the one before. */
function remarkList(remarks, mood = "") {
  const line = (remark) => {
    const words = remark.trim().replace(/^(?:it|its|the|fails|holds|no|nothing|for|misses|margin|help:|in|each|one|an?) /, sentence);
    return html(`p.${remark.startsWith(" ") ? "detail" : ""}.${/misses|fails when/.test(remark) ? mood : ""}`, withCode(words), ".");
  };
  return remarks.length > 0 && html("div.remarks", remarks.map(line));
}

/** A list of terms and what they are, from pairs. Those with nothing to say are left out. */
function facts(pairs) {
  const rows = pairs.filter((pair) => pair?.[1]);
  return rows.length > 0 && html("dl", rows.map(([name, text]) => [html("dt", name), html("dd", text)]));
}

/** What `abd explain` prints: paragraphs, each with a heading. */
function evidence(title, text) {
  const paragraph = (lines) => {
    const [heading, ...rest] = lines.replaceAll("(--all shows", "(abd explain --all shows").split("\n");
    return [html("h5", heading), html("div.lines", rest.map((line) => {
      const [, indent, words] = line.match(/^( *)(.*)$/s);
      return html("div", { style: { marginLeft: `${Math.max(indent.length - 2, 0)}ch` } }, words);
    }))];
  };
  const body = () => text?.trim().split("\n\n").map(paragraph)
    ?? html("p.faint", "The page holds the evidence for its first verdicts only. abd explain prints this one.");
  return text !== "" && fold("details.evidence", title, body);
}
