"""The check that dependencies between folders run one way."""
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

SCRIPT = Path(__file__).resolve().parents[2] / ".ci" / "layers.py"


def complaint(source: str, header: str) -> str:
    """What the check says about a file that includes `header`."""
    with tempfile.TemporaryDirectory() as root:
        path = Path(root, source)
        path.parent.mkdir(parents=True)
        path.write_text(f'#include "{header}"\n')
        run = subprocess.run([sys.executable, "-B", SCRIPT, source], cwd=root, capture_output=True, text=True)
    if run.returncode != (1 if run.stdout else 0):
        raise AssertionError(run.stderr)
    return run.stdout


class Layers(unittest.TestCase):
    def test_a_folder_may_use_those_before_it(self) -> None:
        self.assertEqual(complaint("icd/queue/a.cpp", "icd/commands/b.hpp"), "")
        self.assertEqual(complaint("icd/base/a.cpp", "host/b.hpp"), "")

    def test_an_upward_include_names_both_folders(self) -> None:
        self.assertIn("host/ lies below memory/", complaint("host/a.cpp", "memory/b.hpp"))
        self.assertIn("icd/sync/ lies below icd/queue/", complaint("icd/sync/a.cpp", "icd/queue/b.hpp"))
        self.assertIn("compiler/ir/ lies below compiler/llvm/", complaint("compiler/ir/a.cpp", "compiler/llvm/b.hpp"))

    def test_the_launcher_uses_nothing_of_the_driver(self) -> None:
        self.assertIn("tools/ may not depend on icd/base/b.hpp", complaint("tools/run/a.cpp", "icd/base/b.hpp"))

    def test_a_new_folder_needs_a_place_in_the_order(self) -> None:
        self.assertIn("icd/attic/ has no entry", complaint("icd/attic/a.cpp", "host/b.hpp"))
