// The solver that keeps the locations of all threads, and so needs no interference. It is the
// finest control partition, and affordable for a few threads.
//
// A step that no other thread can notice is taken at once and alone. Among such steps, threads that
// have come to the head of a loop take turns: loops that do like work then run side by side, and
// their variables stay in simple relations.
#include "relational/solve.h"

#include "base/bits.h"
#include "relational/memo.h"
#include "relational/step.h"

#include <string.h>

enum { MOST_ROUNDS = SCHEME_SHORT_LOOP + 1 };

typedef struct Product {
  Attempt *attempt;
  const Scheme *scheme;
  const Domain *domain;
  uint32_t threads;

  Arena arena;
  uint64_t *tracked;
  bool *awaited; // by thread: nothing that is sought can happen in another before it has ended
  Focus focus;
  Stepper stepper;
  StateTable table;
  // A place's key: each thread's location, then how far each is ahead in its loop, then, with
  // Level.counts, how many rounds of short loops each has run. Counting only keeps states apart.
  uint32_t *key, key_length;
  uint64_t functions_ahead; // those of the memos that may still be asked for there
} Product;

static void find_awaited(Product *product) {
  const Facts *facts = product->scheme->facts;
  for (ThreadId thread = 0; thread < product->threads; thread++)
    product->awaited[thread] = true;
  for (NodeId id = 0; id < facts->nodes.count; id++) {
    const FactsNode *node = &facts->nodes.items[id];
    bool suspect = product->scheme->traits[id] & TRAIT_SUSPECT;
    if (!suspect && node->op != NODE_UNSUPPORTED &&
        !(node->op == NODE_FAIL && product->attempt->unrefuted[node->id]))
      continue;
    for (ThreadId thread = 0; thread < product->threads; thread++)
      product->awaited[thread] &=
          !suspect && (thread == node->thread || facts_has_ended(facts, id, thread));
  }
}

static bool is_needed(void *context, DomainVar var) {
  const Product *product = context;
  const Scheme *scheme = product->scheme;
  uint32_t quantity = scheme_quantity(var);
  uint32_t first_memo = scheme->cell_count + scheme->facts->vars.count;
  if (quantity >= first_memo)
    return bits_has(&product->functions_ahead,
                    scheme->memos[(quantity - first_memo) / MEMO_QUANTITIES].function);
  if (quantity >= scheme->cell_count)
    return scheme_is_node(
        scheme, product->key[scheme->facts->vars.items[quantity - scheme->cell_count].thread]);
  for (const Location *at = product->key; at < product->key + product->threads; at++)
    if (scheme_is_node(scheme, *at) && scheme_is_live(scheme, *at, quantity))
      return true;
  return false;
}

// Adds a state at the place that product->key names. While loops take turns, what one has found out
// must reach the next, so in mid-round the states are kept apart by how they came about.
static void add_state(Product *product, DomainState *state, bool cyclic, uint64_t lineage) {
  bool mid_round = false;
  const Scheme *scheme = product->scheme;
  Place place = {.focus = &product->focus, .unmerged = product->attempt->level->max_partitions};

  for (ThreadId thread = 0; thread < product->threads; thread++) {
    Location at = product->key[thread];
    mid_round |= product->key[product->threads + thread] != 0;
    if (product->attempt->level->counts) {
      uint32_t *rounds = &product->key[2 * product->threads + thread];
      *rounds = scheme_is_node(scheme, at) || at == LOCATION_UNBORN ? *rounds : MOST_ROUNDS;
      place.rank += (uint64_t)*rounds * scheme->facts->nodes.count;
    }
    if (!scheme_is_node(scheme, at)) {
      place.rank += at == LOCATION_UNBORN ? 0 : scheme->facts->threads.items[thread].end;
      continue;
    }
    place.rank += at;
    if (scheme_node(scheme, at)->loop != NO_ID || scheme_node(scheme, at)->loop_end != NO_ID)
      place.unmerged = 0;
  }
  product->functions_ahead = 0;
  for (const Memo *memo = scheme->memos; memo && memo < scheme->memos + scheme->memo_count;
       memo++) {
    Location at = product->key[scheme_node(scheme, memo->last)->thread];
    if (at == LOCATION_UNBORN ||
        (scheme_is_node(scheme, at) && facts_outermost(scheme->facts, at) <= memo->last))
      bits_add(&product->functions_ahead, memo->function);
  }
  product->domain->project(state, is_needed, product);
  uint32_t id = states_place(&product->table, product->key, product->key_length, place);
  if (mid_round && product->attempt->level->memos)
    states_add_apart(&product->table, id, state, lineage);
  else
    states_add(&product->table, id, state, cyclic);
}

static bool is_enabled(const Product *product, const uint32_t *key, ThreadId thread) {
  if (!scheme_is_node(product->scheme, key[thread]))
    return false;
  const FactsNode *node = scheme_node(product->scheme, key[thread]);
  return node->op != NODE_JOIN || node->id == NO_ID ||
         key[node->id] == scheme_done(product->scheme, node->id);
}

// Whether an execution that matters may leave the thread where it is for good, although its step
// is enabled.
static bool may_be_left(const Product *product, const uint32_t *key, ThreadId thread) {
  return !product->awaited[thread] && (product->scheme->traits[key[thread]] & TRAIT_MAY_STALL);
}

// Such a step commutes with all that the others can do first. So an execution either can take it
// first, or never takes it; the second case is followed apart, with the thread stalled.
static bool can_go_alone(const Product *product, const uint32_t *key, ThreadId thread) {
  const Scheme *scheme = product->scheme;
  return is_enabled(product, key, thread) && !(scheme->traits[key[thread]] & TRAIT_VISIBLE) &&
         !product->attempt->watcher.line &&
         !(may_be_left(product, key, thread) && scheme_node(scheme, key[thread])->held->count);
}

static bool at_loop_head(const Product *product, const uint32_t *key, ThreadId thread) {
  return scheme_node(product->scheme, key[thread])->loop_end != NO_ID;
}

// The thread that goes alone, or NO_ID.
static ThreadId choose_thread(const Product *product, const uint32_t *key) {
  const uint32_t *leads = key + product->threads;
  ThreadId chosen = NO_ID;
  for (ThreadId thread = 0; thread < product->threads; thread++) {
    if (!can_go_alone(product, key, thread))
      continue;
    if (!at_loop_head(product, key, thread))
      return thread;
    if (chosen == NO_ID || leads[thread] < leads[chosen])
      chosen = thread;
  }
  return chosen;
}

// Counts one round of the thread's loop, relative to the others that wait at theirs.
static void take_turn(const Product *product, uint32_t *key, ThreadId thread) {
  uint32_t *leads = key + product->threads, least = NO_ID;
  leads[thread]++;
  for (ThreadId other = 0; other < product->threads; other++)
    if (can_go_alone(product, key, other))
      least = MIN(least, leads[other]);
  for (ThreadId other = 0; other < product->threads; other++)
    leads[other] = can_go_alone(product, key, other) ? leads[other] - least : 0;
}

// Counts a step back to the head of a short loop in product->key. True if the count has risen, so
// that the step closes no cycle.
static bool count_round(Product *product, ThreadId thread, NodeId head) {
  if (!product->attempt->level->counts || !scheme_is_short_loop(product->scheme, head))
    return false;
  uint32_t *rounds = &product->key[2 * product->threads + thread];
  if (*rounds == MOST_ROUNDS)
    return false;
  ++*rounds;
  return true;
}

static void take_step(Product *product, const uint32_t *key, ThreadId thread, bool alone,
                      uint32_t partition, Arrivals *arrivals) {
  const DomainState *state = product->table.partitions.items[partition].state;
  size_t size = product->key_length * sizeof *key;
  uint32_t *next = alloc_copy(key, 1, size);
  if (alone && at_loop_head(product, key, thread) && !product->attempt->level->counts)
    take_turn(product, next, thread);
  next[thread] = LOCATION_STALLED;
  Step step = {key[thread], 0, product->tracked, next, product->threads, true};
  stepper_run(&product->stepper, &step, product->domain->copy(state));
  relational_meet(product->attempt, state, &step, &product->stepper.suspects, arrivals);
  VEC_EACH (outcome, product->stepper.outcomes) {
    memcpy(product->key, next, size);
    product->key[thread] = outcome->to;

    if (outcome->spawned != NO_ID)
      product->key[outcome->spawned] =
          product->scheme->facts->threads.items[outcome->spawned].entry;
    bool cyclic = outcome->to <= step.from && !count_round(product, thread, outcome->to);
    add_state(product, outcome->state, cyclic, hash_word(outcome->choices + partition));
  }
  if (alone && may_be_left(product, key, thread)) {
    memcpy(product->key, next, size);
    add_state(product, product->domain->copy(state), false, hash_word(partition));
  }
  free(next);
}

static void expand(Product *product, uint32_t id) {
  const Partition *partition = &product->table.partitions.items[id];
  const uint32_t *key = product->table.places.items[partition->place].key;

  ThreadId alone = choose_thread(product, key);
  Arrivals arrivals = {0};
  for (ThreadId thread = 0; thread < product->threads; thread++) {
    if (alone != NO_ID ? thread != alone : !is_enabled(product, key, thread))
      continue;
    take_step(product, key, thread, alone != NO_ID, id, &arrivals);
  }
  VEC_FREE(arrivals);
}

static void start(Product *product) {
  memset(product->key, 0, product->key_length * sizeof *product->key);
  for (ThreadId thread = 0; thread < product->threads; thread++)
    product->key[thread] =
        thread ? LOCATION_UNBORN : product->scheme->facts->threads.items[0].entry;
  add_state(product, stepper_initial(&product->stepper, product->tracked), false, 0);
}

void relational_solve_product(Attempt *attempt) {
  const Scheme *scheme = attempt->scheme;
  const Facts *facts = scheme->facts;
  Product product = {attempt, scheme, attempt->domain, facts->threads.count,
                     .table = {.attempt = attempt}};
  product.tracked = ARENA_NEW(&product.arena, uint64_t, bits_words(scheme->cell_count));

  product.awaited = ARENA_NEW(&product.arena, bool, product.threads);
  product.key_length = (attempt->level->counts ? 3 : 2) * product.threads;
  product.key = ARENA_NEW(&product.arena, uint32_t, product.key_length);
  for (CellId cell = 0; cell < facts->cells.count; cell++)
    if (facts->cells.items[cell].single)
      bits_add(product.tracked, cell);
  product.focus.cells = product.tracked;
  for (ThreadId thread = 0; thread < product.threads; thread++)
    focus_add_thread(&product.focus, &product.arena, scheme, thread, 0);

  find_awaited(&product);
  stepper_init(&product.stepper, attempt);
  while (attempt->status == ATTEMPT_RUNNING) {
    uint64_t before = product.table.changes + product.stepper.range_changes;
    relational_begin_pass(attempt, &product.table);
    start(&product);
    for (uint32_t id; attempt_spend(attempt, 0) && (id = states_next(&product.table)) != NO_ID;)
      expand(&product, id);
    relational_end_pass(attempt, product.table.changes + product.stepper.range_changes != before);
  }
  states_free(&product.table);
  stepper_free(&product.stepper);
  VEC_FREE(product.focus.gaps);
  arena_free(&product.arena);
}
