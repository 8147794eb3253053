// What the abstraction of a program keeps, and how a failure that does not replay adds to it.
//
// A location is a cell or a variable. One that is not tracked holds any value. A tracked one keeps
// the first few ranges that it takes exactly, and later ones are rounded outwards to the constants
// that the program's conditions compare it with. So each has finitely many abstract values.
#ifndef HEDDLE_UNBOUNDED_PRECISION_H
#define HEDDLE_UNBOUNDED_PRECISION_H

#include "domains/interval.h"
#include "facts/facts.h"
#include "unbounded/tables.h"

// A CellId, or the number of cells plus a VarId.
typedef uint32_t LocationId;

typedef enum Compared { COMPARED_NEVER, COMPARED_SIGNED, COMPARED_UNSIGNED } Compared;

typedef struct Location {
  bool tracked;
  bool counter;         // threads' shares in it are tracked too (see unbounded/counters.h)
  bool ordered;         // so is how it compares with variables (see unbounded/orders.h)
  bool watched;         // so is its distance from an index (see unbounded/elements.h)
  bool creates_threads; // it is assigned in a loop that creates or joins threads
  bool rounded;         // some range has been, since precision_restart
  uint32_t allowance, kept;
  // Set in a family's first location.
  uint32_t first_cut, end_cut; // in Precision.cuts
  uint32_t stride;             // the greatest small constant that is added to a member
  Compared compared;           // how a condition orders two of its members
} Location;

typedef struct Precision {
  const Facts *facts;
  Location *locations;
  uint32_t location_count;
  LocationId *families; // by location: the first of those that exchange values with it
  Lists feeders;        // by location: those that its value is computed from
  VEC(int64_t) cuts;
  Intern kept; // pairs of a location and a range
} Precision;

static inline LocationId precision_of_var(const Facts *facts, VarId var) {
  return facts->cells.count + var;
}

// The first location of a family, which holds what its members share.
static inline const Location *precision_family(const Precision *precision, LocationId id) {
  return &precision->locations[precision->families[id]];
}

// Tracks nothing at first.
void precision_init(Precision *precision, const Facts *facts);
void precision_free(Precision *precision);
// Forgets which ranges have been kept, for a new abstraction.
void precision_restart(Precision *precision);
// The abstract value that stands for a range at a tracked location; it includes the range.
Interval precision_round(Precision *precision, LocationId id, Interval range);

// Both take the nodes at which a failing run had to guess, and return whether they changed
// anything. The first tracks what the guesses depend on. The second makes such a cell
// a counter or ordered, or failing that lets what had to be rounded keep more ranges.
bool precision_track(Precision *precision, const IdVec *guesses);
bool precision_sharpen(Precision *precision, const IdVec *guesses);
// Tracks and watches what the indices of these accesses depend on. False if nothing changes.
bool precision_watch(Precision *precision, const IdVec *accesses);

#endif
