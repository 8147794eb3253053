"""With one job and no limit reached, two runs give the same report."""
import sys

from support import BUGGY, HEDDLE, ROOT, STORE_BUFFERING, Case

# The search cannot end, so it is stopped when the grace after the race is over.
RACE_BESIDE_A_COUNTER = """#include <pthread.h>
#include <stdatomic.h>
int shared;
atomic_ulong ticks;
void *count(void *unused) {
  for (;;)
    shared = (int)ticks++;
}
int main(void) {
  pthread_t a, b;
  pthread_create(&a, 0, count, 0);
  pthread_create(&b, 0, count, 0);
  pthread_join(a, 0);
}
"""


class Repeat(Case):
    def test_reports_repeat(self):
        rows = [self.write("bug.c", BUGGY), self.write("grace.c", RACE_BESIDE_A_COUNTER),
                self.write("weak.c", STORE_BUFFERING) + "\tviolated\t--memory tso"]
        done = self.run_command(sys.executable, "-B", ROOT / "bench/repeat.py", "--heddle", HEDDLE,
                                self.write("tasks.tsv", "\n".join(rows)), "--", "--timeout", "0")
        self.assertEqual(done.stdout, "3 pairs of runs: 3 the same\n")

    def test_a_run_says_if_it_may_not_repeat(self):
        stats = self.report(self.write("a.c", BUGGY), "--jobs", "2", "--stats", status=1)["stats"]
        self.assertEqual(stats["unrepeatable"], "several cores were used")
