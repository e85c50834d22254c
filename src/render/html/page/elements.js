// The pieces that the whole page is built from. Strings only ever become text nodes.
"use strict";

const contents = JSON.parse(document.getElementById("contents").textContent);
const { record } = contents;
const options = JSON.parse(record.options);

/** How many items of a list are built at a time. */
const BATCH = 50;

/** Each verdict's tone, its mark for print without colour, and its meaning. */
const VERDICTS = {
  refuted: ["bad", "✕", "No implementation meets it."],
  vacuous: ["bad", "✕", "Its subject cannot be built, or its assumptions never hold."],
  open: ["warn", "!", "Some implementation fails it."],
  unknown: ["warn", "?", "The tool could not decide it."],
  proved: ["good", "✓", "Every implementation meets it."],
  given: ["plain", "–", "Asserted by the model, and taken on trust."],
  informal: ["plain", "–", "Prose, in whole or in part, which a person must judge."],
};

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

/** A bound as a float, to draw with. No figure that is shown passes through here. */
function approximate(exact, unbounded) {
  const [top, bottom = 1] = exact.split("/");
  return exact === "*" ? unbounded : top / bottom;
}

function badge(verdict, words = verdict) {
  const mark = html("span", { "aria-hidden": true }, VERDICTS[verdict][1]);
  return html(`span.badge.${tone(verdict)}`, { title: words === verdict ? VERDICTS[verdict][2] : "" }, mark, words);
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

/** Fills a container with the first items of a list, and a button for more. */
function batched(container, items, build, size = BATCH) {
  let shown = 0;
  const button = html("button", { click: () => show(Math.max(size, shown)) });
  const more = html(container.tagName === "UL" ? "li.more" : "div.more", button);
  const show = (count) => {
    const batch = items.slice(shown, shown + count).map((item, at) => build(item, shown + at));
    more.before(...batch);
    shown += batch.length;
    button.textContent = `${(items.length - shown).toLocaleString("en")} more`;
    if (shown < items.length) return;
    if (document.activeElement === button) fill(batch[0], [], [{ tabindex: -1 }]).focus();
    more.remove();
  };
  more.showAtMost = show;
  container.append(more);
  show(size);
  return container;
}

/** A list of terms and what they are, from pairs. Those with nothing to say are left out. */
function facts(pairs) {
  const rows = pairs.filter((pair) => pair?.[1]);
  return rows.length > 0 && html("dl", rows.map(([term, text]) => [html("dt", term), html("dd", text)]));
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
