// Stores factors and conjunctions once each, and moves diagrams between factors and a bench.
#include "explore/factors.h"

#include "base/sort.h"

void factors_open(Factors *factors, const Syms *syms) {
  *factors = (Factors){.diagrams = diagrams_open(), .syms = syms};
  intern_add(&factors->conjunctions, "", 0, NULL); // CONSTRAINT_TRUE
}

void factors_close(Factors *factors) {
  diagrams_close(factors->diagrams);
  intern_free(&factors->factors);
  intern_free(&factors->conjunctions);
}

const Factor *factors_get(const Factors *factors, FactorId id) {
  return factors->factors.entries.items[id].bytes;
}

FactorList factors_of(const Factors *factors, ConstraintId id) {
  const InternEntry *entry = &factors->conjunctions.entries.items[id];
  return (FactorList){entry->bytes, (uint32_t)(entry->size / sizeof(FactorId))};
}

bool factors_has(FactorList list, FactorId id) {
  return bsearch(&id, list.items, list.count, sizeof id, sort_compare_ids);
}

ConstraintId factors_conjoin(Factors *factors, IdVec *ids) {
  if (!ids->count)
    return CONSTRAINT_TRUE;
  VEC_SORT(*ids, sort_compare_ids);
  return intern_add(&factors->conjunctions, ids->items, ids->count * sizeof(FactorId), NULL);
}

static unsigned find_slot(const Bench *bench, SymId variable) {
  unsigned slot = 0;
  while (slot < bench->count && bench->variables[slot] != variable)
    slot++;
  return slot;
}

unsigned bench_new_slot(Bench *bench, unsigned width) {
  if (bench->count >= DIAGRAM_SLOTS)
    diagram_abandon(bench->factors->diagrams);
  bench->variables[bench->count] = 0;
  bench->widths[bench->count] = (uint8_t)width;
  return bench->count++;
}

unsigned bench_slot(Bench *bench, SymId variable) {
  unsigned slot = find_slot(bench, variable);
  if (slot == bench->count) {
    bench_new_slot(bench, sym_get(bench->factors->syms, variable).width);
    bench->variables[slot] = variable;
  }
  return slot;
}

void bench_admit(Bench *bench, SymId term) {
  if (!term)
    return;
  Sym sym = sym_get(bench->factors->syms, term);
  if (!sym.a && sym.kind != SYM_CONST)
    bench_slot(bench, term);
  bench_admit(bench, sym.a);
  bench_admit(bench, sym.b);
  bench_admit(bench, sym.c);
}

Diagram bench_place(Bench *bench, FactorId id) {
  const Factor *factor = factors_get(bench->factors, id);
  uint8_t to[DIAGRAM_SLOTS] = {0};
  for (uint32_t i = 0; i < factor->count; i++)
    to[i] = (uint8_t)bench_slot(bench, factor->variables[i]);
  return diagram_move(bench->factors->diagrams, factor->set, to, factor->count);
}

Diagram bench_gather(Bench *bench, ConstraintId known, IdVec *rest) {
  FactorList list = factors_of(bench->factors, known);
  Diagram set = DIAGRAM_TRUE;
  for (uint32_t i = 0; i < list.count; i++) {
    const Factor *factor = factors_get(bench->factors, list.items[i]);
    bool concerned = false;
    for (uint32_t j = 0; j < factor->count; j++)
      concerned |= find_slot(bench, factor->variables[j]) < bench->count;
    if (concerned)
      set = diagram_and(bench->factors->diagrams, set, bench_place(bench, list.items[i]));
    else if (rest)
      VEC_PUSH(*rest, list.items[i]);
  }
  return set;
}

// A product of whole words is too large, but not one of words that are known to be small.
static void simplify(Diagrams *d, Circuit *word, Diagram care) {
  for (unsigned i = 0; i < word->width; i++)
    word->bits[i] = diagram_simplify(d, word->bits[i], care);
}

Circuit bench_evaluate(Bench *bench, SymId term, Diagram care) {
  Diagrams *d = bench->factors->diagrams;
  Sym sym = sym_get(bench->factors->syms, term);
  if (!sym.a)
    return sym.kind == SYM_CONST ? circuit_constant(sym.value, sym.width)
                                 : circuit_slot(bench_slot(bench, term), sym.width);
  Circuit a = bench_evaluate(bench, sym.a, care);
  if (sym.kind == SYM_CAST)
    return circuit_cast((IrCast)sym.sub, &a, sym.width);
  Circuit b = bench_evaluate(bench, sym.b, care);
  if (sym.kind == SYM_SELECT) {
    Circuit c = bench_evaluate(bench, sym.c, care);
    return circuit_select(d, a.bits[0], &b, &c);
  }
  if (sym.kind == SYM_COMPARE)
    return (Circuit){1, {circuit_compare(d, (IrPredicate)sym.sub, &a, &b)}};
  if (sym.sub >= IR_MUL && sym.sub <= IR_ASHR) {
    simplify(d, &a, care);
    simplify(d, &b, care);
  }
  return sym.kind == SYM_BINARY ? circuit_binary(d, (IrBinary)sym.sub, &a, &b)
                                : (Circuit){1, {circuit_overflows(d, (IrBinary)sym.sub, &a, &b)}};
}

// `set` speaks only of these slots.
static void add_factor(Bench *bench, Diagram set, SlotSet slots, IdVec *ids) {
  if (set == DIAGRAM_TRUE)
    return;
  Factor factor = {.count = (uint32_t)__builtin_popcount(slots)};
  uint8_t to[DIAGRAM_SLOTS] = {0};
  unsigned spare = factor.count;
  for (unsigned slot = 0; slot < bench->count; slot++) {
    if (!(slots >> slot & 1)) {
      to[slot] = (uint8_t)spare++;
      continue;
    }
    for (unsigned other = 0; other < bench->count; other++)
      if (slots >> other & 1 && bench->variables[other] < bench->variables[slot])
        to[slot]++;
    factor.variables[to[slot]] = bench->variables[slot];
  }
  factor.set = diagram_move(bench->factors->diagrams, set, to, bench->count);
  bool is_new;
  VEC_PUSH(*ids, intern_add(&bench->factors->factors, &factor,
                            offsetof(Factor, variables) + factor.count * sizeof(SymId), &is_new));
  if (is_new)
    diagram_keep(factor.set);
}

// Only single variables are split off: looking for larger groups would cost more than it saves.
void bench_split(Bench *bench, Diagram set, IdVec *ids) {
  Diagrams *d = bench->factors->diagrams;
  SlotSet left = 0;
  for (unsigned slot = 0; slot < bench->count; slot++)
    left |= bench->variables[slot] ? 1U << slot : 0;
  set = diagram_forget(d, set, (SlotSet)ir_mask(bench->count) & ~left);
  for (unsigned slot = 0; slot < bench->count; slot++) {
    SlotSet one = left & 1U << slot;
    if (!one || one == left)
      continue;
    Diagram own = diagram_forget(d, set, left & ~one), rest = diagram_forget(d, set, one);
    if (diagram_and(d, own, rest) != set)
      continue;
    add_factor(bench, own, one, ids);
    set = rest;
    left &= ~one;
  }
  add_factor(bench, set, left, ids);
}
