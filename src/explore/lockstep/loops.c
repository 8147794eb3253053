// Finds a summary for each control at which the threads come to rest.
//
// An edge is all that the threads can do from one rest to the next. The solver is asked for a state
// that an edge leads to and that the summary there lacks, and the summary grows by it, until there
// is none (Reps, Sagiv and Yorsh, "Symbolic Implementation of the Best Transformer"). What the
// loops do not write keeps its term, and all that was known on entry stays known.
#include "explore/lockstep/loops.h"

#include "explore/lockstep/summary.h"

#include <string.h>

enum { MOST_STATIONS = 400 };

typedef struct Edge {
  uint32_t target;
  Term guard;
  Terms point; // the coordinates there
} Edge;

typedef struct Station {
  Summary summary;
  VEC(Edge) edges;
  Crowds exits;
  bool expanded, grown;
} Station;

typedef struct Loops {
  Turns *turns;
  Logic *logic;
  Region region;
  Term known; // on entry
  Station start;
  VEC(Station *) stations;
} Loops;

static void add_edge(Loops *loops, Station *from, const Crowd *to, Term rounds) {
  uint32_t id = 0;
  while (id < loops->stations.count &&
         memcmp(&loops->stations.items[id]->summary.control, &to->control, sizeof to->control) != 0)
    id++;
  if (id == loops->stations.count) {
    VEC_PUSH(loops->stations, ALLOC(Station, 1));
    summary_init(&VEC_LAST(loops->stations)->summary, &loops->region, &to->control);
  }
  const Summary *summary = &loops->stations.items[id]->summary;
  VEC_PUSH(from->edges,
           (Edge){id, to->guard, summary_locate(summary, &loops->region, to->values, rounds)});
}

static void enter(Loops *loops, const Crowds *entries) {
  Executor *executor = loops->turns->movers->executor;
  Logic *l = loops->logic;
  Term which = logic_fresh(l, SORT_INTEGER),
       *entry = executor_copy(executor, entries->items[0].values);
  Crowds arrivals = {0};
  loops->known = logic_truth(l, false);
  VEC_EACH (crowd, *entries) {
    Term chosen = entries->count == 1 ? logic_truth(l, true)
                                      : logic_equal(l, which, logic_number(l, arrivals.count));
    for (QuantityId id = 0; id < executor->layout->count; id++)
      entry[id] = logic_choose(l, chosen, crowd->values[id], entry[id]);
    loops->known = logic_or(l, loops->known, logic_and(l, chosen, crowd->guard));
    VEC_PUSH(arrivals, (Crowd){crowd->control, chosen, entry});
  }
  region_init(&loops->region, executor, &entries->items[0].control, entry, false);
  if (loops->turns->pace == PACE_ELEMENTS)
    loops->region.rounds = logic_fresh(l, SORT_INTEGER);
  VEC_EACH (arrival, arrivals)
    add_edge(loops, &loops->start, arrival, logic_number(l, 0));
  VEC_FREE(arrivals);
}

static bool expand(Loops *loops, Station *station) {
  Logic *l = loops->logic;
  Term rounds = loops->region.rounds;
  Crowds crowds = {0}, due = {0};
  VEC_PUSH(crowds, (Crowd){station->summary.control, logic_truth(l, true), loops->region.state});
  // Which steps commute must be decided without what is known here.
  logic_pop(l);
  bool done = turns_run(loops->turns, &crowds, &due, &station->exits);
  logic_push(l);
  logic_add_fact(l, loops->known);
  VEC_EACH (crowd, due)
    add_edge(loops, station, crowd, rounds ? logic_add(l, rounds, logic_number(l, 1)) : NULL);
  VEC_FREE(crowds);
  VEC_FREE(due);
  station->expanded = true;
  return done && loops->stations.count <= MOST_STATIONS;
}

typedef struct Passage {
  Loops *loops;
  const Edge *edge;
  Station *target;
} Passage;

static Term ends_outside(void *context) {
  const Passage *p = context;
  Logic *l = p->loops->logic;
  return logic_not(l, summary_formula(&p->target->summary, l, p->edge->point.items));
}

static bool admit(void *context, const int64_t *values) {
  const Passage *p = context;
  p->target->grown = true;
  return summary_add(&p->target->summary, &p->loops->region, values);
}

// Makes the target include all that the edge leads to. False if that could not be done.
static bool follow(Loops *loops, const Edge *edge) {
  Passage passage = {loops, edge, loops->stations.items[edge->target]};
  logic_push(loops->logic);
  logic_add_fact(loops->logic, edge->guard);
  bool done = logic_exhaust(loops->logic, &(Sampler){&edge->point, &passage, ends_outside, admit});
  logic_pop(loops->logic);
  return done;
}

static Term invariant(const Loops *loops, const Station *station) {
  return summary_formula(&station->summary, loops->logic, station->summary.coordinates.items);
}

static bool follow_all(Loops *loops, const Station *station, Term from) {
  bool followed = true;
  logic_push(loops->logic);
  logic_add_fact(loops->logic, from);
  VEC_EACH (edge, station->edges)
    followed = followed && follow(loops, edge);
  logic_pop(loops->logic);
  return followed;
}

// A summary only grows, so an edge that has been followed stays covered until its source grows.
static bool find_invariants(Loops *loops) {
  if (!follow_all(loops, &loops->start, logic_truth(loops->logic, true)))
    return false;
  for (bool again = true; again;) {
    again = false;
    for (uint32_t id = 0; id < loops->stations.count; id++) {
      Station *station = loops->stations.items[id];
      if (!station->grown)
        continue;
      station->grown = false;
      again = true;
      if ((!station->expanded && !expand(loops, station)) ||
          !follow_all(loops, station, invariant(loops, station)))
        return false;
    }
  }
  return true;
}

static bool is_closed(Loops *loops, const Station *station, Term from) {
  Logic *l = loops->logic;
  Term escapes = logic_truth(l, false);
  VEC_EACH (edge, station->edges) {
    Term inside =
        summary_formula(&loops->stations.items[edge->target]->summary, l, edge->point.items);
    escapes = logic_or(l, escapes, logic_and(l, edge->guard, logic_not(l, inside)));
  }
  return logic_refutes(l, logic_and(l, from, escapes));
}

// Checks the invariants once more, so that the proof does not rest on how they were found.
static bool leave(Loops *loops, Crowds *leaving) {
  Logic *l = loops->logic;
  Crowds exits = {0};
  bool closed = is_closed(loops, &loops->start, logic_truth(l, true));
  VEC_EACH (entry, loops->stations) {
    const Station *station = *entry;
    Term from = invariant(loops, station);
    closed = closed && (!station->summary.parts.count ||
                        (station->expanded && is_closed(loops, station, from)));
    VEC_EACH (way, station->exits) {
      Term guard = logic_and(l, from, way->guard);
      if (!logic_refutes(l, guard))
        crowds_add(&exits, loops->region.executor, (Crowd){way->control, guard, way->values});
    }
  }
  VEC_EACH (way, exits)
    crowds_add(leaving, loops->region.executor,
               (Crowd){way->control, logic_and(l, loops->known, way->guard), way->values});
  VEC_FREE(exits);
  return closed;
}

static void station_free(Station *station) {
  VEC_EACH (edge, station->edges)
    VEC_FREE(edge->point);
  VEC_FREE(station->edges);
  VEC_FREE(station->exits);
  summary_free(&station->summary);
}

bool loops_summarise(Turns *turns, const Crowds *entries, Crowds *leaving) {
  Loops loops = {.turns = turns, .logic = turns->movers->executor->logic};
  enter(&loops, entries);
  logic_push(loops.logic);
  logic_add_fact(loops.logic, loops.known);
  bool found = find_invariants(&loops) && leave(&loops, leaving);
  logic_pop(loops.logic);
  station_free(&loops.start);
  VEC_EACH (station, loops.stations) {
    station_free(*station);
    free(*station);
  }
  VEC_FREE(loops.stations);
  region_free(&loops.region);
  return found;
}
