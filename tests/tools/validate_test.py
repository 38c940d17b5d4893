"""`scoria run --validate`, with whichever version of the Khronos layer is installed."""
import json
import shlex
import signal

from harness import BUILD, LAUNCHER, LauncherTest

SUBJECT = str(BUILD / "tests" / "tools" / "validate_subject")
WRONG_USAGE = "VUID-vkCmdFillBuffer-dstBuffer-00029"


class Validate(LauncherTest):
    def setUp(self):
        super().setUp()
        self.environment["ASAN_OPTIONS"] = "detect_leaks=0"  # the layer has leaks of its own
        self.environment["TSAN_OPTIONS"] = "report_bugs=0"  # and locks that are not seen

    def validate(self, *words, options=(), status=1, before=()):
        (self.folder / "r.jsonl").unlink(missing_ok=True)
        return self.scoria("run", "--validate", "--report", "r.jsonl", *options, "--", *before, SUBJECT, *words,
                           status=status)

    def vuids(self):
        return [fault.get("vuid", fault["kind"]) for fault in self.records("r.jsonl")]

    def test_a_right_program_passes_even_if_it_sends_errors_of_its_own(self):
        self.validate("debug-utils", "speak", "right", options=["--require-driver"], status=0)
        self.assertEqual(self.vuids(), [])

    def test_without_the_option_the_mistake_passes(self):
        self.scoria("run", "--", SUBJECT, "wrong-usage")

    def test_an_error_is_the_same_in_every_output(self):
        result = self.validate(*["wrong-usage"] * 25, options=["--sarif", "s", "--error-exitcode", "42"], status=42)
        [fault] = self.records("r.jsonl")
        self.assertEqual((fault["kind"], fault["vuid"], fault["command"]),
                         ("validation", WRONG_USAGE, "vkCmdFillBuffer"))
        self.assertRegex(fault["message"], r"(?s)^(?!Validation Error).*TRANSFER_DST.*\nThe Vulkan spec states: ")
        self.assertEqual(result.out, "")
        self.assertEqual(result.err.count(fault["text"]), 1)
        self.assertIn(f"scoria: 1 fault\n  vkCmdFillBuffer: validation {WRONG_USAGE} (25 times)\n", result.err)
        [found] = json.loads(self.read("s"))["runs"][0]["results"]
        self.assertEqual((found["ruleId"], found["occurrenceCount"]), ("validation", 25))
        self.assertIn(WRONG_USAGE, found["message"]["text"])

    def test_the_drivers_own_faults_are_counted_beside_the_layers(self):
        result = self.validate("wrong-usage", *["past-the-end"] * 3)
        self.assertEqual(self.vuids().count("out-of-bounds"), 1)
        self.assertIn(f"validation {WRONG_USAGE}\n", result.err)
        self.assertIn("out-of-bounds store (3 times)\n", result.err)

    def test_a_program_with_its_own_layer_and_a_messenger_that_ends_it(self):
        result = self.validate("own-layer", "debug-utils", "messenger", "wrong-usage")
        self.assertEqual(result.out, f"heard {WRONG_USAGE}\n")
        self.assertEqual(self.vuids(), [WRONG_USAGE])

    def test_an_error_survives_a_crash(self):
        self.validate("wrong-usage", "crash", status=128 + signal.SIGKILL)
        self.assertEqual(self.vuids(), [WRONG_USAGE])

    def test_a_call_with_a_dead_handle_does_not_reach_the_driver(self):
        self.validate("dead-handle")
        self.assertEqual(self.vuids(), ["VUID-vkCmdFillBuffer-dstBuffer-parameter"])

    def test_errors_count_without_any_work_and_at_the_instances_end(self):
        self.assertIn("scoria: 1 fault\n", self.validate("no-usage").err)
        self.validate("leak")
        self.assertRegex(self.vuids()[0], "VUID-vkDestroyInstance-instance-00629|ObjectLeak")

    def test_every_process_is_validated(self):
        script = f"cd /; {shlex.join([SUBJECT, 'no-usage'])} & {shlex.join([SUBJECT, 'wrong-usage'])}; wait"
        result = self.scoria("run", "--validate", "--", LAUNCHER, "run", "--error-exitcode=0", "--", "sh", "-c", script,
                             status=1)
        self.assertEqual(result.err.count("2 faults from 2 processes"), 2)

    def test_names_stay_text(self):
        name = 'a\x1b[2J %n "{0}" [b](c)\nscoria: no faults | MessageID = 0x0 | Invalid VkBuffer Object 0x1'
        self.environment["NAME"] = name
        result = self.validate("debug-utils", "labelled", options=["--sarif", "s"])
        [fault] = self.records("r.jsonl")
        self.assertEqual((fault["buffer"], fault["objects"]), ({"name": name}, [name]))
        self.assertEqual(fault["labels"], ["frame", "shadows"])
        self.assertNotIn("\x1b", result.err)
        self.assertNotIn("\nscoria: no faults", result.err)
        [found] = json.loads(self.read("s"))["runs"][0]["results"]
        self.assertIn("{{0}}", found["message"]["text"])

    def test_written_rules_cover_the_next_run_and_no_other_error(self):
        self.validate("wrong-usage", options=["--write-suppressions", "known"])
        self.assertIn(f"\nkind=validation vuid={WRONG_USAGE} program=validate_subject\n", self.read("known"))
        result = self.validate("wrong-usage", options=["--suppress", "known"], status=0)
        self.assertEqual(result.err, "scoria: no faults (1 suppressed)\n")
        self.validate("wrong-usage", "no-usage", options=["--suppress", "known"])

    def test_a_rule_may_name_the_buffer(self):
        self.write("known", "vuid=vkCmdFillBuffer-* buffer=scratch")
        for name, status in (("scratch", 0), ("mesh", 1)):
            self.environment["NAME"] = name
            self.validate("debug-utils", "wrong-usage", options=["--suppress", "known"], status=status)

    def test_a_missing_layer_is_named_with_its_package(self):
        self.environment["VK_LAYER_PATH"] = str(self.temporary)
        self.assert_refused(["run", "--validate", "--", "true"], "apt-get install vulkan-validationlayers")

    def test_a_run_that_loses_the_layer_does_not_pass(self):
        for change in ("VK_INSTANCE_LAYERS=", "VK_INSTANCE_LAYERS=VK_LAYER_SCORIA_listener",
                       "VK_INSTANCE_LAYERS=VK_LAYER_KHRONOS_validation"):
            with self.subTest(change=change):
                result = self.validate("right", before=["env", change], options=["--sarif", "s"], status=2)
                self.assertIn(f"so the run is not validated\n    {shlex.quote(SUBJECT)} right\n", result.err)
                self.assertFalse(json.loads(self.read("s"))["runs"][0]["invocations"][0]["executionSuccessful"])
