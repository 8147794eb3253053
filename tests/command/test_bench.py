"""bench/compare.py: its lists, its judging of answers, and its table and plot."""
import json
import os
import sys
from xml.etree import ElementTree

from support import BUGGY, FIXED, HEDDLE, ROOT, Case


class BenchTest(Case):
    def compare(self, *arguments, status=0):
        peers = self.folder / "peers"
        return self.run_command(
            sys.executable, "-B", str(ROOT / "bench/compare.py"), "--heddle", HEDDLE, "--repeat",
            "1", "--timeout", "300", *arguments, status=status,
            env=dict(os.environ, PATH=f"{peers}:{os.environ['PATH']}"))

    def mock_peer(self, name, script):
        self.write(f"peers/{name}", f"#!/bin/sh\n{script}\n")
        (self.folder / "peers" / name).chmod(0o755)

    def runs(self, tool):
        saved = json.loads((self.folder / "runs.json").read_text())
        return [(run["mode"], run["outcome"])
                for runs in saved["runs"].values() for run in runs if run["tool"] == tool]

    def test_answers_are_judged_and_the_best_mode_counts(self):
        self.write("buggy.c", BUGGY)
        self.write("fixed.c", FIXED)
        self.write("a<b.tsv", "# two tasks\nbuggy.c\tviolated\t--check assert\nfixed.c\tproved\n")
        self.mock_peer("genmc", "echo No errors were detected.")
        self.mock_peer("nidhuggc", 'case "$*" in *--optimal*buggy*) echo Error detected;;\n'
                                   '*) echo Error detected: that is not supported;; esac')
        table = self.compare("--save", "runs.json", "a<b.tsv").stdout
        self.assertEqual(self.runs("Heddle"), [("auto", "right")] * 2)
        self.assertEqual(self.runs("Clang"), [("compile", "right")] * 2)
        self.assertEqual(self.runs("GenMC"), [("sc", "wrong"), ("sc", "right")])
        self.assertEqual(self.runs("Nidhugg")[0], ("optimal", "right"))
        self.assertEqual(self.runs("Nidhugg")[1][1], "unknown")
        self.assertIn("| GenMC | 2 | 1 | 1 |", table)
        self.assertEqual(self.compare("--plot", "plot.svg", "runs.json").stdout, table)
        plot = ElementTree.parse(self.folder / "plot.svg")
        self.assertIn("a<b", [element.text for element in plot.iter()])

    def test_ratios(self):
        def runs(own, outcome, peer, clang):
            return [{"tool": "Heddle", "mode": "", "outcome": outcome, "seconds": own},
                    {"tool": "Clang", "mode": "", "outcome": "right", "seconds": clang},
                    {"tool": "GenMC", "mode": "", "outcome": "right", "seconds": peer}]
        self.write("runs.json", json.dumps({
            "format": 1, "title": "three", "limit": 4, "clock": "wall",
            "runs": {"a": runs(1, "right", 4, 1), "b": runs(0.5, "right", 4, 0.25),
                     "c": runs(0.1, "unknown", 2, 1)}}))
        table = self.compare("runs.json").stdout
        self.assertIn("| GenMC | 3 | 3 | 0 | 10.00 | 9.50 | 2 | 2.00 |", table)
        self.assertIn("2.00 times Clang's compile at the median, and 8.00 times at worst (c)",
                      table)

    def test_a_wrong_answer_of_heddle_fails_the_run(self):
        self.write("fixed.c", FIXED)
        self.write("list.tsv", "fixed.c\tviolated\n")
        self.assertIn("| Heddle | 1 | 0 | 1 |",
                      self.compare("--no-peers", "list.tsv", status=1).stdout)

    def test_bad_lists(self):
        self.write("fixed.c", FIXED)
        for row, cause in (("missing.c", "there is no file"), ("fixed.c\ttrue", "the verdict"),
                           ("fixed.c\tany\t'", "No closing quotation")):
            self.write("list.tsv", f"fixed.c\n{row}\n")
            self.assertIn(f"list.tsv:2: {cause}", self.compare("list.tsv", status=2).stderr)
