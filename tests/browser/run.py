"""Tests the review page in headless Chromium: python3 tests/browser/run.py target/debug/abd"""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from chromium import Chromium

DRONE = (Path(__file__).resolve().parents[2] / "theories/drone.sysml").read_text()
OPEN_ALL = "document.querySelectorAll('details').forEach((fold) => (fold.open = true))"
PAPER = "getComputedStyle(document.body).backgroundColor"
WHITE = "rgb(255, 255, 255)"


class ReviewPage(unittest.TestCase):
    abd: Path
    folder: Path
    tab: Chromium

    @classmethod
    def setUpClass(cls) -> None:
        folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        cls.addClassCleanup(folder.cleanup)
        cls.folder = Path(folder.name)
        cls.tab = Chromium(cls.folder / "profile")
        cls.addClassCleanup(cls.tab.close)

    def review(self, model: str) -> None:
        (self.folder / "model.sysml").write_text(model)
        page = self.folder / f"{self.id()}.html"
        command = [str(self.abd), "check", "model.sysml", "--html", page.name]
        run = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, check=False)
        self.assertIn(run.returncode, [0, 1, 3], run.stdout + run.stderr)
        self.tab.open(page)

    def test_verdicts_come_first_with_evidence_on_demand(self) -> None:
        self.review(DRONE)
        self.assertEqual(self.tab.texts(".outcome strong"), ["Some implementations fail a claim"])
        self.assertEqual(self.tab.texts(".claim .badge"), ["!open", "✓proved"])
        self.assertEqual(self.tab.texts(".claim h5"), [])
        self.tab.choose(".claim summary")
        self.assertIn("batteries × 3", self.tab.texts(".claim .lines")[0])

    def test_the_keyboard_walks_the_diagram_and_the_tree(self) -> None:
        self.review(DRONE)
        self.assertIn("2..3", self.tab.texts("svg .count"))
        self.assertNotIn("motor", self.tab.texts(".tree b"))
        self.tab.choose(".branch summary")
        self.assertIn("motor", self.tab.texts(".tree b"))
        self.tab.choose("svg [role=button]")
        self.assertEqual(self.tab.texts("svg .name"), ["arms", "motor", "propeller"])
        self.assertEqual(
            self.tab.texts(".share .figure"), ["0.118 kg", "0.062 kg", "0.011 kg", "0.045 kg"]
        )
        self.tab.choose(".trail button")
        self.assertIn("camera", self.tab.texts("svg .name"))

    def test_a_search_narrows_the_page(self) -> None:
        self.review(DRONE)
        for key in "/propel":
            self.tab.press(key)
        self.assertEqual(self.tab.texts("h2"), ["Parts"])
        self.assertCountEqual(self.tab.texts(".title"), ["Arm", "Propeller"])

    def test_a_dark_page_prints_on_white(self) -> None:
        self.review(DRONE)
        self.tab.choose(".top button")
        self.assertNotEqual(self.tab.value(PAPER), WHITE)
        self.tab.call("Emulation.setEmulatedMedia", media="print")
        self.addCleanup(self.tab.call, "Emulation.setEmulatedMedia", media="")
        self.assertEqual(self.tab.value(PAPER), WHITE)

    def test_a_long_list_prints_whole(self) -> None:
        self.review("".join(f"part def D{at} {{ part p; }}" for at in range(70)))
        self.assertEqual(len(self.tab.texts(".title")), 50)
        self.tab.call("Page.printToPDF")
        self.assertEqual(len(self.tab.texts(".title")), 70)

    def test_a_clash_is_highlighted(self) -> None:
        self.review("part def Bus { part seats[2]; part front[3] :> seats; part door; }")
        self.assertEqual(self.tab.texts(".marked .name"), ["seats", "front"])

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
        self.assertEqual(self.tab.texts(".id"), [f"{name}i"])
        self.assertEqual(self.tab.texts("img"), [])

    def test_ten_thousand_definitions_make_a_small_document(self) -> None:
        def parts(at: int) -> str:
            return "".join(
                f"part p{it} : D{it}[9];" for it in range(at * 10 + 1, min(at * 10 + 11, 10_000))
            )

        self.review("".join(f"part def D{at} {{ {parts(at)} }}\n" for at in range(10_000)))
        self.assertLess(self.tab.value("document.querySelectorAll('*').length"), 2000)
        for key in "/D9999":
            self.tab.press(key)
        self.assertEqual(self.tab.texts(".title"), ["D9999"])


if __name__ == "__main__":
    ReviewPage.abd = Path(sys.argv.pop(1)).resolve()
    unittest.main()
