"""run_programs.py fails when it should."""
import sys

from support import BUGGY, HEDDLE, ROOT, Case


class Runner(Case):
    def check(self, head, answer, status):
        self.write("a.c", head + BUGGY.replace(">= 0);", f">= 0); {answer}"))
        return self.run_command(sys.executable, str(ROOT / "tests/run_programs.py"), "--heddle",
                                HEDDLE, "a.c", status=status).stdout

    def test_right_answers(self):
        head = "// heddle: --engine modular\n// heddle: --memory tso\n// expect: race fails\n"
        self.assertEqual(self.check(head, "// fails violated[tso] proved[pso]", 0),
                         "2 passed, 0 failed\n")

    def test_wrong_answers(self):
        for head, answer, complaint in [
            ("", "// proved", "assert is violated, not proved"),
            ("", "// unknown", "assert is violated, not unknown"),
            ("", "// race", "no race property names this line"),
            ("// expect: deadlock fails\n", "", "deadlock is proved, not fails"),
            ("", "// just prose", "states no expectation"),
            ("// heddle: --check race\n", "// violated", "no expectation applies"),
            ("// Prose. heddle: --engine modular\n", "// violated", "must start a comment"),
            ("// heddle: --absent\n", "// violated", "exit status 2"),
        ]:
            self.assertIn(complaint, self.check(head, answer, 1))
