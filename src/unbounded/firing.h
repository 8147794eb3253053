// One step of a net, forwards or backwards.
//
// A rule without a transfer has one result. With a transfer, tokens may spread over several places
// in many ways, which a Firing enumerates:
//
//   for (bool more = firing_forward(&firing, net, rule, bag); more; more = firing_next(&firing))
//     use(firing.result);
#ifndef HEDDLE_UNBOUNDED_FIRING_H
#define HEDDLE_UNBOUNDED_FIRING_H

#include "ir/net_run.h"
#include "unbounded/tables.h"

// Empty when zeroed, and reusable.
typedef struct Firing {
  NetBag result;      // valid until the next call
  VEC(NetFlow) flows; // the moves that tokens may follow, and how many follow each in `result`
  IdVec groups;       // where each run of flows that share their tokens ends
  bool backward;
  NetTokenVec settled; // the part of the result that is the same each time
  NetTokenVec scratch, buffer;
} Firing;

// The greatest successors of `bag`, in which the rule must be enabled. Always true.
bool firing_forward(Firing *firing, const Net *net, const NetRule *rule, NetBag bag);
// The least bags from which the rule leads to `bag` or more. If `within` is not NULL, some that it
// does not cover are left out. False if there is none.
bool firing_backward(Firing *firing, const Net *net, const NetRule *rule, NetBag bag,
                     const NetBag *within);
bool firing_next(Firing *firing);
void firing_free(Firing *firing);

// Finds the rules that a configuration enables. Empty when zeroed.
typedef struct Triggers {
  Lists rules; // by shared state and one place that they take from, or NO_ID
  uint32_t indexed;
} Triggers;

// Indexes the rules that the net has gained since the last call.
void triggers_update(Triggers *triggers, const Net *net);
// Sets `enabled`, and returns how many rules it looked at.
uint32_t triggers_find(const Triggers *triggers, const Net *net, NetConfig config, IdVec *enabled);

// Whether a rule keeps the shared state and has no transfer.
static inline bool firing_is_plain_loop(const NetRule *rule) {
  return rule->from == rule->to && rule->transfer == NO_ID;
}
// How many more tokens a rule gives than it takes, or 0.
uint64_t firing_growth(const NetRule *rule);

#endif
