// Builds terms, folding constants and bringing comparisons and sums with constants into one form.
#include "machine/sym.h"

#include "base/ids.h"
#include "ir/eval.h"

// Follows masks and shifts, so that a bit-field can be read back from an unknown word.
static void find_known_bits(const Syms *syms, Sym *sym) {
  Sym x = sym_get(syms, sym->a), y = sym->b ? sym_get(syms, sym->b) : x;
  IrBinary op = (IrBinary)sym->sub;
  if (sym->kind == SYM_CAST) {
    IrCast cast = (IrCast)sym->sub;
    sym->ones = ir_eval_cast(cast, x.width, sym->width, x.ones);
    sym->zeros = ~ir_eval_cast(cast, x.width, sym->width, ~x.zeros & ir_mask(x.width));
  } else if (op == IR_XOR) {
    sym->ones = (x.ones & y.zeros) | (x.zeros & y.ones);
    sym->zeros = (x.ones & y.ones) | (x.zeros & y.zeros);
  } else if (op >= IR_AND || (op >= IR_SHL && y.kind == SYM_CONST && y.value < sym->width)) {
    // These only grow with their operands' bits, so the least and the most that those can be tell.
    uint64_t mask = ir_mask(sym->width), most;
    ir_eval_binary(op, sym->width, false, x.ones, y.ones, &sym->ones);
    ir_eval_binary(op, sym->width, false, ~x.zeros & mask, ~y.zeros & mask, &most);
    sym->zeros = ~most;
  }
  sym->zeros &= ir_mask(sym->width);
}

static SymId make(Syms *syms, Sym sym) {
  const SymId operands[] = {sym.a, sym.b, sym.c};
  unsigned nodes = 1;
  for (size_t i = 0; i < COUNT_OF(operands) && operands[i]; i++) {
    Sym operand = sym_get(syms, operands[i]);
    nodes += operand.nodes;
    sym.depth = (uint16_t)MAX(sym.depth, operand.depth + 1);
    sym.pending |= operand.pending;
  }
  sym.nodes = (uint16_t)MIN(nodes, UINT16_MAX);
  if (sym.kind == SYM_BINARY || sym.kind == SYM_CAST) {
    find_known_bits(syms, &sym);
    if ((sym.zeros | sym.ones) == ir_mask(sym.width))
      return sym_const(syms, sym.ones, sym.width);
  }
  return blobs_intern(syms, &sym, sizeof sym);
}

static SymId node(Syms *syms, SymKind kind, unsigned sub, unsigned width, SymId a, SymId b) {
  return make(
      syms,
      (Sym){.kind = (uint8_t)kind, .sub = (uint8_t)sub, .width = (uint8_t)width, .a = a, .b = b});
}

SymId sym_const(Syms *syms, uint64_t value, unsigned width) {
  value &= ir_mask(width);
  return make(syms, (Sym){.kind = SYM_CONST,
                          .width = (uint8_t)width,
                          .value = value,
                          .ones = value,
                          .zeros = value ^ ir_mask(width)});
}

SymId sym_variable(Syms *syms, uint64_t name, unsigned width, IrSource source) {
  return make(
      syms,
      (Sym){.kind = SYM_VARIABLE, .sub = (uint8_t)source, .width = (uint8_t)width, .value = name});
}

SymId sym_position(Syms *syms, uint32_t position, unsigned width) {
  return sym_variable(syms, position, width, IR_SOURCE_INPUT);
}

SymId sym_pending(Syms *syms, unsigned tag, unsigned width) {
  return make(syms,
              (Sym){.kind = SYM_PENDING, .width = (uint8_t)width, .value = tag, .pending = true});
}

// `a op constant` in a simpler form, or 0.
static SymId simplify_with_constant(Syms *syms, IrBinary op, SymId a, uint64_t constant) {
  Sym x = sym_get(syms, a);
  bool ones = constant == ir_mask(x.width);
  if (!constant && (op == IR_MUL || op == IR_AND))
    return sym_const(syms, 0, x.width);
  if (!constant && (op <= IR_SUB || op >= IR_SHL))
    return a;
  if ((constant == 1 && (op == IR_MUL || op == IR_UDIV)) || (ones && op == IR_AND))
    return a;
  if (ones && op == IR_OR)
    return sym_const(syms, constant, x.width);
  if (op == IR_SUB)
    return sym_binary(syms, IR_ADD, a, sym_const(syms, 0 - constant, x.width));
  if (op == IR_XOR && x.kind == SYM_COMPARE)
    return sym_compare(syms, ir_negated((IrPredicate)x.sub), x.a, x.b);
  if ((op == IR_ADD || op == IR_XOR) && x.kind == SYM_BINARY && x.sub == op &&
      sym_get(syms, x.b).kind == SYM_CONST)
    return sym_binary(syms, op, x.a, sym_binary(syms, op, x.b, sym_const(syms, constant, x.width)));
  return 0;
}

SymId sym_binary(Syms *syms, IrBinary op, SymId a, SymId b) {
  Sym x = sym_get(syms, a), y = sym_get(syms, b);
  if (op == IR_SECOND)
    return b;
  if (x.kind == SYM_CONST && y.kind == SYM_CONST) {
    uint64_t result;
    ir_eval_binary(op, x.width, false, x.value, y.value, &result);
    return sym_const(syms, result, x.width);
  }
  if (x.kind == SYM_CONST && (op == IR_ADD || op == IR_MUL || op >= IR_AND))
    return sym_binary(syms, op, b, a);
  if (a == b && (op == IR_SUB || op == IR_XOR))
    return sym_const(syms, 0, x.width);
  if (a == b && (op == IR_AND || op == IR_OR))
    return a;
  SymId simpler = y.kind == SYM_CONST ? simplify_with_constant(syms, op, a, y.value) : 0;
  return simpler ? simpler : node(syms, SYM_BINARY, op, x.width, a, b);
}

static IrPredicate mirrored(IrPredicate predicate) {
  static const IrPredicate MIRRORS[] = {IR_EQ,  IR_NE,  IR_UGT, IR_ULE, IR_UGE,
                                        IR_ULT, IR_SGT, IR_SLE, IR_SGE, IR_SLT};
  return MIRRORS[predicate];
}

SymId sym_compare(Syms *syms, IrPredicate predicate, SymId a, SymId b) {
  Sym x = sym_get(syms, a), y = sym_get(syms, b);
  if (a == b || (x.kind == SYM_CONST && y.kind == SYM_CONST))
    return sym_const(syms, ir_eval_compare(predicate, x.width, x.value, y.value), 1);
  if (x.kind == SYM_CONST)
    return sym_compare(syms, mirrored(predicate), b, a);
  if (y.kind == SYM_CONST && predicate <= IR_NE) {
    if (y.ones & x.zeros || y.zeros & x.ones)
      return sym_const(syms, predicate == IR_NE, 1);
    if (x.width == 1)
      return (y.value == 1) == (predicate == IR_EQ) ? a : sym_not(syms, a);
    if (x.kind == SYM_CAST && x.sub == IR_ZEXT) {
      unsigned narrow = sym_get(syms, x.a).width;
      return y.value > ir_mask(narrow)
                 ? sym_const(syms, predicate == IR_NE, 1)
                 : sym_compare(syms, predicate, x.a, sym_const(syms, y.value, narrow));
    }
  }
  return node(syms, SYM_COMPARE, predicate, 1, a, b);
}

SymId sym_overflows(Syms *syms, IrBinary op, SymId a, SymId b) {
  Sym x = sym_get(syms, a), y = sym_get(syms, b);
  if (x.kind == SYM_CONST && y.kind == SYM_CONST)
    return sym_const(syms, ir_overflows(op, x.width, x.value, y.value), 1);
  if (x.kind == SYM_CONST && op != IR_SUB)
    return sym_overflows(syms, op, b, a);
  if (op == IR_SUB && a == b)
    return sym_const(syms, 0, 1);
  if (y.kind != SYM_CONST)
    return node(syms, SYM_OVERFLOWS, op, 1, a, b);
  int64_t constant = ir_signed(y.value, y.width);
  if (!constant || (op == IR_MUL && constant == 1))
    return sym_const(syms, 0, 1);
  if (op == IR_MUL)
    return node(syms, SYM_OVERFLOWS, op, 1, a, b);
  // Moving by a constant overflows exactly beyond a threshold.
  uint64_t most = ir_mask(x.width) >> 1, move = op == IR_ADD ? y.value : 0 - y.value;
  bool upwards = (constant > 0) == (op == IR_ADD);
  return sym_compare(syms, upwards ? IR_SGT : IR_SLT, a,
                     sym_const(syms, (upwards ? most : most + 1) - move, x.width));
}

SymId sym_cast(Syms *syms, IrCast cast, SymId a, unsigned width) {
  Sym x = sym_get(syms, a);
  if (x.width == width)
    return a;
  if (x.kind == SYM_CONST)
    return sym_const(syms, ir_eval_cast(cast, x.width, width, x.value), width);
  if (x.kind == SYM_CAST && cast == IR_TRUNC)
    return sym_cast(syms, sym_get(syms, x.a).width > width ? IR_TRUNC : (IrCast)x.sub, x.a, width);
  if (x.kind == SYM_CAST && (x.sub == cast || x.sub == IR_ZEXT))
    return sym_cast(syms, (IrCast)x.sub, x.a, width);
  return node(syms, SYM_CAST, cast, width, a, 0);
}

SymId sym_select(Syms *syms, SymId condition, SymId a, SymId b) {
  Sym test = sym_get(syms, condition);
  if (test.kind == SYM_CONST || a == b)
    return test.value ? a : b;
  return make(
      syms,
      (Sym){.kind = SYM_SELECT, .width = sym_get(syms, a).width, .a = condition, .b = a, .c = b});
}

SymId sym_not(Syms *syms, SymId condition) {
  return sym_binary(syms, IR_XOR, condition, sym_const(syms, 1, 1));
}

SymId sym_rebuild(Syms *syms, const Sym *term, SymId a, SymId b, SymId c) {
  switch ((SymKind)term->kind) {
  case SYM_BINARY: return sym_binary(syms, (IrBinary)term->sub, a, b);
  case SYM_COMPARE: return sym_compare(syms, (IrPredicate)term->sub, a, b);
  case SYM_OVERFLOWS: return sym_overflows(syms, (IrBinary)term->sub, a, b);
  case SYM_CAST: return sym_cast(syms, (IrCast)term->sub, a, term->width);
  case SYM_SELECT: return sym_select(syms, a, b, c);
  default: return blobs_intern(syms, term, sizeof *term);
  }
}

SymId sym_resolve(Syms *syms, SymId term, unsigned tag, SymId value) {
  Sym sym = term ? sym_get(syms, term) : (Sym){0};
  if (!sym.pending)
    return term;
  if (sym.kind == SYM_PENDING)
    return sym.value == tag ? value : term;
  SymId a = sym_resolve(syms, sym.a, tag, value), b = sym_resolve(syms, sym.b, tag, value);
  return sym_rebuild(syms, &sym, a, b, sym_resolve(syms, sym.c, tag, value));
}

void sym_variables(const Syms *syms, SymId term, IdVec *variables) {
  if (!term)
    return;
  Sym sym = sym_get(syms, term);
  if (sym.kind != SYM_VARIABLE) {
    sym_variables(syms, sym.a, variables);
    sym_variables(syms, sym.b, variables);
    sym_variables(syms, sym.c, variables);
    return;
  }
  ids_add_once(variables, term);
}

uint64_t sym_evaluate(const Syms *syms, SymId term, const SymModel *model) {
  Sym sym = sym_get(syms, term);
  if (sym.kind == SYM_CONST)
    return sym.value;
  if (!sym.a) {
    VEC_EACH (binding, *model)
      if (binding->variable == term)
        return binding->value;
    return 0;
  }
  uint64_t a = sym_evaluate(syms, sym.a, model), result = 0;
  if (sym.kind == SYM_SELECT)
    return sym_evaluate(syms, a ? sym.b : sym.c, model);
  unsigned width = sym_get(syms, sym.a).width;
  if (sym.kind == SYM_CAST)
    return ir_eval_cast((IrCast)sym.sub, width, sym.width, a);
  uint64_t b = sym_evaluate(syms, sym.b, model);
  if (sym.kind == SYM_COMPARE)
    return ir_eval_compare((IrPredicate)sym.sub, width, a, b);
  if (sym.kind == SYM_OVERFLOWS)
    return ir_overflows((IrBinary)sym.sub, width, a, b);
  ir_eval_binary((IrBinary)sym.sub, width, false, a, b, &result);
  return result;
}
