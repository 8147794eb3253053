"""--cache from outside: what is reused, what must not be, and caches that are in trouble."""
import json
import os
import random
import resource
import signal
import sqlite3
import subprocess
import time

from support import BUGGY, DEADLOCK, ENDLESS, HEDDLE, STORE_BUFFERING, Case, of_kind, verdicts

HEAD = "#include <assert.h>\n#include <pthread.h>\n#include <stdlib.h>\n"
PAIR = """int data{i}, ready{i}, got{i};
void *send{i}(void *unused) {{ data{i} = -1; data{i} = {i}; ready{i} = 1; return 0; }}
void *receive{i}(void *unused) {{ while (!ready{i}) {{}} got{i} = data{i}; return 0; }}
"""
STOCK = """int made{i}, taken{i}, stock{i};
pthread_mutex_t lock{i};
void *make{i}(void *unused) {{
  for (;; pthread_mutex_unlock(&lock{i})) {{
    pthread_mutex_lock(&lock{i});
    if (stock{i} < 5 + {i} && made{i} < 100000) {{ made{i}++; stock{i}++; }}
  }}
}}
void *take{i}(void *unused) {{
  for (;; pthread_mutex_unlock(&lock{i})) {{
    pthread_mutex_lock(&lock{i});
    if (stock{i} > 0) {{ taken{i}++; stock{i}--; }}
    assert(taken{i} != 50);
  }}
}}
"""
CHECKED = "#include <assert.h>\n#include <limit.h>\nint main(void) { assert(LIMIT == 1); }\n"
MODULAR = ("--engine", "modular", "--check", "assert")
SEARCH = ("--engine", "explore", "--check", "assert")


def program(code, threads, ending="pthread_exit(0);"):
    creates = "".join(f"  pthread_create(&t[{i}], 0, {name}, 0);\n" for i,
                      name in enumerate(threads))
    handles = f"  pthread_t t[{len(threads)}];\n"
    return f"{HEAD}{code}int main(void) {{\n{handles}{creates}  {ending}\n}}\n"


def pairs(count):
    joins = "".join(f"pthread_join(t[{i}], 0);\n" for i in range(2 * count))
    checks = "".join(f"assert(got{i} == {i});\n" for i in range(count))
    return program("".join(PAIR.format(i=i) for i in range(count)),
                   [f"{role}{i}" for i in range(count) for role in ("send", "receive")],
                   joins + checks)


def reused(report):
    return [p.get("reused", False) for p in of_kind(report, "assert")]


class Cached(Case):
    def cached(self, source, *words, status=0):
        return self.report("--cache", "kept", self.write("a.c", source), *words, status=status)


class Proofs(Cached):
    def test_only_the_edited_pair_is_analysed(self):
        for options in ((), ("--memory", "tso")):
            self.assertEqual(reused(self.cached(pairs(3), *MODULAR, *options)), [False] * 3)
            report = self.cached(pairs(3).replace("data1 = -1", "data1 = -2"), *MODULAR, *options)
            self.assertEqual(reused(report), [True, False, True])
            self.assertEqual((report["cache"]["analysed_parts"], report["cache"]["parts"]), (1, 3))
        self.assertEqual(reused(self.cached(pairs(4), *MODULAR)), [True, True, True, False])

    def test_comments_and_order_do_not_matter(self):
        one, other = PAIR.format(i=0), PAIR.format(i=1)
        self.cached(pairs(2), *MODULAR)
        report = self.cached(pairs(2).replace(one + other, f"{other}\n// moved\n{one}"), *MODULAR)
        self.assertEqual((reused(report), report["cache"]["analysed_parts"]), ([True, True], 0))
        self.assertIn("cache: reused 1 compiled file, 2 proofs",
                      self.heddle("--cache", "kept", "a.c", *MODULAR))

    def test_settings_are_part_of_the_key(self):
        self.cached(STORE_BUFFERING, "--check", "assert")
        self.cached(STORE_BUFFERING, "--check", "assert", "--memory", "tso", status=1)

    def test_ranges_stand_in_for_threads_that_the_edit_does_not_reach(self):
        source = program("""int a, b;
void *first(void *u) { for (int i = 0; i < 5; i++) a = i; return 0; }
void *second(void *u) { int seen = a; if (seen < 3) b = seen + 1; return 0; }
void *third(void *u) { assert(b <= 3); return 0; }
""", ["first", "second", "third"])
        for level in ("joined", "feasible"):
            options = (*MODULAR, "--interference", level)
            self.cached(source, *options)
            self.assertEqual(self.cached(source.replace("b <= 3", "b < 7"),
                                         *options)["cache"]["reused_ranges"], 1)
            self.cached(source.replace("b <= 3", "b <= 2"), *options, status=3)
            self.cached(source.replace("seen < 3", "seen < 4"), *options, status=3)

    def test_a_proof_by_search_outlives_an_edit_to_another_thread(self):
        source = program("""int x = 2, spare;
void *square(void *u) { x = x * x; assert(x % 2 == 0); return 0; }
void *aside(void *u) { spare = 1; assert(spare); return 0; }
""", ["square", "square", "aside"])
        self.cached(source, *SEARCH)
        self.assertEqual(reused(self.cached(source.replace("spare = 1", "spare = 2"), *SEARCH))[0],
                         True)
        self.cached(source.replace("spare = 1;", "spare = 1; x = 3;"), *SEARCH, status=1)

    def test_no_proof_outlives_what_it_rests_on(self):
        """Each edit is outside the data slice of the last assertion, which then fails."""
        cases = [
            ("void *other(void *u) { assert(y == 1); return 0; }", "y == 1", "y == 0"),
            ("void *other(void *u) { if (y == 0) abort(); return 0; }", "y == 0", "y == 1"),
            ("void *other(void *u) { while (y == 0) {} return 0; }", "y == 0", "y == 1"),
            ("void *other(void *u) { if (y == 0) pthread_mutex_lock(&m); return 0; }", "y == 0",
             "y == 1"),
            ("float f = 1; void *other(void *u) { while (f * 2 > 1) {} return 0; }", "f * 2",
             "f / 2"),
            ("int a[500] = {1}; void *other(void *u) { while (a[y]) {} return 0; }", "a[y]",
             "a[y + 1]"),
        ]
        for code, before, after in cases:
            source = program(f"int x, y;\npthread_mutex_t m;\n{code}\n"
                             "void *set(void *u) { y = 0; return 0; }\n",
                             ["other", "set"],
                             "pthread_join(t[0], 0); pthread_mutex_lock(&m); assert(x == 1);")
            for engine in ("explore", "modular"):
                with self.subTest(code=code, engine=engine):
                    answers = [self.last_verdict(text, engine)
                               for text in (source, source.replace(before, after))]
                    self.assertNotEqual(answers[1], "proved")
                    if engine == "explore":
                        self.assertEqual(answers, ["proved", "violated"])

    def test_a_proof_by_search_sees_what_the_graphs_do_not(self):
        """Each case has declarations, a check, and what another thread does before and after."""
        cases = [
            ("float f = 1;", "assert(f * 2 > 1)", "f = 2", "f = 0"),
            ("int a[900] = {1, 1}, *p = a;", "assert(*p)", "p = a + 1", "p = a + 2"),
            ("pthread_mutex_t m;", "assert(!pthread_mutex_trylock(&m))", "",
             "pthread_mutex_lock(&m)"),
            ("pthread_once_t once; int v; void set(void) { v = 1; } void skip(void) {}",
             "pthread_once(&once, set); assert(v)", "", "pthread_once(&once, skip)"),
        ]
        for declarations, check, *versions in cases:
            for status, action in enumerate(versions):
                self.cached(program(f"{declarations}\nvoid *act(void *u) {{ {action}; return 0; }}"
                                    f"\nvoid *check(void *u) {{ {check}; return 0; }}\n",
                                    ["act", "check"]), *SEARCH, status=status)

    def last_verdict(self, source, engine):
        done = subprocess.run([HEDDLE, "--cache", "kept", "--format", "json", "--check", "assert",
                               "--engine", engine, self.write("a.c", source)],
                              cwd=self.folder, capture_output=True, check=False)
        return max(verdicts(json.loads(done.stdout)))[1]

    def test_costly_parts_that_prove_nothing_are_not_analysed_again(self):
        threads = [f"{role}{i}" for i in range(12) for role in ("make", "take")]
        source = program("".join(STOCK.format(i=i) for i in range(12)), threads)
        first = self.cached(source, *MODULAR, "--stats", status=3)
        edited = self.cached(source.replace("stock0 > 0", "stock0 > 1"), *MODULAR, "--stats",
                             status=3)
        self.assertEqual(edited["properties"][-1], first["properties"][-1])
        self.assertLess(edited["stats"]["modular_rounds"], first["stats"]["modular_rounds"] / 2)
        # An assertion that keeps the threads from starting is outside their parts.
        self.cached(source.replace("  pthread_t t", "  assert(stock0 == 77);\n  pthread_t t"),
                    *MODULAR, status=3)
        self.assertEqual([verdict for _, verdict in verdicts(self.report("--cache", "kept", "a.c",
                                                                         *MODULAR, status=3))],
                         [verdict for _,
                          verdict in verdicts(self.report("a.c", *MODULAR, status=3))])

    def test_a_removed_fence_is_noticed(self):
        fenced = STORE_BUFFERING.replace("y = 1;", "y = 1; __sync_synchronize();")
        options = (*MODULAR, "--memory", "tso")
        self.cached(fenced.replace("x = 1;", "x = 1; __sync_synchronize();"), *options)
        self.cached(fenced, *options, status=3)


class Islands(Cached):
    """Threads that share nothing, with all checks on."""
    COUNTER = """int count{i}, share{i} = 1; pthread_mutex_t lock{i};
void *add{i}(void *unused) {{
  pthread_mutex_lock(&lock{i});
  count{i} += {i} + 6 / share{i};
  pthread_mutex_unlock(&lock{i});
  return 0;
}}
"""

    def counters(self, count=3):
        joins = "".join(f"pthread_join(t[{i}], 0);\n" for i in range(2 * count))
        checks = "".join(f"assert(count{i} == {2 * i + 12});\n" for i in range(count))
        return program("".join(self.COUNTER.format(i=i) for i in range(count)),
                       [f"add{i // 2}" for i in range(2 * count)], joins + checks)

    def test_only_the_edited_island_is_unfolded(self):
        source = self.counters()
        for memory in ("sc", "rmo"):
            self.cached(source, "--memory", memory)
            report = self.cached(source.replace("1 + 6 /", "2 + 5 /"), "--memory", memory,
                                 "--stats")
            self.assertEqual((report["cache"]["analysed_parts"], report["stats"]["graph_threads"]),
                             (1, 3))
            self.assertEqual(set(report["checks"].values()), {"proved"})

    def test_an_edit_to_one_island_breaks_each_check(self):
        source = self.counters()
        self.cached(source)
        for kind, before, after in (("assert", "1 + 6 /", "2 + 6 /"),
                                    ("race", "pthread_mutex_lock(&lock1);",
                                     "share1 = 1; pthread_mutex_lock(&lock1);"),
                                    ("deadlock", "pthread_mutex_unlock(&lock1);", ""),
                                    ("fault", "share1 = 1", "share1 = 0"),
                                    ("assert", "count1 += 1", "count0 = 1, count1 += 1")):
            with self.subTest(after=after):
                report = self.cached(source.replace(before, after), status=1)
                self.assertEqual(report["checks"][kind], "violated")

    def test_a_first_run_reuses_nothing(self):
        source = program("int a, b;\nvoid *one(void *u) { assert(++a == 1); return 0; }\n"
                         "void *two(void *u) { assert(++b == 1); return &b; }\n", ["one", "two"])
        self.assertEqual(reused(self.cached(source)), [False, False])

    def test_an_assertion_on_two_islands_needs_both(self):
        source = program("int a = 1, b = 1;\n"
                         "void *check(void *p) { assert(*(int *)p); return 0; }\n", ["check"] * 2)
        source = source.replace("check, 0", "check, &a", 1).replace("check, 0", "check, &b")
        self.cached(source)
        self.cached(source.replace("b = 1", "b = 0"), status=1)
        self.cached(source.replace("a = 1", "a = 0"), status=1)

    def test_unsupported_code_on_one_island_undoes_all_proofs(self):
        source = pairs(2)
        self.cached(source, *MODULAR)
        report = self.cached(source.replace("data1 = -1;", "pthread_atfork(0, 0, 0);"), *MODULAR,
                             status=3)
        self.assertEqual({verdict for _, verdict in verdicts(report)}, {"unknown"})

    def test_an_address_made_from_a_number_may_be_on_another_island(self):
        source = program("int x, own, low; long any(void) __asm__(\"__VERIFIER_nondet_long\");\n"
                         "void *show(void *u) { low = (long)&x % 8; assert(!x); return 0; }\n"
                         "void *guess(void *u) { *(any() ? &own : (int *)any()) = 1; return 0; }\n",
                         ["show", "guess"])
        self.cached(source, *MODULAR, status=3)

    def test_a_fixed_address_may_be_on_another_island(self):
        for address in ("(int *)0x40000000", "(rand() ? &own : (int *)0x40000000)"):
            source = program(f"void *poke(void *u) {{ int own; *{address} = 1; return 0; }}\n",
                             ["poke", "poke"])
            self.cached(source, "--engine", "modular", "--check", "race", status=3)

    def test_a_deadlock_that_takes_two_islands(self):
        code = ("int x; pthread_mutex_t m;\nvoid *set(void *u) { x = 1; return 0; }\n"
                "void *stuck(void *u) { pthread_mutex_lock(&m); return 0; }\n")
        for ending in ("if (x) pthread_exit(0);", "if (!x) exit(0); pthread_exit(0);"):
            self.cached(program(code, ["set", "stuck", "stuck"], ending), "--check", "deadlock",
                        status=1)

    def test_what_only_the_whole_proves_is_not_lost(self):
        self.cached(program("int x, y;\nvoid *spin(void *u) { for (;;) x = 1; }\n"
                            "void *set(void *u) { y = 1; return 0; }\n", ["spin", "set"],
                            "pthread_join(t[0], 0); assert(y == 2);"))

    def test_possible_races_are_kept_and_moved(self):
        def races(report):
            return sorted(p["line"] for p in of_kind(report, "race"))
        self.cached(pairs(12), "--check", "race", status=1)
        source = "\n" + pairs(12).replace("data1 = -1", "data1 = -2")
        report = self.cached(source, "--check", "race", status=1)
        self.assertEqual(report["cache"]["analysed_parts"], 1)
        self.assertEqual(races(report), races(self.report("a.c", "--check", "race", status=1)))


class Observers(Cached):
    """One thread with all the assertions reads what the others write."""
    SOURCE = program("""int a, b; long handle;
void *first(void *u) { for (int i = 0; i < 5; i++) a = i; return 0; }
void *second(void *u) { int seen = a; if (seen < 3) b = seen + 1; return 0; }
void *third(void *u) { assert(b <= 3); return 0; }
""", ["first", "second", "third"])

    def test_an_edit_to_an_observer_unfolds_no_other_thread(self):
        self.cached(self.SOURCE, *MODULAR)
        report = self.cached(self.SOURCE.replace("b <= 3", "b < 7"), *MODULAR, "--stats")
        self.assertEqual(report["stats"]["graph_threads"], 2)

    def test_no_range_hides_a_violation(self):
        for before, after in (("assert(b <= 3);", "a = -9; assert(b >= 0);"),
                              ("int a, b;", "int a, b = 4;"),
                              ("seen + 1;", "seen + 1, b = 9, b = 0;"),
                              ("pthread_exit(0);", "b = 4; pthread_exit(0);"),
                              ("a = i; return 0; }", "a = i; handle = (long)&b; return 0; }"),
                              ("a = i;", "a = i, pthread_atfork(0, 0, 0);")):
            source = self.SOURCE.replace(before, after)
            if "handle =" in after:
                source = source.replace("assert(", "if (handle) *(int *)handle = 4; assert(")
            with self.subTest(after=after):
                self.write("a.c", source)
                self.report("a.c", *MODULAR, "--cache", str(len(after)), status=3)


class Findings(Cached):
    def test_a_counterexample_is_replayed_at_its_new_lines(self):
        for source, kind in ((BUGGY, "assert"), (BUGGY, "race"), (DEADLOCK, "deadlock")):
            before = of_kind(self.cached(source, "--check", kind, status=1), kind)[0]
            edited = "// one\n// two\nvolatile int more;\n" + source
            edited = edited.replace("int main(void) {", "int main(void) { more++;")
            after = of_kind(self.cached(edited, "--check", kind, status=1), kind)[0]
            self.assertEqual((after["verdict"], after.get("reused"), after["line"]),
                             ("violated", True, before["line"] + 3))

    def test_a_repaired_bug_is_gone(self):
        self.cached(DEADLOCK, status=1)
        report = self.cached(DEADLOCK.replace("lock(&b);\n  pthread_mutex_lock(&a);",
                                              "lock(&a);\n  pthread_mutex_lock(&b);"))
        self.assertEqual(report["cache"]["reused_counterexamples"], 0)

    def test_an_unknown_is_kept_until_the_budget_grows(self):
        source = pairs(1).replace("== 0)", "== 1)")
        first = self.cached(source, *MODULAR, "--timeout", "50", status=3)
        for seconds, kept in (("50", True), ("40", True), ("60", False), ("55", True),
                              ("0", False)):
            report = self.cached(source, *MODULAR, "--timeout", seconds, status=3)
            self.assertEqual(reused(report), [kept], seconds)
            self.assertEqual(report["properties"][0]["reason"], first["properties"][0]["reason"])
        moved = self.cached("\n\n" + source, *MODULAR, status=3)
        self.assertEqual(moved["properties"][0].pop("reused"), True)
        self.assertEqual(moved["properties"], self.report("a.c", *MODULAR, status=3)["properties"])

    def test_an_interrupted_run_leaves_no_unknown(self):
        words = [HEDDLE, "--cache", "kept", *SEARCH, "--timeout", "0", self.write("a.c", ENDLESS)]
        with subprocess.Popen(words, cwd=self.folder, stdout=subprocess.DEVNULL) as run:
            while not (self.folder / "kept/heddle.db").exists():
                time.sleep(0.01)
            time.sleep(0.3)
            run.send_signal(signal.SIGINT)
        report = self.cached(ENDLESS, *SEARCH, "--timeout", "0.5", status=3)
        self.assertEqual(report.get("cache", {}).get("reused_unknowns", 0), 0)

    def test_assumptions_are_kept_with_the_proofs(self):
        source = "#include <assert.h>\n#include <stdatomic.h>\natomic_int x;\nint port(void);\n" \
                 "int main(void) { port();\n" \
                 "assert(!atomic_load_explicit(&x, memory_order_relaxed)); }\n"
        first = self.cached(source)["assumptions"]
        self.assertEqual((self.cached(source)["assumptions"], len(first)), (first, 2))


class Compiles(Cached):
    def compiles(self, *flags, source=CHECKED, status=0):
        report = self.cached(source, "--check", "assert", "--", "-Inear", "-Ifar away", *flags,
                             status=status)
        return report["cache"]["files"] - report["cache"]["reused_files"]

    def setUp(self):
        super().setUp()
        self.write("far away/limit.h", "#ifndef LIMIT\n#define LIMIT 1\n#endif\n")

    def test_headers_and_flags(self):
        self.assertEqual([self.compiles(), self.compiles(), self.compiles("-DLIMIT=2", status=1)],
                         [1, 0, 1])
        header = self.folder / "far away/limit.h"
        stamp = header.stat()
        header.write_text(header.read_text().replace("1", "2"))
        os.utime(header, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
        self.assertEqual(self.compiles(status=1), 1)

    def test_a_new_header_that_shadows_an_old_one(self):
        self.compiles()
        self.write("near/limit.h", "#define LIMIT 2\n")
        self.compiles(status=1)
        quoted = CHECKED.replace("<limit.h>", '"limit.h"')
        self.assertEqual([self.compiles(source=quoted, status=1) for _ in range(2)], [1, 0])
        self.write("limit.h", "#define LIMIT 1\n")
        self.compiles(source=quoted)

    def test_a_new_header_that_is_only_asked_for(self):
        source = "#if __has_include(<sub/new.h>)\n#define LIMIT 2\n#endif\n" + CHECKED
        self.assertEqual([self.compiles(source=source) for _ in range(2)], [1, 0])
        self.write("far away/sub/new.h", "")
        self.compiles(source=source, status=1)

    def test_what_depends_on_the_time_is_always_compiled(self):
        source = CHECKED + "const char *built = __TIME__;\n"
        self.assertEqual([self.compiles(source=source) for _ in range(2)], [1, 1])

    def test_only_the_edited_file_is_compiled(self):
        source = "#include <assert.h>\nextern int x;\nint main(void) { assert(x); }\n"
        self.cached(source, self.write("b.c", "int x = 1;\n"))
        report = self.cached(source, self.write("b.c", "int x = 0;\n"), status=1)
        self.assertEqual((report["cache"]["files"], report["cache"]["reused_files"]), (2, 1))

    def test_errors_are_as_without_a_cache(self):
        self.write("a.c", "int main(void) { return missing; }\n")
        self.assertEqual(self.run_command(HEDDLE, "--cache", "kept", "a.c", status=2).stderr,
                         self.run_command(HEDDLE, "a.c", status=2).stderr)


class Trouble(Cached):
    """Each run must give the right verdicts: two proofs, and one assertion that is false."""
    WORDS = (HEDDLE, "--cache", "kept", "--format", "json", *MODULAR, "a.c")

    def setUp(self):
        super().setUp()
        self.write("a.c", pairs(3).replace("got2 == 2", "got2 == 7"))
        self.database = self.folder / "kept/heddle.db"

    def check(self, **more):
        report = json.loads(self.run_command(*self.WORDS, status=3, **more).stdout)
        self.assertEqual([verdict for _, verdict in verdicts(report)],
                         ["proved", "proved", "unknown"])
        return report

    def assert_warns(self, text, **more):
        self.assertIn(text, " ".join(self.check(**more).get("warnings", [])))

    def assert_recovers(self):
        self.check()
        report = self.check()
        self.assertEqual((report.get("warnings"), reused(report)), (None, [True] * 3))

    def change(self, statement):
        database = sqlite3.connect(self.database)
        database.executescript(statement)
        database.close()

    def test_truncation(self):
        self.check()
        whole = self.database.read_bytes()
        for size in (50, 4096, len(whole) // 2, len(whole) - 4096):
            self.database.write_bytes(whole[:size])
            self.assert_warns("is damaged")
        self.assert_recovers()

    def test_corruption(self):
        self.check()
        whole, chance = self.database.read_bytes(), random.Random(1)
        for flips in (1, 3, 10, 30, 100, 300, 1000):
            damaged = bytearray(whole)
            for _ in range(flips):
                damaged[chance.randrange(100, len(whole))] ^= 1 << chance.randrange(8)
            self.database.write_bytes(damaged)
            self.check()
        self.database.write_bytes(chance.randbytes(10000))
        self.assert_warns("is damaged")
        self.assert_recovers()

    def test_an_entry_that_says_something_else(self):
        self.check()
        self.change("UPDATE entries SET value = CAST('proved' AS BLOB) "
                    "WHERE value = CAST('unproved' AS BLOB);"
                    "DELETE FROM entries WHERE length(value) > 100")
        self.assert_warns("fails its checksum")

    def test_a_kill_while_writing(self):
        """A reader holds the database, so the run is surely in its transaction when killed."""
        self.check()
        self.change("DELETE FROM entries")
        reader = sqlite3.connect(self.database, isolation_level=None)
        reader.execute("BEGIN")
        reader.execute("SELECT count(*) FROM entries").fetchall()
        journal = self.folder / "kept/heddle.db-journal"
        with subprocess.Popen(self.WORDS, cwd=self.folder, stdout=subprocess.DEVNULL) as run:
            while not journal.exists() and run.poll() is None:
                time.sleep(0.002)
            run.kill()
        reader.close()
        self.assertEqual(run.returncode, -signal.SIGKILL)
        self.assertIsNone(self.check().get("warnings"))
        self.assert_recovers()

    def test_kills_at_any_moment(self):
        start = time.monotonic()
        self.check()
        duration = time.monotonic() - start
        for tenths in range(5, 11):
            self.database.unlink()
            with subprocess.Popen(self.WORDS, cwd=self.folder, stdout=subprocess.DEVNULL) as run:
                time.sleep(duration * tenths / 10)
                run.kill()
            self.check()

    def test_concurrent_runs(self):
        runs = [subprocess.Popen(self.WORDS, cwd=self.folder, stdout=subprocess.PIPE)
                for _ in range(5)]
        for run in runs:
            report = json.loads(run.communicate()[0])
            self.assertEqual([verdict for _, verdict in verdicts(report)],
                             ["proved", "proved", "unknown"])
        self.assert_recovers()

    def test_a_full_disk(self):
        self.assert_warns("cannot be used",
                          preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE,
                                                                (20000, 20000)))
        self.assert_recovers()

    def test_a_file_in_place_of_the_folder(self):
        self.write("kept", "")
        self.assert_warns("Not a directory")

    def test_a_later_version_is_left_alone(self):
        self.check()
        self.change("PRAGMA user_version = 2")
        before = self.database.read_bytes()
        self.assert_warns("another version")
        self.assertEqual(self.database.read_bytes(), before)
