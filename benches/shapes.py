"""Realistic model shapes. Each `name(n)` returns SysML v2 text whose length is linear in n.

SHAPES maps a name to (function, usual n, root, claim, right verdict). A claim's text does not depend
on n: the generator works out the tight limit and writes it in the root as an attribute.
`python shapes.py NAME N` prints a model. `files` and `xmi` are at the end, since they are not one text.
"""

import itertools
import sys
from collections.abc import Callable, Iterable
from random import Random

IMPORTS = (
    "private import ScalarValues::*; private import ISQ::*; private import SI::*;"
    " private import NumericalFunctions::*;"
)
FAN = 5


def package(members: Iterable[str]) -> str:
    return "\n".join(["package M {", IMPORTS, *members, "}", ""])


def kids(node: int, n: int) -> range:
    return range(min(n, FAN * node + 1), min(n, FAN * node + FAN + 1))


def path(node: int) -> str:
    steps = []
    while node:
        steps.append(f"p{node}")
        node = (node - 1) // FAN
    return ".".join(reversed(steps))


def leaves(n: int) -> list[int]:
    return [i for i in range(n) if not kids(i, n)]


def grams(i: int) -> tuple[int, int]:
    return 10 + i % 17, 12 + i % 17 + i % 5


def between(name: str, low: object, high: object, unit: str) -> str:
    return f"assert constraint {{ {name} >= {low} [{unit}] and {name} <= {high} [{unit}] }}"


def below(node: int, n: int) -> list[int]:
    return [x for k in kids(node, n) for x in below(k, n)] or [node]


def _bom(n: int, ranged: bool = False, limit_off: int = 0, heavier: int = 0) -> str:
    rng, assemblies, most = Random(1), max(1, n // 3), {}
    out = [
        "port def Power { attribute volts : ElectricPotentialValue; }",
        "abstract part def Item { attribute mass : MassValue; port feed : ~Power; port supply : Power; }",
    ]
    for i in reversed(range(n)):
        if i >= assemblies:
            low, high = grams(i)
            most[i] = high + heavier
            out.append(f"part def D{i} :> Item {{ {between('mass', low, most[i], 'g')} }}")
            continue
        parts = [*kids(i, assemblies), *rng.sample(range(assemblies, n), min(5, n - assemblies))]
        body, terms, single, most[i] = [], ["50 [g]"], [], 50
        for p in parts:
            count = 1 if p < assemblies else rng.choice([1, 1, 1, 2, 4])
            most[i] += count * most[p]
            if count == 1:
                body.append(f"part p{p} : D{p};")
                terms.append(f"p{p}.mass")
                single.append(p)
            else:
                body.append(f"part p{p} : D{p}[{'1..' if ranged else ''}{count}];")
                terms.append(f"sum(p{p}.mass)")
        body += [f"connect p{a}.supply to p{b}.feed;" for a, b in itertools.pairwise(single)]
        if i == 0:
            body.append(f"attribute limit : MassValue = {most[0] + limit_off} [g];")
        out.append(f"part def D{i} :> Item {{ {' '.join(body)} attribute :>> mass = {' + '.join(terms)}; }}")
    return package(out)


def bom(n: int) -> str:
    """A bill of materials: shared catalogue parts with bounded masses, ports, connected siblings.

    Root D0. `mass <= limit` is proved: the limit is the sum of the upper bounds.
    """
    return _bom(n)


def bom_open(n: int) -> str:
    """The same with ranged counts, and a limit 1 g under the greatest total. Root D0. `mass <= limit` is open."""
    return _bom(n, ranged=True, limit_off=-1)


def nested(n: int) -> str:
    """One usage that nests n usages, and a configuration that redefines each down to its leaves' masses.

    Root config. `mass == limit` is proved: the limit is the sum of the redefined values.
    """

    def base(i: int) -> str:
        if not (ks := kids(i, n)):
            return "{ attribute :>> mass default 1 [g]; }"
        parts = "\n".join(f"part p{k} : Item {base(k)}" for k in ks)
        wires = " ".join(f"connect p{a}.supply to p{b}.feed;" for a, b in itertools.pairwise(ks))
        return f"{{ {parts} {wires} attribute :>> mass = {' + '.join(f'p{k}.mass' for k in ks)}; }}"

    def config(i: int) -> str:
        parts = "\n".join(f"part :>> p{k} {{ {config(k)} }}" for k in kids(i, n))
        return parts or f"attribute :>> mass = {grams(i)[0]} [g];"

    total = sum(grams(i)[0] for i in leaves(n))
    return package(
        [
            "port def Power; part def Item { attribute mass : MassValue; port feed : ~Power; port supply : Power; }",
            f"part base : Item {base(0)}",
            f"part config :> base {{ {config(0)} attribute limit : MassValue = {total} [g]; }}",
        ]
    )


def _tree(n: int, leaf: str = "", inner: str = "", root: str = "") -> list[str]:
    out = []
    for i in range(n):
        if ks := kids(i, n):
            parts = " ".join(f"part p{k} : D{k};" for k in ks)
            total = " + ".join(f"p{k}.mass" for k in ks)
            extra = inner + (root if i == 0 else "")
            out.append(f"part def D{i} {{ {parts} attribute mass : MassValue = {total}; {extra} }}")
        else:
            out.append(f"part def D{i} {{ attribute mass : MassValue; {between('mass', *grams(i), 'g')} {leaf} }}")
    return out


def _limit(n: int, off: int = 0) -> str:
    return f"attribute limit : MassValue = {sum(grams(i)[1] for i in leaves(n)) + off} [g];"


def configurations(n: int) -> str:
    """A tree of n definitions, and n/10 top-level configurations that each fix one deep mass.

    Root c0. `mass <= limit` is proved: the limit is the sum of the upper bounds.
    """
    out, ls = _tree(n, root=_limit(n)), leaves(n)
    for c in range(max(1, n // 10)):
        leaf = ls[c * 7 % len(ls)]
        text = f"attribute :>> mass = {grams(leaf)[0]} [g];"
        for step in reversed(path(leaf).split(".")):
            text = f"part :>> {step} {{ {text} }}"
        out.append(f"part c{c} : D0 {{ {text} }}")
    return package(out)


def generations(n: int) -> str:
    """A chain of n specialisations. Each adds a part, tightens the mass and overrides a default.

    Root Latest. `mass < 102 [kg]` is proved: the last link asserts 101 kg.
    """
    out = [
        "part def Kit; part def G0 { attribute mass : MassValue; attribute rev : Natural default 0; }",
        *(
            f"part def G{i} :> G{i - 1} {{ part k{i} : Kit; attribute :>> rev default {i};"
            f" assert constraint {{ mass <= {101 + n - i} [kg] }} }}"
            for i in range(1, n + 1)
        ),
        f"part def Latest :> G{n};",
    ]
    return package(out)


THING = (
    "part def Thing { attribute own : MassValue; part subs : Thing[0..*];"
    " attribute mass : MassValue = own + sum(subs.mass); }"
)


def rollup(n: int) -> str:
    """The recursive roll-up: each definition's parts subset an inherited collection that is summed.

    Root D0. `mass <= limit` is proved, under closed-parts: the limit is the sum of the upper bounds.
    """
    out = [THING]
    for i in range(n):
        parts = " ".join(f"part p{k} : D{k} :> subs;" for k in kids(i, n))
        limit = f"attribute limit : MassValue = {sum(grams(j)[1] for j in range(n))} [g];" if i == 0 else ""
        out.append(f"part def D{i} :> Thing {{ {parts} {between('own', *grams(i), 'g')} {limit} }}")
    return package(out)


def rollup_nested(n: int) -> str:
    """The same roll-up as nested usages of one definition. Root top. `mass == limit` is proved."""

    def body(i: int) -> str:
        parts = "\n".join(f"part p{k} : Thing :> subs {{ {body(k)} }}" for k in kids(i, n))
        return f"attribute :>> own = {grams(i)[0]} [g]; {parts}"

    limit = f"attribute limit : MassValue = {sum(grams(i)[0] for i in range(n))} [g];"
    return package([THING, f"part top : Thing {{ {body(0)} {limit} }}"])


def rollup_wide(n: int) -> str:
    """One flat assembly whose n lines, each with a quantity, subset the summed collection.

    Root Board. `mass <= limit` is proved, under closed-parts.
    """
    out = [THING, *(f"part def D{i} :> Thing {{ {between('own', *grams(i), 'g')} }}" for i in range(n))]
    parts = "\n".join(f"part p{i} : D{i}[{1 + i % 4}] :> subs;" for i in range(n))
    limit = f"attribute limit : MassValue = {5 + sum((1 + i % 4) * grams(i)[1] for i in range(n))} [g];"
    return package([*out, f"part def Board :> Thing {{ attribute :>> own = 5 [g]; {parts} {limit} }}"])


def _requirements(n: int, kinds: int) -> str:
    out = [*_tree(n, root=_limit(n)), "part product : D0;"]
    for j, i in enumerate(leaves(n)):
        low, high = grams(i)
        bound = (high, low + 1, low - 1)[j % kinds]
        out.append(
            f"requirement <'R-{i}'> r{i} {{ doc /* Light enough. */ subject s : D{i};"
            f" require constraint {{ s.mass <= {bound} [g] }} }} satisfy r{i} by product.{path(i)};"
        )
    return package(out)


def requirements_mixed(n: int) -> str:
    """A requirement on each leaf, satisfied by its deep path: in turn proved, open and refuted.

    Root product. `mass <= limit` is proved.
    """
    return _requirements(n, 3)


def requirements_met(n: int) -> str:
    """The same with every requirement met. Root product. `mass <= limit` is proved."""
    return _requirements(n, 1)


def flow_down(n: int) -> str:
    """A specification: one parametrised limit, nested as the parts are, with a budget for each part.

    Root product. `mass <= limit` is proved, and so is the specification.
    """

    def spec(i: int) -> str:
        budget = sum(grams(j)[1] for j in below(i, n))
        inner = "\n".join(f"requirement r{k} {{ subject s{k} : D{k} = s{i}.p{k}; {spec(k)} }}" for k in kids(i, n))
        return f"require constraint {{ s{i}.mass <= {budget} [g] }} {inner}"

    top = f"requirement r0 {{ subject s0 : D0; {spec(0)} }}"
    return package([*_tree(n, root=_limit(n)), top, "part product : D0; satisfy r0 by product;"])


def _line(n: int, limit: str) -> str:
    out = ["part def Option { attribute mass : MassValue; }"]
    for i in range(n):
        variants = " ".join(
            f"variant part {v} : Option {{ attribute :>> mass = {w + i % 3} [kg]; }}"
            for v, w in (("basic", 1), ("plus", 2), ("top", 4))
        )
        out.append(f"variation part def V{i} :> Option {{ {variants} }}")
    slots = "\n".join(f"part s{i} : V{i};" for i in range(n))
    rules = [f"assert constraint {{ not (s{i} == V{i}::top and s{i + 1} == V{i + 1}::top) }}" for i in range(0, n - 1, 2)]
    rules += [f"assert constraint {{ s{i} == V{i}::top implies s{i + 3} != V{i + 3}::basic }}" for i in range(0, n - 3, 2)]
    free = sum(4 + i % 3 for i in range(n))
    value = {"free": free, "tight": free - 2 * (n // 2), "under": free - 2 * (n // 2) - 1}[limit]
    total = f"attribute mass : MassValue = {' + '.join(f's{i}.mass' for i in range(n))};"
    rest = "\n".join([slots, *rules, total, f"attribute limit : MassValue = {value} [kg];"])
    return package([*out, f"part def Line {{ {rest} }}"])


def line_loose(n: int) -> str:
    """A product line: n variation points of three variants, with excludes and requires rules.

    Root Line. `mass <= limit` is proved: the limit is the sum of the heaviest variants, whatever the rules.
    """
    return _line(n, "free")


def line_tight(n: int) -> str:
    """The same line. Root Line. `mass <= limit` is proved, but needs the rules: each pair loses 2 kg."""
    return _line(n, "tight")


def _power(n: int, off: int) -> str:
    out = [
        ("abstract part def Load { attribute voltage : ElectricPotentialValue; attribute current : ElectricCurrentValue;"
        " attribute power : PowerValue = voltage * current; }")
    ]
    most = sum(28 * (2 + i % 4) for i in leaves(n))
    for i in range(n):
        if ks := kids(i, n):
            parts = " ".join(f"part p{k} : D{k};" for k in ks)
            limit = f"attribute limit : PowerValue = {most + off} [W];" if i == 0 else ""
            out.append(f"part def D{i} {{ {parts} attribute power : PowerValue = {' + '.join(f'p{k}.power' for k in ks)}; {limit} }}")
        else:
            out.append(f"part def D{i} :> Load {{ {between('voltage', 22, 28, 'V')} {between('current', 1, 2 + i % 4, 'A')} }}")
    return package(out)


def power(n: int) -> str:
    """Loads with power = voltage * current, both in ranges, summed up a tree. Root D0. `power <= limit` is proved."""
    return _power(n, 0)


def power_open(n: int) -> str:
    """The same, 1 W under the greatest total. Root D0. `power <= limit` is open."""
    return _power(n, -1)


def _bus(n: int, off: int) -> str:
    out, most = [], sum(28 * (2 + i % 4) for i in leaves(n))
    for i in range(n):
        volts = "attribute voltage : ElectricPotentialValue;"
        if ks := kids(i, n):
            parts = " ".join(f"part p{k} : D{k}; bind p{k}.voltage = voltage;" for k in ks)
            top = f"{between('voltage', 22, 28, 'V')} attribute limit : PowerValue = {most + off} [W];" if i == 0 else ""
            total = " + ".join(f"p{k}.power" for k in ks)
            out.append(f"part def D{i} {{ {volts} {parts} attribute power : PowerValue = {total}; {top} }}")
        else:
            out.append(
                f"part def D{i} {{ {volts} attribute current : ElectricCurrentValue;"
                f" {between('current', 1, 2 + i % 4, 'A')} attribute power : PowerValue = voltage * current; }}"
            )
    return package(out)


def bus(n: int) -> str:
    """One bus voltage, 22 to 28 V, bound down the tree to loads that multiply it by their current.

    Root D0. `power <= limit` is proved: the limit is 28 V times the greatest currents.
    """
    return _bus(n, 0)


def handed_down(n: int) -> str:
    """A linear value handed down a tree by bindings: each leaf's mass is its count times the root's unit mass.

    Root D0. `mass <= limit` is proved: the unit is at most 3 g.
    """
    out, most = [], sum(3 * (1 + i % 4) for i in leaves(n))
    for i in range(n):
        if ks := kids(i, n):
            parts = " ".join(f"part p{k} : D{k}; bind p{k}.each = each;" for k in ks)
            top = f"{between('each', 2, 3, 'g')} attribute limit : MassValue = {most} [g];" if i == 0 else ""
            total = " + ".join(f"p{k}.mass" for k in ks)
        else:
            parts, top, total = "", "", f"{1 + i % 4} * each"
        out.append(f"part def D{i} {{ attribute each : MassValue; {parts} attribute mass : MassValue = {total}; {top} }}")
    return package(out)


def cross_bindings(n: int) -> str:
    """The root binds the signal of each leaf in the first half to one in the second half, by deep paths.

    Root D0. `mass <= limit` is proved: the bindings do not touch masses.
    """
    ls = leaves(n)
    binds = "\n".join(f"bind {path(a)}.rate = {path(b)}.rate;" for a, b in zip(ls, ls[len(ls) // 2 :]))
    leaf = f"attribute rate : FrequencyValue; {between('rate', 10, 100, 'Hz')}"
    return package(_tree(n, leaf=leaf, root=f"{binds} {_limit(n)}"))


def pipeline(n: int) -> str:
    """n siblings in series, each bound to the one before and adding 1 to 2 s. Root Chain. `delay <= limit` is proved."""
    stage = (
        "part def Stage { attribute t0 : DurationValue; attribute lag : DurationValue;"
        f" {between('lag', 1, 2, 's')} attribute t1 : DurationValue = t0 + lag; }}"
    )
    parts = "\n".join(f"part s{i} : Stage; bind s{i}.t0 = s{i - 1}.t1;" for i in range(1, n))
    ends = f"attribute delay : DurationValue = s{n - 1}.t1; attribute limit : DurationValue = {2 * n} [s];"
    return package([stage, f"part def Chain {{ part s0 : Stage {{ attribute :>> t0 = 0 [s]; }} {parts} {ends} }}"])


def margins(n: int) -> str:
    """Each assembly adds a growth margin of 2 to 5% to its parts' masses. Root D0. `mass <= limit` is proved."""
    from fractions import Fraction
    from math import ceil

    out = []
    most: dict[int, Fraction | int] = {}
    for i in reversed(range(n)):
        if ks := kids(i, n):
            most[i] = Fraction(105, 100) * sum(most[k] for k in ks)
            parts = " ".join(f"part p{k} : D{k};" for k in ks)
            limit = f"attribute limit : MassValue = {ceil(most[0])} [g];" if i == 0 else ""
            out.append(
                f"part def D{i} {{ {parts} attribute growth : Real; assert constraint {{ growth >= 0.02 and growth <= 0.05 }}"
                f" attribute mass : MassValue = (1 + growth) * ({' + '.join(f'p{k}.mass' for k in ks)}); {limit} }}"
            )
        else:
            most[i] = grams(i)[1]
            out.append(f"part def D{i} {{ attribute mass : MassValue; {between('mass', *grams(i), 'g')} }}")
    return package(out)


def optional_parts(n: int) -> str:
    """One assembly with n options, [0..1] each, where every second one needs the next.

    Root Cab. `mass <= limit` is open: the limit is 1 g under the total with every option.
    """
    out = [f"part def D{i} {{ attribute mass : MassValue = {grams(i)[0]} [g]; }}" for i in range(n)]
    parts = "\n".join(f"part o{i} : D{i}[0..1];" for i in range(n))
    size = "SequenceFunctions::size"
    rules = "\n".join(f"assert constraint {{ {size}(o{i}) <= {size}(o{i + 1}) }}" for i in range(0, n - 1, 2))
    total = " + ".join(f"sum(o{i}.mass)" for i in range(n))
    limit = f"attribute limit : MassValue = {sum(grams(i)[0] for i in range(n)) - 1} [g];"
    return package([*out, f"part def Cab {{ {parts} {rules} attribute mass : MassValue = {total}; {limit} }}"])


def flow_down_open(n: int) -> str:
    """`flow_down` after some leaves' tolerances grew by 1 g, so that the specification is open.

    Root product. `mass <= limit` is open, if n is 50 or more.
    """
    return flow_down(n).replace("and mass <= 20 [g]", "and mass <= 21 [g]")


def option_tree(n: int) -> str:
    """A tree whose every leaf is a choice of two variants, trading mass against cost, with no rules.

    Root D0. `mass <= limit and cost <= budget` is open: the heavy variants break the limit by 1 g.
    """
    out = ["part def Item { attribute mass : MassValue; attribute cost : Real; }"]
    for i in range(n):
        if ks := kids(i, n):
            parts = " ".join(f"part p{k} : D{k};" for k in ks)
            totals = " ".join(f"attribute :>> {a} = {' + '.join(f'p{k}.{a}' for k in ks)};" for a in ("mass", "cost"))
            top = f"{_limit(n, -1)} attribute budget : Real = {9 * n};" if i == 0 else ""
            out.append(f"part def D{i} :> Item {{ {parts} {totals} {top} }}")
        else:
            variants = " ".join(
                f"variant part {v} : Item {{ attribute :>> mass = {m} [g]; attribute :>> cost = {c}; }}"
                for v, m, c in zip(("light", "cheap"), grams(i), (9, 4))
            )
            out.append(f"variation part def D{i} :> Item {{ {variants} }}")
    return package(out)


def dry_and_wet(n: int) -> str:
    """Each part has a basic mass and a predicted one that is 10% more. Both are summed up the tree.

    Root D0. `predicted <= 1.1 * mass` is proved: it is an equation at each leaf.
    """
    out = _tree(n, leaf="attribute predicted : MassValue = 1.1 * mass;")
    for i in range(n):
        if ks := kids(i, n):
            out[i] = out[i][:-1] + f"attribute predicted : MassValue = {' + '.join(f'p{k}.predicted' for k in ks)}; }}"
    return package(out)


def modes(n: int) -> str:
    """An operating mode, handed down by redefinition, switches each load between two powers.

    Root D0. `power <= limit` is proved: half of the loads are on in each mode, and the limit is the greater total.
    """
    ls = leaves(n)
    most = max(sum(10 if i % 2 == on else 1 for i in ls) for on in (0, 1))
    out = ["enum def Mode { enum day; enum night; }"]
    for i in range(n):
        if ks := kids(i, n):
            parts = " ".join(f"part p{k} : D{k} {{ attribute :>> mode{k} = mode{i}; }}" for k in ks)
            total = " + ".join(f"p{k}.power" for k in ks)
        else:
            parts, total = "", f"if mode{i} == Mode::{('day', 'night')[i % 2]} ? 10 [W] else 1 [W]"
        top = f"attribute limit : PowerValue = {most} [W];" if i == 0 else ""
        out.append(f"part def D{i} {{ attribute mode{i} : Mode; {parts} attribute power : PowerValue = {total}; {top} }}")
    return package(out)


def many_roots(n: int) -> str:
    """n/10 products, each on one shared platform of n definitions, each with a requirement that is met.

    Root P0. `mass <= limit` is proved.
    """
    most = sum(grams(i)[1] for i in leaves(n))
    out = _tree(n)
    for p in range(max(1, n // 10)):
        out.append(
            f"part def P{p} {{ part platform : D0; attribute mass : MassValue = platform.mass + {p + 1} [g];"
            f" attribute limit : MassValue = {most + p + 1} [g]; satisfy r{p}; }}"
            f" requirement r{p} {{ subject s : P{p}; require constraint {{ s.mass <= s.limit }} }}"
        )
    return package(out)


def imports(n: int) -> str:
    """n/10 top-level packages, each importing an index that publicly imports them all, by wildcards.

    Root D0. `mass <= limit` is proved. `files` splits the text into one file for each package.
    """
    defs = _tree(n, root=_limit(n))
    count = (n + 9) // 10
    index = f"package Index {{ {' '.join(f'public import K{k}::*;' for k in range(count))} }}"
    packages = (f"package K{k} {{ {IMPORTS} private import Index::*; {' '.join(defs[10 * k : 10 * k + 10])} }}" for k in range(count))
    return "\n".join([index, *packages, ""])


def files(n: int) -> dict[str, str]:
    """`imports` as a folder: a file name for each text."""
    return {f"d{k % 10}/f{k}.sysml": line + "\n" for k, line in enumerate(imports(n).splitlines())}


def xmi(n: int) -> str:
    """SysML v1: a tree of n blocks whose masses are summed by a constraint block and binding connectors.

    Root D0. `mass <= limit` is proved, under as-designed: the limit is the sum of the leaves' defaults.
    """
    real = '<type href="http://www.omg.org/spec/UML/20131001/PrimitiveTypes.xmi#Real"/>'

    def value(owner: str, name: str, default: int | None = None) -> str:
        given = "" if default is None else f'<defaultValue xmi:type="uml:LiteralReal" xmi:id="{owner}{name}d" value="{default}"/>'
        return f'<ownedAttribute xmi:type="uml:Property" xmi:id="{owner}{name}" name="{name}" aggregation="composite">{real}{given}</ownedAttribute>'

    body, tags = [], []
    for width in range(1, FAN + 1):
        names = [f"x{j}" for j in range(width)]
        rule = (
            f'<ownedRule xmi:type="uml:Constraint" xmi:id="S{width}r"><specification xmi:type="uml:OpaqueExpression"'
            f' xmi:id="S{width}s"><body>total = {" + ".join(names)}</body></specification></ownedRule>'
        )
        body.append(f'<packagedElement xmi:type="uml:Class" xmi:id="S{width}" name="Sum{width}">{rule}')
        body += [*(value(f"S{width}", name) for name in ["total", *names]), "</packagedElement>"]
        tags.append(f'<sysml:ConstraintBlock xmi:id="tS{width}" base_Class="S{width}"/>')
    for i in range(n):
        ks = kids(i, n)
        body += [f'<packagedElement xmi:type="uml:Class" xmi:id="D{i}" name="D{i}">', value(f"D{i}", "mass", None if ks else grams(i)[0])]
        if i == 0:
            body.append(value("D0", "limit", sum(grams(j)[0] for j in leaves(n))))
        body += [f'<ownedAttribute xmi:type="uml:Property" xmi:id="p{k}" name="p{k}" aggregation="composite" type="D{k}"/>' for k in ks]
        if ks:
            s = f"S{len(ks)}"
            body.append(f'<ownedAttribute xmi:type="uml:Property" xmi:id="c{i}" name="adder" aggregation="composite" type="{s}"/>')
            for j, (role, via, parameter) in enumerate([(f"D{i}mass", "", "total"), *((f"D{k}mass", f"p{k}", f"x{j}") for j, k in enumerate(ks))]):
                b = f"b{i}_{j}"
                body.append(
                    f'<ownedConnector xmi:type="uml:Connector" xmi:id="{b}"><end xmi:type="uml:ConnectorEnd" xmi:id="{b}a" role="{role}"/>'
                    f'<end xmi:type="uml:ConnectorEnd" xmi:id="{b}b" role="{s}{parameter}"/></ownedConnector>'
                )
                tags.append(f'<sysml:BindingConnector xmi:id="t{b}" base_Connector="{b}"/>')
                tags.append(f'<sysml:NestedConnectorEnd xmi:id="t{b}b" base_ConnectorEnd="{b}b" propertyPath="c{i}"/>')
                if via:
                    tags.append(f'<sysml:NestedConnectorEnd xmi:id="t{b}a" base_ConnectorEnd="{b}a" propertyPath="{via}"/>')
        body.append("</packagedElement>")
        tags.append(f'<sysml:Block xmi:id="tD{i}" base_Class="D{i}"/>')
    head = (
        '<?xml version="1.0" encoding="UTF-8"?>\n<xmi:XMI xmlns:xmi="http://www.omg.org/spec/XMI/20131001"'
        ' xmlns:uml="http://www.omg.org/spec/UML/20131001" xmlns:sysml="http://www.omg.org/spec/SysML/20181001/SysML">\n'
        '<uml:Model xmi:type="uml:Model" xmi:id="M" name="M">'
    )
    return "\n".join([head, *body, "</uml:Model>", *tags, "</xmi:XMI>", ""])


Shape = tuple[Callable[[int], str], int, str, str, str]


def by_name(*all_shapes: Shape) -> dict[str, Shape]:
    return {shape[0].__name__: shape for shape in all_shapes}


WITHIN, EXACT, POWER = "mass <= limit", "mass == limit", "power <= limit"
SHAPES = by_name(
    (bom, 300, "D0", WITHIN, "proved"),
    (bom_open, 300, "D0", WITHIN, "open"),
    (nested, 300, "config", EXACT, "proved"),
    (configurations, 300, "c0", WITHIN, "proved"),
    (generations, 30, "Latest", "mass < 102 [kg]", "proved"),
    (rollup, 300, "D0", WITHIN, "proved"),
    (rollup_nested, 300, "top", EXACT, "proved"),
    (rollup_wide, 100, "Board", WITHIN, "proved"),
    (requirements_mixed, 300, "product", WITHIN, "proved"),
    (requirements_met, 300, "product", WITHIN, "proved"),
    (flow_down, 300, "product", WITHIN, "proved"),
    (line_loose, 10, "Line", WITHIN, "proved"),
    (line_tight, 10, "Line", WITHIN, "proved"),
    (power, 300, "D0", POWER, "proved"),
    (power_open, 300, "D0", POWER, "open"),
    (bus, 300, "D0", POWER, "proved"),
    (handed_down, 300, "D0", WITHIN, "proved"),
    (cross_bindings, 300, "D0", WITHIN, "proved"),
    (pipeline, 30, "Chain", "delay <= limit", "proved"),
    (margins, 300, "D0", WITHIN, "proved"),
    (optional_parts, 30, "Cab", WITHIN, "open"),
    (flow_down_open, 300, "product", WITHIN, "open"),
    (option_tree, 300, "D0", "mass <= limit and cost <= budget", "open"),
    (dry_and_wet, 300, "D0", "predicted <= 1.1 * mass", "proved"),
    (modes, 300, "D0", POWER, "proved"),
    (many_roots, 300, "P0", WITHIN, "proved"),
    (imports, 300, "D0", WITHIN, "proved"),
)

if __name__ == "__main__":
    print(globals()[sys.argv[1]](int(sys.argv[2])), end="")
