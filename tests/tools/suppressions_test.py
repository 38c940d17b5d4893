"""`--write-suppressions` with the driver: the rules cover the next run's faults, and no others."""
import subprocess

from harness import BUILD, LauncherTest

SUBJECT = BUILD / "tests" / "tools" / "debug_subject"

# The first fault line has two accesses, and the driver makes one record of them when it knows the line.
SHADER = """#version 460
layout(local_size_x = 64) in;
layout(binding = 0) buffer Results { uint results[]; };
layout(binding = 2) buffer Others { uint v[]; } others[2];
void main() {
  uint i = gl_GlobalInvocationID.x;
  results[i + 1] = others[0].v[i];
  PLANTED
}
"""


class WrittenSuppressions(LauncherTest):
    def compile(self, flags, planted="", name="a.comp"):
        self.write(name, SHADER.replace("PLANTED", planted))
        subprocess.run(["glslangValidator", "--quiet", "-V", *flags, name, "-o", "a.spv"], cwd=self.folder, check=True)

    def run_subject(self, *options, status):
        return self.scoria("run", *options, "--", SUBJECT, "a.spv", status=status).err

    def test_they_hold_in_the_next_run_and_a_new_fault_still_fails(self):
        for flags in (["-g"], ["-gVS"], [], ["-g0"]):
            with self.subTest(flags=flags):
                self.compile(flags)
                self.assertIn("wrote 2 suppressions", self.run_subject("--write-suppressions", "known", status=1))
                self.assertRegex(self.run_subject("--suppress", "known", "--threads", "3", status=0),
                                 r"^scoria: no faults in 1 dispatch \(2 suppressed\)\n$")
                self.compile(flags, "results[i + 2] = 1;")
                self.run_subject("--suppress", "known", status=1)

    def test_with_source_lines_they_outlast_an_edit_further_down(self):
        name = "it's \"odd\" #1*.comp"
        self.compile(["-gVS"], name=name)
        self.run_subject("--write-suppressions", "known", status=1)
        self.compile(["-gVS"], "results[i + 2] = 1;", name)
        self.assertRegex(self.run_subject("--suppress", "known", status=1),
                         r"1 fault in 1 dispatch \(2 suppressed\)\n  it's .*\.comp:8: out-of-bounds store")
