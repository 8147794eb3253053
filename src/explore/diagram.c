// Holds a reference to each result until the attempt ends, so that no caller counts references.
//
// Work is measured in the nodes that BuDDy has made. It is checked after each call, and inside a
// call whenever BuDDy is about to collect garbage: its tables are consistent then, so a jump out of
// it is safe. A call that takes long without making nodes is ended with the worker process.
#include "explore/diagram.h"

#include "base/vec.h"

#include <bdd.h>
#include <pthread.h>
#include <setjmp.h>
#include <string.h>

enum {
  BITS = 64,
  FIRST_NODES = 1 << 15,
  NODES_PER_CACHE_ENTRY = 8,
  LARGEST_GROWTH = 1 << 21,
  LEAST_FREE_PERCENT = 50,
  NODES_PER_ATTEMPT = 400000,
  ATTEMPT_NANOSECONDS = 10000,
  NODE_NANOSECONDS = 400,
};

struct Diagrams {
  VEC(Diagram) held;
  Diagram lowest[DIAGRAM_SLOTS], high[DIAGRAM_SLOTS]; // sets of variables; 0 until needed
  bddPair *moves;
  uint8_t moved_to[DIAGRAM_SLOTS];
  long node_limit; // 0 outside an attempt
  jmp_buf escape;
};

// NOLINTBEGIN(cppcoreguidelines-avoid-non-const-global-variables): BuDDy's hooks take no context
static pthread_mutex_t buddy_lock = PTHREAD_MUTEX_INITIALIZER;
static Diagrams *buddy_user;
// NOLINTEND(cppcoreguidelines-avoid-non-const-global-variables)

static long nodes_made(void) {
  bddStat figures;
  bdd_stats(&figures);
  return figures.produced;
}

void diagram_abandon(Diagrams *d) { longjmp(d->escape, 1); }

static void check_work(Diagrams *d) {
  if (d->node_limit && nodes_made() > d->node_limit)
    diagram_abandon(d);
}

static void on_collection(int before, bddGbcStat *figures) {
  (void)figures;
  if (before)
    check_work(buddy_user);
}

// BuDDy would go on with a wrong result. The only cause is lack of memory; see base/alloc.h.
static void on_error(int code) {
  (void)code;
  abort();
}

static int variable(unsigned slot, unsigned bit) {
  return (int)((BITS - 1 - bit) * DIAGRAM_SLOTS + slot);
}

// BuDDy reserves an entry of its stack of results before it computes the result, and a collection
// meanwhile follows whatever is there. The deepest recursion, run first, leaves valid nodes in all.
static void fill_result_stack(void) {
  Diagram all = DIAGRAM_TRUE;
  for (int index = BITS * DIAGRAM_SLOTS; index-- > 0;)
    all = bdd_and(bdd_ithvar(index), all);
  bdd_not(all);
}

Diagrams *diagrams_open(void) {
  Diagrams *d = ALLOC(Diagrams, 1);
  pthread_mutex_lock(&buddy_lock);
  buddy_user = d;
  if (bdd_init(FIRST_NODES, FIRST_NODES / NODES_PER_CACHE_ENTRY) < 0)
    abort();
  bdd_error_hook(on_error);
  bdd_gbc_hook(on_collection);
  bdd_setcacheratio(NODES_PER_CACHE_ENTRY);
  bdd_setmaxincrease(LARGEST_GROWTH);
  bdd_setminfreenodes(LEAST_FREE_PERCENT);
  bdd_setvarnum(BITS * DIAGRAM_SLOTS);
  fill_result_stack();
  d->moves = bdd_newpair();
  for (unsigned slot = 0; slot < DIAGRAM_SLOTS; slot++)
    d->moved_to[slot] = (uint8_t)slot;
  return d;
}

void diagrams_close(Diagrams *d) {
  bdd_done();
  buddy_user = NULL;
  pthread_mutex_unlock(&buddy_lock);
  VEC_FREE(d->held);
  free(d);
}

static bool run(Diagrams *d, void (*work)(void *context), void *context) {
  if (setjmp(d->escape))
    return false;
  work(context);
  return true;
}

bool diagram_try(Diagrams *d, const Budget *budget, void (*work)(void *context), void *context) {
  long before = nodes_made();
  d->node_limit = before + NODES_PER_ATTEMPT;
  bool done = run(d, work, context);
  budget_count(budget, ATTEMPT_NANOSECONDS + (uint64_t)(nodes_made() - before) * NODE_NANOSECONDS);
  d->node_limit = 0;
  while (d->held.count)
    bdd_delref(VEC_POP(d->held));
  return done;
}

void diagram_keep(Diagram a) { bdd_addref(a); }

static Diagram hold(Diagrams *d, Diagram a) {
  if (a > DIAGRAM_TRUE) {
    VEC_PUSH(d->held, bdd_addref(a));
    check_work(d);
  }
  return a;
}

Diagram diagram_bit(unsigned slot, unsigned bit) { return bdd_ithvar(variable(slot, bit)); }
Diagram diagram_not(Diagrams *d, Diagram a) { return hold(d, bdd_not(a)); }
Diagram diagram_and(Diagrams *d, Diagram a, Diagram b) { return hold(d, bdd_and(a, b)); }
Diagram diagram_or(Diagrams *d, Diagram a, Diagram b) { return hold(d, bdd_or(a, b)); }
Diagram diagram_xor(Diagrams *d, Diagram a, Diagram b) { return hold(d, bdd_xor(a, b)); }

Diagram diagram_select(Diagrams *d, Diagram test, Diagram a, Diagram b) {
  return hold(d, bdd_ite(test, a, b));
}

bool diagram_implies(Diagrams *d, Diagram a, Diagram b) {
  return hold(d, bdd_imp(a, b)) == DIAGRAM_TRUE;
}

Diagram diagram_simplify(Diagrams *d, Diagram a, Diagram care) {
  return a > DIAGRAM_TRUE && care > DIAGRAM_TRUE ? hold(d, bdd_simplify(a, care)) : a;
}

static void find_variable_sets(Diagrams *d, unsigned slot) {
  Diagram set = DIAGRAM_TRUE;
  for (unsigned bit = 1; bit < BITS; bit++)
    set = diagram_and(d, diagram_bit(slot, bit), set);
  d->high[slot] = bdd_addref(set);
  d->lowest[slot] = diagram_bit(slot, 0);
}

static Diagram forget(Diagrams *d, Diagram a, SlotSet slots, bool lowest_too) {
  Diagram set = DIAGRAM_TRUE;
  if (!slots || a <= DIAGRAM_TRUE)
    return a;
  for (; slots; slots &= slots - 1) {
    unsigned slot = (unsigned)__builtin_ctz(slots);
    if (!d->high[slot])
      find_variable_sets(d, slot);
    set = diagram_and(d, set,
                      lowest_too ? diagram_and(d, d->high[slot], d->lowest[slot]) : d->high[slot]);
  }
  return hold(d, bdd_exist(a, set));
}

Diagram diagram_forget(Diagrams *d, Diagram a, SlotSet slots) { return forget(d, a, slots, true); }

Diagram diagram_forget_high(Diagrams *d, Diagram a, SlotSet slots) {
  return forget(d, a, slots, false);
}

Diagram diagram_move(Diagrams *d, Diagram a, const uint8_t *to, unsigned count) {
  bool stays = true;
  for (unsigned slot = 0; slot < count; slot++)
    stays &= to[slot] == slot;
  if (stays)
    return a;
  for (unsigned slot = 0; slot < count; slot++) {
    for (unsigned bit = 0; d->moved_to[slot] != to[slot] && bit < BITS; bit++)
      bdd_setpair(d->moves, variable(slot, bit), variable(to[slot], bit));
    d->moved_to[slot] = to[slot];
  }
  return hold(d, bdd_replace(a, d->moves));
}

void diagram_sample(Diagram a, uint64_t words[DIAGRAM_SLOTS]) {
  memset(words, 0, DIAGRAM_SLOTS * sizeof *words);
  while (a > DIAGRAM_TRUE) {
    unsigned index = (unsigned)bdd_var(a);
    bool set = bdd_low(a) == DIAGRAM_FALSE;
    words[index % DIAGRAM_SLOTS] |= (uint64_t)set << (BITS - 1 - index / DIAGRAM_SLOTS);
    a = set ? bdd_high(a) : bdd_low(a);
  }
}
