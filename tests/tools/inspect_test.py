"""`scoria info` and `scoria compile`."""
import array
import shutil
import subprocess

from harness import BUILD, LAUNCHER, LauncherTest

SHADER = """#version 460
layout(local_size_x = 64) in;
layout(constant_id = 3) const uint kAddend = 1;
layout(binding = 0) buffer Data { uint v[]; };
void main() {
  uint index = v[gl_GlobalInvocationID.x];
  uint value = v[index]; // \x1b[2J
  v[gl_GlobalInvocationID.x] = value + kAddend;
}
"""


class Info(LauncherTest):
    def info(self, *options):
        rows = (line.partition(":") for line in self.scoria("info", *options).out.splitlines())
        return {name: value.strip() for name, _, value in rows}

    def test_it_describes_this_build(self):
        info = self.info()
        self.assertEqual(f"scoria {info['version']}\n", self.scoria("--version").out)
        self.assertEqual(info["manifest"], str((BUILD / "scoria_icd.json").resolve()))
        self.assertEqual(info["manifest"] + "\n", self.scoria("info", "--manifest").out)
        self.assertRegex(info["cpu"], "^x86-64-v[234]$")
        self.assertEqual(info["checks"], "bounds, align, barrier")

    def test_it_follows_the_settings(self):
        self.environment["SCORIA_THREADS"] = "3"
        info = self.info("--cpu", "x86-64-v2", "--checks", "off", "--cache", "off")
        self.assertEqual([info[name] for name in ("cpu", "subgroup size", "threads", "checks", "cache")],
                         ["x86-64-v2", "32", "3", "off", "off"])
        self.assertEqual(self.info("--cpu", "x86-64-v2", "--subgroup-size", "native")["subgroup size"], "4")

    def test_a_broken_installation_is_named(self):
        self.launcher = shutil.copy(LAUNCHER, self.folder)
        self.assert_refused(["info"], "cannot find scoria_icd.json")
        self.write("scoria_icd.json", "{}")
        self.assert_refused(["info"], "is not a Vulkan driver manifest")
        shutil.copy(BUILD / "scoria_icd.json", self.folder)
        self.assert_refused(["run", "--", "true"], 'libvulkan_scoria.so" is missing')
        self.write("libvulkan_scoria.so", "text")
        self.assert_refused(["info"], "cannot load the driver")


class Compile(LauncherTest):
    def setUp(self):
        super().setUp()
        self.write("lookup.comp", SHADER)
        subprocess.run(["glslangValidator", "--quiet", "-V", "-g", "lookup.comp", "-o", "a.spv"], cwd=self.folder,
                       check=True)
        self.module = (self.folder / "a.spv").read_bytes()

    def test_it_shows_every_stage_as_plain_text(self):
        stages = self.scoria("compile", "--list", "a.spv").out.split()
        self.assertGreater(len(stages), 2)
        text = self.scoria("compile", "a.spv").out
        self.assertEqual([line.strip("= ") for line in text.splitlines() if line.startswith("==== ")], stages)
        self.assertNotIn("\x1b", text)
        self.scoria("compile", "--dump", "new/folder", "a.spv")
        self.assertCountEqual([path.name for path in (self.folder / "new/folder").iterdir()], stages)

    def test_remarks_point_at_the_gather_alone(self):
        remarks = self.scoria("compile", "--remarks", "a.spv").out
        self.assertRegex(remarks, r"lookup\.comp:7\b.*gather")
        self.assertNotRegex(remarks, r"lookup\.comp:[68]\b")

    def test_constants(self):
        def code(value):
            return self.scoria("compile", "--constant", f"3={value}", "a.spv").out

        self.assertIn("987654", code("987654"))
        for spelling, same in [("0x10", "16"), ("-1", "4294967295"), ("1.0", "0x3f800000"), ("true", "1")]:
            self.assertEqual(code(spelling), code(same))

    def test_either_byte_order(self):
        words = array.array("I", self.module)
        words.byteswap()
        self.write("swapped.spv", words.tobytes())
        self.assertEqual(self.scoria("compile", "swapped.spv").out, self.scoria("compile", "a.spv").out)

    def test_a_module_that_the_compiler_refuses(self):
        self.write("cut.spv", self.module[:-4])
        self.assertIn("error: cut.spv: ", self.scoria("compile", "cut.spv", status=1).err)
        self.assertIn("other", self.scoria("compile", "--entry", "other", "a.spv", status=1).err)

    def test_mistakes(self):
        self.write("odd.spv", self.module[:-1])
        for arguments, message in [(["lookup.comp"], "not a SPIR-V binary"), (["odd.spv"], "cut short"),
                                   (["absent"], "No such file"), ([], "FILE.spv is required"),
                                   (["a.spv", "--stage", "nonsense"], "the stages are"),
                                   (["a.spv", "--constant", "3"], "accepts ID=VALUE"),
                                   (["a.spv", "--constant", "3=many"], "accepts ID=VALUE")]:
            self.assert_refused(["compile", *arguments], message)
        with open("/dev/full", "w") as full:
            self.assertIn("cannot write", self.scoria("compile", "a.spv", stdout=full, status=2).err)
