// The invariant of one control inside loops: a few hulls, one for each setting of the flags.
//
// Its coordinates are the numbers that the loops change, what the next steps read and compare, the
// numbers that the loops only read, and the values that the changing ones had on entry.
#ifndef HEDDLE_EXPLORE_LOCKSTEP_SUMMARY_H
#define HEDDLE_EXPLORE_LOCKSTEP_SUMMARY_H

#include "explore/lockstep/hull.h"
#include "explore/lockstep/turns.h"

// What all the summaries of one region share.
typedef struct Region {
  Executor *executor;
  uint64_t *reads, *writes; // of its loops
  Term *entry;              // the state on entry
  Term *state;              // the same, with a constant of its own for all that the loops write
  Term rounds;              // counts the passes from summary to summary; NULL if that is not wanted
  VEC(Wide) levels;         // for bounds, ascending
} Region;

typedef struct Part {
  const int64_t *flags;
  Hull hull;
} Part;

typedef struct Summary {
  Control control;
  Terms coordinates; // over the region's state; the flags come first
  IdVec quantities;  // by coordinate: whose value it is, or NO_ID if it is some other term
  IdVec likes;       // by coordinate: a quantity of the same kin and type, or NO_ID
  uint32_t flag_count;
  uint32_t fixed;  // the coordinates from this one on never change
  HullShape shape; // of the coordinates after the flags
  VEC(Part) parts;
} Summary;

// For the region that has this control; or, with `to_the_end`, for all that the threads can do from
// there on. The region takes its memory from the executor.
void region_init(Region *region, Executor *executor, const Control *control, Term *entry,
                 bool to_the_end);
void region_free(Region *region);

// A summary that has no state yet.
void summary_init(Summary *summary, Region *region, const Control *control);
// Or make one from a zeroed Summary: add the flags, set `flag_count`, add the other coordinates,
// and call summary_shape. The first `bounded` of those get bounds, and need a `like`.
enum { SUMMARY_MOST_FLAGS = 6 };
void summary_add_coordinate(Summary *summary, Logic *l, Term term, QuantityId like);
void summary_shape(Summary *summary, const Region *region, uint32_t bounded);
void summary_free(Summary *summary);
// The coordinates of a state, which is reached after `rounds` passes. The caller frees them.
Terms summary_locate(const Summary *summary, const Region *region, const Term *values, Term rounds);
// That the point with these coordinates is in the summary.
Term summary_formula(const Summary *summary, Logic *l, const Term *point);
// False if that changes nothing, or there would be too many parts.
bool summary_add(Summary *summary, const Region *region, const int64_t *point);

#endif
