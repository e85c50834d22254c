// The address of each claim, design and part, such as `#design/Survey::Drone/arms/motor`.

const address = (...steps) => `#${steps.map((step) => encodeURIComponent(step).replaceAll("%3A", ":")).join("/")}`;

function stepsOf(hash) {
  try {
    return hash.slice(1).split("/").map(decodeURIComponent);
  } catch {
    return [hash];
  }
}

const permalink = (href) => html("a.permalink", { href, title: "The address of this", "aria-label": "The address of this" }, "#");

/** Gives each item a key. An item that would repeat one has its number after it. */
function keyed(items, nameOf) {
  const byKey = new Map();
  const counts = new Map();
  for (const item of items) {
    const name = nameOf(item);
    counts.set(name, (counts.get(name) ?? 0) + 1);
    item.key = counts.get(name) > 1 ? `${name} (${counts.get(name)})` : name;
    byKey.set(item.key, item);
  }
  return byKey;
}

const claimsByKey = keyed(contents.claims, ({ name, subject }) => (subject ? `${name} for ${subject}` : name));
const designsByKey = keyed(contents.designs, ({ name }) => name);
for (const design of contents.designs) {
  for (const name of design.also.filter((one) => !designsByKey.has(one))) designsByKey.set(name, design);
}

const claimAddress = (claim) => address("claim", claim.key);

/** `root` is a design, or a kind of part that no design has. */
const partAddress = (root, path) => address(root.verdict ? "design" : "type", root.key, ...path.map((member) => member.name));

/** The members that these names lead through, as far as they lead. */
function pathOf(root, names) {
  const path = [];
  let kind = contents.kinds[root.kind];
  for (const name of names) {
    const member = kind?.members.find((one) => one.name === name);
    if (!member) break;
    path.push(member);
    kind = contents.kinds[member.kind];
  }
  return path;
}

const claimsByDesign = new Map();
for (const claim of contents.claims) {
  for (const design of new Set(claim.subjects.map(([, name]) => designsByKey.get(name)))) {
    if (!claimsByDesign.has(design)) claimsByDesign.set(design, []);
    claimsByDesign.get(design).push(claim);
  }
}
const claimsOf = (design) => claimsByDesign.get(design) ?? [];

/** For each kind of part, the nearest use of it under a design, or else the root that it is itself. */
const { uses, typesByKey } = (() => {
  const found = new Map();
  const walk = (roots) => {
    const fresh = roots.filter((root) => root.kind !== null && !found.has(root.kind) && found.set(root.kind, { root }));
    const pending = fresh.map((root) => root.kind);
    for (const owner of pending) {
      for (const member of contents.kinds[owner].members.filter((one) => !found.has(one.kind) && found.set(one.kind, { owner, member: one }))) {
        pending.push(member.kind);
      }
    }
  };
  walk(contents.designs);
  const types = [];
  for (const [kind, { name }] of contents.kinds.entries()) {
    if (found.has(kind)) continue;
    types.push({ name, kind });
    walk(types.slice(-1));
  }
  return { uses: found, typesByKey: keyed(types, ({ name }) => name) };
})();

/** The root and the path of the nearest use of a kind. */
function useOf(kind) {
  const path = [];
  let use = uses.get(kind);
  for (; !use.root; use = uses.get(use.owner)) path.push(use.member);
  return { root: use.root, path: path.reverse() };
}
