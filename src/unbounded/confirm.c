// Gives the anonymous threads of a run their numbers, and hands its events to the search engine as
// waypoints.
#include "unbounded/confirm.h"

#include "explore/explore.h"

// The operations that the program may execute: some at least, and more for a long run.
#define LEAST_EFFORT 100000
#define EFFORT_PER_WAYPOINT 1000
#define MAX_FIRINGS 20000

// Other accesses are parts of a copy, or pass a thread's argument or result.
static bool is_whole_instruction(const FactsNode *node) {
  IrOp op = node->inst->op;
  return !facts_is_access(node) || (op >= IR_LOAD && op <= IR_CAS) || op == IR_AWAIT;
}

bool confirm_run(const Job *job, const Abstraction *abstraction, const NetRun *run) {
  VEC(ExploreWaypoint) waypoints = {0};
  IdVec places = {0}; // by thread
  VEC_PUSH(places, abstraction->net.initial.tokens.items[0].place);
  for (uint32_t i = 0; i < MIN(run->firings.count, MAX_FIRINGS); i++) {
    const RuleStory *story = &abstraction->stories.items[run->firings.items[i].rule];
    uint32_t thread = ids_position(ids_list(&places), story->place);
    if (thread == NO_ID)
      continue;
    places.items[thread] = story->next;
    for (uint32_t child = 0; child < story->children.count; child++)
      VEC_PUSH(places, story->children.items[child]);
    for (uint32_t at = 0; at < story->event_count; at++) {
      RuleEvent event = story->events[at];
      const FactsNode *node = &abstraction->facts->nodes.items[event.node];
      if (is_whole_instruction(node))
        VEC_PUSH(waypoints, (ExploreWaypoint){.thread = thread,
                                              .loc = node->inst->loc,
                                              .inst = node->inst,
                                              .has_value = event.has_value,
                                              .value = event.value});
    }
  }
  ExploreGuide guide = {places.count - 1, waypoints.items, waypoints.count};
  bool failed =
      explore_guided(job, &guide, LEAST_EFFORT + EFFORT_PER_WAYPOINT * (uint64_t)waypoints.count);
  VEC_FREE(waypoints);
  VEC_FREE(places);
  return failed;
}
