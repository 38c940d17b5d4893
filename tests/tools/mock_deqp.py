"""Behaves like deqp-vk, for the cases named in the file `cases` beside it. The last part of a name says what to do."""
import argparse
import json
import os
import signal
import sys
import time
from fnmatch import fnmatchcase
from pathlib import Path

RESULTS = {"fail": 'Fail (got <1> & "2"\x1b[0m\uffff)', "skip": "NotSupported (no such feature)",
           "warn": "QualityWarning (slow)", "lost": "DeviceLost (gone)",
           "lacks": "CapabilityWarning (small)", "novel": "Postponed (until later)",
           "chatty": "Note (not a status)\n  Pass (fine)"}


def crash():
    os.kill(os.getpid(), signal.SIGKILL)


def run_case(name, folder):
    action = name.rpartition(".")[2]
    print(f"\nTest case '{name}'..")
    if action == "crash":
        print("last words", end="", file=sys.stderr, flush=True)
        crash()
    if action == "hang":
        (folder / "hanging").write_text(f"{os.getpid()}\n")
        while True:
            print("still here")
            time.sleep(0.05)
    if action == "fault":
        with open(os.environ["SCORIA_REPORT"], "a") as report:
            print(json.dumps({"version": 1, "type": "fault", "pid": 1, "kind": "wild-pointer"}), file=report)
    print("  " + RESULTS.get(action, "Pass (fine)"))
    if action == "lost":
        sys.exit(1)
    if action == "then_crash":
        crash()


def main():
    sys.stdout.reconfigure(line_buffering=True, encoding="utf-8")
    parser = argparse.ArgumentParser(allow_abbrev=False)
    for option in ("archive-dir", "runmode", "case", "caselist-file"):
        parser.add_argument(f"--deqp-{option}", dest=option.replace("-", "_"))
    options, others = parser.parse_known_args()
    folder = Path(options.archive_dir)
    cases = (folder / "cases").read_text().split()
    if options.runmode == "stdout-caselist":
        print("GROUP: dEQP-VK.a")
        for name in cases:
            if any(fnmatchcase(name, pattern) for pattern in options.case.split(",")):
                print("TEST:", name)
        return
    if "--refuse" in others:
        sys.exit("FATAL ERROR: no device")
    (folder / "invocation").write_text(json.dumps({"arguments": others, "environment": dict(os.environ)}))
    wanted = Path(options.caselist_file).read_text().split()
    with (folder / "batches").open("a") as batches:
        print(len(wanted), file=batches)
    for name in cases:
        if name in wanted:
            run_case(name, folder)


main()
