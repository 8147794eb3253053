// What engines find out, and the job that each of them is given.
//
// An engine announces each piece of news as soon as it is sure of it, since it may be stopped at
// any moment. Results copies what it is told and merges the news of all engines.
#ifndef HEDDLE_IR_RESULTS_H
#define HEDDLE_IR_RESULTS_H

#include "base/budget.h"
#include "base/map.h"
#include "ir/program.h"
#include "ir/settings.h"
#include "ir/trace.h"

typedef enum Verdict { VERDICT_UNKNOWN, VERDICT_PROVED, VERDICT_VIOLATED } Verdict;

// One side of a race, or one waiting thread of a deadlock. Strings may be NULL.
typedef struct Party {
  IrLoc loc;
  const char *thread; // "main", "thread 2 (worker)"
  const char *action; // "read", "write", "waits for lock b, held by thread 1"
  const char *locks;  // held, separated by ", "
} Party;

// A verdict on one assertion, or about races, deadlocks or faults. For those three:
//   violated                is one confirmed instance;
//   unknown, with parties   is one suspect: an instance that could not be excluded;
//   unknown, without        says why the engine could not settle the check;
//   proved                  says that there is no instance besides those confirmed, and so clears
//                           every suspect.
typedef struct Finding {
  Check check;
  uint32_t assertion; // for CHECK_ASSERT, in IrProgram.assertions
  Verdict verdict;
  Engine engine;
  IrLoc loc;           // for an assertion it is filled in from the program
  const char *message; // why it is unknown and what to try, or what goes wrong; NULL if proved
  const char *object;  // what a race or a fault is on, or NULL
  const Party *parties;
  uint32_t party_count;
  Trace trace;          // of a violation; it has been replayed
  uint32_t racy_object; // of a confirmed race, its IrObjectId plus one; else 0
} Finding;

// Whether it says why an engine left a goal open, as against naming a suspect.
static inline bool finding_is_reason(const Finding *finding) {
  return finding->verdict == VERDICT_UNKNOWN &&
         (finding->check == CHECK_ASSERT || !finding->party_count);
}

// What holds whenever a thread is about to run a line.
typedef struct Invariant {
  IrLoc loc;
  const char *thread;
  const char *text; // "0 <= low <= high, ready == 1"
} Invariant;

typedef enum NewsKind {
  NEWS_FINDING,
  NEWS_INVARIANT,
  NEWS_ASSUMPTION, // `text`
  NEWS_COUNT,      // adds `amount` to `counter`
  NEWS_LABEL,      // sets `counter` to `text`, such as the name of the step that decided
  // `engine` has announced every instance of `check` that it could not exclude, as a suspect.
  NEWS_SUSPECTS_COMPLETE,
} NewsKind;

typedef struct News {
  NewsKind kind;
  Finding finding; // NEWS_SUSPECTS_COMPLETE uses its check and engine
  Invariant invariant;
  Counter counter;
  uint64_t amount;
  const char *text;
} News;

// The state of one assertion, or of one of the other checks as a whole.
typedef struct Goal {
  bool open;              // wanted, and an engine could still add to the answer
  bool proved;            // see Finding
  bool suspects_complete; // see NEWS_SUSPECTS_COMPLETE
  Engine prover;
  IdVec findings; // in Results.findings: violations, suspects and the engines' reasons
} Goal;

typedef struct Results {
  Arena arena;
  const IrProgram *program;
  VEC(Goal) goals; // see results_goal
  VEC(Finding) findings;
  Intern instances;  // the places of the races, deadlocks and faults seen so far
  IdVec by_instance; // their findings
  Map racy_objects;  // those counted so far
  VEC(Invariant) invariants;
  VEC(const char *) assumptions;
  uint64_t counts[COUNTER_COUNT + 1];
  const char *labels[COUNTER_COUNT + 1];
  // Hears all news before it is merged; may be NULL. It carries news out of a worker process.
  void (*listener)(void *context, const News *news);
  void *listener_context;
} Results;

// Opens a goal for each wanted property. The program must outlive the results.
void results_init(Results *results, const IrProgram *program, const Settings *settings);
void results_free(Results *results);

// Merges one piece of news. A violation is never replaced: it has been replayed. Instances are told
// apart by the source lines of their parties, or else by their own line, and races by their object
// too. Not thread-safe.
void results_announce(Results *results, const News *news);
// Shorthands for it.
void results_add(Results *results, const Finding *finding);
void results_prove(Results *results, Engine engine, Check check, uint32_t assertion);
// Gives `reason` for every open goal for which this engine has not given one yet.
void results_give_up(Results *results, Engine engine, const char *reason);
// The same for the goals of one check.
void results_give_up_on(Results *results, Engine engine, Check check, const char *reason);
void results_assume(Results *results, const char *text);
void results_count(Results *results, Counter counter, uint64_t amount);
void results_label(Results *results, Counter counter, const char *text);

// How many goals the check has: one, or one for each assertion.
uint32_t results_goal_count(const Results *results, Check check);
// `assertion` is ignored unless the check is CHECK_ASSERT.
Goal *results_goal(const Results *results, Check check, uint32_t assertion);
Verdict results_verdict(const Results *results, Check check, uint32_t assertion);
// Whether any goal of this check is open.
bool results_check_open(const Results *results, Check check);
bool results_any_open(const Results *results);
// Sets `open` for each assertion, and returns how many are.
uint32_t results_mark_open(const Results *results, bool *open);

// An engine is a function of a job. It works on the open goals until it has settled them, has
// nothing more to try or has spent its budget, and gives a reason for each that it leaves open.
typedef struct Job {
  const IrProgram *program;
  const Settings *settings;
  Budget *budget;
  Results *results;
} Job;

#endif
