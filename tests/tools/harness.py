"""Runs the launcher of the build in BUILD_FOLDER, in a scratch folder and a clean environment."""
import json
import os
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
BUILD = Path(os.environ.get("BUILD_FOLDER", HERE.parent.parent / "build"))
LAUNCHER = BUILD / "scoria"
EXAMPLE = BUILD / "examples" / "scoria-linked-list"
PATIENCE_SECONDS = 120  # only so that a hang fails its test


class LauncherTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name).resolve()
        self.temporary = self.folder / ".tmp"
        self.temporary.mkdir()
        self.launcher = LAUNCHER
        self.environment = {name: value for name, value in os.environ.items()
                            if not name.startswith(("SCORIA_", "VK_", "NO_COLOR"))}
        self.environment |= {"TMPDIR": str(self.temporary), "XDG_CACHE_HOME": str(self.folder / ".cache")}

    def start(self, *arguments, **options):
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        process = subprocess.Popen([self.launcher, *arguments], cwd=self.folder, env=self.environment,
                                   encoding="utf-8", **(pipes | options))
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process

    def finish(self, process, status):
        """Checks the exit status, and gives the process with its text in `out` and `err`."""
        process.out, process.err = process.communicate(timeout=PATIENCE_SECONDS)
        self.assertEqual(process.returncode, status, f"\n{process.out}\n{process.err}")
        return process

    def scoria(self, *arguments, status=0, **options):
        return self.finish(self.start(*arguments, **options), status)

    def assert_refused(self, arguments, message):
        with self.subTest(arguments=arguments):
            self.assertIn(message, self.scoria(*arguments, status=2).err)

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def read(self, name):
        return (self.folder / name).read_text(encoding="utf-8")

    def records(self, name, kind="fault"):
        return [record for record in map(json.loads, self.read(name).splitlines()) if record["type"] == kind]

    def wait_until(self, condition):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not condition():
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.01)


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] not in "ZX"
    except OSError:
        return False


def preloaded_llvm():
    """The setting that loads the shared LLVM into a program."""
    return f"LD_PRELOAD={os.environ['SANITIZER_RUNTIME']}:{os.environ['LLVM_LIBRARY']}"
