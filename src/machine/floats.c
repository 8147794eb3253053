// Floating-point operations on unknown values.
//
// A comparison is an exact term over the bit patterns, so two tests of one value agree. An integer
// that has few possible values is converted value by value. Any other result is a guess, and a
// concrete run of the same path computes the real one.
#include "ir/eval.h"
#include "machine/internal.h"

enum { MOST_CONVERTED = 16 };
enum { EQUAL = 1, GREATER = 2, LESS = 4, UNORDERED = 8 }; // see IR_FCOMPARE

static SymId magnitude(Syms *syms, SymId pattern, unsigned width) {
  return sym_binary(syms, IR_AND, pattern, sym_const(syms, ir_mask(width) >> 1, width));
}

static SymId is_not_a_number(Syms *syms, SymId pattern, unsigned width) {
  uint64_t infinity = width == 32 ? UINT64_C(0xff) << 23 : UINT64_C(0x7ff) << 52;
  return sym_compare(syms, IR_UGT, magnitude(syms, pattern, width),
                     sym_const(syms, infinity, width));
}

// A signed integer that is ordered as the numbers are. Both zeros get 0.
static SymId rank(Syms *syms, SymId pattern, unsigned width) {
  SymId zero = sym_const(syms, 0, width);
  return sym_select(syms, sym_compare(syms, IR_SLT, pattern, zero),
                    sym_binary(syms, IR_SUB, zero, magnitude(syms, pattern, width)), pattern);
}

SymId floats_compare(Syms *syms, unsigned outcomes, SymId a, SymId b) {
  static const IrPredicate PREDICATES[] = {
      [EQUAL] = IR_EQ, [GREATER] = IR_SGT,      [GREATER | EQUAL] = IR_SGE,
      [LESS] = IR_SLT, [LESS | EQUAL] = IR_SLE, [LESS | GREATER] = IR_NE};
  unsigned width = sym_get(syms, a).width, order = outcomes & (EQUAL | GREATER | LESS);
  SymId ordered =
      order && order < COUNT_OF(PREDICATES)
          ? sym_compare(syms, PREDICATES[order], rank(syms, a, width), rank(syms, b, width))
          : sym_const(syms, order != 0, 1);
  SymId unordered =
      sym_binary(syms, IR_OR, is_not_a_number(syms, a, width), is_not_a_number(syms, b, width));
  return outcomes & UNORDERED ? sym_binary(syms, IR_OR, unordered, ordered)
                              : sym_binary(syms, IR_AND, sym_not(syms, unordered), ordered);
}

static bool has_few_values(Machine *m, SymId term) {
  Constraints *constraints = m->config.constraints;
  uint64_t values[MOST_CONVERTED];
  bool complete = false;
  if (constraints)
    constraints->domain->enumerate(constraints, m->constraint, term, values, MOST_CONVERTED,
                                   &complete);
  return complete;
}

bool floats_symbolic(Machine *m, Thread *thread, Word a, Word b, Word *result) {
  const IrInst *inst = m->ops[thread->pc].inst;
  uint32_t depends = a.depends | b.depends;
  if (word_is_pending(m, a) || word_is_pending(m, b))
    return word_fix(m, thread, word_is_pending(m, a) ? a : b, &result->bits);
  if ((inst->sub == IR_FROM_SIGNED || inst->sub == IR_FROM_UNSIGNED) && has_few_values(m, a.term)) {
    *result = (Word){.depends = depends};
    return word_fix(m, thread, a, &a.bits) &&
           ir_eval_float(inst, a.bits, 0, &result->bits) == IR_EVAL_OK;
  }
  SymId term = inst->sub == IR_FCOMPARE
                   ? floats_compare(m->config.syms, inst->id, word_term(m, a, inst->a.width),
                                    word_term(m, b, inst->a.width))
                   : word_variable(m, thread, inst->width, IR_SOURCE_GUESS).term;
  *result = word_of(m, thread, term, depends);
  return true;
}
