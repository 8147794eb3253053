// Enumerates configurations exactly, with a hash table. Counting tokens by place makes threads in
// one local state interchangeable.
#include "unbounded/bounded.h"

#include "base/queue.h"
#include "unbounded/witness.h"

#include <string.h>

typedef struct Visit {
  uint32_t parent, rule;
  uint32_t depth, excess; // firings so far, and how many of them the guide did not ask for
} Visit;

struct Bounded {
  const Net *net;
  Effort *effort;
  uint32_t limit;
  uint32_t *guide, *fired; // by rule; `fired` is all zero between uses
  // Each state is a NetTokens holding its shared state and the tokens added so far, then its bag.
  Intern states;
  VEC(Visit) visits; // by state
  Queue queue;
  Triggers triggers;
  Upset targets;
  uint32_t found_state, found_target;
  bool incomplete;
  Firing firing;
  IdVec enabled;
  NetTokenVec key;
};

static NetConfig config_of(const Bounded *search, uint32_t state, uint32_t *added) {
  const InternEntry *entry = &search->states.entries.items[state];
  const NetTokens *key = entry->bytes;
  *added = key[0].count;
  return (NetConfig){key[0].place, {key + 1, (uint32_t)(entry->size / sizeof *key) - 1}};
}

static void visit(Bounded *search, NetConfig config, uint32_t added, Visit how) {
  search->key.count = 0;
  VEC_PUSH(search->key, (NetTokens){config.shared, added});
  for (uint32_t i = 0; i < config.tokens.count; i++)
    VEC_PUSH(search->key, config.tokens.items[i]);
  bool is_new;
  uint32_t state = intern_add(&search->states, search->key.items,
                              search->key.count * sizeof *search->key.items, &is_new);
  search->effort->work += 12 + config.tokens.count;
  if (!is_new)
    return;
  VEC_PUSH(search->visits, how);
  search->effort->counts[COUNTER_NET_FORWARD]++;
  queue_push(&search->queue, search->guide ? map_pair(how.excess, ~how.depth) : 0, state);
  uint32_t target = upset_find(&search->targets, config, NO_ID, &search->effort->work);
  search->effort->work += 12;
  if (target != NO_ID && search->found_state == NO_ID) {
    search->found_state = state;
    search->found_target = target;
  }
}

// Counts the firings on the path to a state, or clears them again.
static void count_firings(Bounded *search, uint32_t state, bool clear) {
  const Visit *visits = search->visits.items;
  if (!search->guide)
    return;
  search->effort->work += visits[state].depth / 2;
  for (; visits[state].parent != NO_ID; state = visits[state].parent)
    search->fired[visits[state].rule] = clear ? 0 : search->fired[visits[state].rule] + 1;
}

static void expand(Bounded *search, uint32_t state) {
  const Net *net = search->net;
  uint32_t added;
  NetConfig config = config_of(search, state, &added);
  Visit parent = search->visits.items[state];
  search->effort->work += triggers_find(&search->triggers, net, config, &search->enabled);
  count_firings(search, state, false);
  VEC_EACH (id, search->enabled) {
    const NetRule *rule = &net->rules.items[*id];
    uint64_t total = added + firing_growth(rule);
    if (total > search->limit)
      continue;
    bool exceeds = search->guide && search->fired[*id] >= search->guide[*id];
    Visit how = {state, *id, parent.depth + 1, parent.excess + exceeds};
    uint32_t results = 0;
    firing_forward(&search->firing, net, rule, config.tokens);
    do {
      visit(search, (NetConfig){rule->to, search->firing.result}, (uint32_t)total, how);
      search->incomplete |= effort_spent(search->effort) || ++results == SEARCH_MAX_RESULTS;
    } while (!search->incomplete && firing_next(&search->firing));
  }
  count_firings(search, state, true);
}

Bounded *bounded_new(const Net *net, uint32_t limit, const uint32_t *guide, Effort *effort) {
  Bounded *search = ALLOC(Bounded, 1);
  *search = (Bounded){.net = net, .effort = effort, .limit = limit, .found_state = NO_ID};
  if (guide) {
    search->guide = alloc_copy(guide, net->rules.count, sizeof *guide);
    search->fired = ALLOC(uint32_t, net->rules.count);
  }
  triggers_update(&search->triggers, net);
  effort->work += 4 * ((uint64_t)net->rules.count + net->targets.count);
  for (uint32_t i = 0; i < net->targets.count; i++)
    upset_add(&search->targets, net->targets.items[i], i);
  NetTokenVec start = {0};
  for (uint32_t i = 0; i < net->initial.tokens.count; i++) {
    NetTokens tokens = net->initial.tokens.items[i];
    VEC_PUSH(start, (NetTokens){tokens.place, tokens.count == NET_MANY ? limit : tokens.count});
  }
  visit(search, (NetConfig){net->initial.shared, net_bag_sort(&start)}, 0, (Visit){NO_ID, 0, 0, 0});
  VEC_FREE(start);
  return search;
}

CoverAnswer bounded_run(Bounded *search, NetRun *run) {
  while (search->found_state == NO_ID) {
    if (!search->queue.count)
      return search->incomplete ? COVER_EXHAUSTED : COVER_SAFE;
    if (effort_pauses(search->effort))
      return COVER_OPEN;
    expand(search, queue_pop(&search->queue));
  }
  Witness witness;
  uint32_t added;
  witness_start(&witness, search->net, search->net->targets.items[search->found_target].tokens,
                run);
  for (const Visit *how = &search->visits.items[search->found_state]; how->parent != NO_ID;
       how = &search->visits.items[how->parent])
    witness_step_back(&witness, how->rule, config_of(search, how->parent, &added).tokens);
  return witness_finish(&witness) ? COVER_REACHED : COVER_EXHAUSTED;
}

void bounded_free(Bounded *search) {
  if (!search)
    return;
  free(search->guide);
  free(search->fired);
  intern_free(&search->states);
  VEC_FREE(search->visits);
  VEC_FREE(search->queue);
  lists_free(&search->triggers.rules);
  upset_free(&search->targets);
  firing_free(&search->firing);
  VEC_FREE(search->enabled);
  VEC_FREE(search->key);
  free(search);
}
