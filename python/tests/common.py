"""What the tests share. They run against an installed wheel: see `python/check`."""

import os
import shutil
import sysconfig
import tempfile
import unittest
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[2]
COMMAND = Path(sysconfig.get_path("scripts")) / "abd"

DRONE = "theories/drone.sysml"
BICYCLE = "theories/bicycle.sysml"
BICYCLES = "theories/bicycles.csv"


class InFolder(unittest.TestCase):
    """Each test runs in a folder of its own, with a copy of the bundled models."""

    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(folder.name)
        shutil.copytree(REPOSITORY / "theories", "theories")
