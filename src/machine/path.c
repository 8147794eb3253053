// A path condition is stored as the sorted list of its conditions, beside the terms.
//
// Conditions that share no variable, directly or through others, do not affect each other. So a
// question is put only to the conditions connected with it, and answers are remembered.
#include "machine/path.h"

#include "base/ids.h"
#include "base/map.h"
#include "base/sort.h"
#include "ir/eval.h"
#include "machine/bitvec.h"

enum { MOST_REMEMBERED = 1 << 21 };
#define COMPLETE UINT64_MAX

typedef struct Path {
  Constraints base;
  Bitvec solver;
  Map assumed;         // from a path and a condition to the result, plus one
  Map satisfiable;     // from a connected set of conditions to 0 or 1
  Intern enumerations; // of values, each followed by COMPLETE or the limit that it had
  Map enumerated;      // from a path and a term to one of those
  IdVec all, part, variables, own;
  SymModel model;
} Path;

static void unpack(const Path *path, ConstraintId id, IdVec *conditions) {
  const Blobs *blobs = path->base.syms->blobs;
  VEC_RESIZE(*conditions, id ? blobs_size(blobs, id) / sizeof(SymId) : 0);
  if (id)
    memcpy(conditions->items, blobs_bytes(blobs, id), blobs_size(blobs, id));
}

static ConstraintId pack(Path *path, IdVec *conditions) {
  if (!conditions->count)
    return CONSTRAINT_TRUE;
  VEC_SORT(*conditions, sort_compare_ids);
  return blobs_intern(path->base.syms, conditions->items, conditions->count * sizeof(SymId));
}

static bool share_an_id(const IdVec *a, const IdVec *b) {
  VEC_EACH (id, *a)
    if (ids_have(ids_list(b), *id))
      return true;
  return false;
}

// Moves from `all` to `part` the conditions that are connected with `variables`.
static void take_connected(Path *path) {
  path->part.count = 0;
  for (uint32_t known = 0; known != path->variables.count;) {
    known = path->variables.count;
    for (uint32_t i = path->all.count; i-- > 0;) {
      SymId condition = path->all.items[i];
      path->own.count = 0;
      sym_variables(path->base.syms, condition, &path->own);
      if (!share_an_id(&path->own, &path->variables))
        continue;
      sym_variables(path->base.syms, condition, &path->variables);
      VEC_PUSH(path->part, condition);
      path->all.items[i] = VEC_LAST(path->all);
      path->all.count--;
    }
  }
}

static void split(Path *path, ConstraintId known, const SymId *terms, uint32_t count) {
  unpack(path, known, &path->all);
  path->solver.effort += count + 2 * (uint64_t)path->all.count;
  path->variables.count = 0;
  for (uint32_t i = 0; i < count; i++)
    sym_variables(path->base.syms, terms[i], &path->variables);
  take_connected(path);
}

// Whether `part` may hold together with `condition`. An undecided question counts as yes.
static bool may_hold(Path *path, SymId condition) {
  IdVec question = {0};
  VEC_EACH (known, path->part)
    VEC_PUSH(question, *known);
  VEC_PUSH(question, condition);
  ConstraintId key = pack(path, &question);
  uint32_t answer = map_get(&path->satisfiable, key);
  if (answer == NO_ID) {
    answer = bitvec_solve(&path->solver, &question, &path->model) != BITVEC_UNSAT;
    map_put(&path->satisfiable, key, answer);
  }
  VEC_FREE(question);
  return answer;
}

// Whether `strong` implies `weak` because it bounds the same term in the same way, but tighter.
static bool tightens(const Syms *syms, SymId strong, SymId weak) {
  Sym s = sym_get(syms, strong), w = sym_get(syms, weak);
  if (s.kind != SYM_COMPARE || w.kind != SYM_COMPARE || s.a != w.a)
    return false;
  Sym tight = sym_get(syms, s.b), loose = sym_get(syms, w.b);
  return tight.kind == SYM_CONST && loose.kind == SYM_CONST &&
         (s.sub == IR_EQ || (s.sub == w.sub && s.sub != IR_NE)) &&
         ir_eval_compare((IrPredicate)w.sub, tight.width, tight.value, loose.value);
}

static ConstraintId conjoin(Path *path, ConstraintId known, SymId condition) {
  split(path, known, &condition, 1);
  if (!may_hold(path, condition))
    return CONSTRAINT_FALSE;
  if (!may_hold(path, sym_not(path->base.syms, condition)))
    return known;
  VEC_EACH (other, path->part)
    if (*other != condition && !tightens(path->base.syms, condition, *other))
      VEC_PUSH(path->all, *other);
  VEC_PUSH(path->all, condition);
  return pack(path, &path->all);
}

static ConstraintId path_assume(Constraints *self, ConstraintId known, SymId condition) {
  Path *path = (Path *)self;
  uint32_t remembered = map_get(&path->assumed, map_pair(known, condition));
  if (remembered != NO_ID)
    return remembered - 1;
  if (path->assumed.count > MOST_REMEMBERED)
    map_free(&path->assumed);
  ConstraintId result = conjoin(path, known, condition);
  map_put(&path->assumed, map_pair(known, condition), result + 1);
  return result;
}

static uint64_t last_word(const InternEntry *entry) {
  return ((const uint64_t *)entry->bytes)[entry->size / sizeof(uint64_t) - 1];
}

static uint32_t path_enumerate(Constraints *self, ConstraintId known, SymId term, uint64_t *values,
                               uint32_t limit, bool *complete) {
  Path *path = (Path *)self;
  split(path, known, &term, 1);
  uint64_t key = map_pair(pack(path, &path->part), term);
  uint32_t id = map_get(&path->enumerated, key);
  if (id == NO_ID || last_word(&path->enumerations.entries.items[id]) < limit) {
    uint64_t *found = ALLOC(uint64_t, (size_t)limit + 1);
    uint32_t count = bitvec_enumerate(&path->solver, &path->part, term, found, limit, complete);
    found[count] = *complete ? COMPLETE : limit;
    id = intern_add(&path->enumerations, found, ((size_t)count + 1) * sizeof *found, NULL);
    map_put(&path->enumerated, key, id);
    free(found);
  }
  const InternEntry *entry = &path->enumerations.entries.items[id];
  const uint64_t *stored = entry->bytes;
  uint32_t count = (uint32_t)(entry->size / sizeof *stored) - 1;
  *complete = stored[count] == COMPLETE && count <= limit;
  count = MIN(count, limit);
  memcpy(values, stored, count * sizeof *values);
  return count;
}

// The conditions that are dropped can be satisfied whatever the remaining variables are.
static ConstraintId path_project(Constraints *self, ConstraintId known, const SymId *terms,
                                 uint32_t count) {
  Path *path = (Path *)self;
  if (known == CONSTRAINT_TRUE)
    return known;
  split(path, known, terms, count);
  return path->all.count ? pack(path, &path->part) : known;
}

static void path_variables(Constraints *self, ConstraintId known, IdVec *variables) {
  Path *path = (Path *)self;
  unpack(path, known, &path->all);
  VEC_EACH (condition, path->all)
    sym_variables(self->syms, *condition, variables);
}

bool path_solve(Constraints *self, ConstraintId known, SymModel *model) {
  Path *path = (Path *)self;
  unpack(path, known, &path->all);
  while (path->all.count) {
    path->variables.count = 0;
    sym_variables(self->syms, path->all.items[0], &path->variables);
    take_connected(path);
    if (!path->part.count || bitvec_solve(&path->solver, &path->part, &path->model) != BITVEC_SAT)
      return false;
    VEC_EACH (binding, path->model)
      VEC_PUSH(*model, *binding);
  }
  return true;
}

uint64_t path_z3_queries(const Constraints *self) {
  return ((const Path *)self)->solver.z3_queries;
}

uint64_t path_effort(const Constraints *self) { return ((const Path *)self)->solver.effort; }

static Constraints *path_create(Syms *syms, Budget *budget) {
  Path *path = ALLOC(Path, 1);
  path->base = (Constraints){&PATH_DOMAIN, syms};
  path->solver = (Bitvec){.syms = syms, .budget = budget};
  return &path->base;
}

static void path_destroy(Constraints *self) {
  Path *path = (Path *)self;
  bitvec_free(&path->solver);
  map_free(&path->assumed);
  map_free(&path->satisfiable);
  map_free(&path->enumerated);
  intern_free(&path->enumerations);
  VEC_FREE(path->all);
  VEC_FREE(path->part);
  VEC_FREE(path->variables);
  VEC_FREE(path->own);
  VEC_FREE(path->model);
  free(path);
}

const ConstraintDomain PATH_DOMAIN = {.create = path_create,
                                      .destroy = path_destroy,
                                      .assume = path_assume,
                                      .enumerate = path_enumerate,
                                      .project = path_project,
                                      .variables = path_variables};
