// A polyhedron that grows to take in the points that it is shown.
//
// It keeps every linear equation that they all satisfy (Karr, "Affine Relationships Among Variables
// of a Program"), and bounds on some coordinates and differences. A bound is rounded out to one of
// a few levels, so a hull can grow only so often.
#ifndef HEDDLE_EXPLORE_LOCKSTEP_HULL_H
#define HEDDLE_EXPLORE_LOCKSTEP_HULL_H

#include "explore/lockstep/logic.h"

// Coordinate `left`, less coordinate `right` unless that is NO_ID, is to be bounded.
typedef struct Gauge {
  uint32_t left, right;
  const Wide *levels; // ascending
  uint32_t level_count;
} Gauge;

typedef struct HullShape {
  uint32_t dimensions; // equations are solved for the earliest coordinates
  VEC(Gauge) gauges;
} HullShape;

// Empty when zeroed.
typedef struct Hull {
  VEC(int64_t) equations; // each has a factor for each coordinate, then a constant; the sum is 0
  Range *bounds;          // by gauge
} Hull;

void hull_free(Hull *hull);
// A coordinate that is LOGIC_HUGE may be anything. False if the hull has not changed.
bool hull_add(Hull *hull, const HullShape *shape, const int64_t *point);
// That the point with these coordinates is in the hull, which is not empty.
Term hull_formula(const Hull *hull, const HullShape *shape, Logic *l, const Term *point);
// Its equations alone, with their constants multiplied by `unit`.
Term hull_equations(const Hull *hull, const HullShape *shape, Logic *l, const Term *point,
                    Term unit);

#endif
