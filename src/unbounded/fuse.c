// Eliminates a shared state or a place by fusing each rule that leads to it with each rule that
// leads away from it, where that does not add to the rules. It must be neither initial nor part of
// a target, and no rule may lead both to it and away from it. Then:
//
//   - Rules into and out of a shared state follow each other in every run anyway.
//   - If the rules that give to a place give nothing else, they can wait until the token is taken.
//     Meanwhile there are only more tokens elsewhere.
//   - If the rules that take from a place take nothing else, they can fire as soon as the token is
//     there, which also only adds tokens.
//
// The last two need a net with one shared state. Places that never disable a rule are left out of
// all rules first.
#include "unbounded/fuse.h"

#include "unbounded/witness.h"

#define MAX_PASSES 30
#define MAX_ARCS 64
#define MAX_WEIGHT 1000000

typedef struct Fuser {
  Fused *fused;
  const Shrunk *shrunk;
  Net *net;
  VEC(bool) dead; // by rule
  // By node: the places, followed by the shared states.
  Lists givers, takers;
  bool *in_target;
  bool *pinned; // in a target or the initial configuration
  IdVec ins, outs;
  NetTokenVec scratch;
} Fuser;

static void index_rule(Fuser *fuser, uint32_t id) {
  const NetRule *rule = &fuser->net->rules.items[id];
  lists_add(&fuser->takers, fuser->net->place_count + rule->from, id);
  lists_add(&fuser->givers, fuser->net->place_count + rule->to, id);
  for (uint32_t i = 0; i < rule->take.count; i++)
    lists_add(&fuser->takers, rule->take.items[i].place, id);
  for (uint32_t i = 0; i < rule->give.count; i++)
    lists_add(&fuser->givers, rule->give.items[i].place, id);
}

static NetBag changed_bag(Fuser *fuser, NetBag bag, NetBag take, NetBag give) {
  return net_bag_copy(&fuser->net->arena, net_bag_change(&fuser->scratch, bag, take, give));
}

static void add_fusion(Fuser *fuser, uint32_t first, uint32_t second) {
  Fused *fused = fuser->fused;
  NetRule a = fuser->net->rules.items[first], b = fuser->net->rules.items[second];
  VEC_PUSH(fuser->net->rules, (NetRule){a.from, b.to, changed_bag(fuser, b.take, a.give, a.take),
                                        changed_bag(fuser, a.give, b.take, b.give), NO_ID, 0});
  VEC_PUSH(fused->fusions, (Fusion){fused->origins.items[first], fused->origins.items[second]});
  VEC_PUSH(fused->origins, fused->fusions.count - 1);
  VEC_PUSH(fuser->dead, false);
  index_rule(fuser, fuser->net->rules.count - 1);
}

static bool is_small(NetBag bag) {
  for (uint32_t i = 0; i < bag.count; i++)
    if (bag.items[i].count > MAX_WEIGHT)
      return false;
  return bag.count <= MAX_ARCS;
}

// Lists the live rules that give to a node, or take from it. False if one cannot be fused there.
// `alone` tells whether it is all that they give or take.
static bool gather(Fuser *fuser, uint32_t node, bool gives, bool *alone) {
  IdVec *rules = gives ? &fuser->ins : &fuser->outs;
  rules->count = 0;
  *alone = true;
  LISTS_EACH(id, gives ? &fuser->givers : &fuser->takers, node) {
    const NetRule *rule = &fuser->net->rules.items[id];
    if (fuser->dead.items[id])
      continue;
    NetBag side = gives ? rule->give : rule->take, other = gives ? rule->take : rule->give;
    bool passes = node < fuser->net->place_count
                      ? net_bag_get(side, node) == 1 && !net_bag_get(other, node)
                      : rule->from != rule->to;
    if (!passes || !is_small(side) || !is_small(other))
      return false;
    *alone &= side.count == 1;
    VEC_PUSH(*rules, id);
  }
  return rules->count != 0;
}

static bool eliminate(Fuser *fuser, uint32_t node) {
  bool only_given, only_taken;
  if (fuser->pinned[node] || !gather(fuser, node, true, &only_given) ||
      !gather(fuser, node, false, &only_taken) ||
      (node < fuser->net->place_count && !only_given && !only_taken) ||
      (uint64_t)fuser->ins.count * fuser->outs.count > fuser->ins.count + fuser->outs.count)
    return false;
  VEC_EACH (in, fuser->ins)
    VEC_EACH (out, fuser->outs) {
      add_fusion(fuser, *in, *out);
      fuser->dead.items[*in] = fuser->dead.items[*out] = true;
    }
  return true;
}

// Whether the place is plentiful, or no rule takes more than it starts with or lowers it.
static bool never_disables(const Fuser *fuser, uint32_t place) {
  if (net_bag_get(fuser->shrunk->plentiful, place))
    return true;
  uint32_t initial = net_bag_get(fuser->net->initial.tokens, place);
  LISTS_EACH(id, &fuser->takers, place) {
    const NetRule *rule = &fuser->net->rules.items[id];
    if (!fuser->dead.items[id] &&
        net_bag_get(rule->take, place) > MIN(initial, net_bag_get(rule->give, place)))
      return false;
  }
  return !fuser->in_target[place];
}

// Drops the dead rules and the places that never disable one, and indexes the rest afresh.
static void tidy(Fuser *fuser) {
  Net *net = fuser->net;
  NetTokenVec idle = {0};
  for (uint32_t i = 0; i < net->initial.tokens.count; i++)
    if (never_disables(fuser, net->initial.tokens.items[i].place))
      VEC_PUSH(idle, (NetTokens){net->initial.tokens.items[i].place, NET_MANY});
  lists_free(&fuser->givers);
  lists_free(&fuser->takers);
  uint32_t kept = 0;
  for (uint32_t id = 0; id < net->rules.count; id++) {
    NetRule rule = net->rules.items[id];
    if (fuser->dead.items[id])
      continue;
    rule.take = changed_bag(fuser, rule.take, (NetBag){idle.items, idle.count}, (NetBag){0});
    rule.give = changed_bag(fuser, rule.give, (NetBag){idle.items, idle.count}, (NetBag){0});
    if (rule.from == rule.to && net_bag_covers(rule.take, rule.give))
      continue;
    net->rules.items[kept] = rule;
    fuser->fused->origins.items[kept] = fuser->fused->origins.items[id];
    fuser->dead.items[kept] = false;
    index_rule(fuser, kept++);
  }
  net->rules.count = fuser->fused->origins.count = fuser->dead.count = kept;
  VEC_FREE(idle);
}

static bool has_one_state(const Net *net) {
  VEC_EACH (rule, net->rules)
    if (rule->from != net->initial.shared || rule->to != net->initial.shared)
      return false;
  return true;
}

static void pin(Fuser *fuser, bool *marks, NetConfig config) {
  marks[fuser->net->place_count + config.shared] = true;
  for (uint32_t i = 0; i < config.tokens.count; i++)
    marks[config.tokens.items[i].place] = true;
}

static void run_passes(Fuser *fuser, Effort *effort) {
  Net *net = fuser->net;
  bool changed = true;
  tidy(fuser);
  for (unsigned pass = 0; changed && pass < MAX_PASSES && !effort_spent(effort); pass++) {
    uint32_t before = net->rules.count;
    bool places = has_one_state(net);
    changed = false;
    for (uint32_t i = 0; i < (places ? net->place_count : net->shared_count); i++)
      changed |= eliminate(fuser, places ? i : net->place_count + i);
    tidy(fuser);
    effort->work += 40 * (uint64_t)before + net->place_count + net->shared_count;
  }
}

bool fuse_net(Fused *fused, const Shrunk *shrunk, Effort *effort) {
  const Net *original = &shrunk->net;
  *fused = (Fused){.net = {.shared_count = original->shared_count,
                           .place_count = original->place_count,
                           .initial = original->initial},
                   .original = original};
  VEC_EACH (rule, original->rules)
    if (rule->transfer != NO_ID)
      return false;
  size_t nodes = (size_t)original->place_count + original->shared_count;
  Fuser fuser = {.fused = fused,
                 .shrunk = shrunk,
                 .net = &fused->net,
                 .pinned = ALLOC(bool, nodes),
                 .in_target = ALLOC(bool, nodes)};
  pin(&fuser, fuser.pinned, original->initial);
  VEC_EACH (target, original->targets) {
    VEC_PUSH(fused->net.targets, *target);
    pin(&fuser, fuser.pinned, *target);
    pin(&fuser, fuser.in_target, *target);
  }
  for (uint32_t id = 0; id < original->rules.count; id++) {
    VEC_PUSH(fused->net.rules, original->rules.items[id]);
    VEC_PUSH(fused->fusions, (Fusion){id, NO_ID});
    VEC_PUSH(fused->origins, id);
    VEC_PUSH(fuser.dead, false);
    index_rule(&fuser, id);
  }
  run_passes(&fuser, effort);
  VEC_FREE(fuser.dead);
  lists_free(&fuser.givers);
  lists_free(&fuser.takers);
  free(fuser.pinned);
  free(fuser.in_target);
  VEC_FREE(fuser.ins);
  VEC_FREE(fuser.outs);
  VEC_FREE(fuser.scratch);
  return fused->net.rules.count < original->rules.count - original->rules.count / 8;
}

bool fuse_undo(const Fused *fused, NetRun *run) {
  const NetConfig *target = net_run_target(&fused->net, run);
  IdVec pending = {0};
  VEC_EACH (firing, run->firings)
    VEC_PUSH(pending, fused->origins.items[firing->rule]);
  Witness witness;
  witness_start(&witness, fused->original, target->tokens, run);
  for (uint32_t count = 0; pending.count && !witness.failed; count++) {
    Fusion fusion = fused->fusions.items[VEC_POP(pending)];
    witness.failed = count == 4 * WITNESS_MAX_FIRINGS;
    if (fusion.second == NO_ID) {
      witness_repeat_back(&witness, fusion.first);
    } else {
      VEC_PUSH(pending, fusion.first);
      VEC_PUSH(pending, fusion.second);
    }
  }
  VEC_FREE(pending);
  return witness_finish(&witness);
}

void fuse_free(Fused *fused) {
  net_free(&fused->net);
  VEC_FREE(fused->fusions);
  VEC_FREE(fused->origins);
}
