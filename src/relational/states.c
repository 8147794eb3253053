// Places, their partitions, and widening.
#include "relational/states.h"

#include "base/bits.h"

enum {
  WIDENING_DELAY = 2,
  THRESHOLD_STEPS = 10,
  // Values also go round through the ranges of cells and through spawning, so in the end every
  // partition widens.
  ACYCLIC_DELAY = 60,
  MAX_GAPS = 48,
  MAX_ORDERED = 10,
  APART_FACTOR = 4, // times the level's limit on partitions
};

void focus_add_gap(Focus *focus, Arena *arena, DomainVar left, DomainVar right, Wide constant) {
  DomainTerm terms[] = {{left, 1}, {right, -1}};
  uint32_t count = right == NO_ID ? 1 : 2;
  VEC_EACH (gap, focus->gaps)
    if (gap->terms[0].var == left && gap->terms[1].var == right && gap->range.low == constant)
      return;
  if (focus->gaps.count < MAX_GAPS)
    VEC_PUSH(focus->gaps, (DomainConstraint){arena_copy(arena, terms, 2, sizeof *terms), count,
                                             range_point(constant)});
}

void focus_add_thread(Focus *focus, Arena *arena, const Scheme *scheme, ThreadId thread,
                      unsigned second) {
  for (uint32_t i = 0; i < scheme->comparisons[thread].count; i++) {
    Comparison comparison = scheme->comparisons[thread].items[i];
    uint32_t sides[] = {comparison.left, comparison.right};
    DomainVar vars[] = {NO_ID, NO_ID};
    bool focused = true;
    for (unsigned side = 0; side < 2 && sides[side] != NO_ID; side++) {
      bool is_cell = sides[side] < scheme->cell_count;
      focused &= !is_cell || bits_has(focus->cells, sides[side]);
      vars[side] = scheme_var(scheme, sides[side], is_cell ? 0 : second);
    }
    if (focused)
      focus_add_gap(focus, arena, vars[0], vars[1], comparison.constant);
  }
}

typedef struct Signer {
  const Focus *focus;
  const Scheme *scheme;
  bool by_data;
  uint64_t hash;
  uint32_t local_count;
  DomainVar locals[MAX_ORDERED]; // some variables of which something is known
} Signer;

static void note_local(Signer *signer, DomainVar var) {
  const Scheme *scheme = signer->scheme;
  uint32_t quantity = scheme_quantity(var);
  for (uint32_t i = 0; i < signer->local_count; i++)
    if (signer->locals[i] == var)
      return;
  if (quantity - scheme->cell_count < scheme->facts->vars.count &&
      !scheme->quantities[quantity].is_flag && signer->local_count < MAX_ORDERED)
    signer->locals[signer->local_count++] = var;
}

static void note_related(void *context, const DomainConstraint *constraint) {
  for (uint32_t i = 0; i < constraint->count; i++)
    note_local(context, constraint->terms[i].var);
}

static void sign_flag(void *context, DomainVar var, Interval values) {
  Signer *signer = context;
  const Scheme *scheme = signer->scheme;
  uint32_t quantity = scheme_quantity(var);
  bool is_cell = quantity < scheme->cell_count;
  bool is_ghost = is_cell && quantity >= scheme->facts->cells.count;
  uint64_t bits = 0;
  note_local(signer, var);
  if (!is_ghost && (!signer->by_data || !scheme->quantities[quantity].is_flag ||
                    (is_cell && !bits_has(signer->focus->cells, quantity))))
    return;
  if (interval_is_constant(values, &bits))
    signer->hash = hash_word(hash_word(signer->hash + var) + bits + 1);
  else if (!interval_contains(values, 0))
    signer->hash = hash_word(signer->hash + var);
}

static unsigned outcome_of(Range values, Wide pivot) {
  return values.high < pivot ? 1 : values.low > pivot ? 2 : values.low == values.high ? 3 : 0;
}

static uint64_t instance_of(const Scheme *scheme, DomainVar var) {
  return map_pair(scheme->facts->vars.items[scheme_quantity(var) - scheme->cell_count].thread,
                  scheme_is_second(var));
}

// Two threads keep to different elements if their indices are in order, either way round.
static uint64_t sign_orders(const Signer *signer, const Domain *domain, const DomainState *state) {
  uint64_t sum = 0;
  for (const DomainVar *a = signer->locals; a < signer->locals + signer->local_count; a++) {
    for (const DomainVar *b = signer->locals; b < signer->locals + signer->local_count; b++) {
      if (instance_of(signer->scheme, *a) >= instance_of(signer->scheme, *b))
        continue;
      unsigned outcome = outcome_of(domain->range(state, (DomainTerm[]){{*a, 1}, {*b, -1}}, 2), 0);
      sum += outcome ? hash_word(map_pair(*a, *b) + outcome) : 0;
    }
  }
  return sum;
}

uint64_t focus_signature(const Focus *focus, const Attempt *attempt, const DomainState *state,
                         bool by_data) {
  const Domain *domain = attempt->domain;
  bool orders = by_data && attempt->watcher.race;
  Signer signer = {focus, attempt->scheme, by_data, .hash = 1 + by_data};
  domain->visit(state, &(DomainVisitor){&signer, sign_flag, orders ? note_related : NULL});
  for (uint32_t i = 0; by_data && i < focus->gaps.count; i++) {
    const DomainConstraint *gap = &focus->gaps.items[i];
    signer.hash = hash_word(
        signer.hash + outcome_of(domain->range(state, gap->terms, gap->count), gap->range.low));
  }
  return signer.hash + (orders ? sign_orders(&signer, domain, state) : 0);
}

void states_free(StateTable *table) {
  const Domain *domain = table->attempt->domain;
  VEC_EACH (partition, table->partitions) {
    domain->release(partition->state);
    domain->release(partition->arrived[0]);
    domain->release(partition->arrived[1]);
  }
  intern_free(&table->keys);
  VEC_FREE(table->places);
  VEC_FREE(table->partitions);
  VEC_FREE(table->queue);
}

uint32_t states_place(StateTable *table, const uint32_t *key, uint32_t length, Place like) {
  bool is_new;
  uint32_t id = intern_add(&table->keys, key, length * sizeof *key, &is_new);
  if (is_new)
    VEC_PUSH(table->places, (Place){table->keys.entries.items[id].bytes, like.focus, like.rank,
                                    NO_ID, 0, like.unmerged});
  return id;
}

void states_enqueue(StateTable *table, uint32_t partition) {
  if (table->partitions.items[partition].queued)
    return;
  table->partitions.items[partition].queued = true;
  queue_push(&table->queue, table->places.items[table->partitions.items[partition].place].rank,
             partition);
}

static uint32_t dequeue(StateTable *table) {
  uint32_t first = queue_pop(&table->queue);
  table->partitions.items[first].queued = false;
  return first;
}

static uint32_t find_partition(const StateTable *table, const Place *place, uint64_t signature) {
  uint32_t id = place->first;
  while (id != NO_ID && table->partitions.items[id].signature != signature)
    id = table->partitions.items[id].next;
  return id;
}

// Past the level's limit, only the ghosts tell partitions apart; past twice that, nothing does.
static uint64_t choose_signature(const StateTable *table, const Place *place,
                                 const DomainState *state) {
  const Level *level = table->attempt->level;
  if (place->count < place->unmerged)
    return place->count + 1;
  for (int by_data = level->by_data; by_data >= 0; by_data--) {
    uint64_t signature = focus_signature(place->focus, table->attempt, state, by_data);
    if (place->count < place->unmerged + (level->max_partitions << !by_data) ||
        find_partition(table, place, signature) != NO_ID)
      return signature;
  }
  return 0;
}

static bool is_covered(StateTable *table, const Place *place, const DomainState *state) {
  attempt_spend(table->attempt, 1 + place->count / 8);
  for (uint32_t id = place->first; id != NO_ID; id = table->partitions.items[id].next)
    if (table->attempt->domain->includes(table->partitions.items[id].state, state))
      return true;
  return false;
}

// A `wanted` signature of 0 leaves the choice open.
static void add(StateTable *table, uint32_t place_id, DomainState *state, bool cyclic,
                uint64_t wanted) {
  const Domain *domain = table->attempt->domain;
  Place *place = &table->places.items[place_id];
  if (domain->is_bottom(state) || is_covered(table, place, state)) {
    domain->release(state);
    return;
  }
  if (place->count >= APART_FACTOR * table->attempt->level->max_partitions &&
      find_partition(table, place, wanted) == NO_ID)
    wanted = 0;
  uint64_t signature = wanted ? wanted : choose_signature(table, place, state);
  cyclic &= !wanted;
  uint32_t id = find_partition(table, place, signature);
  table->changes++;
  if (id == NO_ID) {
    VEC_PUSH(table->partitions,
             (Partition){state, .signature = signature, .place = place_id, .next = place->first});
    id = place->first = table->partitions.count - 1;
    place->count++;
    table->attempt->states++;
  } else if (table->partitions.items[id].arrived[cyclic]) {
    attempt_spend(table->attempt, 2);
    domain->join(table->partitions.items[id].arrived[cyclic], state);
    domain->release(state);
  } else {
    table->partitions.items[id].arrived[cyclic] = state;
  }
  states_enqueue(table, id);
}

void states_add(StateTable *table, uint32_t place, DomainState *state, bool cyclic) {
  add(table, place, state, cyclic, 0);
}

void states_add_apart(StateTable *table, uint32_t place, DomainState *state, uint64_t signature) {
  add(table, place, state, true, signature);
}

uint32_t states_next(StateTable *table) {
  const Domain *domain = table->attempt->domain;
  if (!table->queue.count)
    return NO_ID;
  uint32_t id = dequeue(table);
  Partition *partition = &table->partitions.items[id];
  for (unsigned cyclic = 0; cyclic < 2; cyclic++) {
    DomainState *arrived = partition->arrived[cyclic];
    if (!arrived)
      continue;
    uint32_t delay = cyclic ? WIDENING_DELAY : ACYCLIC_DELAY, updates = partition->updates[cyclic];
    const Thresholds *thresholds =
        updates < delay + THRESHOLD_STEPS ? &table->attempt->scheme->thresholds : NULL;
    attempt_spend(table->attempt, 3);
    if (updates < delay ? domain->join(partition->state, arrived)
                        : domain->widen(partition->state, arrived, thresholds)) {
      partition->updates[cyclic]++;
      partition->closed_at = partition->stepped_at = 0;
    }
    domain->release(arrived);
    partition->arrived[cyclic] = NULL;
  }
  return id;
}
