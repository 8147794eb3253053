// The weights are Z3's variables: one for each place, followed by one for each shared state.
#include "unbounded/invariants.h"

#include "base/divide.h"
#include "unbounded/linear.h"
#include "unbounded/tables.h"

// Keeps every weighted sum far from overflow.
#define MAX_WEIGHT (INT64_C(1) << 20)
#define MAX_LOAD (INT64_C(1) << 60)

typedef struct Weight {
  uint32_t invariant, weight;
} Weight;

struct Invariants {
  const Net *net;
  Effort *effort;
  Linear *linear;
  LinearSum sum;
  IdVec nodes;   // the places and states that the net mentions and that may have weight
  bool *is_node; // by place or state
  Lists by_node; // ids in `weights`
  VEC(Weight) weights;
  VEC(int64_t) limits, loads; // by invariant: the initial weight, and scratch
  uint64_t fruitless;         // work on queries that found nothing
  uint64_t start;             // the work done before the first query
};

// A place that may start with many tokens has no weight.
static void add_term(Invariants *invariants, uint32_t node, int64_t factor) {
  if (!factor || net_bag_get(invariants->net->initial.tokens, node) == NET_MANY)
    return;
  if (!invariants->is_node[node])
    VEC_PUSH(invariants->nodes, node);
  invariants->is_node[node] = true;
  VEC_PUSH(invariants->sum, (LinearTerm){node, factor});
}

// Sets the sum to the weight of `after` less that of `before`.
static void set_gain(Invariants *invariants, NetConfig before, NetConfig after) {
  invariants->sum.count = 0;
  if (before.shared != after.shared) {
    add_term(invariants, invariants->net->place_count + before.shared, -1);
    add_term(invariants, invariants->net->place_count + after.shared, 1);
  }
  for (uint32_t i = 0; i < after.tokens.count; i++) {
    NetTokens tokens = after.tokens.items[i];
    add_term(invariants, tokens.place,
             (int64_t)tokens.count - net_bag_get(before.tokens, tokens.place));
  }
  for (uint32_t i = 0; i < before.tokens.count; i++)
    if (!net_bag_get(after.tokens, before.tokens.items[i].place))
      add_term(invariants, before.tokens.items[i].place, -(int64_t)before.tokens.items[i].count);
}

// Without `weights`, requires that the sum is no gain. With them, tells whether that is so.
static bool no_gain(Invariants *invariants, const int64_t *weights) {
  if (!weights) {
    linear_require(invariants->linear, linear_at_most(invariants->linear, &invariants->sum, 0));
    return true;
  }
  int64_t total = 0;
  VEC_EACH (term, invariants->sum)
    if (__builtin_add_overflow(total, term->factor * weights[term->variable], &total))
      return false;
  return total <= 0;
}

static bool nothing_gains(Invariants *invariants, const int64_t *weights) {
  const Net *net = invariants->net;
  invariants->effort->work += 10 * (uint64_t)net->rules.count;
  VEC_EACH (rule, net->rules) {
    set_gain(invariants, (NetConfig){rule->from, rule->take}, (NetConfig){rule->to, rule->give});
    if (!no_gain(invariants, weights))
      return false;
  }
  VEC_EACH (transfer, net->transfers)
    VEC_EACH (move, *transfer) {
      if (move->to == NO_ID || move->to == move->from)
        continue;
      invariants->sum.count = 0;
      add_term(invariants, move->from, -1);
      add_term(invariants, move->to, 1);
      if (!no_gain(invariants, weights))
        return false;
    }
  return true;
}

Invariants *invariants_new(const Net *net, Effort *effort) {
  Linear *linear = linear_new(false, effort);
  if (!linear)
    return NULL;
  Invariants *invariants = ALLOC(Invariants, 1);
  *invariants = (Invariants){.net = net,
                             .effort = effort,
                             .linear = linear,
                             .is_node = ALLOC(bool, (size_t)net->place_count + net->shared_count),
                             .start = effort->work};
  nothing_gains(invariants, NULL);
  return invariants;
}

static bool add_load(Invariants *invariants, uint32_t node, uint32_t count) {
  bool exceeds = false;
  LISTS_EACH(id, &invariants->by_node, node) {
    Weight weight = invariants->weights.items[id];
    int64_t *load = &invariants->loads.items[weight.invariant];
    *load = MIN(*load + (int64_t)weight.weight * count, MAX_LOAD);
    exceeds |= *load > invariants->limits.items[weight.invariant];
    invariants->effort->work++;
  }
  return exceeds;
}

bool invariants_exclude(Invariants *invariants, NetConfig config) {
  invariants->loads.count = 0;
  VEC_RESIZE(invariants->loads, invariants->limits.count);
  bool excluded = add_load(invariants, invariants->net->place_count + config.shared, 1);
  for (uint32_t i = 0; !excluded && i < config.tokens.count; i++)
    excluded = add_load(invariants, config.tokens.items[i].place, config.tokens.items[i].count);
  invariants->effort->counts[COUNTER_NET_PRUNED] += excluded;
  return excluded;
}

// Scales Z3's solution to whole numbers. False if they would be too large.
static bool read_weights(Invariants *invariants, int64_t *weights) {
  int64_t scale = 1;
  for (uint32_t i = 0; i < invariants->nodes.count; i++) {
    int64_t numerator, denominator;
    if (!linear_value(invariants->linear, invariants->nodes.items[i], &numerator, &denominator) ||
        numerator < 0 || numerator > MAX_WEIGHT || denominator > MAX_WEIGHT)
      return false;
    int64_t factor = denominator / divide_gcd(scale, denominator);
    if ((scale *= factor) > MAX_WEIGHT)
      return false;
    for (uint32_t earlier = 0; factor > 1 && earlier < i; earlier++)
      weights[invariants->nodes.items[earlier]] *= factor;
    weights[invariants->nodes.items[i]] = numerator * (scale / denominator);
  }
  VEC_EACH (node, invariants->nodes)
    if (weights[*node] > MAX_WEIGHT)
      return false;
  return true;
}

static void add_invariant(Invariants *invariants, const int64_t *weights) {
  const Net *net = invariants->net;
  NetBag initial = net->initial.tokens;
  int64_t limit = weights[net->place_count + net->initial.shared];
  for (uint32_t i = 0; i < initial.count; i++)
    limit = MIN(limit + weights[initial.items[i].place] * initial.items[i].count, MAX_LOAD);
  VEC_EACH (node, invariants->nodes)
    if (weights[*node]) {
      lists_add(&invariants->by_node, *node, invariants->weights.count);
      VEC_PUSH(invariants->weights, (Weight){invariants->limits.count, (uint32_t)weights[*node]});
    }
  VEC_PUSH(invariants->limits, limit);
}

bool invariants_refute(Invariants *invariants, NetConfig config) {
  const Net *net = invariants->net;
  Effort *effort = invariants->effort;
  if (invariants_exclude(invariants, config))
    return true;
  if (invariants->fruitless > (effort->work - invariants->start) / 8)
    return false;
  uint64_t before = effort->work;
  Linear *linear = invariants->linear;
  linear_enter(linear);
  set_gain(invariants, net->initial, config);
  linear_require(linear, linear_at_least(linear, &invariants->sum, 1));
  if (linear_solve(linear) == LINEAR_SOLVABLE) {
    int64_t *weights = ALLOC(int64_t, (size_t)net->place_count + net->shared_count);
    if (read_weights(invariants, weights) && nothing_gains(invariants, weights))
      add_invariant(invariants, weights);
    free(weights);
  }
  linear_leave(linear);
  bool excluded = invariants_exclude(invariants, config);
  invariants->fruitless += excluded ? 0 : effort->work - before;
  return excluded;
}

void invariants_free(Invariants *invariants) {
  if (!invariants)
    return;
  linear_free(invariants->linear);
  VEC_FREE(invariants->sum);
  VEC_FREE(invariants->nodes);
  free(invariants->is_node);
  lists_free(&invariants->by_node);
  VEC_FREE(invariants->weights);
  VEC_FREE(invariants->limits);
  VEC_FREE(invariants->loads);
  free(invariants);
}
