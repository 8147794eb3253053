"""What can be done with a stored report: replay, baseline, and merging shards."""
import json

from support import BUGGY, DEADLOCK, FIXED, HEDDLE, ROOT, STORE_BUFFERING, Case, of_kind, verdicts


class Stored(Case):
    def store(self, *words, status=1, to="report.json"):
        self.heddle(*words, "--format", "json", "--output", to, status=status)
        return to


class Replay(Stored):
    def test_every_kind_fails_again(self):
        for source in (BUGGY, DEADLOCK, "int *p;\nint main(void) { return *p; }"):
            name = self.write("a.c", source)
            report = self.report("--replay", self.store(name), name, status=1)
            self.assertEqual({p["verdict"] for p in report["properties"]}, {"violated"})

    def test_says_where_it_no_longer_applies(self):
        stored = self.store(self.write("a.c", BUGGY), "--check", "assert")
        name = self.write("a.c", BUGGY.replace("tickets > 0", "tickets > 1"))
        self.assertRegex(self.heddle("--replay", stored, name, status=3),
                         r"no longer applies: at step \d+ \(line 9\)")

    def test_takes_the_memory_model_from_the_report(self):
        name = self.write("a.c", STORE_BUFFERING)
        stored = self.store(name, "--memory", "tso", "--check", "assert")
        self.assertEqual(self.report("--replay", stored, name, status=1)["memory"], "tso")
        self.heddle("--replay", stored, name, "--memory", "sc", status=3)

    def test_a_net(self):
        name = str(ROOT / "tests/parsers/seeds/spec/transfer.spec")
        self.heddle("--replay", self.store(name), name, status=1)

    def test_format_1_stays_readable(self):
        fixtures = ROOT / "tests/fixtures"
        report = self.report("--replay", str(fixtures / "format-1.json"),
                             str(fixtures / "format-1.c"), status=1)
        self.assertEqual({(p["kind"], p["verdict"]) for p in report["properties"]},
                         {("assert", "violated"), ("race", "violated")})

    def test_a_report_from_other_library_models(self):
        fixtures = ROOT / "tests/fixtures"
        report = self.report("--replay", str(fixtures / "format-1-library.json"),
                             str(fixtures / "format-1-library.c"), status=1)
        self.assertEqual(verdicts(report), [(10, "violated")])

    def test_bad_reports(self):
        name = self.write("a.c", FIXED)
        self.assert_refused(["--replay", self.store(name, status=0), name], "no counterexample")
        for text, message in (('{"format": 1,\n oops', "r.json:2:"), ("[]", "not a report"),
                              ("[" * 100000, "not a report"), ('{"format": 2}', "format 2")):
            self.assert_refused(["--replay", self.write("r.json", text), name], message)

    def test_a_damaged_trace_does_not_fail(self):
        name = self.write("a.c", BUGGY)
        report = self.report(name, "--check", "assert", status=1)
        report["properties"][0]["trace"][1:] = [{"thread": 4000000000, "choice": "x"}, None, 7]
        self.heddle("--replay", self.write("r.json", json.dumps(report)), name, status=3)


class Suppression(Stored):
    def test_a_comment_hides_only_its_kind_and_proves_nothing(self):
        name = self.write("a.c", BUGGY.replace("tickets--;", "tickets--; // heddle-ignore(race)"))
        report = self.report(name, "--check", "race")
        self.assertEqual(report["verdict"], "violated")
        self.assertEqual({p["suppressed"] for p in report["properties"]}, {"comment"})
        self.assertRegex(self.heddle(name, "--check", "race"), r"^nothing new: \d findings? supp")
        self.heddle(name, status=1)

    def test_where_a_comment_counts(self):
        for text, status in (("/* heddle-ignore(race, assert): known */\n", 0),
                             ("tickets += 0; // heddle-ignore(assert)\n", 1),
                             ("// heddle-ignore(race)\n", 1),
                             ('(void)"// heddle-ignore(assert)";', 1)):
            name = self.write("a.c", BUGGY.replace("  assert(", text + "  assert("))
            self.heddle(name, "--check", "assert", status=status)

    def test_a_baseline_shows_only_what_is_new(self):
        baseline = self.store(self.write("a.c", BUGGY))
        self.heddle(self.write("a.c", "// moved\n" + BUGGY), "--baseline", baseline)
        worse = BUGGY.replace("  pthread_join(a", "  tickets = 1;\n  pthread_join(a")
        report = self.report(self.write("a.c", worse), "--baseline", baseline, status=1)
        new = [p for p in of_kind(report, "race") if "suppressed" not in p]
        self.assertTrue(new)
        self.assertTrue(all(17 in [party["line"] for party in p["parties"]] for p in new))


class Shards(Stored):
    def test_gnu_parallel_gives_the_verdicts_of_one_run(self):
        name = self.write("a.c", BUGGY.replace("  assert(", "  assert(tickets < 2);\n" * 3
                                               + "  assert("))
        self.run_command("parallel", "--will-cite", HEDDLE, name, "--format", "json", "--shard",
                         "{}/3", "--output", "{}.json", "|| test $? = 1", ":::", "1", "2", "3")
        merged = self.report("--merge", "3.json", "1.json", "2.json", status=1)
        whole = self.report(name, status=1)
        self.assertEqual(verdicts(merged), verdicts(whole))
        self.assertEqual(merged["checks"], whole["checks"])
        self.assertIn("1 assertion violated, 3 assertions proved",
                      self.heddle("--merge", "1.json", "2.json", "3.json", status=1))

    def test_only_all_shards_of_one_program_merge(self):
        name = self.write("a.c", FIXED)
        first = self.store(name, "--shard", "1/2", status=0, to="1.json")
        self.assert_refused(["--merge", first], "shard 2/2 is missing")
        self.assert_refused(["--merge", first, first], "shard 1 is in 1.json too")
        self.assert_refused(["--merge", self.store(name, status=0)], "not made with --shard")
        self.write("a.c", FIXED.replace("tickets = 1", "tickets = 2"))
        second = self.store(name, "--shard", "2/2", status=0, to="2.json")
        self.assert_refused(["--merge", first, second], "another program")
