// Wrapping is spelled out for one turn in either direction, since a remainder is hard on the
// solver.
#include "explore/lockstep/number.h"

#include "domains/interval.h"

// Names of uninterpreted functions, besides the IrBinary operations. See NUMBER_FUNCTIONS.
enum { WRAP_SIGNED = IR_SECOND + 1, WRAP_UNSIGNED, TIMES };

static Term apply(Logic *l, unsigned function, unsigned width, Term a, Term b) {
  return logic_function(l, function << 8 | width, a, b);
}

static Term wrap(Logic *l, Term a, unsigned width, bool is_unsigned) {
  Range range = interval_limits(width, is_unsigned);
  Wide turn = (Wide)1 << width;
  Term result = apply(l, is_unsigned ? WRAP_UNSIGNED : WRAP_SIGNED, width, a, a);
  for (int sign = -1; sign <= 1; sign += 2) {
    Term moved = logic_add(l, a, logic_number(l, sign * turn));
    result = logic_choose(l, logic_within(l, moved, range), moved, result);
  }
  return logic_choose(l, logic_within(l, a, range), a, result);
}

static Wide constant_value(Number a, bool is_unsigned) {
  return is_unsigned ? (Wide)a.bits : (Wide)ir_signed(a.bits, a.width);
}

static bool reads_as(Number a, bool is_unsigned) {
  return !a.term || a.reading & (is_unsigned ? READING_UNSIGNED : READING_SIGNED);
}

Term number_read(Logic *l, Number a, bool is_unsigned) {
  if (!a.term)
    return logic_number(l, constant_value(a, is_unsigned));
  return reads_as(a, is_unsigned) ? a.term : wrap(l, a.term, a.width, is_unsigned);
}

Term number_for(Logic *l, Number a, const Quantity *quantity) {
  return quantity->wraps && a.term ? a.term : number_read(l, a, quantity->is_unsigned);
}

static Number make(Term term, unsigned width, Reading reading) {
  return (Number){term, 0, (uint8_t)width, (uint8_t)reading};
}

Number number_of_truth(Logic *l, Term holds) {
  return make(logic_choose(l, holds, logic_number(l, 1), logic_number(l, 0)), 1, READING_UNSIGNED);
}

static Number uninterpreted(Logic *l, IrBinary op, Number a, Number b) {
  bool is_unsigned = a.reading == READING_UNSIGNED || a.width == 1;
  Term result = apply(l, op + (is_unsigned ? 32U : 0), a.width, number_read(l, a, is_unsigned),
                      number_read(l, b, is_unsigned));
  return make(result, a.width, is_unsigned ? READING_UNSIGNED : READING_SIGNED);
}

// A sum, a difference, or a product with a constant.
static Number linear(Logic *l, IrBinary op, bool no_overflow, Number a, Number b) {
  Term x = no_overflow || !a.term ? number_read(l, a, false) : a.term;
  Term y = no_overflow || !b.term ? number_read(l, b, false) : b.term;
  Term result = op == IR_ADD   ? logic_add(l, x, y)
                : op == IR_SUB ? logic_subtract(l, x, y)
                               : logic_scale(l, x, constant_value(b, false));
  return make(result, a.width, no_overflow ? READING_SIGNED : READING_ANY);
}

static Number divide(Logic *l, IrBinary op, Number a, Wide divisor) {
  bool is_unsigned = op == IR_UDIV || op == IR_UREM;
  Term x = number_read(l, a, is_unsigned), quotient = logic_divide(l, x, divisor);
  if (op == IR_SDIV || op == IR_SREM)
    quotient = logic_choose(l, logic_at_most(l, logic_number(l, 0), x), quotient,
                            logic_scale(l, logic_divide(l, logic_scale(l, x, -1), divisor), -1));
  bool is_remainder = op == IR_UREM || op == IR_SREM;
  return make(is_remainder ? logic_subtract(l, x, logic_scale(l, quotient, divisor)) : quotient,
              a.width, is_unsigned ? READING_UNSIGNED : READING_SIGNED);
}

// Exact for operands that are 0 or 1.
static Number bitwise(Logic *l, IrBinary op, Number a, Number b) {
  Number other = uninterpreted(l, op, a, b);
  bool is_unsigned = other.reading == READING_UNSIGNED;
  Term x = number_read(l, a, is_unsigned), y = number_read(l, b, is_unsigned);
  Term exact = op == IR_XOR   ? number_of_truth(l, logic_not(l, logic_equal(l, x, y))).term
               : op == IR_AND ? logic_choose(l, logic_at_most(l, x, y), x, y)
                              : logic_choose(l, logic_at_most(l, x, y), y, x);
  Term are_bits =
      logic_and(l, logic_within(l, x, (Range){0, 1}), logic_within(l, y, (Range){0, 1}));
  other.term = logic_choose(l, are_bits, exact, other.term);
  return other;
}

Product number_product(Logic *l, bool no_overflow, Number a, Number b) {
  bool is_unsigned = !no_overflow && a.reading != READING_SIGNED;
  Term x = number_read(l, a, is_unsigned), y = number_read(l, b, is_unsigned);
  return (Product){apply(l, TIMES, 0, x, y), x, y};
}

Number number_binary(Logic *l, IrBinary op, bool no_overflow, Number a, Number b) {
  if (op == IR_SECOND)
    return b;
  if (!a.term && b.term && (op == IR_MUL || op >= IR_AND))
    return number_binary(l, op, no_overflow, b, a);
  if (op <= IR_SUB || (op == IR_MUL && !b.term))
    return linear(l, op, no_overflow, a, b);
  if (op == IR_MUL)
    return make(number_product(l, no_overflow, a, b).value, a.width,
                no_overflow ? READING_SIGNED : READING_ANY);
  Wide constant = b.term ? 0 : constant_value(b, op != IR_SDIV && op != IR_SREM);
  bool shifts = op >= IR_SHL && op <= IR_ASHR && !b.term && constant < a.width;
  if (shifts && op == IR_SHL)
    return linear(l, IR_MUL, false, a, (Number){NULL, UINT64_C(1) << b.bits, a.width, 0});
  if (shifts)
    return divide(l, op == IR_LSHR ? IR_UDIV : IR_ASHR, a, (Wide)1 << b.bits);
  if (op >= IR_UDIV && op <= IR_SREM && constant > 0)
    return divide(l, op, a, constant);
  if (op == IR_AND && a.width > 1 && constant > 0 && !(constant & (constant + 1))) {
    Term x = a.term ? a.term : number_read(l, a, true);
    Term high = logic_scale(l, logic_divide(l, x, constant + 1), constant + 1);
    return make(logic_subtract(l, x, high), a.width,
                b.bits == ir_mask(a.width) ? READING_UNSIGNED : READING_BOTH);
  }
  return op >= IR_AND ? bitwise(l, op, a, b) : uninterpreted(l, op, a, b);
}

Number number_cast(Logic *l, IrCast cast, Number a, unsigned width) {
  if (cast == IR_TRUNC)
    return make(a.term ? a.term : number_read(l, a, true), width, READING_ANY);
  if (width == a.width)
    return a;
  return make(number_read(l, a, cast == IR_ZEXT), width,
              cast == IR_ZEXT ? READING_BOTH : READING_SIGNED);
}

// Then they have one pattern, however far both are from the range of their type.
static Term are_a_turn_apart(Logic *l, Number a, Number b) {
  Term turn = logic_number(l, (Wide)1 << a.width);
  return logic_or(l, logic_equal(l, logic_add(l, a.term, turn), b.term),
                  logic_equal(l, a.term, logic_add(l, b.term, turn)));
}

Term number_compare(Logic *l, IrPredicate predicate, Number a, Number b) {
  // The odd predicates are the negations of the even ones.
  IrPredicate even = (IrPredicate)(predicate & ~1U);
  bool is_unsigned = even == IR_EQ ? a.reading == READING_UNSIGNED || b.reading == READING_UNSIGNED
                                   : even < IR_SLT;
  Term x = number_read(l, a, is_unsigned), y = number_read(l, b, is_unsigned);
  Term holds = even == IR_EQ                      ? logic_equal(l, x, y)
               : even == IR_ULT || even == IR_SLT ? logic_not(l, logic_at_most(l, y, x))
                                                  : logic_at_most(l, x, y);
  if (even == IR_EQ && a.term && b.term && a.reading == READING_ANY && b.reading == READING_ANY)
    holds = logic_or(l, holds, are_a_turn_apart(l, a, b));
  return even == predicate ? holds : logic_not(l, holds);
}
