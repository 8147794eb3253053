// The invariant is the system's frame and all claims. The claims start empty. The solver is asked
// for a move from a state that satisfies the invariant to one that does not, and the claims grow by
// that state, until there is no such move. Then the whole formula is checked once more, so that
// the proof does not rest on how it was found.
//
// A claim for every index is proved for one unknown index. As a premise it is used for that index
// and for a few more, such as those at which the move reads, which is weaker than the claim and so
// sound.
#include "explore/lockstep/induction.h"

#include "explore/lockstep/claims.h"
#include "explore/lockstep/products.h"

// What one move does to the claims that it may break.
typedef struct Effect {
  IdVec claims;
  Terms scopes;     // of those, after the move
  Terms points;     // for each: its scope as a number, then its coordinates
  uint64_t checked; // the version of the invariant that the move is known to keep
} Effect;

typedef struct Induction {
  System system;
  Claims claims;
  Logic *logic;
  Hopes *hopes;
  Effect *effects;      // by move, and then for the start
  Term *formulas;       // by claim; NULL after it has grown
  uint64_t version;     // counts the growth
  const Effect *effect; // of the move that is being followed
} Induction;

static Term formula_of(Induction *n, uint32_t claim) {
  if (!n->formulas[claim])
    n->formulas[claim] = claim_formula(&n->claims.list.items[claim], n->logic);
  return n->formulas[claim];
}

// Whether the claim is for a place of the moving thread other than this one.
static bool is_elsewhere(const Induction *n, const Claim *claim, uint32_t place) {
  const Place *places = n->system.places.items;
  return place != NO_ID && claim->place != NO_ID && claim->place != place &&
         places[claim->place].thread == places[place].thread;
}

static void add_index(Terms *indices, Term index) {
  VEC_EACH (known, *indices)
    if (*known == index)
      return;
  VEC_PUSH(*indices, index);
}

// Those for which a move may need the claims about all elements, besides the unknown one.
static Terms find_indices(const Induction *n, const Move *move) {
  Logic *l = n->logic;
  Terms indices = {0};
  if (move->from == NO_ID)
    return indices;
  VEC_EACH (index, move->notes->indices)
    add_index(&indices, *index);
  if (n->claims.has_neighbours)
    add_index(&indices, logic_subtract(l, n->claims.index, logic_number(l, 1)));
  VEC_EACH (ghost, n->system.ghosts.list)
    if (ghost->kind == GHOST_WITNESS && move->failure != NO_ID)
      add_index(&indices, ghost->term);
  return indices;
}

// What the invariant says of a state from which the move is taken.
static Term premise(Induction *n, const Move *move) {
  Logic *l = n->logic;
  Terms parts = {0}, indices = find_indices(n, move);
  VEC_PUSH(parts, move->guard);
  if (move->from != NO_ID)
    VEC_PUSH(parts, n->system.frame);
  for (uint32_t id = 0; move->from != NO_ID && id < n->claims.list.count; id++) {
    const Claim *claim = &n->claims.list.items[id];
    if (is_elsewhere(n, claim, move->from))
      continue;
    VEC_PUSH(parts, formula_of(n, id));
    for (uint32_t i = 0; claim->quantified && i < indices.count; i++)
      VEC_PUSH(parts, logic_replace(l, formula_of(n, id), &n->claims.index, &indices.items[i], 1));
  }
  VEC_FREE(indices);
  Term all = logic_all(l, &parts);
  VEC_FREE(parts);
  return all;
}

static void find_effect(Induction *n, const Move *move, Effect *effect) {
  for (uint32_t id = 0; id < n->claims.list.count; id++) {
    const Claim *claim = &n->claims.list.items[id];
    if (is_elsewhere(n, claim, move->to))
      continue;
    uint32_t before = effect->points.count;
    Term scope = system_after(&n->system, move, claim->scope);
    bool touched = move->from == NO_ID || scope != claim->scope;
    VEC_PUSH(effect->points, number_of_truth(n->logic, scope).term);
    VEC_EACH (coordinate, claim->summary.coordinates) {
      VEC_PUSH(effect->points, system_after(&n->system, move, *coordinate));
      touched |= VEC_LAST(effect->points) != *coordinate;
    }
    if (touched) {
      VEC_PUSH(effect->claims, id);
      VEC_PUSH(effect->scopes, scope);
    } else {
      effect->points.count = before;
    }
  }
}

static Term breaks_a_claim(void *context) {
  const Induction *n = context;
  const Effect *effect = n->effect;
  Logic *l = n->logic;
  Term broken = logic_truth(l, false);
  const Term *point = effect->points.items;
  for (uint32_t i = 0; i < effect->claims.count; i++) {
    const Summary *summary = &n->claims.list.items[effect->claims.items[i]].summary;
    Term outside = logic_not(l, summary_formula(summary, l, point + 1));
    broken = logic_or(l, broken, logic_and(l, effect->scopes.items[i], outside));
    point += 1 + summary->coordinates.count;
  }
  return broken;
}

// False if no claim could grow.
static bool admit(void *context, const int64_t *values) {
  Induction *n = context;
  uint64_t before = n->version;
  VEC_EACH (id, n->effect->claims) {
    Summary *summary = &n->claims.list.items[*id].summary;
    if (values[0] && summary_add(summary, &n->system.region, values + 1)) {
      n->formulas[*id] = NULL;
      n->version++;
    }
    values += 1 + summary->coordinates.count;
  }
  return n->version != before;
}

// Makes the claims include all that the move leads to. False if that could not be done.
static bool follow(Induction *n, const Move *move, Effect *effect) {
  effect->checked = n->version;
  n->effect = effect;
  logic_push(n->logic);
  logic_add_fact(n->logic, premise(n, move));
  bool done = logic_exhaust(n->logic, &(Sampler){&effect->points, n, breaks_a_claim, admit});
  logic_pop(n->logic);
  return done;
}

// The invariant only grows, so a failure that it allows now will never be excluded.
static void check_failures(Induction *n) {
  VEC_EACH (move, n->system.moves) {
    if (move->failure == NO_ID)
      continue;
    const FactsNode *node = layout_node(n->system.region.executor->layout, move->failure);
    if (!hopes_at_stake(n->hopes, node))
      continue;
    Products products = {0};
    ghosts_products(&n->system.ghosts, &products);
    VEC_EACH (product, move->notes->products)
      VEC_PUSH(products, *product);
    if (!products_refute(n->logic, &products, premise(n, move)))
      hopes_give_up(n->hopes, node);
    VEC_FREE(products);
  }
}

// The claims of a place come in the order of the places, with the one about numbers first.
static bool is_reached(const Induction *n, uint32_t place) {
  const Claim *claim = n->claims.list.items;
  while (claim->place != place)
    claim++;
  return claim->summary.parts.count;
}

static bool find_invariant(Induction *n) {
  const System *system = &n->system;
  find_effect(n, &system->start, &n->effects[system->moves.count]);
  if (!follow(n, &system->start, &n->effects[system->moves.count]))
    return false;
  for (uint64_t before = 0; before != n->version && n->hopes->count;) {
    before = n->version;
    for (uint32_t id = 0; id < system->moves.count; id++) {
      const Move *move = &system->moves.items[id];
      Effect *effect = &n->effects[id];
      if (move->to == NO_ID || effect->checked == n->version || !is_reached(n, move->from))
        continue;
      if (!effect->checked)
        find_effect(n, move, effect);
      if (!follow(n, move, effect))
        return false;
    }
    check_failures(n);
  }
  return true;
}

static bool is_kept_by(Induction *n, Term invariant, const Move *move) {
  Logic *l = n->logic;
  Term broken = logic_not(l, system_after(&n->system, move, invariant));
  return logic_refutes(l, logic_and(l, premise(n, move), broken));
}

static bool is_inductive(Induction *n) {
  Term invariant = n->system.frame;
  for (uint32_t id = 0; id < n->claims.list.count; id++)
    invariant = logic_and(n->logic, invariant, claim_formula(&n->claims.list.items[id], n->logic));
  bool holds = is_kept_by(n, invariant, &n->system.start);
  VEC_EACH (move, n->system.moves)
    holds = holds && (move->to == NO_ID || is_kept_by(n, invariant, move));
  return holds;
}

static bool prove(Induction *n, Term known) {
  uint32_t effects = n->system.moves.count + 1;
  claims_init(&n->claims, &n->system);
  n->effects = ALLOC(Effect, effects);
  n->formulas = ALLOC(Term, n->claims.list.count);
  logic_push(n->logic);
  logic_add_fact(n->logic, known);
  // The last round of the search changed nothing, so its check of the failures stands.
  bool proved = find_invariant(n) && (!n->hopes->count || is_inductive(n));
  logic_pop(n->logic);
  for (Effect *effect = n->effects; effect < n->effects + effects; effect++) {
    VEC_FREE(effect->claims);
    VEC_FREE(effect->scopes);
    VEC_FREE(effect->points);
  }
  free(n->effects);
  free(n->formulas);
  claims_free(&n->claims);
  return proved;
}

bool induction_cover(Executor *executor, const Crowd *entry, Hopes *hopes) {
  Induction n = {.logic = executor->logic, .hopes = hopes, .version = 1};
  bool covered = system_init(&n.system, executor, entry) && prove(&n, entry->guard);
  system_free(&n.system);
  return covered;
}
