// Each operation is a Question, which is worked on under diagram_try. One that is abandoned gets an
// answer that allows more values, or claims less coverage. Answers are remembered: the same few
// questions come up in every interleaving.
#include "explore/bdd_domain.h"

#include "base/union_find.h"
#include "explore/diagram_widen.h"
#include "explore/factors.h"

typedef struct Sets {
  Constraints base;
  Factors factors;
  Budget *budget;
  Landmarks landmarks;
  Map assumed;    // from a constraint and a condition to the result, plus one
  Map implied;    // from a constraint and a factor to 0 or 1
  Map enumerated; // from a constraint and a term to a place in `values`
  // For each enumeration: its limit, its length, whether it is complete, and its values.
  VEC(uint64_t) values;
  Intern groups;     // of terms that are projected together; see Question.group
  IdVec projections; // by group
  IdVec ids, group, variables, leaders;
  Map owners; // from a variable to the first term that has it
} Sets;

typedef struct Question {
  Sets *sets;
  Bench bench;
  ConstraintId known, other, answer;
  SymId term;
  FactorId factor;
  const IdVec *group; // a constraint, then pairs of a term and the variable that it becomes
  uint32_t limit;
  bool cheaply, widen, holds;
} Question;

static bool ask(Question *q, void (*work)(void *question)) {
  q->bench = (Bench){.factors = &q->sets->factors};
  q->sets->ids.count = 0;
  return !budget_spent(q->sets->budget) &&
         diagram_try(q->sets->factors.diagrams, q->sets->budget, work, q);
}

static void answer_with(Question *q, Diagram set) {
  bench_split(&q->bench, set, &q->sets->ids);
  q->answer = factors_conjoin(&q->sets->factors, &q->sets->ids);
}

static void work_assume(void *question) {
  Question *q = question;
  bench_admit(&q->bench, q->term);
  Diagram before = bench_gather(&q->bench, q->known, &q->sets->ids);
  Diagram condition = bench_evaluate(&q->bench, q->term, before).bits[0];
  Diagram after = diagram_and(q->sets->factors.diagrams, before, condition);
  if (after == DIAGRAM_FALSE)
    q->answer = CONSTRAINT_FALSE;
  else if (after != before)
    answer_with(q, after);
}

static ConstraintId sets_assume(Constraints *self, ConstraintId known, SymId condition) {
  Sets *sets = (Sets *)self;
  uint32_t remembered = map_get(&sets->assumed, map_pair(known, condition));
  if (remembered != NO_ID)
    return remembered - 1;
  landmarks_note(&sets->landmarks, self->syms, condition);
  Question q = {sets, .known = known, .answer = known, .term = condition};
  ask(&q, work_assume);
  map_put(&sets->assumed, map_pair(known, condition), q.answer + 1);
  return q.answer;
}

// Lists the values in ascending order, given their bits from `bit` up.
static void list_values(Question *q, const Circuit *word, Diagram set, unsigned bit,
                        uint64_t value) {
  Diagrams *d = q->sets->factors.diagrams;
  if (set == DIAGRAM_FALSE || !q->limit)
    return;
  if (!bit--) {
    VEC_PUSH(q->sets->values, value);
    q->limit--;
    return;
  }
  list_values(q, word, diagram_and(d, set, diagram_not(d, word->bits[bit])), bit, value);
  list_values(q, word, diagram_and(d, set, word->bits[bit]), bit, value | UINT64_C(1) << bit);
}

static void work_enumerate(void *question) {
  Question *q = question;
  Diagrams *d = q->sets->factors.diagrams;
  bench_admit(&q->bench, q->term);
  Diagram set = bench_gather(&q->bench, q->known, NULL);
  Circuit value = bench_evaluate(&q->bench, q->term, set);
  SlotSet sources = (SlotSet)ir_mask(q->bench.count);
  Circuit word = circuit_slot(bench_new_slot(&q->bench, value.width), value.width);
  set = diagram_and(d, set, circuit_compare(d, IR_EQ, &word, &value));
  list_values(q, &word, diagram_forget(d, set, sources), word.width, 0);
}

static uint32_t sets_enumerate(Constraints *self, ConstraintId known, SymId term, uint64_t *values,
                               uint32_t limit, bool *complete) {
  enum { LIMIT, COUNT, COMPLETE, FIRST };
  Sets *sets = (Sets *)self;
  uint32_t start = map_get(&sets->enumerated, map_pair(known, term));
  if (start == NO_ID || sets->values.items[start + LIMIT] != limit) {
    start = sets->values.count;
    map_put(&sets->enumerated, map_pair(known, term), start);
    VEC_RESIZE(sets->values, (size_t)start + FIRST);
    Question q = {sets, .known = known, .term = term, .limit = limit + 1};
    bool done = ask(&q, work_enumerate);
    sets->values.items[start + LIMIT] = limit;
    sets->values.items[start + COUNT] = MIN(sets->values.count - start - FIRST, limit);
    sets->values.items[start + COMPLETE] = done && q.limit;
  }
  const uint64_t *entry = sets->values.items + start;
  *complete = entry[COMPLETE];
  memcpy(values, entry + FIRST, entry[COUNT] * sizeof *values);
  return (uint32_t)entry[COUNT];
}

// A term that is a variable keeps its slot. Done cheaply, the other terms may have any value.
static void work_project(void *question) {
  Question *q = question;
  Diagrams *d = q->sets->factors.diagrams;
  const uint32_t *group = q->group->items;
  SymId names[DIAGRAM_SLOTS] = {0};
  for (uint32_t i = 1; i < q->group->count; i += 2)
    if (!q->cheaply || !sym_get(q->sets->base.syms, group[i]).a)
      bench_admit(&q->bench, group[i]);
  Diagram care = bench_gather(&q->bench, group[0], NULL), set = care;
  for (uint32_t i = 1; i < q->group->count; i += 2) {
    if (!sym_get(q->sets->base.syms, group[i]).a) {
      names[bench_slot(&q->bench, group[i])] = group[i + 1];
    } else if (!q->cheaply) {
      Circuit value = bench_evaluate(&q->bench, group[i], care);
      unsigned slot = bench_new_slot(&q->bench, value.width);
      Circuit word = circuit_slot(slot, value.width);
      set = diagram_and(d, set, circuit_compare(d, IR_EQ, &word, &value));
      names[slot] = group[i + 1];
    }
  }
  memcpy(q->bench.variables, names, sizeof names);
  answer_with(q, set);
}

static ConstraintId project_group(Sets *sets) {
  bool is_new;
  uint32_t id =
      intern_add(&sets->groups, sets->group.items, sets->group.count * sizeof(uint32_t), &is_new);
  if (is_new) {
    Question q = {sets, .group = &sets->group, .answer = CONSTRAINT_TRUE};
    q.cheaply = !ask(&q, work_project);
    if (q.cheaply)
      ask(&q, work_project);
    VEC_PUSH(sets->projections, q.answer);
  }
  return sets->projections.items[id];
}

// Puts the next item, which has these variables, in one group with the earlier ones that have any.
static void link_item(Sets *sets, const SymId *variables, uint32_t count) {
  uint32_t item = sets->leaders.count;
  VEC_PUSH(sets->leaders, item);
  for (uint32_t i = 0; i < count; i++) {
    uint32_t owner = map_get(&sets->owners, variables[i]);
    if (owner == NO_ID)
      map_put(&sets->owners, variables[i], item);
    else
      union_find_unite(sets->leaders.items, owner, item);
  }
}

// Terms and factors fall into groups that share no variable, and each is projected by itself. A
// group without a term can be satisfied whatever the others are, and is dropped.
static ConstraintId sets_project(Constraints *self, ConstraintId known, const SymId *terms,
                                 uint32_t count) {
  Sets *sets = (Sets *)self;
  FactorList old = factors_of(&sets->factors, known);
  IdVec result = {0};
  sets->leaders.count = 0;
  for (uint32_t i = 0; i < count; i++) {
    sets->variables.count = 0;
    sym_variables(self->syms, terms[i], &sets->variables);
    link_item(sets, sets->variables.items, sets->variables.count);
  }
  for (uint32_t i = 0; i < old.count; i++) {
    const Factor *factor = factors_get(&sets->factors, old.items[i]);
    link_item(sets, factor->variables, factor->count);
  }
  map_free(&sets->owners);
  for (uint32_t leader = 0; leader < count; leader++) {
    if (union_find_root(sets->leaders.items, leader) != leader)
      continue;
    sets->ids.count = sets->group.count = 0;
    for (uint32_t i = 0; i < old.count; i++)
      if (union_find_root(sets->leaders.items, count + i) == leader)
        VEC_PUSH(sets->ids, old.items[i]);
    VEC_PUSH(sets->group, factors_conjoin(&sets->factors, &sets->ids));
    for (uint32_t i = leader; i < count; i++) {
      if (union_find_root(sets->leaders.items, i) != leader)
        continue;
      VEC_PUSH(sets->group, terms[i]);
      VEC_PUSH(sets->group, sym_position(self->syms, i, sym_get(self->syms, terms[i]).width));
    }
    FactorList projected = factors_of(&sets->factors, project_group(sets));
    for (uint32_t i = 0; i < projected.count; i++)
      VEC_PUSH(result, projected.items[i]);
  }
  ConstraintId id = factors_conjoin(&sets->factors, &result);
  VEC_FREE(result);
  return id;
}

static void work_implies(void *question) {
  Question *q = question;
  Diagram whole = bench_place(&q->bench, q->factor);
  q->holds =
      diagram_implies(q->sets->factors.diagrams, bench_gather(&q->bench, q->known, NULL), whole);
}

static bool implies(Sets *sets, ConstraintId known, FactorId factor) {
  if (factors_has(factors_of(&sets->factors, known), factor))
    return true;
  uint32_t holds = map_get(&sets->implied, map_pair(known, factor));
  if (holds == NO_ID) {
    Question q = {sets, .known = known, .factor = factor};
    ask(&q, work_implies);
    map_put(&sets->implied, map_pair(known, factor), holds = q.holds);
  }
  return holds;
}

static bool sets_cover(Constraints *self, ConstraintId whole, ConstraintId part) {
  FactorList list = factors_of(&((Sets *)self)->factors, whole);
  for (uint32_t i = 0; i < list.count; i++)
    if (!implies((Sets *)self, part, list.items[i]))
      return false;
  return true;
}

// The conjunction of the factors of `own` that `other` lacks.
static Diagram place_differing(Question *q, ConstraintId own, ConstraintId other) {
  FactorList list = factors_of(&q->sets->factors, own);
  Diagram set = DIAGRAM_TRUE;
  for (uint32_t i = 0; i < list.count; i++)
    if (!factors_has(factors_of(&q->sets->factors, other), list.items[i]))
      set = diagram_and(q->sets->factors.diagrams, set, bench_place(&q->bench, list.items[i]));
  return set;
}

static void work_merge(void *question) {
  Question *q = question;
  Sets *sets = q->sets;
  Diagrams *d = sets->factors.diagrams;
  Diagram old = place_differing(q, q->known, q->other);
  Diagram next = place_differing(q, q->other, q->known);
  DiagramWidening how = {&sets->landmarks, q->bench.widths, q->bench.count, !q->cheaply};
  Diagram set = q->widen ? diagram_widen(d, &how, old, next) : diagram_or(d, old, next);
  FactorList list = factors_of(&sets->factors, q->known);
  for (uint32_t i = 0; i < list.count; i++) {
    if (factors_has(factors_of(&sets->factors, q->other), list.items[i])) {
      VEC_PUSH(sets->ids, list.items[i]);
    } else if (q->widen) {
      Diagram factor = bench_place(&q->bench, list.items[i]);
      set = diagram_implies(d, next, factor) ? diagram_and(d, set, factor) : set;
    }
  }
  answer_with(q, set);
}

// The coarsest widening: the factors of `stored` that still hold.
static ConstraintId keep_stable(Sets *sets, ConstraintId stored, ConstraintId arriving) {
  FactorList list = factors_of(&sets->factors, stored);
  sets->group.count = 0;
  for (uint32_t i = 0; i < list.count; i++)
    if (implies(sets, arriving, list.items[i]))
      VEC_PUSH(sets->group, list.items[i]);
  return factors_conjoin(&sets->factors, &sets->group);
}

// A union loses nothing, and lets two states together cover a third.
static ConstraintId sets_merge(Constraints *self, ConstraintId stored, ConstraintId arriving,
                               bool widen) {
  Question q = {(Sets *)self, .known = stored, .other = arriving, .answer = arriving,
                .widen = widen};
  if (ask(&q, work_merge) || !widen)
    return q.answer;
  q.cheaply = true;
  return ask(&q, work_merge) ? q.answer : keep_stable(q.sets, stored, arriving);
}

static Constraints *sets_create(Syms *syms, Budget *budget) {
  Sets *sets = ALLOC(Sets, 1);
  sets->base = (Constraints){&BDD_DOMAIN, syms};
  sets->budget = budget;
  factors_open(&sets->factors, syms);
  return &sets->base;
}

static void sets_destroy(Constraints *self) {
  Sets *sets = (Sets *)self;
  factors_close(&sets->factors);
  map_free(&sets->assumed);
  map_free(&sets->implied);
  map_free(&sets->enumerated);
  intern_free(&sets->groups);
  VEC_FREE(sets->values);
  VEC_FREE(sets->projections);
  VEC_FREE(sets->ids);
  VEC_FREE(sets->group);
  VEC_FREE(sets->variables);
  VEC_FREE(sets->leaders);
  free(sets);
}

const ConstraintDomain BDD_DOMAIN = {.create = sets_create,
                                     .destroy = sets_destroy,
                                     .assume = sets_assume,
                                     .enumerate = sets_enumerate,
                                     .project = sets_project,
                                     .renames = true,
                                     .covers = sets_cover,
                                     .merge = sets_merge};
