"""`scoria cts`, on a stand-in for deqp-vk."""
import json
import subprocess
import sys
from xml.etree import ElementTree

from harness import HERE, LAUNCHER, LauncherTest, is_running


class Cts(LauncherTest):
    def suite(self, *cases):
        self.write("suite/cases", "".join(f"dEQP-VK.{case}\n" for case in cases))
        self.write("suite/deqp-vk", f"#!{sys.executable}\n" + (HERE / "mock_deqp.py").read_text()).chmod(0o755)
        return ["cts", "suite/deqp-vk", "--results", "results"]

    def results(self):
        return dict(line.removeprefix("dEQP-VK.").split() for line in self.read("results").splitlines())

    def test_every_case_runs_once(self):
        cases = [f"g{i % 3}.case{i}" for i in range(100)]
        result = self.scoria(*self.suite(*cases, "g0.skip", "g0.warn"), "-j", "3")
        self.assertRegex(result.out, r"^102 cases in .*: 101 passed, 1 unsupported, 0 expected failures, 0 unexpected")
        self.assertEqual(self.results(),
                         dict.fromkeys(cases, "Pass") | {"g0.skip": "NotSupported", "g0.warn": "QualityWarning"})
        self.assertEqual(list(self.temporary.iterdir()), [])

    def test_a_cpu_quota_limits_the_processes(self):
        for name, text in {"cpu.max": "50000 100000", "cpu/cpu.cfs_quota_us": "50000",
                           "cpu/cpu.cfs_period_us": "100000"}.items():
            self.write(f"cgroup/{name}", text)
        with_quota = ["-Urm", "sh", "-c", 'mount --bind cgroup /sys/fs/cgroup && exec "$@"', "-"]
        if subprocess.run(["unshare", *with_quota, "true"], cwd=self.folder, capture_output=True).returncode != 0:
            self.skipTest("there are no user namespaces here")
        self.launcher = "unshare"
        self.scoria(*with_quota, LAUNCHER, *self.suite(*[f"a.case{i}" for i in range(128)]))
        # Each batch is half of what is left, divided by the number of processes.
        self.assertEqual(self.read("suite/batches").split(), ["64", "32", "16", "16"])

    def test_it_goes_on_after_a_crash_or_a_lost_device(self):
        result = self.scoria(*self.suite("a.one", "a.crash", "b.lost", "b.two", "c.then_crash", "c.three"), status=1)
        self.assertEqual(self.results(), {"a.one": "Pass", "a.crash": "Crash", "b.lost": "DeviceLost", "b.two": "Pass",
                                          "c.then_crash": "Pass", "(between-cases)": "Crash", "c.three": "Pass"})
        self.assertIn("dEQP-VK.a.crash: Crash (deqp-vk was ended by SIGKILL)\nlast words\n", result.out)

    def test_a_status_that_is_not_known_fails_its_case_alone(self):
        suite = self.suite("a.lacks", "a.novel", "b.chatty", "b.fine", "c.novel")
        result = self.scoria(*suite, status=1)
        self.assertEqual(self.results(), {"a.lacks": "CapabilityWarning", "a.novel": "Unknown", "b.chatty": "Pass",
                                          "b.fine": "Pass", "c.novel": "Unknown"})
        self.assertIn("dEQP-VK.a.novel: Unknown (Postponed (until later))", result.out)
        self.assertIn("3 passed", result.out)
        self.scoria(*suite, "--expected", self.write("expected", "*.novel Unknown The suite is newer."))

    def test_it_goes_on_after_a_hang(self):
        self.scoria(*self.suite("a.hang", "a.next"), "--case-timeout", "4", status=1)
        self.assertEqual(self.results(), {"a.hang": "Timeout", "a.next": "Pass"})

    def test_a_fault_in_a_passing_case_is_a_failure_of_that_case(self):
        result = self.scoria(*self.suite("a.before", "a.fault", "a.later"), status=1)
        self.assertEqual(self.results(), {"a.before": "Pass", "a.fault": "Fault", "a.later": "Pass"})
        self.assertIn("dEQP-VK.a.fault: Fault (wild-pointer)", result.out)

    def test_groups_patterns_lists_and_exclusions(self):
        suite = self.suite("a.x", "a.y.z", "ab.x", "b.x", "b.y")
        self.write("list", "dEQP-VK.b.y\r\ndEQP-VK.a.x\r\n")
        for arguments, cases in [(["a"], ["a.x", "a.y.z"]), (["dEQP-VK.a.y.*", "b.x"], ["a.y.z", "b.x"]),
                                 (["*.x", "--exclude", "ab"], ["a.x", "b.x"]),
                                 (["--caselist", "list"], ["a.x", "b.y"])]:
            self.scoria(*suite, *arguments)
            self.assertEqual(list(self.results()), cases)

    def test_a_bad_case_is_named_by_its_line(self):
        for name in ("a.x", "dEQP-VK.a.*", "dEQP-VK.a.x,", "dEQP-VK.a.x,Fail", "dEQP-VK.a.", "dEQP-VK.a..x"):
            self.write("list", f"dEQP-VK.a.x-1_Y\n{name}\n")
            self.assert_refused([*self.suite("a.x"), "--caselist", "list"], f'list:2: "{name}" is not the full name')

    def test_shards_divide_the_cases(self):
        cases = [f"a.case{i}" for i in range(7)]
        shards = []
        for index in (1, 2, 3):
            self.scoria(*self.suite(*cases), "--shard", f"{index}/3")
            shards.append(list(self.results()))
        self.assertEqual([len(shard) for shard in shards], [3, 2, 2])
        self.assertCountEqual(sum(shards, []), cases)

    def test_results_are_held_to_the_expected_failures(self):
        suite = self.suite("a.fail", "a.skip", "b.crash", "c.fault", "d.fine")
        listed = "dEQP-VK.a.* fail Why.\ndEQP-VK.b.crash Crash Why.\ndeqp-vk.C.FAULT Fault Why.\n"
        for text, status, message in [
            (listed, 0, "1 passed, 1 unsupported, 3 expected failures, 0 unexpected"),
            (listed + "dEQP-VK.d.fine Flaky Why.", 0, "1 passed"),
            (listed.replace("Crash", "Flaky"), 0, "3 expected failures"),
            (listed + "dEQP-VK.d.fine Fail Why.", 1, "d.fine: Pass; line 4 of the expected failures says Fail"),
            (listed + "dEQP-VK.a.skip Fail Why.", 1, "a.skip: NotSupported; line 4"),
            (listed.replace("Crash", "Fail"), 1, "SIGKILL); line 2 of the expected failures says Fail"),
        ]:
            self.write("expected", text.encode("utf-16"))
            self.assertIn(message, self.scoria(*suite, "--expected", "expected", status=status).out)

    def test_a_bad_expectation_is_named_by_its_line(self):
        for line, message in [("dEQP-VK.a.y Fail", "a reason must follow"), ("a.y Fail Why", '"a.y" is not a case'),
                              ("dEQP-VK.a.y Because", 'the status is "Because"'),
                              ("dEQP-VK.a.x Crash Why", "this case is already on line 1")]:
            self.write("expected", f"dEQP-VK.a.x Fail Why\n\n{line}\n")
            self.assert_refused([*self.suite("a.x"), "--expected", "expected"], f"expected:3: {message}")

    def test_junit(self):
        self.write("expected", "dEQP-VK.b.fault Fault The case is <wrong>.")
        self.scoria(*self.suite("a.x.fail", "a.x.fine", "b.fault", "b.skip", "b.crash"), "--expected", "expected",
                    "--junit", "out.xml", status=1)
        root = ElementTree.parse(self.folder / "out.xml").getroot()
        self.assertEqual([[element.get(key) for key in ("name", "tests", "failures", "skipped")]
                          for element in (root, *root)],
                         [[None, "5", "2", "2"], ["dEQP-VK.a", "2", "1", "0"], ["dEQP-VK.b", "3", "1", "2"]])
        cases = {f"{case.get('classname')}.{case.get('name')}": case for case in root.iter("testcase")}
        self.assertEqual(cases["dEQP-VK.a.x.fail"].find("failure").get("message"), r'Fail (got <1> & "2"\x1b[0m\uffff)')
        self.assertEqual(cases["dEQP-VK.b.crash"].find("failure").text, "last words\n")
        self.assertIn("The case is <wrong>.", cases["dEQP-VK.b.fault"].find("skipped").get("message"))
        self.assertEqual(list(cases["dEQP-VK.a.x.fine"]), [])

    def test_settings_and_arguments_reach_deqp(self):
        self.scoria(*self.suite("a.x"), "--subgroup-size", "64", "--", "--deqp-log-images=enable")
        invocation = json.loads(self.read("suite/invocation"))
        self.assertEqual([word for word in invocation["arguments"] if "log-images" in word],
                         ["--deqp-log-images=enable"])
        self.assertEqual(invocation["environment"]["SCORIA_SUBGROUP_SIZE"], "64")
        self.assertTrue(invocation["environment"]["VK_DRIVER_FILES"].endswith("/scoria_icd.json"))

    def test_cases_that_never_run_are_failures(self):
        suite = self.suite("a.x", "a.y")
        self.assertIn("FATAL ERROR: no device", self.scoria(*suite, "--", "--refuse", status=1).out)
        self.assertEqual(self.results(), {"a.x": "NotRun", "a.y": "NotRun"})
        self.scoria(*suite, "--caselist", self.write("list", "dEQP-VK.a.x\ndEQP-VK.a.gone\n"), status=1)
        self.assertEqual(self.results(), {"a.x": "Pass", "a.gone": "NotRun"})

    def test_an_interrupted_run_keeps_its_results_and_leaves_nothing_running(self):
        marker = self.write("suite/hanging", "")
        process = self.start(*self.suite("a.first", "a.hang", "a.never"))
        self.wait_until(lambda: marker.read_text().endswith("\n"))
        process.terminate()
        self.assertIn("1 of 3 cases", self.finish(process, 143).out)
        self.assertEqual(self.results(), {"a.first": "Pass"})
        self.assertFalse(is_running(int(marker.read_text())))

    def test_mistakes(self):
        suite = self.suite("a.x")
        for arguments, message in [(["a", "typo"], 'lists no case in "typo"'), (["--shard", "0/2"], "I from 1 to N"),
                                   (["--shard", "3/2"], "I from 1 to N"), (["--exclude", "a"], "no case is selected"),
                                   (["-j", "0"], "from 1 to 1000"), (["--junit", "absent/x"], "cannot write"),
                                   (["--junit", "suite/cases", "--caselist", "suite/cases"], "two purposes")]:
            self.assert_refused([*suite, *arguments], message)
        self.assert_refused(["cts", "absent"], 'cannot run "absent"')
        self.assert_refused(["cts", "suite/cases"], "Permission denied")
        self.assert_refused(["cts", "/bin/false"], "cannot list the cases")
        self.assertFalse((self.folder / "results").exists())
