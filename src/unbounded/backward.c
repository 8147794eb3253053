// Expands the configurations with the fewest missing tokens first, since they subsume the most.
//
// One that cannot be covered is dropped: every configuration on a run from the initial state can
// be, so no run is lost. Plentiful places are left out of all configurations, as if they were full.
#include "unbounded/backward.h"

#include "base/queue.h"
#include "unbounded/witness.h"

typedef struct Need {
  NetConfig config;
  uint32_t next, rule; // the rule leads to need `next`; for a target, NO_ID and its number
} Need;

struct Backward {
  const Shrunk *shrunk;
  const Net *net;
  Effort *effort;
  Invariants *invariants;
  Arena arena;
  VEC(Need) needs;
  Upset known;
  Queue queue;
  // By shared state and place: the loops without a transfer that increase it. With NO_ID for the
  // place: all other rules that end in the state.
  Lists feeders;
  uint32_t found;
  bool incomplete;
  Firing firing;
  NetTokenVec scratch;
};

static bool is_known(Backward *search, NetConfig config, uint32_t except) {
  return upset_find(&search->known, config, except, &search->effort->work) != NO_ID;
}

static void add_need(Backward *search, Need need) {
  NetConfig initial = search->net->initial;
  NetBag bag = need.config.tokens =
      net_bag_change(&search->scratch, need.config.tokens, search->shrunk->plentiful, (NetBag){0});
  search->effort->work += 6 + bag.count;
  if (!shrink_allows(search->shrunk, need.config) || is_known(search, need.config, NO_ID))
    return;
  if (search->invariants && invariants_exclude(search->invariants, need.config))
    return;
  uint64_t total = 0, missing = need.config.shared != initial.shared;
  for (uint32_t i = 0; i < bag.count; i++) {
    uint32_t count = bag.items[i].count;
    total += count;
    missing += count - MIN(count, net_bag_get(initial.tokens, bag.items[i].place));
    search->incomplete |= count == NET_MANY;
  }
  uint32_t id = search->needs.count;
  need.config.tokens = net_bag_copy(&search->arena, bag);
  VEC_PUSH(search->needs, need);
  upset_add(&search->known, need.config, id);
  queue_push(&search->queue, total + missing, id);
  search->effort->work += 10 + 4 * (uint64_t)bag.count;
  search->effort->counts[COUNTER_NET_BACKWARD]++;
  if (!missing && search->found == NO_ID)
    search->found = id;
}

static void expand(Backward *search, uint32_t id) {
  NetConfig config = search->needs.items[id].config;
  Firing *firing = &search->firing;
  for (uint32_t i = 0; i <= config.tokens.count; i++) {
    uint32_t place = i < config.tokens.count ? config.tokens.items[i].place : NO_ID;
    LISTS_EACH(rule_id, &search->feeders, map_pair(config.shared, place)) {
      const NetRule *rule = &search->net->rules.items[rule_id];
      uint32_t results = 0;
      for (bool more = firing_backward(firing, search->net, rule, config.tokens, NULL); more;
           more = firing_next(firing)) {
        add_need(search, (Need){{rule->from, firing->result}, id, rule_id});
        if (effort_spent(search->effort) || ++results == SEARCH_MAX_RESULTS) {
          search->incomplete = true;
          return;
        }
      }
    }
  }
}

Backward *backward_new(const Shrunk *shrunk, Effort *effort) {
  const Net *net = &shrunk->net;
  Backward *search = ALLOC(Backward, 1);
  *search = (Backward){.shrunk = shrunk, .net = net, .effort = effort, .found = NO_ID};
  for (uint32_t id = 0; id < net->rules.count; id++) {
    const NetRule *rule = &net->rules.items[id];
    if (!firing_is_plain_loop(rule)) {
      lists_add(&search->feeders, map_pair(rule->to, NO_ID), id);
      continue;
    }
    for (uint32_t i = 0; i < rule->give.count; i++)
      if (rule->give.items[i].count > net_bag_get(rule->take, rule->give.items[i].place))
        lists_add(&search->feeders, map_pair(rule->to, rule->give.items[i].place), id);
  }
  for (uint32_t i = 0; i < net->targets.count; i++)
    add_need(search, (Need){net->targets.items[i], NO_ID, i});
  return search;
}

static bool build_run(Backward *search, NetRun *run) {
  const Need *needs = search->needs.items;
  IdVec path = {0};
  for (uint32_t id = search->found; id != NO_ID; id = needs[id].next)
    VEC_PUSH(path, id);
  Witness witness;
  uint32_t target = needs[VEC_POP(path)].rule;
  witness_start(&witness, search->net, search->net->targets.items[target].tokens, run);
  while (path.count) {
    const Need *need = &needs[VEC_POP(path)];
    witness_step_back(&witness, need->rule,
                      net_bag_change(&search->scratch, need->config.tokens, (NetBag){0},
                                     search->shrunk->plentiful));
  }
  VEC_FREE(path);
  return witness_finish(&witness);
}

CoverAnswer backward_run(Backward *search, Invariants *invariants, NetRun *run) {
  search->invariants = invariants;
  while (search->found == NO_ID) {
    if (!search->queue.count)
      return search->incomplete ? COVER_EXHAUSTED : COVER_SAFE;
    if (effort_pauses(search->effort))
      return COVER_OPEN;
    uint32_t id = queue_pop(&search->queue);
    NetConfig config = search->needs.items[id].config;
    if (!is_known(search, config, id) && !(invariants && invariants_refute(invariants, config)))
      expand(search, id);
  }
  return build_run(search, run) ? COVER_REACHED : COVER_EXHAUSTED;
}

void backward_free(Backward *search) {
  if (!search)
    return;
  arena_free(&search->arena);
  VEC_FREE(search->needs);
  upset_free(&search->known);
  VEC_FREE(search->queue);
  lists_free(&search->feeders);
  firing_free(&search->firing);
  VEC_FREE(search->scratch);
  free(search);
}
