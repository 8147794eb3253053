// Computation on terms, pointer arithmetic, and what happens where a result is undefined.
#include "ir/eval.h"
#include "machine/internal.h"

void arithmetic_undefined(Machine *m, Thread *thread, bool division_by_zero) {
  if (division_by_zero)
    machine_stop(m, thread, STOP_FAULT, "division by zero", 0);
  else if (m->config.code->program->unbounded_integers)
    machine_stop(m, thread, STOP_LIMIT, "computes a number that needs more than 64 bits", 0);
  else
    machine_stop(m, thread, STOP_DISCARD, NULL, 0);
}

// Finds out whether the condition `bad` holds. False if the thread has stopped or stalled.
static bool test(Machine *m, Thread *thread, SymId bad, uint32_t depends, bool *holds) {
  Sym sym = sym_get(m->config.syms, bad);
  *holds = false;
  if (sym.pending)
    return weak_predict(m, thread, sym_not(m->config.syms, bad), depends);
  // What is left in a concrete machine is a guess, and that is as good a guess as any.
  if (!m->config.constraints && sym.kind != SYM_CONST)
    return true;
  return word_decide(m, thread, bad, holds);
}

static SymId equals(Syms *syms, SymId term, uint64_t value) {
  return sym_compare(syms, IR_EQ, term, sym_const(syms, value, sym_get(syms, term).width));
}

// When `a op b` is undefined, division by zero aside; 0 if it never is.
static SymId overflow_condition(Syms *syms, const Op *op, SymId a, SymId b) {
  uint64_t ones = ir_mask(op->width);
  if (op->sub <= IR_MUL && op->flags & IR_NO_OVERFLOW)
    return sym_overflows(syms, (IrBinary)op->sub, a, b);
  if (op->sub >= IR_SHL && op->sub <= IR_ASHR)
    return sym_compare(syms, IR_UGE, b, sym_const(syms, op->width, op->width));
  if (op->sub == IR_SDIV || op->sub == IR_SREM)
    return sym_binary(syms, IR_AND, equals(syms, a, (ones >> 1) + 1), equals(syms, b, ones));
  return 0;
}

static bool binary_is_defined(Machine *m, Thread *thread, const Op *op, SymId a, SymId b,
                              uint32_t depends) {
  Syms *syms = m->config.syms;
  bool by_zero = false, overflows = false;
  if (op->sub >= IR_UDIV && op->sub <= IR_SREM &&
      !test(m, thread, equals(syms, b, 0), depends, &by_zero))
    return false;
  SymId condition = by_zero ? 0 : overflow_condition(syms, op, a, b);
  if (condition && !test(m, thread, condition, depends, &overflows))
    return false;
  if (by_zero || overflows)
    arithmetic_undefined(m, thread, by_zero);
  return !by_zero && !overflows;
}

// Nothing follows an address once it is part of a term, so its object counts as having escaped.
static void enter_term(Machine *m, Word operand) {
  if (!operand.term)
    instance_publish(m, operand);
}

// Some instance whose address is in the term and that is not `other`, or NULL. Terms have a
// bounded depth.
static const Instance *instance_in(Machine *m, SymId term, const Instance *other) {
  if (!term || term >= WORD_ANY_GUESS)
    return NULL;
  Sym sym = sym_get(m->config.syms, term);
  const Instance *found = sym.kind == SYM_CONST ? instance_at(m, sym.value) : NULL;
  SymId parts[] = {sym.a, sym.b, sym.c};
  for (size_t i = 0; !found && i < COUNT_OF(parts); i++)
    found = instance_in(m, parts[i], other);
  return found == other ? NULL : found;
}

// A variable of a domain may stand for a term with an address in it.
static bool may_hide_address(Machine *m, Word word) {
  VEC_EACH (name, m->hidden_names)
    if (word.term && instance_at(m, *name))
      return true;
  return false;
}

static bool has_address(Machine *m, Word word) {
  return word.term ? instance_in(m, word.term, NULL) || may_hide_address(m, word)
                   : instance_at(m, word.bits) != NULL;
}

// Setting or masking the lowest bits, which alignment fixes, tells nothing.
static bool masks_address(Machine *m, Word value, Word mask, unsigned width) {
  enum { ALIGNMENT = 16 };
  return (mask.term || (mask.bits >= ALIGNMENT && (~mask.bits & ir_mask(width)) >= ALIGNMENT)) &&
         has_address(m, value);
}

void arithmetic_note_layout(Machine *m, const Op *op, Word a, Word b) {
  if (m->address_arithmetic)
    return;
  if (op->sub == IR_AND)
    m->address_arithmetic = masks_address(m, a, b, op->width) ||
                            (!has_address(m, a) && masks_address(m, b, a, op->width));
  else if (op->sub >= IR_MUL && op->sub <= IR_ASHR)
    m->address_arithmetic = has_address(m, a) || has_address(m, b);
}

static void note_order(Machine *m, const Op *op, Word x, Word y) {
  if (op->sub < IR_ULT || op->sub > IR_UGT || m->ordered_addresses || !has_address(m, x) ||
      !has_address(m, y))
    return;
  SymId a = word_term(m, x, op->from), b = word_term(m, y, op->from);
  m->ordered_addresses = may_hide_address(m, x) || may_hide_address(m, y) ||
                         instance_in(m, b, instance_in(m, a, NULL)) ||
                         instance_in(m, a, instance_in(m, b, NULL));
}

bool arithmetic_symbolic(Machine *m, Thread *thread, Word *result) {
  const Op *op = &m->ops[thread->pc];
  Syms *syms = m->config.syms;
  Word x = *machine_operand(m, thread, op->a), y = *machine_operand(m, thread, op->b);
  Word z = *machine_operand(m, thread, op->c);
  uint32_t depends = x.depends | y.depends | z.depends;
  SymId a = word_term(m, x, op->from), term;
  switch (op->code) {
  case IR_BINARY: {
    SymId b = word_term(m, y, op->width);
    if (!binary_is_defined(m, thread, op, a, b, depends))
      return false;
    arithmetic_note_layout(m, op, x, y);
    term = sym_binary(syms, (IrBinary)op->sub, a, b);
    break;
  }
  case IR_CAST: term = sym_cast(syms, (IrCast)op->sub, a, op->width); break;
  case IR_SELECT:
    term = sym_select(syms, a, word_term(m, y, op->width), word_term(m, z, op->width));
    break;
  case IR_FLOAT: return floats_symbolic(m, thread, x, y, result);
  default:
    note_order(m, op, x, y);
    term = sym_compare(syms, (IrPredicate)op->sub, a, word_term(m, y, op->from));
  }
  if (op->code == IR_BINARY || op->code == IR_SELECT) {
    enter_term(m, y);
    enter_term(m, op->code == IR_SELECT ? z : x);
  }
  *result = word_of(m, thread, term, depends);
  return true;
}

static const char OUT_OF_BOUNDS[] = "array index out of bounds";

// The condition that a symbolic index takes `base` out of its array or its object; 0 if unknown.
static SymId leaves_object(Machine *m, const Op *op, Word base, SymId index, uint64_t stride) {
  Syms *syms = m->config.syms;
  if (op->inst->id)
    return sym_compare(syms, IR_UGE, index, sym_const(syms, op->inst->id, op->width));
  const Instance *instance = base.term ? NULL : machine_instance(m, base.bits);
  int64_t step = ir_signed(stride, op->width);
  if (!instance || step <= 0)
    return 0;
  int64_t offset = (int64_t)(Address)base.bits - instance->slot.start;
  SymId least = sym_const(syms, (uint64_t)(-offset / step), op->width);
  SymId most = sym_const(syms, (uint64_t)((instance->slot.size - offset) / step), op->width);
  return sym_binary(syms, IR_OR, sym_compare(syms, IR_SLT, index, least),
                    sym_compare(syms, IR_SGT, index, most));
}

// A symbolic machine makes the index a number, so that addresses stay numbers. Otherwise the
// pointer becomes a term, which matters only if it is used.
static bool index_symbolic(Machine *m, Thread *thread, Word base, Word *index, Word *result) {
  const Op *op = &m->ops[thread->pc];
  Syms *syms = m->config.syms;
  uint64_t stride = machine_operand(m, thread, op->c)->bits;
  SymId term = word_term(m, *index, op->width), bad = leaves_object(m, op, base, term, stride);
  bool outside = false;
  if (bad && !test(m, thread, bad, index->depends, &outside))
    return false;
  if (outside)
    return machine_fault(m, thread, OUT_OF_BOUNDS, base.term ? 0 : base.bits);
  if (bad && !base.term && m->config.constraints && !word_is_pending(m, *index)) {
    Word unknown = *index;
    index->term = 0;
    return word_fix(m, thread, unknown, &index->bits);
  }
  enter_term(m, base);
  SymId offset = sym_binary(syms, IR_MUL, term, sym_const(syms, stride, op->width));
  *result = word_of(m, thread, sym_binary(syms, IR_ADD, word_term(m, base, op->width), offset),
                    result->depends);
  return true;
}

bool arithmetic_index(Machine *m, Thread *thread, Word *result) {
  const Op *op = &m->ops[thread->pc];
  Word base = *machine_operand(m, thread, op->a), index = *machine_operand(m, thread, op->b);
  if ((base.term || index.term) && !index_symbolic(m, thread, base, &index, result))
    return false;
  if (base.term || index.term)
    return true;
  if (op->inst->id && index.bits >= op->inst->id)
    return machine_fault(m, thread, OUT_OF_BOUNDS, base.bits);
  uint64_t stride = machine_operand(m, thread, op->c)->bits;
  result->bits = (base.bits + index.bits * stride) & ir_mask(op->width);
  if (space_is_outside(m->config.space, base.bits) &&
      !space_is_outside(m->config.space, result->bits)) {
    machine_stop(m, thread, STOP_LIMIT, "goes far into memory outside the program", 0);
    return false;
  }
  // A pointer may stray from its object, as programs let it do, but never into another one.
  const Instance *from = machine_instance(m, base.bits);
  if (!from || (Address)result->bits - from->slot.start <= from->slot.size)
    return true;
  const Instance *to = machine_instance(m, result->bits);
  return !to || to == from || machine_fault(m, thread, OUT_OF_BOUNDS, base.bits);
}
