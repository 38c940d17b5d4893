"""Drives a real gdb through `scoria debug`. Each start of gdb is slow, so a test asks many things in one session."""
import os
import re
import subprocess

from harness import BUILD, HERE, LauncherTest, preloaded_llvm

SUBJECT = BUILD / "tests" / "tools" / "debug_subject"
CLOSING_BRACE = r"^\d+\t}$"  # of main(), to which newer versions of glslang give a line
SEPARATOR = "@@@"


def source_of(name):
    return (HERE / "debug" / name).read_text(encoding="utf-8")


def line_of(name, word):
    [number] = [i for i, line in enumerate(source_of(name).splitlines(), start=1) if line.endswith(f"// {word}")]
    return number


def tour(word):
    return f"tour.comp:{line_of('tour.comp', word)}"


def faults(word):
    return f"faults.comp:{line_of('faults.comp', word)}"


def shown(word):
    """How gdb shows the line with this comment when it stops there."""
    return rf"(?m)^\d+\t.*// {word}$"


def value(text):
    return rf"^\$\d+ = {re.escape(text)}\n$"


class GdbTest(LauncherTest):
    def setUp(self):
        super().setUp()
        self.environment |= {"HOME": str(self.folder), "XDG_CONFIG_HOME": str(self.folder), "DEBUGINFOD_URLS": ""}
        self.environment["ASAN_OPTIONS"] = "detect_leaks=0"  # that check cannot run under a debugger

    def compile(self, name, *flags, keep_source=True):
        source = self.write(name, source_of(name))
        module = f"{name}{''.join(flags)}.spv"
        subprocess.run(["glslangValidator", "-V", "--target-env", "vulkan1.2", *flags, name, "-o", module],
                       cwd=self.folder, check=True, capture_output=True)
        if not keep_source:
            source.unlink()
        return module

    def session(self, modules, steps, *options):
        """Each step is a command, and patterns that its output must have. Gives all of the output."""
        arguments = [word for step in steps for word in ("--ex", step[0], "--ex", f"echo {SEPARATOR}")]
        output = self.scoria("debug", "--batch", *options, *arguments, "--", SUBJECT, *modules,
                             stderr=subprocess.STDOUT).out
        for (command, *patterns), answer in zip(steps, output.split(SEPARATOR)[:-1], strict=True):
            for pattern in patterns:
                self.assertRegex(answer, pattern, f"\nfor `{command}` in:\n{output}")
        return output

    def assert_same_results(self, output, *modules):
        plain = self.scoria("run", "--error-exitcode=0", "--", SUBJECT, *modules).out
        self.assertEqual(re.findall("results:.*", output), plain.splitlines())


class WithDebugInformation:
    flag = None

    def test_stepping_and_variables(self):
        module = self.compile("tour.comp", self.flag)
        output = self.session([module], [
            ("scoria invocation 5", r"Following invocation \(5,0,0\)"),
            (f"break {tour('call')}", "pending"),
            ("run", rf"Breakpoint 1, main \(\) at {tour('call')}", shown("call")),
            ("info source", f"Located in {re.escape(str(self.folder))}/tour.comp"),
            ("print gl_GlobalInvocationID", value("{x = 5, y = 0, z = 0}")),
            ("print pair", value("{x = 0, y = 0}")),
            ("print particle", "No symbol"),
            ("step", rf"blend \(a=5, count=0\) at {tour('blend')}"),
            ("step", r"square \(x=5\)", shown("square")),
            ("bt", rf"#0 +square \(x=5\) at {tour('square')}\n#1 .* in blend \(a=5, count=0\) at {tour('blend')}\n"
                   rf"#2 .* in main \(\) at {tour('call')}\n#3 .* in scoria_debug_dispatch .*\n$"),
            ("finish", r"in blend \(", r"Value returned is \$\d+ = 25\n"),
            ("next", r"count \+= 2"),
            ("info locals", "^squared = 25\n", "calls = 1\n"),
            ("finish", r"in main \(", r"Value returned is \$\d+ = \{x = 25, y = 5\}"),
            ("next", "Particle particle"),
            ("step", shown("spawn")),
            ("finish", re.escape("{position = {x = 5, y = 2, z = 3}, age = 6, alive = true}")),
            (f"until {tour('branch')}", shown("branch")),
            ("info locals", "id = 5\n", "count = 2\n", "pair = {x = 25, y = 5}\n", "wide = -21474836480\n",
             "particle = {position = {x = 5, y = 2, z = 3}, age = 6, alive = true}\n", "small = 2.5\n",
             "turn = {{x = 1, y = 2}, {x = 3, y = 5}}\n", "slots = {0, 7, 0, 0}\n",
             "gl_WorkGroupID = {x = 0,", "gl_NumWorkGroups = {x = 4,", "kRounds = 3\n", "scale = 0.5}"),
            ("next", shown("odd")),
            ("next", shown("loop")),
            ("next", shown("body")),
            ("next 3", shown("body")),
            ("print round", value("1")),
            (f"tbreak {tour('share')}",),
            ("continue", shown("share")),
            ("print tens", "No symbol"),
            ("next 3", shown("after")),
            ("print tile[63]", value("63")),
            ("print ready", value("true")),
            ("print table", value("{spaced = {0, 4}, columns = {{x = 8, y = 9}, {x = 12, y = 13}}, "
                                  "flipped = {rows = {{x = 16, y = 17}, {x = 20, y = 21}}}}")),
            ("print table.spaced[1]", value("4")),
            ("print parts[1].words[2]", value("11")),
            ("print node.next.value", value("22")),
            ("print *push.head->next", value("{next = 0x0, value = 22}")),
            ("print ((Node) (long) node).value", value("11")),
            ("print node.next.next.value", "Cannot access memory|Location address is not set"),
            ("print push.stale.value", "Cannot access memory"),
            ("print ((Node) (long) &count).value", "Cannot access memory"),
            ("scoria address node.next", r'is at offset 0 in buffer "tail" \(16 bytes at 0x\w+\)\.'),
            ("scoria address (long) node + 20", '4 bytes past the end of buffer "head"'),
            ("scoria address push.stale", '"stale".*, which has been destroyed'),
            ("scoria address 0x1234", "is in no buffer"),
            ("scoria buffers", r"Name\n.* 16  tail\n.* 16  head\n.* 1024  results\n.* 256  numbers\n$"),
            ("set var count = 0",),
            ("next", "changing one has no effect"),
            ("print count", value("132")),
            (f"advance {tour('last')}", shown("last")),
            ("next", f"(?m)in scoria_debug_dispatch|{CLOSING_BRACE}"),
            ("continue", "exited normally"),
        ])
        self.assert_same_results(output, module)

    def test_choosing_invocations(self):
        module = self.compile("tour.comp", self.flag, keep_source=False)
        output = self.session([module, module], [
            (f"break {tour('odd')}",),
            (f"break {tour('even')}",),
            ("run", "Breakpoint 2, ", shown("even")),
            ("info source", f"Located in {re.escape(str(self.temporary))}/scoria-sources-.*/tour.comp"),
            # In the same subgroup and branch, then waiting for the other branch.
            ("scoria invocation 2", r"Following invocation \(2,0,0\)", shown("even")),
            ("print pair", value("{x = 4, y = 2}")),
            ("scoria invocation 3", shown("odd")),
            ("print count", value("102")),
            ("next", shown("loop")),
            # In a subgroup that has not begun, then in one that waits at the barrier.
            ("scoria invocation 63", shown("loop")),
            ("print id", value("63")),
            ("scoria invocation 1", r"\t +barrier\(\);"),
            ("next 2",),
            ("print mirrored", value("62")),
            # In a later workgroup, an earlier one, and none.
            ("scoria invocation (130,0,0)", r"Following invocation \(130,0,0\)", "subgroupAdd"),
            ("print gl_WorkGroupID.x * 1000 + mirrored", value("2189")),
            ("scoria invocation 0 1", "is not part of this dispatch"),
            ("scoria invocation -1", "none negative"),
            ("scoria invocation 7", "has already run"),
            ("print id", value("130")),
            # The choice and the breakpoints hold for a new device, whose shader could come from the cache.
            ("continue", "Breakpoint 1, ", shown("odd")),
            ("print id", value("7")),
            ("set var scoria_invocation.x = 5",),
            ("next", "SIGTRAP", shown("odd")),
            ("scoria invocation", r"\(5,0,0\)"),
            ("delete",),
            (f"tbreak {tour('after')}",),
            ("scoria invocation 63",),
            ("continue", shown("after")),
            ("scoria invocation 0", "has ended", f"{shown('last')}|{CLOSING_BRACE}"),
            ("continue", "exited normally"),
        ], "--subgroup-size", "8")
        self.assertNotIn("Error removing breakpoint", output)
        self.environment["SCORIA_SUBGROUP_SIZE"] = "8"
        self.assert_same_results(output, module, module)

    def test_faults(self):
        module = self.compile("faults.comp", self.flag)
        output = self.session([module], [
            ("run", "error: use-after-free", "SIGTRAP", rf"in valueOf \(node=0x\w+\) at {faults('load')}"),
            ("bt", rf"#1 .* in main \(\) at {faults('call')}"),
            ("print gl_GlobalInvocationID.x", value("133")),
            ("scoria address node", '"stale"'),
            ("finish", r"Value returned is \$\d+ = 0"),
            ("next 2", shown("store")),
            ("next", "error: out-of-bounds", "SIGTRAP", rf"in main \(\) at {faults('store')}"),
            ("print slot", value("256")),
            ("continue", "error: barrier-divergence", "SIGTRAP", shown("barrier")),
            ("print id", value("200")),
            ("continue", "exited normally"),
        ])
        self.assert_same_results(output, module)


class Lines(WithDebugInformation, GdbTest):
    flag = "-g"


class FullInformation(WithDebugInformation, GdbTest):
    flag = "-gVS"


class Others(GdbTest):
    def test_a_shader_without_lines_is_stepped_in_its_disassembly(self):
        self.session([self.compile("faults.comp", "-g0")], [
            ("run", "SIGTRAP", r"at shader.spvasm:\d+\n\d+\t +%\d+ = OpLoad %int %\d+ Aligned"),
            ("next", r"^\d+\t +OpStore"),
            ("info locals", r"_\d+ = 0x"),
            ("up", "OpFunctionCall"),
            ("info locals", r"_\d+ = 133\n"),
        ])

    def test_a_later_revision_of_the_debug_information(self):
        module = self.folder / self.compile("faults.comp", "-gVS")
        self.write(module.name, re.sub(rb"(?<=Shader\.DebugInfo\.)\d{3}", b"102", module.read_bytes()))
        self.session([module.name], [
            ("run", "SIGTRAP", rf"in valueOf \(node=0x\w+\) at {faults('load')}"),
            ("bt", rf"#1 .* in main \(\) at {faults('call')}"),
        ])

    def test_a_checkers_fault_stops_at_the_line_that_it_names(self):
        self.session([self.compile("unset.comp", "-g")], [
            ("run", "error: uninitialized-read", "SIGTRAP", shown("unset")),
            ("print id", value("3")),
        ], "--checks", "all")

    def test_variables_that_an_optimiser_removed(self):
        module = self.compile("unset.comp", "-gVS")
        subprocess.run(["spirv-opt", "-O", module, "-o", module], cwd=self.folder, check=True)
        self.session([module], [
            ("scoria invocation 2",),
            (f"break unset.comp:{line_of('unset.comp', 'store')}",),
            ("run", shown("store")),
            ("print sum", value("6")),
        ])

    def test_runtime_arrays_and_names_from_hlsl(self):
        self.session([self.compile("arrays.comp", "-g")], [
            (f"break arrays.comp:{line_of('arrays.comp', 'store')}",),
            ("run", shown("store")),
            ("print *words", value("{v = <runtime array>}")),
            ("print words.v[2]", value("11")),
        ])
        self.session([self.compile("buffer.comp.hlsl", "-g", "-e", "main", "--target-env", "spirv1.3")], [
            ("scoria invocation 3",),
            (f"break buffer.comp.hlsl:{line_of('buffer.comp.hlsl', 'second')}",),
            ("run", shown("second")),
            ("print results.data[3]", value("6")),
        ])

    def test_values_too_large_for_registers(self):
        self.session([self.compile("large.comp", "-g")], [
            (f"break large.comp:{line_of('large.comp', 'pick')}",),
            ("run", shown("pick")),
            ("print byValue.cells[99]", value("9801")),
            ("print copied.cells[7]", value("49")),
            ("up",),
            ("print made.cells[50]", value("2500")),
        ])

    def test_an_installed_stripped_driver_beside_another_llvm(self):
        subprocess.run([os.environ.get("CMAKE", "cmake"), "--install", BUILD, "--prefix", self.folder, "--strip"],
                       check=True, capture_output=True)
        self.launcher = self.folder / "bin" / "scoria"
        self.assertEqual(self.scoria("debug", "--print-helper").out, f"{self.folder}/share/scoria/scoria_gdb.py\n")
        self.session([self.compile("faults.comp", "-g")], [
            (f"set exec-wrapper env {preloaded_llvm()}",),
            ("scoria invocation 70",),
            (f"break {faults('store')}",),
            ("run", shown("store")),
            ("print slot", value("70")),
            ("scoria buffers", "results"),
            ("continue", "error: use-after-free", "exited normally"),
        ], "--on-fault", "continue")

    def test_a_fragment_shader_is_followed_at_one_pixel(self):
        self.write("shader.frag", source_of("shader.frag"))
        output = self.session(["shader.frag"], [
            ("scoria invocation 4 1",),
            (f"break shader.frag:{line_of('shader.frag', 'call')}", "pending"),
            ("run", shown("call")),
            ("print gl_FragCoord", value("{x = 4.5, y = 1.5, z = 0, w = 1}")),
            ("step", shown("derivative")),
            ("next", shown("sum")),
            ("print slope", value("9")),
            ("scoria invocation 5 1", shown("sum")),
            ("print place", value("{x = 5, y = 1}")),
            ("finish", r"Value returned is \$\d+ = 10\n"),
            ("continue", "exited normally"),
        ])
        self.assert_same_results(output, "shader.frag")

    def test_stepping_from_a_ray_into_its_hit_shader(self):
        for name in ("0.rgen", "0.rchit"):
            self.write(name, source_of(name))
        in_camera = rf"in main \(\) at 0.rgen:{line_of('0.rgen', 'trace')}\n"
        output = self.session(["0.rgen"], [
            ("scoria invocation 1",),
            (f"break 0.rgen:{line_of('0.rgen', 'trace')}", "pending"),
            ("run", shown("trace")),
            ("step", r"main \(\) at 0.rchit"),
            (f"until 0.rchit:{line_of('0.rchit', 'add')}", shown("add")),
            ("bt", rf"#0 +main \(\) at 0.rchit:\d+\n#1 .* {in_camera}#2 .* in scoria_debug_dispatch .*\n$"),
            ("info locals", "lit = 20\n", "shade = 1\n", "tint = 10\n"),
            ("scoria invocation 3", shown("add")),
            ("print shade", value("3")),
            ("up", in_camera),
            ("print origin.x", value("3.5")),
            ("down",),
            ("finish", r"main \(\) at 0.rgen"),
            (f"advance 0.rgen:{line_of('0.rgen', 'store')}", shown("store")),
            ("print shade", value("23")),
            ("continue", "exited normally"),
        ])
        self.assert_same_results(output, "0.rgen")

    def test_without_gdb_nothing_traps(self):
        modules = [self.compile(name, flag) for name in ("tour.comp", "faults.comp") for flag in ("-g", "-g0")]
        result = self.scoria("run", "--error-exitcode=0", "--debug", "--", SUBJECT, *modules)
        self.assertIn("use-after-free", result.err)
        self.assert_same_results(result.out, *modules)

    def test_usage(self):
        self.assert_refused(["debug"], "nothing to run: scoria debug")
        self.assert_refused(["debug", "--gdb", "./absent", "--", "true"], 'cannot start "./absent"')
