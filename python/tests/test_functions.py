"""The five functions, their results and their exceptions."""

import math
from collections.abc import Callable
from fractions import Fraction
from html.parser import HTMLParser
from pathlib import Path
from typing import Any

import abd
from common import BICYCLE, BICYCLES, DRONE, REPOSITORY, InFolder

BOX = """part def Box {
    attribute x : ScalarValues::Real;
    attribute n : ScalarValues::Integer;
    attribute lit : ScalarValues::Boolean;
    assert constraint { x >= 0 and 3 * x <= 1 and n >= 0 and n <= 2 }
}"""


class Page(HTMLParser):
    def __init__(self, html: str) -> None:
        super().__init__()
        self.tags: set[str] = set()
        self.texts: list[str] = []
        self.feed(html)

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self.tags.add(tag)

    def handle_data(self, data: str) -> None:
        self.texts.append(data)


class Inputs(InFolder):
    def test_a_model_is_the_same_as_a_path_a_list_or_text(self) -> None:
        def verdicts(result: abd.CheckResult) -> list[object]:
            return [(claim.name, claim.verdict, claim.margin) for claim in result.claims]

        text = Path(DRONE).read_text(encoding="utf-8")
        expected = verdicts(abd.check(DRONE))
        self.assertEqual(len(expected), 2)
        for result in [
            abd.check(Path(DRONE)),
            abd.check(Path("theories").glob("drone.sys*")),
            abd.check(text=text, jobs=1),
            abd.check(text="\ufeff" + text.replace("\n", "\r\n")),
            abd.check("new.sysml", text={"new.sysml": text}),
            abd.check("unsaved", text={"unsaved/new.sysml": text}),
        ]:
            self.assertEqual(verdicts(result), expected)

    def test_a_text_in_a_library_is_imported_and_not_checked(self) -> None:
        texts = {
            "lib/a.sysml": "package A { part def W; part def Unused { part w : W; } }",
            "b.sysml": "part def Cart { part w : A::W[4]; }",
        }
        result = abd.check(text=texts, library="lib")
        self.assertEqual([design.name for design in result.designs], ["Cart"])

    def test_a_theory_and_an_ontology_are_texts_too(self) -> None:
        self.assertTrue(abd.check(text={"t.abd": "type A\ntheorem t : A subtype A"}))
        ontology = "Prefix(:=<http://example.org/#>) Ontology(SubClassOf({}))".format
        texts = {"a.ofn": ontology(":A :B"), "b.ofn": ontology(":B :A")}
        self.assertEqual(abd.check(text=texts, entails="b.ofn").claims[0].verdict, "open")

    def test_a_parts_list_is_a_text_with_its_own_headings_and_decimal_mark(self) -> None:
        texts = {"box.sysml": BOX, "a.csv": "serial;type;Anteil;n\nB1;Box;0,250;1\nB2;Box;0,500;1"}
        fleet = abd.conform(
            text=texts, root="Box", instances="a.csv", column="Anteil=x", decimal="comma"
        )
        self.assertEqual([unit.conforms for unit in fleet.units], ["proved", "refuted"])

    def test_bad_arguments_raise(self) -> None:
        check: Callable[..., Any] = abd.check
        conform: Callable[..., Any] = abd.conform
        cases: list[tuple[type[Exception], str, Callable[[], object]]] = [
            (abd.UsageError, "no model", lambda: check([])),
            (abd.UsageError, "text=", lambda: check("part def A;")),
            (abd.UsageError, "closed-parts", lambda: check(DRONE, without="closed")),
            (abd.UsageError, "connected", lambda: check(DRONE, require="wired")),
            (abd.UsageError, "jobs", lambda: check(DRONE, jobs=-1)),
            (abd.UsageError, "jobs", lambda: check(DRONE, jobs=10**6)),
            (abd.UsageError, "cannot write", lambda: check(DRONE, certificate=BICYCLE)),
            (abd.UsageError, "cannot write", lambda: check(DRONE, certificate="no/such")),
            (abd.UsageError, "surrogate", lambda: check(text="\ud800")),
            (abd.UsageError, "comma", lambda: conform(BICYCLE, root="Bicycle", decimal=",")),
            (abd.UsageError, "cannot read no.cert", lambda: abd.verify("no.cert")),
            (abd.UsageError, "its model", lambda: abd.verify("no.cert", instances=BICYCLES)),
            (abd.UsageError, "objective", lambda: abd.trade(DRONE, where="true")),
            (abd.InputError, "no.sysml", lambda: check("no.sysml")),
            (abd.InputError, "Dron", lambda: check(DRONE, root="Dron")),
            (abd.InputError, "mas", lambda: abd.trade(DRONE, root="Drone", minimize="mas")),
            (abd.InputError, ":1:6", lambda: abd.requirements(text="part part")),
            (
                abd.InputError,
                "no.csv",
                lambda: conform(BICYCLE, root="Bicycle", instances="no.csv"),
            ),
            (abd.UsageError, "a folder", lambda: check(text={"theories": "part a;"})),
            (abd.UsageError, "another text", lambda: check(text={"a": "part a;", "./a": ""})),
            (abd.UsageError, "`instances`", lambda: conform(BICYCLE, root="Bicycle", sheet="A")),
            (TypeError, "`paths`", lambda: check(DRONE, None)),
            (TypeError, "dict", lambda: check({"a.sysml": "part a;"})),
            (TypeError, "`claim`", lambda: check(DRONE, claim=[True])),
            (TypeError, "`text`", lambda: check(text=b"part a;")),
        ]
        for kind, words, call in cases:
            with self.subTest(words), self.assertRaisesRegex(kind, words):
                call()


class Results(InFolder):
    def test_numbers_are_exact_and_other_values_keep_their_kinds(self) -> None:
        result = abd.check(text=BOX, root="Box", claim=["x < 1 / 3", "lit"])
        self.assertEqual(result.designs["Box"].values["x"], abd.Range(Fraction(0), Fraction(1, 3)))
        for claim, name, value in [("x < 1 / 3", "x", Fraction(1, 3)), ("lit", "lit", False)]:
            example = result.claims[claim].counterexample
            assert example
            found = example.choices[name].value
            self.assertEqual((found, type(found)), (value, type(value)))

    def test_a_number_may_be_too_large_for_a_float(self) -> None:
        result = abd.check(text="part def A { attribute x = 10 ** 400 + 0.5; }", root="A")
        bounds = result.designs["A"].values["x"]
        self.assertEqual(bounds.max, 10**400 + Fraction(1, 2))
        self.assertEqual(str(bounds), f"{10**400}.5")
        self.assertEqual(result.designs.rows(floats=True)[-1]["range_max"], math.inf)

    def test_a_range_shows_its_ends(self) -> None:
        for bounds, text in [
            (abd.Range(Fraction(0), Fraction(100), "kg"), "0 to 100 kg"),
            (abd.Range(Fraction(-1, 40), Fraction(-1, 40)), "-0.025"),
            (abd.Range(Fraction(1, 3), None, "m", min_excluded=True), "over 1/3 m"),
            (abd.Range(None, None), "no bound proved"),
        ]:
            self.assertEqual(str(bounds), text)

    def test_a_name_finds_one_item_or_raises(self) -> None:
        model = "package P { part def A { part b; } } package Q { part def A { part b; } }"
        designs = abd.check(text=model).designs
        self.assertEqual(designs["Q::A"], designs[1])
        self.assertIn("P::A", designs)
        self.assertNotIn("R::A", designs)
        for name in ["A", "::A", "R::A"]:
            with self.assertRaises(KeyError):
                designs[name]

    def test_a_models_words_stay_text_in_a_notebook(self) -> None:
        name = "<img src=x onerror=f()>"
        page = Page(abd.check(text=f"part def '{name}' {{ part b; action a; }}")._repr_html_())
        self.assertIn(name, page.texts)
        self.assertIn("Not checked", page.texts)
        self.assertIn("table", page.tags)
        self.assertNotIn("img", page.tags)

    def test_every_bundled_model_gives_flat_rows_and_a_table(self) -> None:
        models = [*Path("theories").glob("*.abd"), Path(DRONE)]
        models += [REPOSITORY / "tests/models" / it for it in ["lamp.sysml", "unbuildable.sysml"]]
        for model in models:
            for result in [abd.check(model), abd.requirements(model)]:
                self.assertIn("details", Page(result._repr_html_()).tags)
                for table in result._tables().values():
                    rows = table.rows(floats=True)
                    kinds = {type(cell) for row in rows for cell in row.values()}
                    self.assertLessEqual(kinds, {str, float, int, bool, type(None)})
                    self.assertLessEqual(len({tuple(row) for row in rows}), 1)


class Certificates(InFolder):
    def test_each_function_writes_one_that_verify_accepts(self) -> None:
        abd.check(DRONE, certificate="a")
        abd.requirements(DRONE, certificate="b")
        abd.trade(DRONE, root="Drone", minimize="mass", certificate="c")
        for name in "abc":
            verified = abd.verify(name, DRONE)
            self.assertTrue(verified.accepted and verified.compared, verified)
            self.assertIn("The certificate is accepted.", Page(verified._repr_html_()).texts)

        fleet = abd.conform(BICYCLE, root="Bicycle", instances=BICYCLES, certificate="d")
        verified = abd.verify("d", BICYCLE, instances=BICYCLES)
        self.assertEqual(
            [row["conforms"] for row in verified.rows()], [unit.conforms for unit in fleet.units]
        )

    def test_another_model_or_a_cut_certificate_is_rejected(self) -> None:
        abd.check(DRONE, certificate="a")
        heavier = Path(DRONE).read_text(encoding="utf-8").replace("62 [g]", "63 [g]")
        whole = Path("a").read_text(encoding="utf-8")
        self.assertTrue(abd.verify("b", text={"b": whole}))
        for verified in [abd.verify("a", text=heavier), abd.verify("b", text={"b": whole[:-99]})]:
            self.assertEqual((verified.accepted, verified.exit_code), (False, 1))
            self.assertEqual(verified.rows(), [])


class Trades(InFolder):
    def test_conditions_tolerances_and_limits_reach_the_search(self) -> None:
        best = abd.trade(text=BOX, root="Box", maximize="x + n", where="n <= 1").optima[0]
        self.assertEqual((best.verdict, best.value), ("proved", Fraction(4, 3)))
        worst = abd.trade(text=BOX, root="Box", maximize="x + n", for_all="x").optima[0]
        self.assertEqual(worst.value, 2)
        none = abd.trade(text=BOX, root="Box", minimize="x", where="x >= 1").optima[0]
        self.assertEqual((none.verdict, none.value), ("refuted", None))
        self.assertIn("x >= 1", [rule.text for rule in none.conflict])

        cut = abd.trade(text=BOX, root="Box", minimize="n", maximize="2 * n", limit=2)
        assert cut.front
        self.assertEqual((len(cut.front.points), cut.front.complete), (2, "unknown"))
        self.assertIn("That the front is complete is unknown.", Page(cut._repr_html_()).texts)
