// The runs on one program share a child process, which leaves their answers in shared memory. If it
// dies, another takes over at the next run.
#include "fuzz/compare.h"

#include "frontend/tidy/tidy.h"
#include "machine/replay.h"
#include "verify/goals.h"

#include <inttypes.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_GOALS = 192, MOST_RACES = 1024, HANG_SECONDS = 15 };
// Z3 and worker processes mind only the clock on the wall, so that limits a run too, but loosely.
static const double WALL_FACTOR = 6;

typedef struct Answers {
  struct {
    Check check;
    uint32_t line;
    Verdict verdict;
    bool wanted;
    bool sighted; // the reference came to a violation that did not replay
  } goals[MOST_GOALS];
  uint32_t goal_count;
  uint64_t races[MOST_RACES]; // pairs of lines: confirmed ones, and suspects too if `all_races`
  bool confirmed[MOST_RACES];
  uint32_t race_count;
  bool all_races;
  MemoryModel memory;
  bool blind;        // some functions had no body, which allows more executions
  char options[256]; // that repeat the run
  char stale[256];   // why a stored trace did not replay; else empty
} Answers;

typedef struct Shared {
  Answers answers[MOST_CONFIGURATIONS];
  CompareTally tally;
  size_t run; // the one that is under way
} Shared;

// Set by the timer's signal, whose handler can be given nothing else.
static atomic_bool out_of_time;

static void note_time(int signal_number) { out_of_time = signal_number == SIGPROF; }

static double processor_seconds(void) {
  double seconds = 0;
  const int whose[] = {RUSAGE_SELF, RUSAGE_CHILDREN};
  for (size_t i = 0; i < COUNT_OF(whose); i++) {
    struct rusage usage;
    getrusage(whose[i], &usage);
    seconds += (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
               (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) * 1e-6;
  }
  return seconds;
}

// Ends after this much processor time, so that a busy machine decides as much as an idle one.
static Budget start_budget(double seconds) {
  long microseconds = (long)(seconds * 1e6);
  setitimer(ITIMER_PROF,
            &(struct itimerval){.it_value = {microseconds / 1000000, microseconds % 1000000}},
            NULL);
  out_of_time = false;
  rlim_t hang = (rlim_t)(processor_seconds() + seconds) + HANG_SECONDS;
  setrlimit(RLIMIT_CPU, &(struct rlimit){hang, RLIM_INFINITY});
  return budget_part(&(Budget){.cancel = &out_of_time}, WALL_FACTOR * seconds);
}

static void add_goal(Answers *answers, Check check, uint32_t line, bool wanted) {
  if (answers->goal_count == MOST_GOALS)
    abort();
  answers->goals[answers->goal_count].check = check;
  answers->goals[answers->goal_count].line = line;
  answers->goals[answers->goal_count++].wanted = wanted;
}

static void record_races(Answers *answers, const Results *results) {
  const Goal *goal = results_goal(results, CHECK_RACE, 0);
  answers->all_races = goal->suspects_complete || goal->proved;
  VEC_EACH (id, goal->findings) {
    const Finding *finding = &results->findings.items[*id];
    if (finding->party_count != 2 ||
        (finding->verdict != VERDICT_VIOLATED && (goal->proved || !answers->all_races)))
      continue;
    uint32_t a = finding->parties[0].loc.line, b = finding->parties[1].loc.line;
    if (answers->race_count == MOST_RACES) {
      answers->all_races = false;
      return;
    }
    answers->confirmed[answers->race_count] = finding->verdict == VERDICT_VIOLATED;
    answers->races[answers->race_count++] = map_pair(MIN(a, b), MAX(a, b));
  }
}

// Nothing that the reference runs is guessed, so all that it comes to should replay.
static bool is_sighted(const Results *results, Check check, uint32_t assertion) {
  VEC_EACH (id, results_goal(results, check, assertion)->findings) {
    const char *reason = results->findings.items[*id].message;
    if (reason && strstr(reason, check == CHECK_FAULT ? "may fault, though no schedule"
                                                      : "may fail, but no schedule"))
      return true;
  }
  return false;
}

// Replays one of the violations from its trace alone, as --replay does.
static void replay_one(const Subject *subject, const Settings *settings, const Results *results,
                       Random *random, Answers *answers) {
  const Finding *chosen = NULL;
  uint32_t seen = 0;
  VEC_EACH (finding, results->findings)
    if (finding->verdict == VERDICT_VIOLATED && !random_below(random, ++seen))
      chosen = finding;
  if (!chosen)
    return;
  Arena arena = {0};
  Replay replay = replay_finding(subject->batch, settings, chosen, &(Budget){0}, &arena);
  if (!replay.reproduced)
    snprintf(answers->stale, sizeof answers->stale, "the %s at line %u, in step %u: %s",
             goals_check_name(chosen->check), chosen->loc.line - subject->line_shift, replay.step,
             replay.reason);
  arena_free(&arena);
}

static bool is_own(const Subject *subject, uint32_t assertion) {
  uint32_t line = subject->batch->assertions.items[assertion].loc.line;
  return line >= subject->first_line && line <= subject->last_line;
}

// One of the assertions that the reference has violated, as an index of its goals; or NO_ID.
static uint32_t choose_focus(const Answers *reference, Random *random) {
  uint32_t focus = NO_ID;
  for (uint32_t i = 0, seen = 0; i < reference->goal_count; i++)
    if (reference->goals[i].check == CHECK_ASSERT &&
        reference->goals[i].verdict == VERDICT_VIOLATED && !random_below(random, ++seen))
      focus = i;
  return focus;
}

// Makes the program's function `blind`, if it has one, return `blind`. Returns what it now does.
static bool set_blind(IrProgram *program, bool blind) {
  VEC_EACH (function, program->functions) {
    if (!strstr(function->name, "_blind"))
      continue;
    VEC_LAST(function->blocks.items[0].insts).a.value = blind;
    return blind;
  }
  return false;
}

// Slices and reductions depend on what is asked. So some runs make only one check, and some of
// those ask about only one assertion.
static void answer(const Subject *subject, const CompareOptions *options, Shared *shared) {
  const IrProgram *program = subject->batch;
  const Configuration *configuration = &CONFIGURATIONS[shared->run];
  Answers *answers = &shared->answers[shared->run];
  Random random = {hash_word(subject->seed) + shared->run};
  Text words = {0};
  Settings settings = configuration_draw(configuration, options->memory, &random, &words);
  uint32_t only = shared->run ? random_below(&random, 8) : CHECK_COUNT;
  only = only == CHECK_FAULT ? CHECK_ASSERT : only;
  for (Check check = CHECK_ASSERT; only < CHECK_COUNT && check < CHECK_COUNT; check++)
    settings.checks[check] = check == only;
  if (only < CHECK_COUNT)
    text_printf(&words, " --check=%s", goals_check_name((Check)only));
  uint32_t focus = only == CHECK_ASSERT ? choose_focus(shared->answers, &random) : NO_ID;
  if (focus != NO_ID)
    text_printf(&words, ", on line %u alone",
                shared->answers->goals[focus].line - subject->line_shift);
  answers->memory = settings.memory;
  answers->blind =
      set_blind(subject->batch, shared->run >= CONFIGURATION_ORACLES && random_below(&random, 3));
  text_add(&words, answers->blind ? ", where blind() returns 1" : "");
  snprintf(answers->options, sizeof answers->options, "%s", words.bytes);
  text_free(&words);

  Results results;
  results_init(&results, program, &settings);
  IdVec own = {0};
  for (uint32_t i = 0; i < program->assertions.count; i++) {
    Goal *goal = results_goal(&results, CHECK_ASSERT, i);
    goal->open &= is_own(subject, i) && (focus == NO_ID || focus == own.count);
    if (!is_own(subject, i))
      continue;
    VEC_PUSH(own, i);
    add_goal(answers, CHECK_ASSERT, program->assertions.items[i].loc.line, goal->open);
  }
  for (Check check = CHECK_RACE; check < CHECK_COUNT; check++)
    add_goal(answers, check, 0, settings.checks[check]);
  Budget budget = start_budget(options->seconds * (shared->run ? 1 : 2));
  configuration->run(&(Job){program, &settings, &budget, &results});
  for (uint32_t i = 0; i < answers->goal_count; i++) {
    uint32_t assertion = i < own.count ? own.items[i] : 0;
    answers->goals[i].verdict = results_verdict(&results, answers->goals[i].check, assertion);
    answers->goals[i].sighted =
        !shared->run && is_sighted(&results, answers->goals[i].check, assertion);
  }
  record_races(answers, &results);
  replay_one(subject, &settings, &results, &random, answers);
  VEC_FREE(own);
  results_free(&results);
}

static bool is_decided(const Answers *answers) {
  for (uint32_t i = 0; i < answers->goal_count; i++)
    if (answers->goals[i].wanted && answers->goals[i].verdict == VERDICT_UNKNOWN)
      return false;
  return answers->goal_count;
}

static bool is_wanted(const Subject *subject, const CompareOptions *options, size_t run) {

  const Configuration *configuration = &CONFIGURATIONS[run];
  if (!configuration_suits(configuration, options->memory))
    return false;
  if (run && options->only && !strstr(configuration->options, options->only))
    return false;
  return !configuration->is_variant || (subject->seed + run) % options->share == 0;
}

static void work(const Subject *subject, const CompareOptions *options, Shared *shared) {
  sigaction(SIGPROF, &(struct sigaction){.sa_handler = note_time, .sa_flags = SA_RESTART}, NULL);
  subject->batch->entry = subject->entry;
  tidy_program(subject->batch);
  for (; CONFIGURATIONS[shared->run].run; shared->run++) {
    size_t run = shared->run;
    if (!is_wanted(subject, options, run))
      continue;
    double start = processor_seconds();
    answer(subject, options, shared);
    const Answers *answers = &shared->answers[run];

    for (uint32_t i = 0; i < answers->goal_count; i++)
      shared->tally.of[run].verdicts[answers->goals[i].verdict] += answers->goals[i].wanted;
    shared->tally.of[run].runs++;
    shared->tally.of[run].decided += is_decided(answers);
    shared->tally.of[run].seconds += processor_seconds() - start;
  }
}

static bool has_race(const Answers *answers, uint64_t race) {
  for (uint32_t i = 0; i < answers->race_count; i++)
    if (answers->races[i] == race)
      return true;
  return false;
}

// Complains of what `prover` excludes although `finder` has shown it.
static void compare_pair(const Subject *subject, const Answers *all, size_t prover, size_t finder,
                         Text *complaints) {
  const Answers *claim = &all[prover], *shown = &all[finder];
  if ((shown->blind && !claim->blind) || shown->memory > claim->memory)
    return;
  Text wrong = {0};
  for (uint32_t i = 0; i < MIN(claim->goal_count, shown->goal_count); i++)
    if (claim->goals[i].verdict == VERDICT_PROVED &&
        (shown->goals[i].verdict == VERDICT_VIOLATED || shown->goals[i].sighted))
      text_printf(&wrong, claim->goals[i].line ? " %s at line %u" : " %s",
                  goals_check_name(claim->goals[i].check),
                  claim->goals[i].line - subject->line_shift);
  // A race inside a body has another line when the body is hidden.
  bool lists_races = claim->all_races && claim->blind == shown->blind;
  for (uint32_t i = 0; lists_races && !wrong.length && i < shown->race_count; i++)
    if (shown->confirmed[i] && !has_race(claim, shown->races[i]))
      text_printf(&wrong, " the race of lines %u and %u",
                  (uint32_t)(shown->races[i] >> 32) - subject->line_shift,
                  (uint32_t)shown->races[i] - subject->line_shift);
  if (wrong.length)
    text_printf(complaints, "  [%s] excludes%s, which [%s] shows\n", claim->options, wrong.bytes,
                shown->options);
  text_free(&wrong);
}

void compare_engines(const Subject *subject, const CompareOptions *options, CompareTally *tally,
                     Text *complaints) {
  Shared *shared =
      mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (shared == MAP_FAILED)
    abort();
  shared->tally = *tally;
  while (CONFIGURATIONS[shared->run].run) {
    pid_t child = fork();
    if (!child) {
      work(subject, options, shared);
      _exit(0);
    }
    int status = 0;
    if (child < 0 || waitpid(child, &status, 0) < 0)
      abort();
    if (status)
      text_printf(complaints, "  [%s] ended with %s\n", shared->answers[shared->run].options,
                  WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "an error");
    shared->run += CONFIGURATIONS[shared->run].run != NULL;
  }
  *tally = shared->tally;
  for (const Answers *run = shared->answers; run < shared->answers + MOST_CONFIGURATIONS; run++)
    if (*run->stale)
      text_printf(complaints, "  [%s] cannot replay %s\n", run->options, run->stale);
  for (size_t prover = 0; CONFIGURATIONS[prover].run; prover++)
    for (size_t finder = 0, length = complaints->length;
         CONFIGURATIONS[finder].run && complaints->length == length; finder++)
      compare_pair(subject, shared->answers, prover, finder, complaints);
  munmap(shared, sizeof *shared);
}

void compare_print_tally(FILE *out, const CompareTally *tally) {
  fprintf(out, "%8s %8s %8s %8s %8s %8s  options\n", "runs", "decided", "proved", "violated",
          "unknown", "seconds");
  for (size_t run = 0; CONFIGURATIONS[run].run; run++)
    if (tally->of[run].runs)
      fprintf(out, "%8" PRIu64 " %8" PRIu64 " %8" PRIu64 " %8" PRIu64 " %8" PRIu64 " %8.1f  %s%s\n",
              tally->of[run].runs, tally->of[run].decided, tally->of[run].verdicts[VERDICT_PROVED],
              tally->of[run].verdicts[VERDICT_VIOLATED], tally->of[run].verdicts[VERDICT_UNKNOWN],
              tally->of[run].seconds, CONFIGURATIONS[run].options,
              CONFIGURATIONS[run].twists ? " ..." : "");
}
