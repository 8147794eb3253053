"""What the report says of the shared objects of a program, and bench/applications.py on top."""
import json
import subprocess
import sys

from support import HEDDLE, ROOT, Case

MIXED = """#include <pthread.h>
#include <stdlib.h>
struct job { int id, done; } *job;
int guarded;
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
void *work(void *unused) {
  job->done++;
  pthread_mutex_lock(&lock);
  guarded++;
  pthread_mutex_unlock(&lock);
  return 0;
}
int main(void) {
  pthread_t thread;
  void *block = calloc(1, sizeof *job);
  job = block;
  pthread_create(&thread, 0, work, 0);
  work(0);
  LAST(thread);
}
"""


class Applications(Case):
    def source(self, last):
        path = self.folder / "mixed.c"
        path.write_text(MIXED.replace("LAST", last))
        return str(path)

    def check_races(self, last, *options):
        command = [HEDDLE, "--check", "race", "--format", "json", "--stats", "--keep-going",
                   *options, self.source(last)]
        return json.loads(subprocess.run(command, capture_output=True, check=False).stdout)

    def test_objects_are_counted_and_named(self):
        report = self.check_races("pthread_detach")
        stats = report["stats"]
        self.assertEqual((stats["suspect_objects"], stats["racy_objects"]), (1, 1))
        self.assertGreaterEqual(stats["race_free_objects"], 1)
        self.assertEqual(stats["race_fixpoint"], "reached")
        self.assertEqual(report["properties"][0]["object"], "heap@15.done")

    def test_nothing_is_race_free_beside_unmodelled_code(self):
        report = self.check_races("pthread_tryjoin_np", "--engine", "modular")
        self.assertNotIn("race_free_objects", report["stats"])
        self.assertRegex(report["properties"][-1]["reason"], r"pthread_tryjoin_np.*mixed\.c:19")

    def test_table(self):
        command = [sys.executable, ROOT / "bench/applications.py", "--heddle", HEDDLE,
                   self.source("pthread_detach"), "--", "--timeout", "60"]
        table = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        self.assertRegex(table, r"\| mixed \| 20 \| violated \| [1-9] \| 1 \| 0 \| 1 \| 0 \|")
