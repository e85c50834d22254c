"""Shapes whose values depend on each other along a chain, and twins of those in `shapes.py`.

SHAPES has the form of the table there. `python chains.py NAME N` prints a model.
"""

import sys
from collections.abc import Callable, Iterable
from random import Random

import shapes
from shapes import between, grams, package


def holds(condition: str) -> str:
    return f"assert constraint {{ {condition} }}"


def stage(name: str, end: str = "t0 + lag", more: str = "") -> str:
    values = f"attribute t0 : Real; attribute lag : Real; attribute t1 : Real = {end};"
    return f"part def {name} {{ {values} {holds('lag >= 1 and lag <= 2')} {more} }}"


def line(stages: Iterable[str], last: int, limit: int) -> str:
    ends = f"attribute delay : Real = s{last}.t1; attribute limit : Real = {limit};"
    return "\n".join(["part def Chain {", *stages, holds("s0.t0 == 0"), ends, "}"])


def bound(n: int, kind: Callable[[int], str] = lambda _: "Stage") -> list[str]:
    return [
        f"part s{i} : {kind(i)};" + (f" bind s{i}.t0 = s{i - 1}.t1;" if i else "") for i in range(n)
    ]


def pipeline_open(n: int) -> str:
    """`pipeline` with a limit 1 under the greatest delay."""
    return package([stage("Stage"), line(bound(n), n - 1, 2 * n - 1)])


def pipeline_shuffled(n: int) -> str:
    """`pipeline` with its stages declared in no order."""
    return package([stage("Stage"), line(Random(1).sample(bound(n), n), n - 1, 2 * n)])


def pipeline_ranged(n: int) -> str:
    """`pipeline` with a range on each time."""
    ranges = holds(f"t0 >= 0 and t1 <= {3 * n}")
    return package([stage("Stage", more=ranges), line(bound(n), n - 1, 2 * n)])


def pipeline_geared(n: int) -> str:
    """Stages that double and halve what they get, in turn. Each pair adds at most 3."""
    kinds = [stage("Up", "2 * t0 + lag"), stage("Down", "0.5 * t0 + lag")]
    stages = bound(n, lambda i: ("Up", "Down")[i % 2])
    return package([*kinds, line(stages, n // 2 * 2 - 1, 3 * (n // 2))])


def _earlier(n: int) -> list[list[int]]:
    """For each task, one or two of the last few."""
    rng = Random(1)
    return [sorted({rng.randrange(max(0, i - k), i) for k in (3, 6) if i}) for i in range(n)]


def _longest(earlier: list[list[int]]) -> int:
    lengths: list[int] = []
    for tasks in earlier:
        lengths.append(1 + max((lengths[it] for it in tasks), default=0))
    return lengths[-1]


def schedule(n: int) -> str:
    """Each task starts no sooner than some others end. The limit is the least time for all."""
    earlier = _earlier(n)
    tasks = (
        f"part s{i} : Stage; " + " ".join(holds(f"s{i}.t0 >= s{it}.t1") for it in earlier[i])
        for i in range(n)
    )
    return package([stage("Stage"), line(tasks, n - 1, _longest(earlier))])


def critical_path(n: int, off: int = 0) -> str:
    """Each task starts when the last of some others ends. The limit is the most time for all."""
    earlier = _earlier(n)

    def start(i: int) -> str:
        ends = [f"s{it}.t1" for it in earlier[i]]
        return holds(f"s{i}.t0 == max({ends[0]}, {ends[-1]})") if ends else ""

    tasks = (f"part s{i} : Stage; {start(i)}" for i in range(n))
    return package([stage("Stage"), line(tasks, n - 1, 2 * _longest(earlier) + off)])


def critical_path_open(n: int) -> str:
    """`critical_path` with a limit 1 under the most time."""
    return critical_path(n, -1)


def battery(n: int) -> str:
    """One definition whose charge falls and rises in turn, and never passes its capacity."""
    flows = ("flow# >= 3 and flow# <= 5", "flow# >= -3 and flow# <= -1")
    steps = (
        f"attribute flow{i} : Real; {holds(flows[i % 2].replace('#', str(i)))}"
        f" attribute charge{i} : Real = min(charge{i - 1} + flow{i}, 100);"
        for i in range(1, n + 1)
    )
    ends = f"attribute charge0 : Real = 100; attribute reserve : Real = charge{n};"
    return package(["part def Mission {", ends, *steps, "}"])


def milestones(n: int) -> str:
    """`pipeline` with one requirement that has a deadline for each stage."""
    deadlines = (f"require constraint {{ c.s{i}.t1 <= {2 * i + 2} }}" for i in range(n))
    plan = "\n".join(["requirement plan { subject c : Chain;", *deadlines, "}"])
    chain = line(bound(n), n - 1, 2 * n)
    return package([stage("Stage"), chain, plan, "part run : Chain; satisfy plan by run;"])


def ledger(n: int) -> str:
    """One definition with a running balance: the fuel that is left after each of n burns."""
    burns = (
        f"attribute burn{i} : Real; {holds(f'burn{i} >= 1 and burn{i} <= {2 + i % 3}')}"
        f" attribute left{i + 1} : Real = left{i} - burn{i};"
        for i in range(n)
    )
    load = f"attribute left0 : Real; {holds(f'left0 >= {3 * n} and left0 <= {4 * n}')}"
    end = f"attribute reserve : Real = left{n};"
    return package(["part def Mission {", load, *burns, end, "}"])


def manifold(n: int) -> str:
    """A main with n taps. The flow falls at each tap, and the pressure falls with the flow."""
    values = "attribute inflow : Real; attribute draw : Real; attribute p0 : Real;"
    derived = "attribute outflow : Real = inflow - draw; attribute p1 : Real = p0 - inflow;"
    tap = f"part def Tap {{ {values} {derived} {holds('draw >= 1 and draw <= 2')} }}"
    taps = (
        f"part t{i} : Tap; bind t{i}.inflow = t{i - 1}.outflow; bind t{i}.p0 = t{i - 1}.p1;"
        for i in range(1, n)
    )
    ends = holds(f"t{n - 1}.outflow == 0 and t0.p0 == {n * (n + 1)}")
    end = f"attribute pressure : Real = t{n - 1}.p1;"
    return package([tap, "part def Main { part t0 : Tap;", *taps, ends, end, "}"])


def rack(n: int) -> str:
    """Cards side by side, each within the rack and clear of the last. Their widths vary."""
    card = f"part def Card {{ attribute x : Real; attribute w : Real; {holds('w >= 2 and w <= 3')} }}"
    cards = (
        f"part c{i} : Card; {holds(f'c{i}.x + c{i}.w <= width')} "
        + holds(f"c{i}.x >= c{i - 1}.x + c{i - 1}.w + gap" if i else "c0.x >= 0")
        for i in range(n)
    )
    sizes = f"attribute width : Real; attribute gap : Real; {holds('gap >= 1 and gap <= 2')}"
    limit = f"attribute least : Real = {3 * n - 1};"
    return package([card, "part def Rack {", sizes, limit, *cards, "}"])


def star(n: int) -> str:
    """n loads with a default voltage, each bound to one bus that nothing fixes."""
    load = "part def Load { attribute volts : Real default 28; }"
    loads = (f"part l{i} : Load; bind l{i}.volts = volts;" for i in range(n))
    return package([load, "part def Bus { attribute volts : Real;", *loads, "}"])


def flow_down_one(n: int) -> str:
    """`flow_down` with just its last requirement broken."""
    before, _, after = shapes.flow_down(n).rpartition(".mass <= ")
    return f"{before}.mass < {after}"


def flow_down_flat(n: int) -> str:
    """One assembly of n parts, and one requirement that has a budget for each part."""
    kinds = (
        f"part def D{i} {{ attribute mass : MassValue; {between('mass', *grams(i), 'g')} }}"
        for i in range(n)
    )
    total = " + ".join(f"p{i}.mass" for i in range(n))
    limit = f"attribute limit : MassValue = {sum(grams(i)[1] for i in range(n))} [g];"
    parts = (f"part p{i} : D{i};" for i in range(n))
    board = ["part def Board {", *parts, f"attribute mass : MassValue = {total};", limit, "}"]
    budgets = (f"require constraint {{ s.p{i}.mass <= {grams(i)[1]} [g] }}" for i in range(n))
    spec = ["requirement spec { subject s : Board;", *budgets, "}"]
    return package([*kinds, *board, *spec, "part product : Board; satisfy spec by product;"])


def flow_down_assumed(n: int) -> str:
    """`flow_down` with an assumption in each requirement."""
    text = shapes.flow_down(n).split("require constraint { ")
    assumed = (
        f"assume constraint {{ {it.partition(' ')[0]} >= 11 [g] }} require constraint {{ {it}"
        for it in text[1:]
    )
    return "".join([text[0], *assumed])


def generations_implied(n: int) -> str:
    """A chain of specialisations in which each assertion follows from the one before."""
    links = (
        f"part def G{i} :> G{i - 1} {{ {holds(f'mass <= {100 + i} [kg]')} }}"
        for i in range(1, n + 1)
    )
    base = "part def G0 { attribute mass : MassValue; part hull; }"
    return package([base, *links, f"part def Latest :> G{n};"])


DELAY = "delay <= limit"
SHAPES = shapes.by_name(
    (pipeline_open, 30, "Chain", DELAY, "open"),
    (pipeline_shuffled, 30, "Chain", DELAY, "proved"),
    (pipeline_ranged, 30, "Chain", DELAY, "proved"),
    (pipeline_geared, 30, "Chain", DELAY, "proved"),
    (schedule, 30, "Chain", "delay >= limit", "proved"),
    (critical_path, 30, "Chain", DELAY, "proved"),
    (critical_path_open, 30, "Chain", DELAY, "open"),
    (battery, 30, "Mission", "reserve >= 97", "proved"),
    (milestones, 30, "run", DELAY, "proved"),
    (ledger, 30, "Mission", "reserve >= 0", "proved"),
    (manifold, 30, "Main", "pressure >= 0", "proved"),
    (rack, 30, "Rack", "width >= least", "proved"),
    (star, 100, "Bus", "volts == 28", "proved"),
    (flow_down_one, 300, "product", shapes.WITHIN, "proved"),
    (flow_down_flat, 100, "product", shapes.WITHIN, "proved"),
    (flow_down_assumed, 100, "product", shapes.WITHIN, "proved"),
    (generations_implied, 30, "Latest", "mass < 102 [kg]", "proved"),
)

if __name__ == "__main__":
    print(SHAPES[sys.argv[1]][0](int(sys.argv[2])), end="")
