"""`scoria run --coverage`: how many invocations reach each line."""
import json
import re
import subprocess

from harness import BUILD, LauncherTest

SUBJECT = BUILD / "tests" / "tools" / "debug_subject"

# The subject runs 256 invocations, or shades 8 by 4 pixels. A comment gives the count of its line.
COMPUTE = """#version 460
layout(local_size_x = 64) in;
layout(binding = 0) buffer Results { uint results[]; };
layout(constant_id = 0) const bool kSlow = false;
uint twice(uint x) {
  return 2 * x;  // 192
}
void main() {
  uint i = gl_GlobalInvocationID.x, sum = 0;  // 256
  if (i >= 200)  // 256
    return;  // 56
  if (i < 100) {  // 200
    if (i < 10) {  // 100
      sum = 1;  // 10
    } else {
      sum = 2;  // 90
    }
    sum += 3;  // 100
  }
  if (i > 999) {  // 200
    uint never = i;  // 0
    results[0] = never;  // 0
  }
  if (kSlow)
    sum = 7;  // 0
  for (uint k = 0; k < 3; ++k) {  // 800
    if (i < 64)  // 600
      sum += twice(k);  // 192
  }
  switch (i % 4) {  // 200
    case 0:
      sum += 1;  // 50
    case 1:
      sum += 2;  // 100
  }
  results[i] = sum;  // 200
}
"""

FRAGMENT = """layout(location = 0) out vec4 color;
void cut() {
  if (gl_FragCoord.x > 3)  // 32
    discard;  // 20
}
void main() {
  cut();  // 32
  color = vec4(dFdx(gl_FragCoord.x));  // 12
}
"""


def stated(source, factor=1):
    return {number: factor * int(found[1]) for number, line in enumerate(source.splitlines(), start=1)
            if (found := re.search(r"// (\d+)$", line))}


class Coverage(LauncherTest):
    def compile(self, name, source, flag="-g", output="a.spv"):
        path = self.write(name, source)
        subprocess.run(["glslangValidator", "--quiet", "-V", flag, path.name, "-o", self.folder / output],
                       cwd=path.parent, check=True)

    def cover(self, *command, options=()):
        self.err = self.scoria("run", "--coverage", "out.info", *options, "--", *command).err
        return {name: {int(line): int(count) for line, count in re.findall(r"DA:(\d+),(\d+)", body)}
                for name, body in re.findall(r"(?s)SF:(.*?)\n(.*?)end_of_record\n", self.read("out.info"))}

    def assert_counts(self, counts, expected):
        self.assertEqual({line: counts.get(line) for line in expected}, expected)

    def test_each_line_has_the_number_of_invocations_that_reached_it(self):
        for flag, options in (("-g", ["--tier=best"]), ("-g", ["--tier=quick", "--checks=all"]), ("-gVS", [])):
            with self.subTest(flag=flag, options=options):
                self.compile("shaders/a.comp", COMPUTE, flag)
                self.assert_counts(self.cover(SUBJECT, "a.spv", options=options)["shaders/a.comp"], stated(COMPUTE))
                self.assertNotIn("warning", self.err)

    def test_processes_and_cached_code_add_up(self):
        self.compile("a.comp", COMPUTE)
        self.scoria("run", "--", SUBJECT, "a.spv")
        counts = self.cover("sh", "-c", '"$0" a.spv a.spv && "$0" a.spv', SUBJECT)["a.comp"]
        self.assert_counts(counts, stated(COMPUTE, 3))
        self.assertIn(f"shaders ran {len(counts) - 3} of {len(counts)} lines", self.err)

    def test_helpers_and_discarded_fragments_do_not_count(self):
        self.write("shader.frag", FRAGMENT)
        self.assert_counts(self.cover(SUBJECT, "shader.frag")["shader.frag"], stated(FRAGMENT))
        self.assertIn("it names 1 source file that --source-root lacks", self.err)  # the vertex shader

    def test_a_pipeline_that_is_never_used_is_at_zero(self):
        self.compile("a.comp", COMPUTE)
        self.environment["SUBJECT_IS_IDLE"] = "1"
        self.assert_counts(self.cover(SUBJECT, "a.spv")["a.comp"], stated(COMPUTE, 0))

    def test_a_module_without_lines_is_mentioned(self):
        self.compile("a.comp", COMPUTE, "-g0")
        self.assertEqual(self.cover(SUBJECT, "a.spv"), {})
        self.assertIn("leaves out 1 module without line numbers", self.err)

    def test_a_files_name_cannot_forge_a_record(self):
        record = {"type": "coverage", "pid": 1, "module": "0", "files": [{"file": "a\nDA:9,9", "lines": [[1, 2]]}]}
        self.cover("sh", "-c", 'printf "%s\\n" "$0" > "$SCORIA_REPORT"', json.dumps(record))
        self.assertEqual(self.read("out.info"), "SF:a\\nDA:9,9\nDA:1,2\nLF:1\nLH:1\nend_of_record\n")
