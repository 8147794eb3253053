// Runs a thread's graph from a local state until another thread must get a turn.
//
// A step is a transaction in the sense of Lipton, "Reduction: A Method of Proving Properties of
// Parallel Programs": it acquires, then commits with at most one access or atomic section that does
// not commute, and then releases. Every execution can be reordered into whole transactions and
// still fail alike. A transaction that is cut short before its commit is dropped from the
// execution; one that is cut short after it gets a rule in which the thread stops for good. Ending
// a step early is always sound outside atomic sections, and steps end at loop heads so that they
// are finite.
#include "unbounded/step.h"

#include "unbounded/counters.h"
#include "unbounded/elements.h"
#include "unbounded/memory.h"

// A step ends at the next meeting of branches once it has guessed or computed this much.
#define MAX_GUESSES 3
#define MAX_VALUES 200
#define MAX_NODES_RUN 200000
#define MAX_ATOMIC_DEPTH 64
#define MAX_CHILDREN 256
// More holds on a lock are not counted. The lock is then given up early, which adds executions.
#define MAX_HOLDS 3

typedef struct Stepper {
  Abstraction *abstraction;
  uint32_t shared, place; // where the step starts
  PathVec pending;
  Intern seen; // the states at which paths have met inside atomic sections
  BindingVec local;
  IdVec key;
} Stepper;

static RuleStory story_of(const Stepper *stepper, Path *path, uint32_t next) {
  path_choose_inputs(path);
  return (RuleStory){stepper->place,
                     next,
                     ids_list(&path->children),
                     path->events.items,
                     path->events.count,
                     ids_list(&path->guesses)};
}

// Makes a rule of the path so far. Unless `goes_on`, the thread takes no further step.
static void end_step(Stepper *stepper, Path *path, bool goes_on) {
  Abstraction *abstraction = stepper->abstraction;
  counters_finish(path);
  path_pack(path, &stepper->local);
  uint32_t next = goes_on ? abstraction_place(abstraction, &stepper->local) : NO_ID;
  abstraction_add_rule(abstraction, stepper->shared,
                       abstraction_state(abstraction, path->words.items),
                       story_of(stepper, path, next), &path->exclusions);
}

static void end_copy(Stepper *stepper, const Path *path, bool goes_on) {
  Path copy = path_copy(path);
  end_step(stepper, &copy, goes_on);
  path_free(&copy);
}

// The thread may get no further. An atomic section starts before the commit and hides its effects.
static void may_stop(Stepper *stepper, const Path *path) {
  if (path->committed && !path->atomic)
    end_copy(stepper, path, false);
}

static void fail(Stepper *stepper, Path *path, Failure failure) {
  path_note_event(path, NO_ID);
  RuleStory story = story_of(stepper, path, NO_ID);
  abstraction_add_rule(stepper->abstraction, stepper->shared,
                       abstraction_failure_state(stepper->abstraction, failure), story,
                       &(ExclusionVec){0});
}

static bool may_race(const Path *path) {
  return lists_length(&path->abstraction->races, path->node) != 0;
}

static bool is_meeting_point(const Path *path) {
  const FactsNode *node = path_node(path);
  return node->loop_end != NO_ID ||
         (node->previous.count > 1 &&
          (path->guesses.count >= MAX_GUESSES || path->values.count >= MAX_VALUES));
}

static bool step_ends_before(const Path *path) {
  const FactsNode *node = path_node(path);
  if (!path->length || path->atomic)
    return false;
  if (is_meeting_point(path) || may_race(path))
    return true;
  if (facts_is_access(node))
    return path->committed && !memory_commutes(path->abstraction, path->node);
  return path->committed && (node->op == NODE_LOCK || node->op == NODE_TRYLOCK ||
                             node->op == NODE_JOIN || node->op == NODE_ATOMIC_BEGIN);
}

// Inside an atomic section the step cannot end, so paths are rounded and compared instead.
static bool is_repetition(Stepper *stepper, Path *path) {
  path_pack(path, &stepper->local);
  if (!path_resume(path, stepper->local.items, stepper->local.count))
    return true;
  IdVec *key = &stepper->key;
  key->count = 0;
  VEC_PUSH(*key, path->atomic * 2 + path->committed);
  VEC_PUSH(*key, path->children.count);
  VEC_PUSH(*key, path->exclusions.count);
  VEC_EACH (word, path->words)
    VEC_PUSH(*key, *word);
  VEC_EACH (child, path->children)
    VEC_PUSH(*key, *child);
  VEC_EACH (exclusion, path->exclusions) {
    VEC_PUSH(*key, exclusion->key);
    VEC_PUSH(*key, exclusion->bound);
  }
  VEC_PUSH(*key, intern_add(&stepper->seen, stepper->local.items,
                            stepper->local.count * sizeof(Binding), NULL));
  bool is_new;
  intern_add(&stepper->seen, key->items, key->count * sizeof *key->items, &is_new);
  return !is_new;
}

static bool arithmetic_may_be_undefined(Path *path) {
  const FactsNode *node = path_node(path);
  if (!node->no_overflow && (node->sub < IR_UDIV || node->sub > IR_ASHR))
    return false;
  Interval a = path_range(path, path_operand(path, node->a));
  Interval b = path_range(path, path_operand(path, node->b));
  if (node->sub >= IR_SHL)
    return interval_range(b, true).high >= node->width;
  if (node->sub >= IR_UDIV)
    return interval_contains(b, 0) || interval_contains(b, ir_mask(node->width));
  Range x = interval_range(a, false), y = interval_range(b, false);
  y = node->sub == IR_SUB ? range_negated(y) : y;
  return node->sub == IR_MUL || !range_within((Range){x.low + y.low, x.high + y.high},
                                              interval_limits(node->width, false));
}

// Other threads may fail between a commit and undefined behaviour, which no path gets past.
static bool may_be_undefined(Path *path) {
  const FactsNode *node = path_node(path);
  if (facts_is_access(node))
    return node->access->index.kind != IR_ABSENT || node->op == NODE_RMW;
  return node->op == NODE_BINARY && arithmetic_may_be_undefined(path);
}

static bool compute(Path *path) {
  const FactsNode *node = path_node(path);
  Values *values = &path->values;
  if (node->op == NODE_HAVOC) {
    Interval range = path_input_range(node);
    ValueId input = values_any_of(values, range);
    if (node->inst->op == IR_INPUT && node->inst->sub == IR_SOURCE_INPUT)
      path_note_event(path, input);
    path_assign(path, node->dst, input);
    return !interval_is_empty(range);
  }
  ValueId result = path_operand(path, node->a);
  if (node->op == NODE_CAST)
    result = values_cast(values, node->sub, result, node->width);
  else if (node->op == NODE_BINARY)
    result =
        values_binary(values, node->sub, node->no_overflow, result, path_operand(path, node->b));
  else if (node->op == NODE_COMPARE)
    result = values_compare(values, node->sub, result, path_operand(path, node->b));
  path_assign(path, node->dst, result);
  return !interval_is_empty(path_range(path, result));
}

// Follows one outcome of a branch, an assumption or a selection.
static bool decide(Path *path, IrPredicate predicate, ValueId a, ValueId b, bool holds) {
  const FactsNode *node = path_node(path);
  if (!values_assume(&path->values, holds ? predicate : ir_negated(predicate), a, b))
    return false;
  if (node->op == NODE_SELECT)
    path_assign(path, node->dst, path_operand(path, holds ? node->b : node->c));
  path_advance(path, node->op == NODE_BRANCH && !holds);
  return true;
}

static bool test_condition(Stepper *stepper, Path *path) {
  const FactsNode *node = path_node(path);
  bool selects = node->op == NODE_SELECT;
  IrPredicate predicate = selects ? IR_NE : node->sub;
  ValueId a = path_operand(path, node->a);
  ValueId b = path_operand(path, selects ? ir_const(0, 1) : node->b);
  bool may_hold = values_may_hold(&path->values, predicate, a, b);
  bool may_fail = values_may_hold(&path->values, ir_negated(predicate), a, b);
  if (may_hold && may_fail)
    VEC_PUSH(path->guesses, path->node);
  if (node->op == NODE_ASSUME) {
    if (may_fail)
      may_stop(stepper, path);
    return decide(path, predicate, a, b, true);
  }
  if (may_hold && may_fail) {
    Path other = path_copy(path);
    if (decide(&other, predicate, a, b, false))
      VEC_PUSH(stepper->pending, other);
    else
      path_free(&other);
  }
  return decide(path, predicate, a, b, may_hold);
}

static void fork_second_edge(Stepper *stepper, const Path *path) {
  Path other = path_copy(path);
  path_advance(&other, 1);
  VEC_PUSH(stepper->pending, other);
}

// The holds that are recorded are real, but a lock that is not named for certain is not recorded.
// Readers are not counted: instead, a writer excludes them.
static bool take_lock(Path *path) {
  const FactsNode *node = path_node(path);
  const Layout *layout = &path->abstraction->layout;
  if (node->id == NO_ID)
    return true;
  uint32_t *taken = &path->words.items[layout->of_lock[node->id]];
  uint32_t key = (node->sub == IR_SHARED ? layout->shared_key : layout->exclusive_key) + node->id;
  uint32_t holds = path_count(path, key);
  if (*taken && !(node->sub == IR_REENTRANT && holds))
    return false;
  path_set_count(path, key, MIN(holds + 1, MAX_HOLDS));
  if (node->sub == IR_SHARED)
    return true;
  *taken = 1;
  if (path->abstraction->has_readers[node->id])
    path_exclude(path, (Exclusion){layout->shared_key + node->id, 0});
  return true;
}

static bool may_name_lock(const Facts *facts, const FactsAccess *access, LockId lock) {
  if (!access || !access->place_count)
    return true;
  for (uint32_t i = 0; i < access->place_count; i++) {
    ObjectId object = access->places[i].object;
    if (object == facts->locks.items[lock].object ||
        facts->objects.items[object].kind != OBJECT_DATA)
      return true;
  }
  return false;
}

static void release_locks(Path *path) {
  const FactsNode *node = path_node(path);
  const Layout *layout = &path->abstraction->layout;
  for (uint32_t i = path->slots.count; i--;) {
    Slot slot = path->slots.items[i];
    if (slot.key < layout->exclusive_key || slot.key >= layout->share_key)
      continue;
    bool exclusive = slot.key < layout->shared_key;
    LockId lock = slot.key - (exclusive ? layout->exclusive_key : layout->shared_key);
    if (node->id == NO_ID ? !may_name_lock(path->abstraction->facts, node->access, lock)
                          : node->id != lock)
      continue;
    path_set_count(path, slot.key, slot.value - 1);
    if (exclusive && slot.value == 1)
      path->words.items[layout->of_lock[lock]] = 0;
  }
}

static void spawn(Stepper *stepper, Path *path) {
  Abstraction *abstraction = stepper->abstraction;
  ThreadId child = path_node(path)->id;
  stepper->local.count = 0;
  VEC_PUSH(stepper->local, (Binding){.value = abstraction->facts->threads.items[child].entry});
  counters_spawn(path, child, &stepper->local);
  VEC_PUSH(path->children, abstraction_place(abstraction, &stepper->local));
  if (path->children.count > MAX_CHILDREN)
    abstraction->trouble = "it creates too many threads in one atomic section";
}

static void leave(Stepper *stepper, Path *path) {
  const FactsNode *node = path_node(path);
  const bool *wanted = stepper->abstraction->question->assertions;
  if (node->op == NODE_EXIT) {
    uint32_t word = stepper->abstraction->layout.of_thread[node->thread];
    if (word != NO_ID)
      path->words.items[word] = 1;
    counters_exit(path);
    end_step(stepper, path, false);
  } else if (node->op == NODE_FAIL && wanted && wanted[node->id]) {
    may_stop(stepper, path);
    fail(stepper, path, (Failure){FAILURE_ASSERTION, node->id});
  } else if (node->op == NODE_UNSUPPORTED) {
    fail(stepper, path, (Failure){FAILURE_UNSUPPORTED, path->node});
  } else {
    // A slice halts a thread where nothing that matters lies ahead, but the real one may exit.
    IrOp op = node->inst->op;
    if (op != IR_HALT && op != IR_FAIL && op != IR_UNREACHABLE && counters_exit(path))
      path->committed = true;
    may_stop(stepper, path);
  }
}

static bool may_be_watched(Path *path) {
  const FactsAccess *access = path_node(path)->access;
  if (access->index.kind == IR_ABSENT)
    return true;
  ValueId index = path_operand(path, access->index);
  return elements_may_be_watched(access, path->values.items[index].distance);
}

// Takes over the path.
static void access_memory(Stepper *stepper, Path path) {
  Abstraction *abstraction = stepper->abstraction;
  bool commutes = memory_commutes(abstraction, path.node);
  if (may_race(&path))
    abstraction_add_sighting(
        abstraction, path.node,
        (Sighting){stepper->shared, may_be_watched(&path), story_of(stepper, &path, NO_ID)});
  if (!commutes || may_race(&path))
    path_note_event(&path, NO_ID);
  path.committed |= !commutes;
  uint32_t first = stepper->pending.count;
  memory_access(path, &stepper->pending);
  for (uint32_t i = first; i < stepper->pending.count; i++) {
    Path *outcome = &stepper->pending.items[i];
    // A clobber may write again after other threads have run.
    if (path_node(outcome)->op == NODE_CLOBBER && !commutes && !outcome->atomic)
      end_copy(stepper, outcome, true);
    path_advance(outcome, 0);
  }
}

// Runs a node that concerns locks or threads. False if the thread has to wait.
static bool synchronise(Stepper *stepper, Path *path) {
  const FactsNode *node = path_node(path);
  // A lock may be held in ways that are not recorded, so an attempt can always fail.
  if (node->op == NODE_TRYLOCK)
    fork_second_edge(stepper, path);
  path_note_event(path, NO_ID);
  if (node->op == NODE_LOCK || node->op == NODE_TRYLOCK)
    return take_lock(path);
  if (node->op == NODE_JOIN)
    return node->id == NO_ID || path->words.items[stepper->abstraction->layout.of_thread[node->id]];
  if (node->op == NODE_UNLOCK)
    release_locks(path);
  else
    spawn(stepper, path);
  path->committed = true;
  return true;
}

// Runs a node other than an access. False if the path ends there.
static bool run_node(Stepper *stepper, Path *path) {
  bool goes_on = true;
  switch ((NodeOp)path_node(path)->op) {
  case NODE_ASSIGN:
  case NODE_BINARY:
  case NODE_COMPARE:
  case NODE_CAST:
  case NODE_HAVOC: goes_on = compute(path); break;
  case NODE_SELECT:
  case NODE_ASSUME:
  case NODE_BRANCH: return test_condition(stepper, path);
  case NODE_CHOICE:
    VEC_PUSH(path->guesses, path->node);
    fork_second_edge(stepper, path);
    break;
  case NODE_LOCK:
  case NODE_TRYLOCK:
  case NODE_UNLOCK:
  case NODE_SPAWN:
  case NODE_JOIN: goes_on = synchronise(stepper, path); break;
  case NODE_ATOMIC_BEGIN:
    if (++path->atomic > MAX_ATOMIC_DEPTH)
      stepper->abstraction->trouble = "its atomic sections may nest without bound";
    break;
  case NODE_ATOMIC_END:
    path->atomic -= path->atomic != 0;
    path->marked &= path->atomic != 0;
    break;
  case NODE_EXIT:
  case NODE_HALT:
  case NODE_FAIL:
  case NODE_UNSUPPORTED: leave(stepper, path); return false;
  default: break;
  }
  if (goes_on)
    path_advance(path, 0);
  return goes_on;
}

// Follows a path until it ends or gets to an access, and returns how many nodes it ran.
static uint32_t follow(Stepper *stepper, Path path) {
  uint32_t count = 1;
  for (; count < MAX_NODES_RUN && !stepper->abstraction->trouble; count++) {
    if (step_ends_before(&path)) {
      end_step(stepper, &path, true);
      break;
    }
    if (path.atomic && is_meeting_point(&path) && is_repetition(stepper, &path))
      break;
    if (path.committed && !path.atomic && may_be_undefined(&path))
      may_stop(stepper, &path);
    if (facts_is_access(path_node(&path))) {
      access_memory(stepper, path);
      return count;
    }
    if (!run_node(stepper, &path))
      break;
  }
  path_free(&path);
  return count;
}

void step_expand(Abstraction *abstraction, uint32_t shared, uint32_t place) {
  Stepper stepper = {.abstraction = abstraction, .shared = shared, .place = place};
  Path first;
  if (path_unpack(&first, abstraction, shared, place))
    VEC_PUSH(stepper.pending, first);
  else
    path_free(&first);
  for (uint32_t total = 0; stepper.pending.count;) {
    uint32_t count = follow(&stepper, VEC_POP(stepper.pending));
    abstraction->effort->work += 20 + 12 * (uint64_t)count;
    if ((total += count) >= MAX_NODES_RUN && !abstraction->trouble)
      abstraction->trouble = "one of its atomic steps can run in too many ways";
  }
  VEC_FREE(stepper.pending);
  intern_free(&stepper.seen);
  VEC_FREE(stepper.local);
  VEC_FREE(stepper.key);
}
