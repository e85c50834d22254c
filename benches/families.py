"""Generated models: the families that the peers are timed on, and shapes that test scaling."""

from collections.abc import Callable, Iterable, Iterator

FAN_OUT = 5
SYSML_IMPORTS = "private import ISQ::*; private import SI::*; private import NumericalFunctions::*;"
# Each part of a vehicle, with its whole.
HOLDERS = {
    **dict.fromkeys(("Engine", "Frame", "FuelSystem"), "Vehicle"),
    **dict.fromkeys(("Pump", "LeftTank", "RightTank"), "FuelSystem"),
}


def children(node: int, size: int) -> range:
    return range(min(size, FAN_OUT * node + 1), min(size, FAN_OUT * node + FAN_OUT + 1))


def package(members: Iterator[str]) -> str:
    return "\n".join(["package Bench {", SYSML_IMPORTS, *members, "}", ""])


def ontology(axioms: Iterator[str]) -> str:
    return "\n".join(["Prefix(:=<urn:bench#>)", "Ontology(<urn:bench>", *axioms, ")", ""])


def tree_owl(size: int) -> str:
    """A tree of definitions, each part exactly 1 to 3, siblings disjoint, one root instance."""

    def axioms() -> Iterator[str]:
        for node in range(size):
            yield f"Declaration(Class(:C{node}))"
            for part in (parts := children(node, size)):
                yield f"Declaration(ObjectProperty(:p{part}))"
                yield f"SubClassOf(:C{node} ObjectExactCardinality({1 + part % 3} :p{part} :C{part}))"
            if len(parts) > 1:
                yield f"DisjointClasses({' '.join(f':C{part}' for part in parts)})"
        yield "ClassAssertion(:C0 :root)"

    return ontology(axioms())


def with_axioms(document: str, axioms: Iterable[str]) -> str:
    body, _, _ = document.rpartition(")")
    return "\n".join([body, *axioms, ")", ""])


def one_whole_each(size: int) -> str:
    """The tree, with every part property inverse-functional."""
    added = (f"InverseFunctionalObjectProperty(:p{part})" for part in range(1, size))
    return with_axioms(tree_owl(size), added)


def one_whole_in_all(size: int) -> str:
    """The tree, with every part property under one that is inverse-functional."""
    added = [f"SubObjectPropertyOf(:p{part} :has)" for part in range(1, size)]
    added += ["Declaration(ObjectProperty(:has))", "InverseFunctionalObjectProperty(:has)"]
    return with_axioms(tree_owl(size), added)


def contradicted(tree: Callable[[int], str], size: int) -> str:
    """A tree whose last leaf with an earlier sibling is of that sibling's type too."""
    leaf = size - 1 if (size - 2) % FAN_OUT else size - 2
    return with_axioms(tree(size), [f"SubClassOf(:C{leaf} :C{leaf - 1})"])


def count_owl(count: int) -> str:
    """Exactly `count` parts, of which two disjoint subsets need one too many."""
    classes = [f"Declaration(Class(:{name}))" for name in ("Panel", "Fastener", "Rivet", "Screw")]
    axioms = [
        "Declaration(ObjectProperty(:holds))",
        "SubClassOf(:Rivet :Fastener) SubClassOf(:Screw :Fastener) DisjointClasses(:Rivet :Screw)",
        f"SubClassOf(:Panel ObjectExactCardinality({count} :holds :Fastener))",
        f"SubClassOf(:Panel ObjectExactCardinality({count // 2} :holds :Rivet))",
        f"SubClassOf(:Panel ObjectExactCardinality({count // 2 + 1} :holds :Screw))",
        "ClassAssertion(:Panel :panel)",
    ]
    return ontology(iter(classes + axioms))


def count_sysml(count: int) -> str:
    return f"""package Bench {{
    part def Fastener;
    part def Panel {{
        part fasteners : Fastener[{count}];
        part rivets : Fastener[{count // 2}] :> fasteners;
        part screws : Fastener[{count // 2 + 1}] :> fasteners;
    }}
}}
"""


def fleet_owl(vehicles: int) -> str:
    """Vehicles of seven parts, every one a named individual."""

    def axioms() -> Iterator[str]:
        yield from (f"Declaration(Class(:{name}))" for name in ("Vehicle", *HOLDERS))
        yield f"DisjointClasses(:Vehicle {' '.join(f':{part}' for part in HOLDERS)})"
        for part, whole in HOLDERS.items():
            yield f"Declaration(ObjectProperty(:has{part}))"
            yield f"SubClassOf(:{whole} ObjectExactCardinality(1 :has{part} :{part}))"
        for unit in range(vehicles):
            yield f"ClassAssertion(:Vehicle :Vehicle{unit})"
            for part, whole in HOLDERS.items():
                yield f"ClassAssertion(:{part} :{part}{unit})"
                yield f"ObjectPropertyAssertion(:has{part} :{whole}{unit} :{part}{unit})"

    return ontology(axioms())


def fleet_lisp(vehicles: int) -> str:
    """The same fleet, as FaCT++ reads it."""
    lines = [f"(defprimconcept {name})" for name in ("Vehicle", *HOLDERS)]
    lines.append(f"(disjoint Vehicle {' '.join(HOLDERS)})")
    for part, whole in HOLDERS.items():
        exactly = f"(and (atleast 1 has{part} {part}) (atmost 1 has{part} {part}))"
        lines += [f"(defprimrole has{part})", f"(implies_c {whole} {exactly})"]
    for unit in range(vehicles):
        lines.append(f"(instance Vehicle{unit} Vehicle)")
        for part, whole in HOLDERS.items():
            lines.append(f"(instance {part}{unit} {part})")
            lines.append(f"(related {whole}{unit} has{part} {part}{unit})")
    return "\n".join([*lines, ""])


def union_fleet_owl(vehicles: int) -> str:
    """The fleet, where each vehicle is a car or a van."""
    added = [f"Declaration(Class(:{name}))" for name in ("Car", "Van")]
    return with_axioms(
        fleet_owl(vehicles), [*added, "SubClassOf(:Vehicle ObjectUnionOf(:Car :Van))"]
    )


def union_fleet_lisp(vehicles: int) -> str:
    added = "(defprimconcept Car)\n(defprimconcept Van)\n(implies_c Vehicle (or Car Van))\n"
    return added + fleet_lisp(vehicles)


def mass_tree(leaves: int) -> tuple[int, Callable[[int], tuple[int, int]], int]:
    """The size of a tree with that many leaves, each leaf's bounds in kg, and the greatest total."""
    size = (FAN_OUT * leaves - 2) // (FAN_OUT - 1) + 1

    def bounds(node: int) -> tuple[int, int]:
        return 1 + node % 7, 2 + node % 7 + node % 3

    return size, bounds, sum(bounds(node)[1] for node in range(size) if not children(node, size))


def mass_sysml(leaves: int) -> str:
    """Leaf masses in intervals, summed up a tree, against the tight upper bound."""
    size, bounds, most = mass_tree(leaves)

    def members() -> Iterator[str]:
        for node in range(size):
            if parts := children(node, size):
                usages = " ".join(f"part p{part} : D{part};" for part in parts)
                total = " + ".join(f"p{part}.m" for part in parts)
                yield f"part def D{node} {{ {usages} attribute m : MassValue = {total}; }}"
            else:
                low, high = bounds(node)
                limits = f"assert constraint {{ m >= {low} [kg] and m <= {high} [kg] }}"
                yield f"part def D{node} {{ attribute m : MassValue; {limits} }}"
        yield f"requirement limit {{ subject s : D0; require constraint {{ s.m <= {most} [kg] }} }}"
        yield "part product : D0; satisfy limit by product;"

    return package(members())


def mass_smtlib(leaves: int) -> str:
    """The same question with the sums inlined. It is unsatisfiable if the bound holds."""
    size, bounds, most = mass_tree(leaves)
    lines = ["(set-logic QF_LRA)"]
    for node in reversed(range(size)):
        if parts := children(node, size):
            lines.append(f"(define-fun m{node} () Real (+ 0 {' '.join(f'm{p}' for p in parts)}))")
        else:
            low, high = bounds(node)
            lines.append(f"(declare-const m{node} Real) (assert (<= {low} m{node} {high}))")
    return "\n".join([*lines, f"(assert (> m0 {most}))", "(check-sat)", ""])


def deep_chain(size: int) -> str:
    total = "attribute m : MassValue = 1 [kg]"
    links = (f"part def D{n} {{ part p : D{n + 1}; {total} + p.m; }}" for n in range(size))
    return package(iter([*links, f"part def D{size} {{ {total}; }}"]))


def wide_assembly(size: int) -> str:
    leaves = (f"part def D{n} {{ attribute m : MassValue = 1 [kg]; }}" for n in range(size))
    usages = "\n".join(f"part p{n} : D{n};" for n in range(size))
    total = " + ".join(f"p{n}.m" for n in range(size))
    return package(
        iter([*leaves, f"part def All {{ {usages} attribute m : MassValue = {total}; }}"])
    )


def specialisation_chain(size: int) -> str:
    links = (f"part def D{n + 1} :> D{n};" for n in range(size))
    ends = [
        "part def D0 { attribute m : MassValue = 1 [kg]; }",
        f"part def All {{ part p : D{size}; }}",
    ]
    return package(iter([*ends, *links]))


def wildcard_imports(size: int) -> str:
    packages = (f"package P{n} {{ part def D{n}; }} private import P{n}::*;" for n in range(size))
    usages = "\n".join(f"part p{n} : D{n};" for n in range(size))
    return package(iter([*packages, f"part def All {{ {usages} }}"]))


def many_claims(size: int) -> str:
    design = """part def Wheel { attribute m : MassValue = 10 [kg]; }
part def Truck { part wheels : Wheel[4..6]; attribute m : MassValue = sum(wheels.m); }
part truck : Truck;"""
    claims = (
        f"requirement r{n} {{ subject t : Truck; require constraint {{ t.m <= {60 + n} [kg] }} }}"
        f" satisfy r{n} by truck;"
        for n in range(size)
    )
    return package(iter([design, *claims]))


def claims_on_parts(size: int) -> str:
    leaves = (f"part def D{n} {{ attribute m : MassValue = 1 [kg]; }}" for n in range(size))
    usages = "\n".join(f"part p{n} : D{n};" for n in range(size))
    claims = (
        f"requirement r{n} {{ subject s : All; require constraint {{ s.p{n}.m <= 2 [kg] }} }}"
        f" satisfy r{n} by product;"
        for n in range(size)
    )
    return package(iter([*leaves, f"part def All {{ {usages} }} part product : All;", *claims]))


def many_assertions(size: int) -> str:
    values = (
        f"attribute v{n} : MassValue; assert constraint {{ v{n} <= {n + 1} [kg] }}"
        for n in range(size)
    )
    return package(iter(["part def All {", *values, "}"]))
