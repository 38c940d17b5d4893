"""`scoria run` as a wrapper: arguments, environment, exit status, signals and children."""
import os
import pty
import signal
import subprocess
import sys

from harness import BUILD, LauncherTest, is_running


class Arguments(LauncherTest):
    def test_the_command_gets_its_words_untouched(self):
        words = ["--help", "--", "[a,b]", "++", "", "two words", "info", "--threads=x"]
        for dashes in (["--"], []):
            result = self.scoria("run", "--threads", "2", *dashes, "printf", "<%s>", *words)
            self.assertEqual(result.out, "".join(f"<{word}>" for word in words))

    def test_the_command_keeps_its_streams(self):
        with self.write("input", "text\n").open() as text:
            self.assertEqual(self.scoria("run", "--", "cat", stdin=text).out, "text\n")

    def test_help_and_version(self):
        self.assertRegex(self.scoria("--version").out, r"^scoria \d+\.\d+\.\d+\n$")
        self.assertIn("compile", self.scoria("--help").out)
        self.assertIn("SCORIA_SUBGROUP_SIZE", self.scoria("run", "--help").out)

    def test_mistakes_are_refused_before_the_command_runs(self):
        for options, message in [
            (["--bogus"], "there is no option --bogus"),
            (["--threads", "0"], '--threads (SCORIA_THREADS) is "0", but it accepts a whole number'),
            (["--checks", "bonds"], "bounds, align"),
            (["--error-exitcode", "256"], "not a status from 0 to 255"),
            (["--linger", "nan"], "not a number of seconds"),
            (["--report", "absent/r.jsonl"], '"absent/r.jsonl": No such file'),
            (["--report", "absent/%p.jsonl"], 'cannot write "absent/'),
            (["--sarif", "."], "Is a directory"),
            (["--sarif", ""], "the path is empty"),
            (["--sarif", "s", "--source-root", "absent"], 'source root "absent"'),
            (["--suppress", "absent"], 'cannot read "absent"'),
        ]:
            self.assert_refused(["run", *options, "--", "touch", "ran"], message)
        self.assertFalse((self.folder / "ran").exists())
        self.assert_refused(["run"], "nothing to run")
        self.assert_refused(["run", "--"], "nothing to run")
        self.assert_refused(["walk"], "walk")
        self.assert_refused([], "Usage")

    def test_an_output_never_replaces_an_input(self):
        self.write("known", "kind=timeout\n")
        self.assert_refused(["run", "--suppress", "known", "--sarif", "./known", "--", "true"], "two purposes")
        self.assert_refused(["run", "--suppress", "known", "--report", "known", "--", "true"], "two purposes")
        self.assert_refused(["run", "--suppress", "known", "--write-suppressions", "known", "--", "true"],
                            "two purposes")
        self.assertIn("left as it was", self.scoria("run", "--write-suppressions", "known", "--", "true").err)
        self.assert_refused(["run", "--report", "same", "--sarif", "same", "--", "true"], "two purposes")
        self.scoria("run", "--sarif", "known", "forgot-the-file-name", status=127)
        self.assertEqual(self.read("known"), "kind=timeout\n")


class Environment(LauncherTest):
    def variables(self, *options):
        listing = self.scoria("run", *options, "--", "env", "-0").out
        return dict(item.partition("=")[::2] for item in listing.split("\0"))

    def test_only_this_driver_is_selected(self):
        self.environment |= dict.fromkeys(["VK_DRIVER_FILES", "VK_ADD_DRIVER_FILES", "VK_LOADER_DRIVERS_SELECT"], "x")
        loader = {name: value for name, value in self.variables().items() if name.startswith("VK_")}
        manifest = str((BUILD / "scoria_icd.json").resolve())
        self.assertEqual(loader, {"VK_DRIVER_FILES": manifest, "VK_ICD_FILENAMES": manifest})

    def test_wgpu_is_told_to_accept_the_driver_unless_the_user_has_decided(self):
        name = "WGPU_ALLOW_UNDERLYING_NONCOMPLIANT_ADAPTER"
        self.environment.pop(name, None)
        self.assertEqual(self.variables()[name], "1")
        self.environment[name] = "0"
        self.assertEqual(self.variables()[name], "0")

    def test_each_flag_sets_its_variable(self):
        values = {"checks": "all", "on-fault": "trap", "timeout-ms": "9", "threads": "3", "subgroup-size": "32",
                  "cpu": "x86-64-v2", "cache": "off", "debug": "1", "dump": "/dumps", "tier": "best",
                  "conformance-version": "1.3.0.0"}
        self.environment["SCORIA_THREADS"] = "bad, but overridden"
        variables = self.variables(*[f"--{flag}={value}" for flag, value in values.items()])
        for flag, value in values.items():
            self.assertEqual(variables["SCORIA_" + flag.upper().replace("-", "_")], value)
        self.assertEqual(self.variables("--threads=1", "--debug")["SCORIA_DEBUG"], "1")

    def test_paths_survive_a_change_of_folder(self):
        self.environment["SCORIA_CACHE"] = "cache"
        variables = self.variables("--dump", "dumps")
        self.assertEqual(variables["SCORIA_CACHE"], str(self.folder / "cache"))
        self.assertEqual(variables["SCORIA_DUMP"], str(self.folder / "dumps"))

    def test_a_bad_inherited_variable_is_refused(self):
        self.environment["SCORIA_CPU"] = "arm"
        self.assert_refused(["run", "--", "true"], 'SCORIA_CPU is "arm"')


class Status(LauncherTest):
    def test_it_is_the_commands(self):
        self.scoria("run", "--", "sh", "-c", "exit 7", status=7)
        self.assertIn("ended by SIGKILL", self.scoria("run", "--", "sh", "-c", "kill -KILL $$", status=137).err)
        self.assertEqual(list(self.temporary.iterdir()), [])

    def test_it_survives_an_ignored_sigchld(self):
        self.scoria("run", "--", "sh", "-c", "exit 7", status=7,
                    preexec_fn=lambda: signal.signal(signal.SIGCHLD, signal.SIG_IGN))

    def test_a_command_that_cannot_start(self):
        self.assertIn('cannot run "absent"', self.scoria("run", "--", "absent", status=127).err)
        self.assertIn("Permission denied", self.scoria("run", "--", self.write("text", ""), status=126).err)

    def test_a_command_that_never_opens_the_driver(self):
        self.assertIn("warning: the command never opened the driver", self.scoria("run", "--", "true").err)
        self.assertRegex(self.scoria("run", "--require-driver", "--", "true", status=1).err,
                         "(?s)error: the command never opened the driver.*likely causes.*libvulkan")


class Signals(LauncherTest):
    def start_waiting(self, *setup, **options):
        """The command has printed its process id, and sleeps."""
        # Python does not handle a signal that comes just before a sleep until that sleep ends.
        script = ["import os, signal, sys, time", *setup, "print(os.getpid(), flush=True)",
                  "for _ in range(6000): time.sleep(0.1)"]
        process = self.start("run", "--", sys.executable, "-c", "\n".join(script), **options)
        return process, int(process.stdout.readline())

    def test_they_are_forwarded(self):
        for number in (signal.SIGHUP, signal.SIGINT, signal.SIGQUIT, signal.SIGTERM, signal.SIGUSR1, signal.SIGUSR2):
            process, _ = self.start_waiting(f"signal.signal({number:d}, lambda n, _: sys.exit(n + 10))")
            process.send_signal(number)
            self.finish(process, number + 10)

    def test_ctrl_c_ends_the_launcher_as_it_ends_the_command(self):
        keyboard, terminal = pty.openpty()
        self.addCleanup(os.close, keyboard)
        self.addCleanup(os.close, terminal)

        def take_terminal():
            signal.signal(signal.SIGINT, signal.SIG_DFL)
            os.close(os.open(os.ttyname(terminal), os.O_RDWR))

        process, _ = self.start_waiting(start_new_session=True, preexec_fn=take_terminal)
        os.write(keyboard, b"\x03")
        self.assertIn("ended by SIGINT", self.finish(process, -signal.SIGINT).err)

    def test_the_command_dies_with_the_launcher(self):
        process, command = self.start_waiting()
        process.kill()
        self.wait_until(lambda: not is_running(command))


class Children(LauncherTest):
    def test_those_that_outlive_the_command_are_waited_for(self):
        script = "(while kill -0 $$; do sleep 0.01; done; touch late) >/dev/null 2>&1 &"
        self.scoria("run", "--linger", "100", "--", "sh", "-c", script)
        self.assertTrue((self.folder / "late").exists())

    def test_a_daemon_is_left_running_with_a_warning(self):
        result = self.scoria("run", "--linger", "0", "--", "sh", "-c", "sleep 600 >/dev/null 2>&1 & echo $!")
        self.addCleanup(os.kill, int(result.out), signal.SIGKILL)
        self.assertTrue(is_running(int(result.out)))
        self.assertIn("still running", result.err)


class Colour(LauncherTest):
    def on_terminal(self, **variables):
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        self.addCleanup(os.close, terminal)
        self.environment |= {"TERM": "xterm", **variables}
        self.scoria("run", "--", "true", stderr=terminal)
        return os.read(screen, 4096).decode()

    def test_only_on_a_terminal_and_not_under_no_color(self):
        self.assertIn("\x1b[", self.on_terminal())
        self.assertNotIn("\x1b", self.scoria("run", "--", "true", stderr=subprocess.PIPE).err)
        self.assertNotIn("\x1b", self.on_terminal(TERM="dumb"))
        self.assertNotIn("\x1b", self.on_terminal(NO_COLOR="1"))
