// Grows a tree of configurations. A node is dropped when another covers it, and the nodes with the
// most unbounded places go first, since they are the likeliest to cover others.
#include "unbounded/forward.h"

#include "base/queue.h"
#include "unbounded/witness.h"

typedef enum NodeKind {
  NODE_FIRED,       // from its parent by rule `first`
  NODE_ACCELERATED, // by repeating the path from ancestor `first` to its parent
  NODE_PUMPED,      // by repeating each of the pumps from `first` to `end`
} NodeKind;

typedef struct Node {
  NetConfig config;
  uint64_t signature; // a Bloom filter of its places
  NodeKind kind;
  uint32_t parent, first, end;
} Node;

// A rule that keeps the shared state, loses nothing that is scarce, and increases `place`.
typedef struct Pump {
  uint32_t rule, place;
} Pump;

struct Forward {
  const Net *net;
  ForwardHooks hooks;
  Effort *effort;
  Arena arena;
  VEC(Node) nodes;
  VEC(Pump) pumps;
  Lists holders; // by shared state and place (or NO_ID for any): the nodes kept that mark it
  Queue queue;
  Triggers triggers;
  Map expanded; // the pairs that the hook has been called for
  Upset targets;
  uint32_t target_count;
  uint32_t found_node, found_target;
  bool incomplete;
  Firing firing;
  IdVec enabled, marked;
  IdVec counts; // by place; all zero between uses
  NetTokenVec scratch;
};

static uint64_t signature_of(NetBag bag) {
  uint64_t signature = 0;
  for (uint32_t i = 0; i < bag.count; i++)
    signature |= UINT64_C(1) << bag.items[i].place % 64;
  return signature;
}

static bool node_covers(Forward *forward, const Node *large, const Node *small) {
  if (large->config.shared != small->config.shared || small->signature & ~large->signature)
    return false;
  forward->effort->work += 1 + small->config.tokens.count / 8;
  return net_bag_covers(large->config.tokens, small->config.tokens);
}

// Whether a node that was kept after node `since` covers `node`.
static bool is_covered(Forward *forward, const Node *node, uint32_t since) {
  NetBag bag = node->config.tokens;
  uint64_t rarest = map_pair(node->config.shared, NO_ID);
  uint32_t shortest = lists_length(&forward->holders, rarest);
  for (uint32_t i = 0; i < bag.count && shortest > 4; i++, forward->effort->work++) {
    uint64_t key = map_pair(node->config.shared, bag.items[i].place);
    uint32_t length = lists_length(&forward->holders, key);
    if (length < shortest) {
      shortest = length;
      rarest = key;
    }
  }
  LISTS_EACH(id, &forward->holders, rarest) {
    forward->effort->work++;
    if (since != NO_ID && id <= since)
      break;
    if (node_covers(forward, &forward->nodes.items[id], node))
      return true;
  }
  return false;
}

static uint32_t add_node(Forward *forward, Node node) {
  forward->effort->work += 8 + node.config.tokens.count;
  node.signature = signature_of(node.config.tokens);
  node.config.tokens = net_bag_copy(&forward->arena, node.config.tokens);
  VEC_PUSH(forward->nodes, node);
  return forward->nodes.count - 1;
}

static void expand_pair(Forward *forward, uint32_t shared, uint32_t place) {
  if (!forward->hooks.expand || map_get(&forward->expanded, map_pair(shared, place)) != NO_ID)
    return;
  map_put(&forward->expanded, map_pair(shared, place), 0);
  forward->hooks.expand(forward->hooks.context, shared, place);
  triggers_update(&forward->triggers, forward->net);
}

// Whether a transfer lets the path around it be repeated with the same gain each time: it may make
// tokens vanish, but must have no others to move, now or in a repetition. What it empties does not
// accumulate, and is put back to its count in `end`.
static bool transfer_repeats(Forward *forward, const Node *node, NetBag start, NetBag end) {
  const NetRule *rule = &forward->net->rules.items[node->first];
  NetBag before = forward->nodes.items[node->parent].config.tokens;
  VEC_EACH (move, forward->net->transfers.items[rule->transfer]) {
    forward->effort->work += 2;
    if (move->to != NO_ID &&
        (net_bag_get(before, move->from) > net_bag_get(rule->take, move->from) ||
         net_bag_get(end, move->from) > net_bag_get(start, move->from)))
      return false;
  }
  for (uint32_t i = 0; i < end.count; i++) {
    const NetMove *unused;
    if (forward->scratch.items[i].count != end.items[i].count &&
        net_moves_from(&forward->net->transfers.items[rule->transfer], end.items[i].place, &unused))
      forward->scratch.items[i] = end.items[i];
  }
  return true;
}

// Sets the scratch bag to the limit of repeating the path from `ancestor` to `last`. False if that
// is no greater, or not known.
static bool find_limit(Forward *forward, uint32_t ancestor, uint32_t last) {
  const Node *nodes = forward->nodes.items;
  NetBag start = nodes[ancestor].config.tokens, end = nodes[last].config.tokens;
  NetBag limit = net_bag_change(&forward->scratch, end, (NetBag){0}, (NetBag){0});
  VEC_EACH (tokens, forward->scratch)
    if (tokens->count > net_bag_get(start, tokens->place))
      tokens->count = NET_MANY;
  if (net_bag_covers(end, limit))
    return false;
  for (uint32_t id = last; forward->net->transfers.count && id != ancestor; id = nodes[id].parent)
    if (nodes[id].kind == NODE_FIRED &&
        forward->net->rules.items[nodes[id].first].transfer != NO_ID &&
        !transfer_repeats(forward, &nodes[id], start, end))
      return false;
  return !net_bag_covers(end, limit);
}

static uint32_t accelerate(Forward *forward, uint32_t id) {
  for (uint32_t ancestor = forward->nodes.items[id].parent; ancestor != NO_ID;
       ancestor = forward->nodes.items[ancestor].parent, forward->effort->work++) {
    const Node *node = &forward->nodes.items[id];
    if (!node_covers(forward, node, &forward->nodes.items[ancestor]) ||
        !find_limit(forward, ancestor, id))
      continue;
    NetConfig limit = {node->config.shared, {forward->scratch.items, forward->scratch.count}};
    id = add_node(forward, (Node){limit, 0, NODE_ACCELERATED, id, ancestor, 0});
  }
  return id;
}

static void try_pump(Forward *forward, uint32_t id) {
  const NetRule *rule = &forward->net->rules.items[id];
  uint32_t *counts = forward->counts.items;
  forward->effort->work++;
  if (!firing_is_plain_loop(rule))
    return;
  for (uint32_t i = 0; i < rule->take.count; i++) {
    NetTokens taken = rule->take.items[i];
    if (counts[taken.place] != NET_MANY &&
        (counts[taken.place] < taken.count || net_bag_get(rule->give, taken.place) < taken.count))
      return;
  }
  for (uint32_t i = 0; i < rule->give.count; i++) {
    NetTokens given = rule->give.items[i];
    if (counts[given.place] == NET_MANY || given.count <= net_bag_get(rule->take, given.place))
      continue;
    counts[given.place] = NET_MANY;
    VEC_PUSH(forward->marked, given.place);
    VEC_PUSH(forward->pumps, (Pump){id, given.place});
  }
}

// Accelerates all the loops of one rule in one node, which saves a node for each place they fill.
static uint32_t pump(Forward *forward, uint32_t id) {
  NetConfig config = forward->nodes.items[id].config;
  uint32_t first = forward->pumps.count;
  VEC_RESIZE(forward->counts, forward->net->place_count);
  forward->marked.count = 0;
  for (uint32_t i = 0; i < config.tokens.count; i++) {
    forward->counts.items[config.tokens.items[i].place] = config.tokens.items[i].count;
    VEC_PUSH(forward->marked, config.tokens.items[i].place);
  }
  for (uint32_t i = 0; i < forward->marked.count && !effort_spent(forward->effort); i++) {
    expand_pair(forward, config.shared, forward->marked.items[i]);
    VEC_RESIZE(forward->counts, forward->net->place_count);
    LISTS_EACH(rule, &forward->triggers.rules, map_pair(config.shared, forward->marked.items[i]))
    try_pump(forward, rule);
  }
  forward->scratch.count = 0;
  VEC_EACH (place, forward->marked) {
    VEC_PUSH(forward->scratch, (NetTokens){*place, forward->counts.items[*place]});
    forward->counts.items[*place] = 0;
  }
  if (first == forward->pumps.count)
    return id;
  config.tokens = net_bag_sort(&forward->scratch);
  return add_node(forward, (Node){config, 0, NODE_PUMPED, id, first, forward->pumps.count});
}

static uint32_t covered_target(Forward *forward, NetConfig config) {
  for (; forward->target_count < forward->net->targets.count; forward->target_count++)
    upset_add(&forward->targets, forward->net->targets.items[forward->target_count],
              forward->target_count);
  return upset_find(&forward->targets, config, NO_ID, &forward->effort->work);
}

// Adds a node unless it is covered. Returns what it became by acceleration, or NO_ID.
static uint32_t keep(Forward *forward, Node node) {
  node.signature = signature_of(node.config.tokens);
  if (is_covered(forward, &node, NO_ID))
    return NO_ID;
  uint32_t id = pump(forward, accelerate(forward, add_node(forward, node)));
  NetConfig config = forward->nodes.items[id].config;
  uint32_t scarce = UINT32_MAX;
  lists_add(&forward->holders, map_pair(config.shared, NO_ID), id);
  for (uint32_t i = 0; i < config.tokens.count; i++) {
    lists_add(&forward->holders, map_pair(config.shared, config.tokens.items[i].place), id);
    scarce -= config.tokens.items[i].count == NET_MANY;
  }
  forward->effort->work += 4 * (uint64_t)config.tokens.count;
  forward->effort->counts[COUNTER_NET_FORWARD]++;
  // Key 0 marks a node that covers a target.
  queue_push(&forward->queue, covered_target(forward, config) != NO_ID ? 0 : scarce, id);
  return id;
}

static void expand_node(Forward *forward, uint32_t id) {
  const Net *net = forward->net;
  NetConfig config = forward->nodes.items[id].config;
  Firing *firing = &forward->firing;
  forward->effort->work += triggers_find(&forward->triggers, net, config, &forward->enabled);
  VEC_EACH (rule, forward->enabled) {
    uint32_t results = 0, shared = net->rules.items[*rule].to;
    firing_forward(firing, net, &net->rules.items[*rule], config.tokens);
    do {
      forward->effort->work += 4 + config.tokens.count / 2;
      uint32_t child = keep(forward, (Node){{shared, firing->result}, 0, NODE_FIRED, id, *rule, 0});
      // The successors of a greater configuration cover all the remaining ones.
      if (child != NO_ID &&
          node_covers(forward, &forward->nodes.items[child], &forward->nodes.items[id]))
        return;
      if (effort_spent(forward->effort) || ++results == SEARCH_MAX_RESULTS) {
        forward->incomplete = true;
        return;
      }
    } while (firing_next(firing));
  }
}

Forward *forward_new(const Net *net, const ForwardHooks *hooks, Effort *effort) {
  Forward *forward = ALLOC(Forward, 1);
  forward->net = net;
  forward->effort = effort;
  if (hooks)
    forward->hooks = *hooks;
  triggers_update(&forward->triggers, net);
  keep(forward, (Node){net->initial, 0, NODE_FIRED, NO_ID, NO_ID, 0});
  return forward;
}

CoverAnswer forward_run(Forward *forward) {
  while (forward->queue.count) {
    bool at_target = !forward->queue.items[0].key;
    if (!at_target && effort_pauses(forward->effort))
      return COVER_OPEN;
    uint32_t id = queue_pop(&forward->queue);
    const Node *node = &forward->nodes.items[id];
    if (at_target) {
      forward->found_node = id;
      forward->found_target = covered_target(forward, node->config);
      queue_push(&forward->queue, UINT32_MAX, id);
      return COVER_REACHED;
    }
    if (!is_covered(forward, node, id))
      expand_node(forward, id);
  }
  return forward->incomplete || forward->effort->budget->state != BUDGET_LEFT ? COVER_EXHAUSTED
                                                                              : COVER_SAFE;
}

uint32_t forward_target(const Forward *forward) { return forward->found_target; }

// Whether the witness needs more than `before` has of a place that is unbounded in `after`.
static bool lacks(const Witness *witness, NetBag before, NetBag after) {
  for (uint32_t i = 0; i < witness->need.count; i++) {
    NetTokens need = witness->need.items[i];
    if (need.count > net_bag_get(before, need.place) && net_bag_get(after, need.place) == NET_MANY)
      return true;
  }
  return false;
}

// Repeats a loop without the accelerations inside it. What that costs of the places that they made
// unbounded is paid when the walk back gets to them.
static void undo_acceleration(const Forward *forward, const Node *node, Witness *witness) {
  const Node *nodes = forward->nodes.items;
  for (uint32_t round = 0;
       !witness->failed && lacks(witness, nodes[node->parent].config.tokens, node->config.tokens);
       round++) {
    witness->failed = round == WITNESS_MAX_FIRINGS;
    for (uint32_t id = node->parent; id != node->first; id = nodes[id].parent) {
      if (nodes[id].kind == NODE_FIRED)
        witness_repeat_back(witness, nodes[id].first);
    }
  }
}

static void undo_pumps(const Forward *forward, const Node *node, Witness *witness) {
  NetBag before = forward->nodes.items[node->parent].config.tokens;
  for (uint32_t i = node->end; i-- > node->first;) {
    Pump pump = forward->pumps.items[i];
    while (!witness->failed &&
           net_bag_get(witness->need, pump.place) > net_bag_get(before, pump.place))
      witness_repeat_back(witness, pump.rule);
  }
}

bool forward_witness(const Forward *forward, NetRun *run) {
  const Node *nodes = forward->nodes.items;
  Witness witness;
  witness_start(&witness, forward->net, forward->net->targets.items[forward->found_target].tokens,
                run);
  for (const Node *node = &nodes[forward->found_node]; node->parent != NO_ID;
       node = &nodes[node->parent]) {
    if (node->kind == NODE_FIRED)
      witness_step_back(&witness, node->first, nodes[node->parent].config.tokens);
    else if (node->kind == NODE_ACCELERATED)
      undo_acceleration(forward, node, &witness);
    else
      undo_pumps(forward, node, &witness);
  }
  return witness_finish(&witness);
}

void forward_path(const Forward *forward, NetRun *run) {
  const Node *nodes = forward->nodes.items;
  IdVec rules = {0};
  for (const Node *node = &nodes[forward->found_node]; node->parent != NO_ID;
       node = &nodes[node->parent]) {
    if (node->kind == NODE_FIRED)
      VEC_PUSH(rules, node->first);
    for (uint32_t i = node->end; node->kind == NODE_PUMPED && i-- > node->first;)
      VEC_PUSH(rules, forward->pumps.items[i].rule);
  }
  net_run_free(run);
  while (rules.count)
    VEC_PUSH(run->firings, (NetFiring){VEC_POP(rules), 0, 0});
  VEC_FREE(rules);
}

void forward_free(Forward *forward) {
  if (!forward)
    return;
  arena_free(&forward->arena);
  VEC_FREE(forward->nodes);
  VEC_FREE(forward->pumps);
  lists_free(&forward->holders);
  VEC_FREE(forward->queue);
  lists_free(&forward->triggers.rules);
  map_free(&forward->expanded);
  upset_free(&forward->targets);
  firing_free(&forward->firing);
  VEC_FREE(forward->enabled);
  VEC_FREE(forward->marked);
  VEC_FREE(forward->counts);
  VEC_FREE(forward->scratch);
  free(forward);
}
