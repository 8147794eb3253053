// Shrinks in two passes. The first goes forwards and bounds each place in each shared state by 0, 1
// or many tokens; a rule that those bounds never enable is dead. The second goes backwards from the
// targets and keeps the rules and places that can contribute to one.
#include "unbounded/shrink.h"

#include "base/bits.h"
#include "unbounded/firing.h"
#include "unbounded/tables.h"

#include <string.h>

// The most words that the bounds may take before shared states stop being told apart.
#define MAX_ROW_WORDS ((size_t)1 << 23)

typedef struct Bounder {
  Shrunk *shrunk;
  const Net *net;
  Lists leaving; // by shared state: its rules
  Lists takers;  // by shared state and place: the plain loops that take from it
  bool *live;    // by rule
  bool *queued;  // by shared state
  IdVec states, loops;
  uint64_t *after; // two rows
} Bounder;

static uint64_t *row_of(const Shrunk *shrunk, uint32_t state) {
  return shrunk->rows + (shrunk->one_row ? 0 : state * shrunk->words * 2);
}

// 0, 1, or 2 for any number.
static uint32_t bound_in(const uint64_t *row, size_t words, uint32_t place) {
  return (uint32_t)bits_has(row, place) + bits_has(row + words, place);
}

static void add_tokens(uint64_t *row, size_t words, uint32_t place, uint32_t count) {
  if (count > 1 || (count && bits_has(row, place)))
    bits_add(row + words, place);
  if (count)
    bits_add(row, place);
}

bool shrink_allows(const Shrunk *shrunk, NetConfig config) {
  const uint64_t *row = row_of(shrunk, config.shared);
  for (uint32_t i = 0; i < config.tokens.count; i++)
    if (bound_in(row, shrunk->words, config.tokens.items[i].place) <
        MIN(config.tokens.items[i].count, 2))
      return false;
  return shrunk->reached[config.shared];
}

static void queue_state(Bounder *bounder, uint32_t state) {
  if (!bounder->queued[state])
    VEC_PUSH(bounder->states, state);
  bounder->queued[state] = true;
}

static void wake_loops(Bounder *bounder, uint32_t state, uint32_t place) {
  LISTS_EACH(rule, &bounder->takers, map_pair(state, place))
  if (!bounder->live[rule])
    VEC_PUSH(bounder->loops, rule);
}

// A plain loop may be repeated, so whatever it increases has no bound.
static void apply_loop(Bounder *bounder, uint32_t id) {
  const NetRule *rule = &bounder->net->rules.items[id];
  Shrunk *shrunk = bounder->shrunk;
  if (bounder->live[id] || !shrink_allows(shrunk, (NetConfig){rule->from, rule->take}))
    return;
  bounder->live[id] = true;
  uint64_t *row = row_of(shrunk, rule->from);
  for (uint32_t i = 0; i < rule->give.count; i++) {
    NetTokens given = rule->give.items[i];
    if (given.count > net_bag_get(rule->take, given.place) &&
        bound_in(row, shrunk->words, given.place) < 2) {
      add_tokens(row, shrunk->words, given.place, 2);
      wake_loops(bounder, rule->from, given.place);
      queue_state(bounder, rule->from);
    }
  }
}

static void apply_transfer(const NetTransfer *transfer, uint64_t *row, size_t words) {
  uint8_t *bounds = ALLOC(uint8_t, transfer->count);
  for (uint32_t i = 0; i < transfer->count; i++)
    bounds[i] = (uint8_t)bound_in(row, words, transfer->items[i].from);
  VEC_EACH (move, *transfer) {
    bits_remove(row, move->from);
    bits_remove(row + words, move->from);
  }
  for (uint32_t i = 0; i < transfer->count; i++)
    if (transfer->items[i].to != NO_ID)
      add_tokens(row, words, transfer->items[i].to, bounds[i]);
  free(bounds);
}

static void apply_rule(Bounder *bounder, uint32_t id) {
  const NetRule *rule = &bounder->net->rules.items[id];
  Shrunk *shrunk = bounder->shrunk;
  size_t words = shrunk->words;
  if (!shrink_allows(shrunk, (NetConfig){rule->from, rule->take}))
    return;
  bounder->live[id] = true;
  uint64_t *after = memcpy(bounder->after, row_of(shrunk, rule->from), words * 2 * sizeof *after);
  for (uint32_t i = 0; i < rule->take.count; i++)
    if (bound_in(after, words, rule->take.items[i].place) == 1)
      bits_remove(after, rule->take.items[i].place);
  if (rule->transfer != NO_ID)
    apply_transfer(&bounder->net->transfers.items[rule->transfer], after, words);
  for (uint32_t i = 0; i < rule->give.count; i++)
    add_tokens(after, words, rule->give.items[i].place, rule->give.items[i].count);
  if (bits_unite(row_of(shrunk, rule->to), after, words * 2) || !shrunk->reached[rule->to])
    queue_state(bounder, rule->to);
  shrunk->reached[rule->to] = true;
}

static void visit_state(Bounder *bounder, uint32_t state, Effort *effort) {
  const NetRule *rules = bounder->net->rules.items;
  LISTS_EACH(rule, &bounder->leaving, state)
  if (firing_is_plain_loop(&rules[rule]))
    apply_loop(bounder, rule);
  while (bounder->loops.count)
    apply_loop(bounder, VEC_POP(bounder->loops));
  bounder->queued[state] = false;
  LISTS_EACH(rule, &bounder->leaving, state) {
    effort->work += 2;
    if (!firing_is_plain_loop(&rules[rule])) {
      effort->work += bounder->shrunk->words;
      apply_rule(bounder, rule);
    }
  }
}

// Returns which rules are live, or NULL if the budget ran out.
static bool *bound_places(Shrunk *shrunk, const Net *net, Effort *effort) {
  size_t words = shrunk->words = bits_words(net->place_count);
  shrunk->one_row = words * 2 * net->shared_count > MAX_ROW_WORDS;
  shrunk->rows = ALLOC(uint64_t, words * 2 * (shrunk->one_row ? 1 : net->shared_count));
  shrunk->reached = ALLOC(bool, net->shared_count);
  Bounder bounder = {.shrunk = shrunk,
                     .net = net,
                     .live = ALLOC(bool, net->rules.count),
                     .queued = ALLOC(bool, net->shared_count),
                     .after = ALLOC(uint64_t, words * 2)};
  for (uint32_t id = net->rules.count; id--;) {
    const NetRule *rule = &net->rules.items[id];
    lists_add(&bounder.leaving, rule->from, id);
    for (uint32_t i = 0; firing_is_plain_loop(rule) && i < rule->take.count; i++)
      lists_add(&bounder.takers, map_pair(rule->from, rule->take.items[i].place), id);
  }
  if (shrunk->one_row)
    memset(shrunk->rows, 0xff, words * 2 * sizeof *shrunk->rows);
  NetBag initial = net->initial.tokens;
  for (uint32_t i = 0; i < initial.count; i++)
    add_tokens(row_of(shrunk, net->initial.shared), words, initial.items[i].place,
               initial.items[i].count);
  shrunk->reached[net->initial.shared] = true;
  queue_state(&bounder, net->initial.shared);
  for (uint32_t next = 0; next < bounder.states.count && !effort_spent(effort); next++)
    visit_state(&bounder, bounder.states.items[next], effort);
  lists_free(&bounder.leaving);
  lists_free(&bounder.takers);
  VEC_FREE(bounder.states);
  VEC_FREE(bounder.loops);
  free(bounder.queued);
  free(bounder.after);
  if (effort->budget->state == BUDGET_LEFT)
    return bounder.live;
  free(bounder.live);
  return NULL;
}

// The backward pass. Its nodes are the places, followed by the shared states.
typedef struct Slicer {
  const Net *net;
  Lists feeders; // by node: the live rules that enter the state, or loop and increase the place
  Lists sources; // by place: the places from which a live transfer moves tokens to it
  bool *wanted;  // by node
  bool *useful;  // by rule
  IdVec pending;
} Slicer;

static void want(Slicer *slicer, uint32_t node) {
  if (!slicer->wanted[node])
    VEC_PUSH(slicer->pending, node);
  slicer->wanted[node] = true;
}

static void want_bag(Slicer *slicer, NetBag bag) {
  for (uint32_t i = 0; i < bag.count; i++)
    want(slicer, bag.items[i].place);
}

static void index_feeders(Slicer *slicer, Shrunk *shrunk, const bool *live) {
  const Net *net = slicer->net;
  bool *seen = ALLOC(bool, net->transfers.count), *drained = ALLOC(bool, net->place_count);
  for (uint32_t id = 0; id < net->rules.count; id++) {
    const NetRule *rule = &net->rules.items[id];
    if (!live[id])
      continue;
    if (!firing_is_plain_loop(rule))
      lists_add(&slicer->feeders, net->place_count + rule->to, id);
    for (uint32_t i = 0; firing_is_plain_loop(rule) && i < rule->give.count; i++)
      if (rule->give.items[i].count > net_bag_get(rule->take, rule->give.items[i].place))
        lists_add(&slicer->feeders, rule->give.items[i].place, id);
    if (rule->transfer == NO_ID || seen[rule->transfer])
      continue;
    seen[rule->transfer] = true;
    VEC_EACH (move, net->transfers.items[rule->transfer]) {
      drained[move->from] = true;
      lists_add(&slicer->sources, move->to, move->from);
    }
  }
  NetBag initial = net->initial.tokens;
  NetTokens *plentiful = ARENA_NEW(&shrunk->net.arena, NetTokens, initial.count);
  shrunk->plentiful.items = plentiful;
  for (uint32_t i = 0; i < initial.count; i++)
    if (initial.items[i].count == NET_MANY && !drained[initial.items[i].place])
      plentiful[shrunk->plentiful.count++] = initial.items[i];
  free(seen);
  free(drained);
}

// A loop that increases no wanted place can be left out of any run, which then has at least as many
// wanted tokens at each point. A run that starts with more tokens needs no loop to fill a plentiful
// place.
static void find_useful(Slicer *slicer, const Shrunk *shrunk) {
  const Net *net = slicer->net;
  while (slicer->pending.count) {
    uint32_t node = VEC_POP(slicer->pending);
    if (net_bag_get(shrunk->plentiful, node))
      continue;
    LISTS_EACH(source, &slicer->sources, node)
    want(slicer, source);
    LISTS_EACH(id, &slicer->feeders, node) {
      const NetRule *rule = &net->rules.items[id];
      if (slicer->useful[id])
        continue;
      if (!firing_is_plain_loop(rule))
        want(slicer, net->place_count + rule->from);
      want_bag(slicer, rule->take);
      slicer->useful[id] = true;
    }
  }
}

static NetBag wanted_part(const Slicer *slicer, Arena *arena, NetBag bag) {
  uint32_t count = 0;
  for (uint32_t i = 0; i < bag.count; i++)
    count += slicer->wanted[bag.items[i].place];
  if (count == bag.count)
    return bag;
  NetTokens *items = ARENA_NEW(arena, NetTokens, count);
  for (uint32_t i = 0, at = 0; i < bag.count; i++)
    if (slicer->wanted[bag.items[i].place])
      items[at++] = bag.items[i];
  return (NetBag){items, count};
}

static uint32_t wanted_moves(const Slicer *slicer, Net *into, const NetTransfer *transfer) {
  NetTransfer moves = {0};
  VEC_EACH (move, *transfer)
    if (slicer->wanted[move->from])
      VEC_PUSH(moves, (NetMove){move->from,
                                move->to != NO_ID && slicer->wanted[move->to] ? move->to : NO_ID});
  uint32_t id = net_add_transfer(into, moves.items, moves.count);
  VEC_FREE(moves);
  return id;
}

static void copy_useful(const Slicer *slicer, Shrunk *shrunk) {
  const Net *net = slicer->net;
  Net *small = &shrunk->net;
  uint32_t *transfers = ALLOC(uint32_t, net->transfers.count);
  for (uint32_t i = 0; i < net->transfers.count; i++)
    transfers[i] = wanted_moves(slicer, small, &net->transfers.items[i]);
  for (uint32_t id = 0; id < net->rules.count; id++) {
    NetRule rule = net->rules.items[id];
    if (!slicer->useful[id] || !slicer->wanted[net->place_count + rule.to])
      continue;
    rule.give = wanted_part(slicer, &small->arena, rule.give);
    rule.transfer = rule.transfer == NO_ID ? NO_ID : transfers[rule.transfer];
    VEC_PUSH(small->rules, rule);
    VEC_PUSH(shrunk->origins, id);
  }
  small->initial.tokens = wanted_part(slicer, &small->arena, net->initial.tokens);
  free(transfers);
}

bool shrink_net(Shrunk *shrunk, const Net *net, Effort *effort) {
  *shrunk = (Shrunk){.net = {.has_threads = net->has_threads,
                             .shared_count = net->shared_count,
                             .place_count = net->place_count,
                             .initial = net->initial}};
  bool *live = bound_places(shrunk, net, effort);
  if (!live)
    return false;
  Slicer slicer = {.net = net,
                   .wanted = ALLOC(bool, (size_t)net->place_count + net->shared_count),
                   .useful = ALLOC(bool, net->rules.count)};
  VEC_EACH (target, net->targets)
    if (shrink_allows(shrunk, *target)) {
      VEC_PUSH(shrunk->net.targets, *target);
      want(&slicer, net->place_count + target->shared);
      want_bag(&slicer, target->tokens);
    }
  index_feeders(&slicer, shrunk, live);
  find_useful(&slicer, shrunk);
  copy_useful(&slicer, shrunk);
  lists_free(&slicer.feeders);
  lists_free(&slicer.sources);
  VEC_FREE(slicer.pending);
  free(slicer.wanted);
  free(slicer.useful);
  free(live);
  return true;
}

void shrink_free(Shrunk *shrunk) {
  net_free(&shrunk->net);
  VEC_FREE(shrunk->origins);
  free(shrunk->rows);
  free(shrunk->reached);
}
