"""Tests the review page in Chromium and Firefox: python3 tests/browser/run.py target/debug/abd"""

import subprocess
import sys
import tempfile
import unittest
from collections.abc import Callable
from pathlib import Path

from browser import Browser
from chromium import Chromium
from firefox import Firefox

REPOSITORY = Path(__file__).resolve().parents[2]
DRONE = (REPOSITORY / "theories/drone.sysml").read_text()
LAMP = (REPOSITORY / "tests/models/lamp.sysml").read_text()
ROCKET = """
    part def Engine { doc /* It burns kerosene. */ }
    part def 'F-1' :> Engine;
    part def Stage { part centre : 'F-1'; part tank; }
    part def Rocket { part booster : Stage; }"""
OPEN_ALL = "document.querySelectorAll('details').forEach((fold) => (fold.open = true))"
PAPER = "getComputedStyle(document.body).backgroundColor"
WHITE = "rgb(255, 255, 255)"
FOCUSED = "document.activeElement.textContent"


class ReviewPage(unittest.TestCase):
    """What every browser must do."""

    abd: Path
    folder: Path
    launch: Callable[[Path], Browser]
    tab: Browser

    @classmethod
    def setUpClass(cls) -> None:
        folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        cls.addClassCleanup(folder.cleanup)
        cls.folder = Path(folder.name)
        cls.tab = cls.launch(cls.folder / "profile")
        cls.addClassCleanup(cls.tab.close)
        cls.tab.resize(1100, 600)

    def review(self, model: str, address: str = "") -> None:
        (self.folder / "model.sysml").write_text(model)
        page = self.folder / f"{self.id()}.html"
        command = [str(self.abd), "check", "model.sysml", "--html", page.name]
        run = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, check=False)
        self.assertIn(run.returncode, [0, 1, 3], run.stdout + run.stderr)
        self.tab.open(page.as_uri() + address)

    def assert_below_the_bar(self, selector: str) -> None:
        top = self.tab.value(f"document.querySelector('{selector}').getBoundingClientRect().top")
        bar = self.tab.value("document.querySelector('.top').getBoundingClientRect().bottom")
        self.assertTrue(bar <= top < self.tab.value("innerHeight"), (bar, top))

    def test_the_outcome_and_the_failures_come_first(self) -> None:
        self.review(DRONE)
        outcome = "Not passed: 1 claim fails in some implementation."
        self.assertEqual(self.tab.texts(".outcome strong"), [outcome])
        headings = ["Failures and undecided claims", "Claims", "Designs"]
        self.assertEqual(self.tab.texts("h2")[:3], headings)
        row = ["1.702 to 2.022 kg", "≤ 2 kg"]
        self.assertEqual(self.tab.texts(".entry .line-item > span")[2:4], row)
        self.assertEqual(self.tab.texts(".claim h5"), [])
        self.tab.choose(".claim summary")
        self.assertIn("batteries × 3", self.tab.texts(".claim .lines")[0])

    def test_the_keyboard_walks_the_diagram_and_the_tree(self) -> None:
        self.review(DRONE)
        self.assertIn("2..3", self.tab.texts("svg .count"))
        self.assertEqual(self.tab.texts(".share .figure")[3], "0.18 kg")
        self.assertEqual(self.tab.texts(".rest span"), ["the rest", "", "0.41 kg"])
        self.assertNotIn("motor", self.tab.texts(".tree b"))
        self.tab.choose(".branch summary")
        self.assertIn("motor", self.tab.texts(".tree b"))
        self.tab.choose("svg a")
        self.assertEqual(self.tab.texts("svg .name"), ["arms", "motor", "propeller"])
        self.assertEqual(self.tab.texts(".share .figure"), ["118 g", "62 g", "11 g", "45 g"])
        self.tab.choose(".trail a")
        self.assertIn("camera", self.tab.texts("svg .name"))

    def test_a_part_has_an_address_for_back_reload_and_links(self) -> None:
        self.review(DRONE, "#design/Survey::Drone/arms")
        self.assert_below_the_bar(".trail")
        self.tab.choose("svg a", "motor")
        self.assertEqual(self.tab.value("location.hash"), "#design/Survey::Drone/arms/motor")
        self.tab.back()
        self.assertEqual(self.tab.texts(".trail b"), ["arms"])
        self.tab.reload()
        self.assertEqual(self.tab.texts(".trail b"), ["arms"])

    def test_claims_and_designs_link_to_each_other(self) -> None:
        self.review("part def Large { part a[99]; }" + DRONE)
        self.assertEqual(self.tab.texts(".card[open] > summary .warn"), ["!may break 1 claim"])
        self.tab.choose(".claim-links a", "endurance")
        self.assert_below_the_bar(".entry[open]")
        height = self.tab.value("scrollY")
        self.tab.value("document.querySelector('.entry[open] .body a').click()")
        self.assertEqual(self.tab.value("location.hash"), "#design/Survey::Drone")
        self.tab.back()
        self.assertAlmostEqual(self.tab.value("scrollY"), height, delta=1)
        self.tab.choose("#designs button", "Close all")
        self.assertEqual(self.tab.texts("#designs .card[open]"), [])

    def test_a_search_takes_words_in_any_order_and_leads_to_the_use(self) -> None:
        self.review(ROCKET)
        for words in ["engine f1", "F-1 kerosene"]:
            self.tab.press("Escape")
            self.tab.type(f"/{words}" if words.islower() else words)
            self.assertEqual(self.tab.texts(".result a"), ["Rocket › booster › centre"])
        self.tab.choose(".result a")
        self.assertEqual(self.tab.texts(".trail b"), ["centre"])
        self.tab.back()
        self.assertEqual(self.tab.texts(".found"), ["1 result for “F-1 kerosene”"])

    def test_the_reader_keeps_their_place(self) -> None:
        self.review(DRONE)
        self.tab.value("scrollTo(0, 700)")
        for key in ["/", "Tab", "/"]:
            self.tab.press(key)
            self.assertEqual(self.tab.value("scrollY"), 700)
        self.tab.type("2.022")
        self.assertEqual(self.tab.texts(".result a"), ["takeOffMass for Drone"])
        self.tab.press("Escape")
        self.assertEqual(self.tab.value("[scrollY, location.hash]"), [700, ""])

    def test_conflicts_show_their_constraints(self) -> None:
        self.review(LAMP)
        self.assertEqual(self.tab.texts("#conflicts h4"), ["stable is in all 11 conflicts."])
        first = ["stable", "l.weight > 3 [kg]", "line 40", "total", "l.weight < 2 [kg]", "line 16"]
        self.assertEqual(self.tab.texts(".constraints li > *")[:6], first)
        self.assertEqual(len(self.tab.texts(".redundant li")), 8)
        self.tab.choose("#conflicts .more button")
        self.assertIn("looseBase, looseArm, looseHead and stable", self.tab.value(FOCUSED))

    def test_the_theme_is_remembered(self) -> None:
        self.review(DRONE)
        self.addCleanup(self.tab.value, "localStorage.clear()")
        self.tab.choose(".top button")
        self.tab.reload()
        self.assertNotEqual(self.tab.value(PAPER), WHITE)

    def test_a_narrow_page_has_legible_diagrams_and_hides_no_heading(self) -> None:
        self.tab.resize(390, 700)
        self.addCleanup(self.tab.resize, 1100, 600)
        self.review(DRONE)
        self.assertLessEqual(self.tab.value("document.body.scrollWidth - innerWidth"), 0)
        self.assertGreater(self.tab.value("document.querySelector('svg').getScreenCTM().a"), 0.89)
        self.assertTrue(self.tab.value("document.querySelector('.cue').checkVisibility()"))
        self.tab.choose(".top a", "Designs")
        self.assert_below_the_bar("#designs h2")

    def test_a_print_has_every_failure_during_a_search(self) -> None:
        self.review("".join(f"part def D{at} {{ part p[1]; part q[2] :> p; }}" for at in range(12)))
        self.tab.type("/xyz")
        self.assertEqual(len(self.tab.texts("#failures h3")), 10)
        self.assertTrue(self.tab.print().startswith(b"%PDF"))
        self.assertEqual(len(self.tab.texts("#failures h3")), 12)

    def test_a_clash_is_highlighted(self) -> None:
        self.review("part def Bus { part seats[2]; part front[3] :> seats; part door; }")
        self.assertEqual(self.tab.texts(".marked .name"), ["seats", "front"])
        self.assertIn("3 is more than 2", self.tab.texts("#failures .remarks")[0])

    def test_names_stay_text(self) -> None:
        name = "</script><img src=x onerror=alert(1)>"
        self.review(f"""
            part def '{name}' {{
                part '{name}a'; part '{name}b';
                connection '{name}c' connect '{name}a' to '{name}b';
                satisfy '{name}r';
            }}
            requirement <'{name}i'> '{name}r' {{ doc /* {name} */ }}""")
        self.tab.value(OPEN_ALL)
        self.assertEqual(self.tab.texts(".title"), [name])
        self.assertEqual(set(self.tab.texts(".id")), {f"{name}i"})
        self.tab.choose("svg a")
        self.assertEqual(self.tab.texts(".trail b"), [f"{name}a"])
        self.assertEqual(self.tab.texts("img"), [])


class InFirefox(ReviewPage):
    launch = Firefox


class InChromium(ReviewPage):
    """With what only this driver can see, and what is slow."""

    launch = Chromium
    tab: Chromium

    def test_a_print_is_the_whole_report_on_white(self) -> None:
        self.review(DRONE)
        self.addCleanup(self.tab.value, "localStorage.clear()")
        self.tab.choose(".top button")
        self.tab.type("/propel")
        self.assertNotIn("misses by", self.tab.value("document.body.innerText"))
        self.tab.call("Emulation.setEmulatedMedia", media="print")
        self.addCleanup(self.tab.call, "Emulation.setEmulatedMedia", media="")
        self.assertEqual(self.tab.value(PAPER), WHITE)
        for words in ["model.sysml", "Not passed", "misses by up to 0.022 kg"]:
            self.assertIn(words, self.tab.value("document.body.innerText"))

    def test_a_long_list_prints_whole(self) -> None:
        self.review("".join(f"part def D{at} {{ part p; }}" for at in range(70)))
        self.assertEqual(len(self.tab.texts(".title")), 50)
        self.tab.print()
        self.assertEqual(len(self.tab.texts(".title")), 70)

    def test_ten_thousand_definitions_make_a_small_document(self) -> None:
        def parts(at: int) -> str:
            return "".join(
                f"part p{it} : D{it}[9];" for it in range(at * 10 + 1, min(at * 10 + 11, 10_000))
            )

        self.review("".join(f"part def D{at} {{ {parts(at)} }}\n" for at in range(10_000)))
        self.assertLess(self.tab.value("document.querySelectorAll('*').length"), 2000)
        self.tab.type("/D9999")
        self.assertEqual(self.tab.texts(".result a"), ["D0 › p9 › p99 › p999 › p9999"])


if __name__ == "__main__":
    ReviewPage.abd = Path(sys.argv.pop(1)).resolve()
    unittest.main(defaultTest=["InChromium", "InFirefox"])
