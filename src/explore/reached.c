// With exact constraints, a state is covered only by itself and one hash lookup finds it. Otherwise
// the states are partitioned by skeleton, and a new one is compared with those of its partition.
#include "explore/reached.h"

void reached_init(Reached *reached, bool partitioned) {
  *reached = (Reached){.states = blobs_new(sizeof(StateNote)), .partitioned = partitioned};
}

void reached_free(Reached *reached) {
  blobs_free(reached->states);
  intern_free(&reached->skeletons);
  VEC_EACH (partition, reached->partitions)
    VEC_FREE(*partition);
  VEC_FREE(reached->partitions);
  reached->states = NULL;
}

bool reached_is_concurrent(const Reached *reached, const ConstraintDomain *domain) {
  return reached->partitioned && !domain->covers;
}

StateNote *reached_note(const Reached *reached, StateId state) {
  return (StateNote *)blobs_note(reached->states, state);
}

static uint32_t skeleton_size(const Reached *reached, StateId state) {
  return blobs_size(reached->states, state) - (uint32_t)sizeof(ConstraintId);
}

ConstraintId reached_constraint(const Reached *reached, StateId state) {
  ConstraintId constraint;
  const uint8_t *bytes = blobs_bytes(reached->states, state);
  memcpy(&constraint, bytes + skeleton_size(reached, state), sizeof constraint);
  return constraint;
}

void reached_load(const Reached *reached, StateId state, Snapshot *snapshot) {
  snapshot_load(snapshot, blobs_bytes(reached->states, state), skeleton_size(reached, state),
                reached_constraint(reached, state));
}

static void set_constraint(const Reached *reached, Arrival *arrival, ConstraintId constraint) {
  arrival->constraint = constraint;
  memcpy(arrival->bytes + arrival->skeleton_size, &constraint, sizeof constraint);
  arrival->hash =
      blobs_prepare(reached->states, arrival->bytes, arrival->skeleton_size + sizeof constraint);
}

void reached_prepare(const Reached *reached, const Snapshot *snapshot, Arrival *arrival) {
  arrival->skeleton_size = snapshot->size;
  memcpy(arrival->bytes, snapshot->bytes, snapshot->size);
  set_constraint(reached, arrival, snapshot->machine->constraint);
}

static StateId store(BlobWriter *writer, const Arrival *arrival, StateNote note, bool *is_new) {
  return blobs_add(writer, arrival->hash, arrival->bytes,
                   arrival->skeleton_size + sizeof(ConstraintId), &note, is_new);
}

StateId reached_add(Reached *reached, BlobWriter *writer, const MachineConfig *config,
                    Arrival *arrival, StateNote note, bool *is_new) {
  Constraints *constraints = config->constraints;
  const ConstraintDomain *domain = constraints->domain;
  ConstraintId constraint = arrival->constraint, latest = CONSTRAINT_FALSE;
  if (reached_is_concurrent(reached, domain))
    return store(writer, arrival, note, is_new);
  uint32_t id = intern_add(&reached->skeletons, arrival->bytes,
                           reached->partitioned ? arrival->skeleton_size : 0, is_new);
  if (*is_new)
    VEC_RESIZE(reached->partitions, (size_t)id + 1);
  IdVec *partition = &reached->partitions.items[id];
  uint32_t visits = 0;
  *is_new = false;
  for (uint32_t i = partition->count; i-- > 0;) {
    StateId other = partition->items[i];
    if (skeleton_size(reached, other) != arrival->skeleton_size ||
        memcmp(blobs_bytes(reached->states, other), arrival->bytes, arrival->skeleton_size) != 0)
      continue;
    ConstraintId stored = reached_constraint(reached, other);
    if (stored == constraint || (domain->covers && domain->covers(constraints, stored, constraint)))
      return other;
    latest = visits++ ? latest : stored;
  }
  uint32_t detail = config->detail;
  if (visits && detail)
    set_constraint(reached, arrival,
                   domain->merge(constraints, latest, constraint, visits >= detail));
  StateId state = store(writer, arrival, note, is_new);
  if (*is_new)
    VEC_PUSH(*partition, state);
  return state;
}
