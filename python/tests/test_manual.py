"""Runs the examples in docs/python.md."""

import doctest
import re
import shutil
import subprocess
import sys
from pathlib import Path

from common import REPOSITORY, InFolder

PAGE = (REPOSITORY / "docs/python.md").read_text(encoding="utf-8")


def blocks(fence: str) -> list[str]:
    return re.findall(rf"^```{fence}\n(.*?)^```$", PAGE, re.DOTALL | re.MULTILINE)


class Manual(InFolder):
    def setUp(self) -> None:
        super().setUp()
        for name in re.findall(r"^```\w+ file=(.*)$", PAGE, re.MULTILINE):
            Path(name).write_text(blocks(rf"\w+ file={re.escape(name)}")[0], encoding="utf-8")

    def test_each_example_prints_what_the_page_says(self) -> None:
        session = "\n".join(blocks("pycon"))
        test = doctest.DocTestParser().get_doctest(session, {}, "python.md", None, 0)
        outcome = doctest.DocTestRunner().run(test)
        self.assertEqual(outcome.failed, 0)
        self.assertGreater(outcome.attempted, 20)

    def test_the_experiment_prints_what_the_page_says(self) -> None:
        shutil.copytree(REPOSITORY / "python/examples", "python/examples")
        [transcript] = blocks("shell-session")
        command, expected = transcript.split("\n", 1)
        arguments = command.removeprefix("$ python ").split()
        printed = subprocess.check_output([sys.executable, *arguments], text=True)
        self.assertEqual(printed, expected)
        self.assertIn("proved -> open", printed)
