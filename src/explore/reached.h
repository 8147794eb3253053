// The states that the search has reached, each with how it got there.
#ifndef HEDDLE_EXPLORE_REACHED_H
#define HEDDLE_EXPLORE_REACHED_H

#include "base/map.h"
#include "machine/snapshot.h"

typedef BlobId StateId;

// How a state was first reached.
typedef struct StateNote {
  StateId parent; // 0 for the initial state
  uint32_t depth;
  uint32_t script; // see script.h; set by whoever adds the state, before anyone expands it
} StateNote;

// A state on its way in.
typedef struct Arrival {
  uint8_t bytes[SNAPSHOT_MAX_BYTES + sizeof(ConstraintId)];
  uint32_t skeleton_size;
  ConstraintId constraint;
  uint64_t hash;
} Arrival;

typedef struct Reached {
  Blobs *states; // each is a skeleton followed by its constraint
  bool partitioned;
  // Used by one thread only, with a domain that has coverage or without partitioning.
  Intern skeletons;
  VEC(IdVec) partitions; // by skeleton; just one if not partitioned
} Reached;

void reached_init(Reached *reached, bool partitioned);
void reached_free(Reached *reached);
// Whether several threads may add states at once.
bool reached_is_concurrent(const Reached *reached, const ConstraintDomain *domain);
// Copies the state that `snapshot` has just taken. The machine may then be rolled back.
void reached_prepare(const Reached *reached, const Snapshot *snapshot, Arrival *arrival);
// Adds that state, unless a stored one covers it. Returns the state that stands for it.
StateId reached_add(Reached *reached, BlobWriter *writer, const MachineConfig *config,
                    Arrival *arrival, StateNote note, bool *is_new);
void reached_load(const Reached *reached, StateId state, Snapshot *snapshot);
ConstraintId reached_constraint(const Reached *reached, StateId state);
StateNote *reached_note(const Reached *reached, StateId state);

#endif
