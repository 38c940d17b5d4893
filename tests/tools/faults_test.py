"""What `scoria run` makes of faults: the summary, the exit status, the report file, SARIF and suppressions."""
import json
import os
import resource
import shlex
import signal

from harness import EXAMPLE, LAUNCHER, LauncherTest, is_running

BUGGY = [str(EXAMPLE), "--off-by-one"]


class WithTheDriver(LauncherTest):
    def test_a_clean_program_passes(self):
        result = self.scoria("run", "--require-driver", "--sarif", "out.sarif", "--", EXAMPLE)
        self.assertRegex(result.err, r"scoria: no faults in \d+ dispatch")
        self.assertEqual(json.loads(self.read("out.sarif"))["runs"][0]["results"], [])

    def test_a_fault_fails_the_run_and_is_the_same_in_every_output(self):
        result = self.scoria("run", "--report", "r.jsonl", "--sarif", "out.sarif", "--", *BUGGY, status=1)
        [fault] = self.records("r.jsonl")
        source = fault["source"]
        self.assertEqual(fault["kind"], "out-of-bounds")
        self.assertRegex(result.err, r"scoria: 1 fault in \d+ dispatch")
        self.assertIn(f"\n  {source['file']}:{source['line']}: out-of-bounds {fault['access']}, buffer", result.err)
        [found] = json.loads(self.read("out.sarif"))["runs"][0]["results"]
        self.assertEqual(found["ruleId"], "out-of-bounds")
        self.assertEqual(found["locations"][0]["physicalLocation"]["region"],
                         {"startLine": source["line"], "endLine": source["line"], "startColumn": source["indent"] + 1,
                          "endColumn": source["indent"] + len(source["text"]) + 1, "snippet": {"text": source["text"]}})
        self.assertEqual(fault["command_line"], BUGGY)
        self.assertTrue(result.err.endswith(f"\n    from {shlex.join(BUGGY)}\n"), result.err)
        self.assertEqual(len(self.read("r.jsonl").splitlines()), 2)  # the fault and the summary
        self.assertRegex(found["message"]["text"], f"(?s)^out-of-bounds .*{fault['buffer']['name']}")

    def test_listing_devices_is_not_using_the_driver(self):
        # A sanitized driver needs its runtime to be loaded first, and vulkaninfo's own leaks are of no interest.
        listing = ["env", f"LD_PRELOAD={os.environ['SANITIZER_RUNTIME']}", "ASAN_OPTIONS=detect_leaks=0", "vulkaninfo"]
        self.assertRegex(self.scoria("run", "--require-driver", "--", *listing, "--summary", status=1).err,
                         "(?s)error: the command opened the driver, but .* nothing was checked.*type CPU")

    def test_a_percent_sign_in_the_temporary_folder(self):
        self.environment["TMPDIR"] = str(self.write("100%p/file", "").parent)
        self.assertIn("1 fault", self.scoria("run", "--", *BUGGY, status=1).err)

    def test_the_status_after_a_fault(self):
        self.scoria("run", "--error-exitcode", "42", "--", *BUGGY, status=42)
        self.scoria("run", "--error-exitcode", "0", "--", *BUGGY, status=0)
        self.scoria("run", "--", "sh", "-c", f"{shlex.join(BUGGY)}; exit 9", status=9)

    def test_children_are_checked_wherever_they_run(self):
        script = f"cd /; {shlex.join(BUGGY)} & {shlex.join(BUGGY)}; wait"
        result = self.scoria("run", "--report", "%p.jsonl", "--", "sh", "-c", script, status=1)
        self.assertRegex(result.err, r"1 fault in \d+ dispatches from 2 processes")
        reports = list(self.folder.glob("*.jsonl"))
        self.assertEqual(len(reports), 2)
        for report in reports:
            self.assertEqual([fault["pid"] for fault in self.records(report)], [int(report.stem)])

    def test_a_shared_report_file_does_not_carry_faults_into_the_next_run(self):
        self.environment["SCORIA_REPORT"] = "r.jsonl"
        self.scoria("run", "--", *BUGGY, status=1)
        self.scoria("run", "--", EXAMPLE)
        self.assertEqual(len(self.records("r.jsonl")), 1)
        self.assertEqual(len(self.records("r.jsonl", "summary")), 2)

    def test_an_outer_launcher_sees_an_inner_ones_faults(self):
        self.scoria("run", "--", LAUNCHER, "run", "--error-exitcode=0", "--", *BUGGY, status=1)

    def test_an_outer_launcher_sees_that_an_inner_ones_command_submitted_work(self):
        self.scoria("run", "--require-driver", "--", "sh", "-c", f'rm -r "$TMPDIR"/*; {LAUNCHER} run {EXAMPLE}')

    def test_a_suppressed_fault_is_silent_and_harmless(self):
        self.write("b", "\nkind=timeout\n")
        self.write("a", "# known\r\nKIND=OUT-OF-BOUNDS FILE=*.COMP\r\n".encode("utf-16"))
        result = self.scoria("run", "--suppress", "a", "--suppress", "b", "--on-fault", "trap", "--report", "r.jsonl",
                             "--", *BUGGY)
        self.assertRegex(result.err, r"^scoria: note: 1 suppression matched nothing: b:2\n"
                                     r"scoria: no faults in .* \(1 suppressed\)\n$")
        self.assertEqual([fault["suppression"] for fault in self.records("r.jsonl")], [{"line": 2}])

    def test_a_suppression_of_another_line_hides_nothing(self):
        self.scoria("run", "--suppress", self.write("known", "file=*.comp:9999"), "--", *BUGGY, status=1)

    def test_a_bad_suppression_is_named_by_its_line(self):
        self.write("known", "\nkind=misalined\n")
        self.assert_refused(["run", "--suppress", "known", "--", *BUGGY], 'known:2: "misalined" matches no kind')


class InHardship(LauncherTest):
    def run_script(self, script, *options, status=1):
        return self.scoria("run", *options, "--cache", "off", "--", "sh", "-c", script, status=status).err

    def test_cleaning_the_temporary_folder_hides_no_fault(self):
        for clean in ('rm "$TMPDIR"/*/*', 'rm -r "$TMPDIR"/*'):
            self.assertIn("1 fault in", self.run_script(f"{EXAMPLE}; {clean}; {shlex.join(BUGGY)}"))
            self.assertIn("1 fault in", self.run_script(f"{shlex.join(BUGGY)}; {clean}"))

    def test_cleaning_the_temporary_folder_loses_no_suppression(self):
        self.write("known", "kind=out-of-bounds")
        script = f'rm -r "$TMPDIR"/*; {shlex.join(BUGGY)}'
        self.assertIn("(1 suppressed)", self.run_script(script, "--suppress", "known", status=0))

    def test_where_the_launcher_is_out_of_sight_the_pipe_is_used_but_never_replaced(self):
        hide = 'export SCORIA_LAUNCHER="0:${SCORIA_LAUNCHER#*:}"'
        self.assertIn("1 fault in", self.run_script(f"{hide}; {shlex.join(BUGGY)}"))
        script = f'{hide}; rm "$TMPDIR"/*/*; {shlex.join(BUGGY)} || exit 9'
        self.assertIn("cannot write the report file", self.run_script(script, status=9))

    # To a write, a limit of zero is the same as a full disk.
    def test_a_file_size_limit_hides_no_fault(self):
        self.assertIn("1 fault in", self.run_script(f"ulimit -f 0; {shlex.join(BUGGY)}"))

    def test_a_file_size_limit_on_the_launcher_hides_no_fault(self):
        def limit():
            resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))

        self.assertIn("1 fault in", self.scoria("run", "--", *BUGGY, status=1, preexec_fn=limit).err)
        self.assertRegex(self.scoria("run", "--report", "r.jsonl", "--", *BUGGY, status=2, preexec_fn=limit).err,
                         "(?s)1 fault in.*File too large")

    def test_a_process_that_outlives_the_launcher_can_still_open_the_driver(self):
        script = f"(until [ -e go ]; do sleep 0.01; done; {EXAMPLE}; echo $? >status) >/dev/null 2>&1 & echo $!"
        daemon = int(self.scoria("run", "--linger", "0", "--", "sh", "-c", script).out)
        self.addCleanup(lambda: is_running(daemon) and os.kill(daemon, signal.SIGKILL))
        status = self.write("status", "")
        self.write("go", "")
        self.wait_until(status.read_text)
        self.assertEqual(status.read_text(), "0\n")


def fault(file="a.comp", line=3, **members):
    source = {"source": {"file": file, "line": line}} if file else {}
    return {"version": 1, "type": "fault", "pid": 1, "id": 1, "kind": "null-pointer", **source, **members}


def stripped(module, offset, **members):
    shader = {"stage": "compute", "entry": "main", "instruction": "OpLoad", "instruction_offset": offset,
              "module": module * 16}
    return fault(file=None, shader=shader, **members)


def notice(kind):
    return {"version": 1, "type": kind}


def summary(count, dispatches=1, pid=1):
    return {"version": 1, "type": "summary", "pid": pid, "dispatches": dispatches,
            "faults": [{"id": 1, "count": count}]}


class WithGivenRecords(LauncherTest):
    """The command stands in for the driver, and writes records that the example cannot cause."""

    def command(self, records, then=""):
        self.write("records", "".join(json.dumps(record) + "\n" for record in records))
        return ["--", "sh", "-c", f'cat records >>"$SCORIA_REPORT"; {then}']

    def sarif(self, records, *options, status=1):
        self.scoria("run", "--sarif", "out.sarif", *options, *self.command(records), status=status)
        document = json.loads(self.read("out.sarif"))
        self.assertEqual(document["version"], "2.1.0")
        return document["runs"][0]

    def test_counts_add_up_over_processes_and_reloads(self):
        records = [fault(), fault(pid=2), summary(5), summary(7, pid=2), fault(line=4), summary(2)]
        self.assertEqual(self.scoria("run", *self.command(records), status=1).err,
                         "scoria: 2 faults in 3 dispatches from 2 processes\n"
                         "  a.comp:3: null-pointer (12 times)\n"
                         "  a.comp:4: null-pointer (2 times)\n")

    def test_a_run_without_shaders_is_pointed_out(self):
        idle = summary(0, dispatches=0)
        self.assertIn("submitted no work", self.scoria("run", "--require-driver", *self.command([idle]), status=1).err)
        self.assertIn("ran no shader",
                      self.scoria("run", "--require-driver", *self.command([notice("submitted"), idle])).err)
        for dispatches, phrase in (0, "in 2 draws"), (1, "in 1 dispatch and 2 draws"):
            self.assertIn(phrase, self.scoria("run", *self.command([summary(0, dispatches) | {"draws": 2}])).err)
        self.assertIn("made no device", self.scoria("run", *self.command([notice("opened")])).err)

    def test_faults_without_source_are_grouped_by_shader(self):
        overrun = {"kind": "out-of-bounds", "access": "load", "buffer": {"name": "in"}}
        records = [stripped("a", 10, pipeline="blur", **overrun), summary(5), stripped("b", 10), fault(),
                   stripped("a", 20, **overrun), stripped("a", 30, source={"file": "", "line": 7})]
        self.assertEqual(self.scoria("run", *self.command(records), status=1).err,
                         "scoria: 5 faults in 1 dispatch\n"
                         '  compute shader "main" of module aaaaaaaaaaaaaaaa, pipeline "blur":\n'
                         '    out-of-bounds load, buffer "in" (2 places, 6 times)\n'
                         "    null-pointer\n"
                         '  compute shader "main" of module bbbbbbbbbbbbbbbb:\n'
                         "    null-pointer\n"
                         "  a.comp:3: null-pointer\n")

    def test_each_fault_names_the_commands_that_had_it(self):
        blur, odd = ["./test", "--filter=Blur"], ["./test", "it's\n", ""]
        records = [fault(command_line=odd), fault(command_line=blur), fault(command_line=blur),
                   fault(line=4, command_line=blur)]
        self.assertEqual(self.scoria("run", *self.command(records), status=1).err.splitlines()[1:],
                         ["  a.comp:3: null-pointer (3 times)", "    from ./test --filter=Blur",
                          r"    from ./test 'it'\''s\n' ''", "  a.comp:4: null-pointer",
                          "    from ./test --filter=Blur"])
        self.assertEqual(self.scoria("run", *self.command(records[2:]), status=1).err.splitlines()[1:],
                         ["  a.comp:3: null-pointer", "  a.comp:4: null-pointer", "  all from ./test --filter=Blur"])

    def test_written_rules_leave_out_what_may_differ_in_the_next_run(self):
        self.write("gpu/a.comp", "")
        shader = {"module": "c" * 16}
        records = [fault("gpu/a.comp", 10, shader=shader, access="load", buffer={"name": "frame 7"}),
                   fault(f"{self.folder}/gpu/a.comp", 9, shader=shader), fault("/tmp/x81/b.comp", shader=shader),
                   fault("made up", shader=shader), fault(kind="timeout", shader=shader), stripped("a", 10),
                   stripped("a", 10, pid=2), stripped("a", 30, source={"file": "", "line": 7}),
                   fault(None, kind="out-of-bounds", command="vkCmdFillBuffer", buffer={"name": "a"},
                         command_line=["bin/tool", "x"]),
                   fault("known.comp", suppression={"line": 1})]
        self.scoria("run", "--write-suppressions", "new", *self.command(records), status=1)
        self.assertCountEqual([line for line in self.read("new").splitlines() if line and not line.startswith("#")],
                              ["kind=null-pointer access=load file=gpu/a.comp line=10",
                               "kind=null-pointer file=gpu/a.comp line=9", "kind=null-pointer file=b.comp line=3",
                               'kind=null-pointer file="made up" module=cccccccccccccccc line=3',
                               "kind=timeout module=cccccccccccccccc",
                               "kind=null-pointer module=aaaaaaaaaaaaaaaa instruction=10",
                               "kind=null-pointer module=aaaaaaaaaaaaaaaa line=7",
                               "kind=out-of-bounds function=vkCmdFillBuffer buffer=a program=tool"])

    def test_records_reach_the_report_while_the_command_runs(self):
        process = self.start("run", "--report", "r.jsonl", *self.command([fault()], "exec sleep 600"))
        self.wait_until(lambda: (self.folder / "r.jsonl").exists() and self.records("r.jsonl") == [fault()])
        process.terminate()
        self.assertIn("1 fault", self.finish(process, 143).err)

    def test_lost_records_are_not_a_pass(self):
        cut_short = self.command([], 'printf \'{"version":1,"ty\' >>"$SCORIA_REPORT"')
        self.assertIn("damaged", self.scoria("run", *cut_short, status=2).err)
        self.assertIn("could not report", self.scoria("run", *self.command([notice("lost")]), status=2).err)
        self.assertIn("No space left", self.scoria("run", "--report", "/dev/full", *self.command([summary(0)]),
                                                   status=2).err)

    def test_names_stay_text(self):
        name = 'a"\n%n\x1b[2J[x](y)'
        records = [fault(file=name, buffer={"name": name})]
        result = self.scoria("run", "--report", "r.jsonl", *self.command(records), status=1)
        self.assertIn(r'  a"\n%n\x1b[2J[x](y):3: null-pointer, buffer "a\"\n%n\x1b[2J[x](y)"', result.err)
        self.assertEqual(self.records("r.jsonl"), records)
        [found] = self.sarif(records)["results"]
        self.assertEqual(found["locations"][0]["physicalLocation"]["artifactLocation"]["uri"],
                         "a%22%0A%25n%1B%5B2J%5Bx%5D%28y%29")
        self.assertIn(r"[x\](y)", found["message"]["text"])

    def test_sarif_has_what_code_hosts_require(self):
        source = {"file": "a.comp", "line": 3, "text": "if (\U0001f600) { x = v[0]; }", "indent": 2}
        run = self.sarif([fault(source=source, text="error: {0} }"), fault(source=source | {"line": 4, "column": 15}),
                          fault(line=5, kind="of-a-later-release"), stripped("a", 10, command_line=["bin/test"])])
        rules = run["tool"]["driver"]["rules"]
        for rule in rules:
            self.assertTrue(all(rule[member]["text"] for member in ("shortDescription", "fullDescription", "help")))
        for found in run["results"]:
            self.assertEqual(rules[found["ruleIndex"]]["id"], found["ruleId"])
        self.assertEqual(run["results"][0]["message"]["text"], "{{0}} }}")
        self.assertEqual(run["columnKind"], "utf16CodeUnits")
        places = [found["locations"][0]["physicalLocation"] for found in run["results"]]
        self.assertEqual([[place["region"][key] for key in ("startLine", "startColumn", "endLine", "endColumn")]
                          for place in places], [[3, 3, 3, 24], [4, 13, 4, 24], [5, 1, 5, 2], [1, 1, 1, 2]])
        self.assertEqual(places[1]["region"]["snippet"]["text"], "x = v[0]; }")
        self.assertEqual(places[3]["artifactLocation"]["uri"], "bin/test")

    def test_sarif_names_the_region(self):
        [found] = self.sarif([fault(region={"name": "lights", "offset": 256, "size": 64})])["results"]
        self.assertEqual(found["properties"], {"region": "lights"})

    def test_sarif_paths_are_relative_to_the_source_root(self):
        for name in ("gpu/once.comp", "gpu/twice.comp", "old/twice.comp", ".git/once.comp"):
            self.write(f"repo/{name}", "")
        uris = {"once.comp": "gpu/once.comp", "../gpu/twice.comp": "gpu/twice.comp", "twice.comp": "twice.comp",
                "old\\twice.comp": "old/twice.comp", f"{self.folder}/repo/b/../gpu/new.comp": "gpu/new.comp",
                "/elsewhere/a b.comp": "file:///elsewhere/a%20b.comp", None: "sh"}
        run = self.sarif([fault(file=name) for name in uris], "--source-root", "repo")
        self.assertEqual([found["locations"][0]["physicalLocation"]["artifactLocation"]["uri"]
                          for found in run["results"]], list(uris.values()))
        self.assertEqual(run["originalUriBaseIds"], {"%SRCROOT%": {"uri": (self.folder / "repo").as_uri() + "/"}})
        self.assertIn("null-pointer", [rule["id"] for rule in run["tool"]["driver"]["rules"]])

    def test_sarif_says_when_nothing_was_checked(self):
        self.write("out.sarif", "a longer result of an earlier run" * 1000)
        self.scoria("run", "--sarif", "out.sarif", "--", "true")
        self.assertFalse(json.loads(self.read("out.sarif"))["runs"][0]["invocations"][0]["executionSuccessful"])
