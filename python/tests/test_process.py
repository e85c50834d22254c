"""The installed files, the command, threads and Ctrl-C."""

import json
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import abd
from common import COMMAND, DRONE, REPOSITORY, InFolder

# Each open claim on a wide assembly has a whole counterexample, so this takes minutes.
MEMBER = """part p{0} : W[1..2];
satisfy requirement r{0} {{ require constraint {{ SequenceFunctions::size(p{0}) == 1 }} }}"""
SLOW = f"part def W; part def Wide {{ {' '.join(map(MEMBER.format, range(4000)))} }}"


def run_command(*arguments: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run([COMMAND, *arguments], capture_output=True, encoding="utf-8", check=False)


class Installation(InFolder):
    def test_the_package_is_typed_and_is_not_the_checkouts(self) -> None:
        folder = Path(abd.__file__).parent
        self.assertFalse(folder.is_relative_to(REPOSITORY))
        self.assertLessEqual({"py.typed", "_native.pyi"}, set(os.listdir(folder)))

    def test_the_command_and_the_function_give_one_report(self) -> None:
        result = abd.check(DRONE)
        run = run_command("check", DRONE, "--format", "json")
        self.assertEqual((run.returncode, json.loads(run.stdout)), (3, result.json))
        run = run_command("check", DRONE, "--all")
        self.assertEqual(run.stdout, f"{result}\n")

    def test_the_command_tells_its_version_and_refuses_bad_usage(self) -> None:
        version = subprocess.check_output([sys.executable, "-m", "abd", "--version"], text=True)
        self.assertEqual(version, f"abd {abd.__version__}\n")
        run = run_command("chek")
        self.assertEqual(run.returncode, 2)
        self.assertIn("Usage: abd", run.stderr)


class Process(InFolder):
    def setUp(self) -> None:
        super().setUp()
        # A shell starts a background job with Ctrl-C ignored.
        self.addCleanup(signal.signal, signal.SIGINT, signal.getsignal(signal.SIGINT))
        signal.signal(signal.SIGINT, signal.default_int_handler)

    def test_ctrl_c_ends_a_call_and_its_work(self) -> None:
        # The command sets its own handlers when it writes a file, and a function must not.
        abd.check(DRONE, certificate="drone.cert")
        # The timer's thread can run only while the call has let go of the GIL.
        timer = threading.Timer(0.5, signal.raise_signal, [signal.SIGINT])
        timer.start()
        with self.assertRaises(KeyboardInterrupt):
            abd.check(text=SLOW, certificate="slow.cert")
        timer.join()
        for _ in range(300):
            before = time.process_time()
            time.sleep(0.2)
            if time.process_time() - before < 0.002:
                break
        else:
            self.fail("the proof goes on")
        self.assertFalse(Path("slow.cert").exists())
        self.assertEqual(abd.check(DRONE).exit_code, 3)

    def test_ctrl_c_ends_the_command(self) -> None:
        os.mkfifo("slow.sysml")
        with subprocess.Popen([COMMAND, "check", "slow.sysml"]) as command:
            # The write ends only once the command is reading.
            Path("slow.sysml").write_text(SLOW, encoding="utf-8")
            command.send_signal(signal.SIGINT)
            self.assertEqual(command.wait(), -signal.SIGINT)

    def test_results_and_errors_come_back_from_other_processes(self) -> None:
        own = abd.check(DRONE)
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            self.assertEqual(pool.apply(abd.check, [DRONE]).claims, own.claims)
            with self.assertRaisesRegex(abd.InputError, "missing.sysml"):
                pool.apply(abd.check, ["missing.sysml"])
