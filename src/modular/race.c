// Proves races absent by excluding every pair of conflicting accesses.
//
// A pair is excluded if both are atomic, if they hold a lock or a flag in common, if creation and
// joining keep them apart, if their guards do (facts/guards.h), or if values show that one never
// runs or that they touch different elements. Accesses that agree in all this form a class, and
// only classes in one object are compared.
#include "modular/race.h"

#include "facts/guards.h"
#include "facts/place.h"
#include "ir/names.h"
#include "modular/race_flags.h"
#include "modular/race_parties.h"

#include <string.h>

enum { SUSPECTS_FOR_OBJECT = 64, MOST_SUSPECTS = 4096 };

typedef struct ClassKey {
  const FactsLockset *held;
  const FactsGuards *guards;
  uint64_t flags;
  FactsPlace place;
  ThreadId thread;
  uint32_t phase, size, kind;
} ClassKey;

enum { KIND_WRITES = 1, KIND_ATOMIC = 2, KIND_OUTSIDE = 4, KIND_SCALAR = 8 };

typedef struct Class {
  const ClassKey *key;
  IdVec nodes; // one for each line
} Class;

typedef struct Racer {
  const Job *job;
  const Facts *facts;
  const ModularValues *values;
  bool last;
  RaceVisitor *visit; // hears of the pairs instead; may be NULL
  void *context;
  uint64_t *flags; // held before each node
  Intern keys, lines, announced;
  VEC(Class) classes;
  IdVec *by_object;
  uint32_t *suspects; // announced for each object
  bool in_order;      // see guards_separate
  bool found, cut_short;
} Racer;

static uint32_t kind_of(const FactsNode *node) {
  IrOp op = node->inst->op;
  return (facts_writes(node) ? KIND_WRITES : 0U) |
         (node->atomic || node->inst->order != IR_PLAIN ? KIND_ATOMIC : 0U) |
         (op == IR_EXTERN || op == IR_CALL ? KIND_OUTSIDE : 0U) |
         (op >= IR_LOAD && op <= IR_CAS ? KIND_SCALAR : 0U);
}

// Keeps the offsets that the values of the index allow; false if there are none.
static bool narrow(const Racer *r, NodeId id, FactsPlace *place) {
  const FactsAccess *access = r->facts->nodes.items[id].access;
  if (!r->values || !r->values->index || access->index.kind != IR_REG)
    return true;
  int64_t least = INT64_MIN, most = INT64_MAX;
  r->values->index(r->values->context, id, &least, &most);
  int64_t first = access->index_base + MAX(MIN(least, PLACE_FAR), -PLACE_FAR) * access->index_scale;
  int64_t last = access->index_base + MAX(MIN(most, PLACE_FAR), -PLACE_FAR) * access->index_scale;
  return place_restrict(place, first, last);
}

static void add_access(Racer *r, NodeId id, FactsPlace place) {
  const FactsNode *node = &r->facts->nodes.items[id];
  const FactsObject *object = &r->facts->objects.items[place.object];
  if (!object->escapes || object->kind == OBJECT_THREAD || !narrow(r, id, &place))
    return;
  ClassKey key = {node->held,   node->access->guards, r->flags[id],       place,
                  node->thread, node->phase,          node->access->size, kind_of(node)};
  bool is_new;
  uint32_t class = intern_add(&r->keys, &key, sizeof key, &is_new);
  if (is_new) {
    VEC_PUSH(r->classes, (Class){r->keys.entries.items[class].bytes, {0}});
    VEC_PUSH(r->by_object[place.object], class);
  }
  uint32_t line[] = {class, node->inst->loc.file, node->inst->loc.line};
  intern_add(&r->lines, line, sizeof line, &is_new);
  if (is_new || r->visit)
    VEC_PUSH(r->classes.items[class].nodes, id);
}

static bool may_race(const Racer *r, const Class *a, const Class *b) {
  const ClassKey *x = a->key, *y = b->key;
  if (!((x->kind | y->kind) & KIND_WRITES) || x->kind & y->kind & KIND_ATOMIC ||
      x->flags & y->flags)
    return false;
  // What code without a body does to its own memory is its own affair.
  if (x->kind & y->kind & KIND_OUTSIDE && x->place.object == OUTSIDE_OBJECT)
    return false;
  const FactsNode *nodes = r->facts->nodes.items;
  NodeId first = a->nodes.items[0], second = b->nodes.items[0];
  return place_may_alias(r->facts, x->place, x->size, y->place, y->size) &&
         !facts_locks_exclude(x->held, y->held) && facts_may_be_parallel(r->facts, first, second) &&
         !guards_separate(r->facts, (GuardedAccess){&nodes[first], x->place},
                          (GuardedAccess){&nodes[second], y->place}, r->in_order);
}

static Party party_of(const Racer *r, NodeId id, Arena *arena) {
  const FactsNode *node = &r->facts->nodes.items[id];
  const char *action = node->inst->op == IR_FREE      ? "free"
                       : kind_of(node) & KIND_OUTSIDE ? "call that may write"
                       : facts_writes(node)           ? "write"
                                                      : "read";
  return race_party(r->facts, id, action, arena);
}

static void announce(Racer *r, const ClassKey *where, NodeId a, NodeId b) {
  IrLoc x = r->facts->nodes.items[a].inst->loc, y = r->facts->nodes.items[b].inst->loc;
  uint64_t left = map_pair(x.file, x.line), right = map_pair(y.file, y.line);
  Text name = {0};
  facts_name_place(&name, r->facts, where->place, where->kind & KIND_SCALAR ? where->size : 0);
  uint64_t instance[] = {MIN(left, right), MAX(left, right),
                         ir_name_object_key(text_string(&name))};
  bool is_new;
  intern_add(&r->announced, instance, sizeof instance, &is_new);
  if (!is_new) {
    text_free(&name);
    return;
  }
  r->suspects[where->place.object]++;
  Arena arena = {0};
  Party parties[] = {party_of(r, left <= right ? a : b, &arena),
                     party_of(r, left <= right ? b : a, &arena)};
  results_add(
      r->job->results,
      &(Finding){.check = CHECK_RACE,
                 .engine = ENGINE_MODULAR,
                 .loc = parties[0].loc,
                 .message = "no common lock, and no creation or join, orders these accesses",
                 .object = text_finish(&name, &arena),
                 .parties = parties,
                 .party_count = 2});
  arena_free(&arena);
}

static bool is_saturated(const Racer *r, ObjectId object) {
  return r->suspects[object] >= SUSPECTS_FOR_OBJECT || r->announced.entries.count >= MOST_SUSPECTS;
}

// Tells of each pair of the two classes, and says whether to go on with their object.
static bool report(Racer *r, const Class *a, const Class *b) {
  bool first_names = a->key->kind & KIND_SCALAR || b->key->place.object == CROWD_OBJECT;
  VEC_EACH (x, a->nodes)
    VEC_EACH (y, b->nodes) {
      if (r->visit ? !r->visit(r->context, MIN(*x, *y), MAX(*x, *y))
                   : !r->last || is_saturated(r, a->key->place.object))
        return false;
      if (!r->visit)
        announce(r, first_names ? a->key : b->key, *x, *y);
    }
  return true;
}

// Compares the classes of an object with `others`, and says whether any pair is left.
static bool compare(Racer *r, ObjectId object, const IdVec *others) {
  const IdVec *own = &r->by_object[object];
  bool found = false;
  for (uint32_t i = 0; i < own->count; i++)
    for (uint32_t j = own == others ? i : 0; j < others->count; j++) {
      const Class *a = &r->classes.items[own->items[i]], *b = &r->classes.items[others->items[j]];
      if (budget_tick(r->job->budget))
        return r->cut_short = true;
      if (!may_race(r, a, b))
        continue;
      found = true;
      if (!report(r, a, b))
        return r->cut_short = true;
    }
  return found;
}

// To write to a constant is undefined, so a write to the crowd is not to one.
static bool is_constant(const Facts *facts, const FactsObject *object) {
  return object->kind == OBJECT_DATA && facts->program->objects.items[object->source].constant;
}

static bool compare_object(Racer *r, ObjectId id) {
  if (is_constant(r->facts, &r->facts->objects.items[id]))
    return false;
  bool found = compare(r, id, &r->by_object[id]);
  if (r->facts->objects.items[id].crowded && !(r->visit && r->cut_short))
    found |= compare(r, id, &r->by_object[CROWD_OBJECT]);
  return found;
}

// Counts the objects of the source that threads share, and those of them that may have a race.
// What is not modelled may touch any of them.
static void compare_objects(Racer *r, bool unsupported) {
  const Facts *facts = r->facts;
  uint8_t *outcome = ALLOC(uint8_t, facts->program->objects.count + 1); // 1 if shared, 3 if suspect
  bool crowd_found = false;
  for (ObjectId id = 0; id < facts->objects.count && (r->last || !r->found); id++) {
    const FactsObject *object = &facts->objects.items[id];
    bool found = compare_object(r, id);
    // The crowd comes before its members.
    crowd_found |= found && id == CROWD_OBJECT;
    bool by_crowd = object->crowded && crowd_found && !is_constant(facts, object);
    r->found |= found;
    if (object->kind == OBJECT_DATA && (r->by_object[id].count || by_crowd))
      outcome[object->source] |= found || by_crowd || unsupported ? 3 : 1;
  }
  for (IrObjectId id = 0; id < facts->program->objects.count && (r->last || !r->found); id++)
    if (outcome[id])
      results_count(r->job->results,
                    outcome[id] == 1 ? COUNTER_RACE_FREE_OBJECTS : COUNTER_SUSPECT_OBJECTS, 1);
  free(outcome);
}

static void conclude(const Racer *r) {
  const Job *job = r->job;
  if (!r->found)
    results_prove(job->results, ENGINE_MODULAR, CHECK_RACE, 0);
  else if (r->last && !r->cut_short)
    results_announce(job->results,
                     &(News){.kind = NEWS_SUSPECTS_COMPLETE,
                             .finding = {.check = CHECK_RACE, .engine = ENGINE_MODULAR}});
  else if (r->last)
    race_give_reason(job, CHECK_RACE, (IrLoc){0},
                     job->budget->state != BUDGET_LEFT
                         ? budget_reason(job->budget->state)
                         : "more pairs of accesses may race than are listed");
}

// A plain store that hands over an address is ordered by something else, or is a race itself. That
// is enough for a proof, but a list of suspects must also have the races that follow from that one.
static bool publishes_in_order(const Racer *r) {
  if (r->job->settings->memory < MEMORY_PSO)
    return true;
  VEC_EACH (node, r->facts->nodes)
    if (facts_writes(node) && (node->inst->order == IR_RELAXED || node->inst->order == IR_ACQUIRE))
      return false;
  return !r->last && !r->visit;
}

static void classify(Racer *r) {
  const Facts *facts = r->facts;
  r->flags = race_flags_held(facts, r->values, r->job->settings->memory);
  r->in_order = publishes_in_order(r);
  r->by_object = ALLOC(IdVec, facts->objects.count);
  r->suspects = ALLOC(uint32_t, facts->objects.count);
  for (NodeId id = 0; id < facts->nodes.count; id++) {
    const FactsNode *node = &facts->nodes.items[id];
    if (!facts_is_access(node) || !node->access->races || !modular_may_run(r->values, id))
      continue;
    for (uint32_t i = 0; i < node->access->place_count; i++)
      add_access(r, id, node->access->places[i]);
  }
}

static void racer_free(Racer *r) {
  VEC_EACH (class, r->classes)
    VEC_FREE(class->nodes);
  for (ObjectId id = 0; id < r->facts->objects.count; id++)
    VEC_FREE(r->by_object[id]);
  VEC_FREE(r->classes);
  free(r->by_object);
  free(r->suspects);
  free(r->flags);
  intern_free(&r->keys);
  intern_free(&r->lines);
  intern_free(&r->announced);
}

bool modular_prove_races(const Job *job, const Facts *facts, const ModularValues *values,
                         bool last) {
  if (last && job->settings->memory >= MEMORY_PSO && modular_prove_races(job, facts, values, false))
    return true;
  bool unsupported = race_meets_unsupported(job, facts, values, CHECK_RACE, last);
  if (unsupported && !last)
    return false;
  Racer r = {.job = job, .facts = facts, .values = values, .last = last};
  classify(&r);
  compare_objects(&r, unsupported);
  if (!unsupported)
    conclude(&r);
  racer_free(&r);
  return !r.found && !unsupported;
}

bool modular_visit_suspects(const Job *job, const Facts *facts, RaceVisitor *visit, void *context) {
  Racer r = {.job = job, .facts = facts, .visit = visit, .context = context};
  classify(&r);
  for (ObjectId id = 0; id < facts->objects.count && !r.cut_short; id++)
    compare_object(&r, id);
  racer_free(&r);
  return !r.cut_short;
}
