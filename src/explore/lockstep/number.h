// Machine integers as terms over mathematical ones.
//
// Every execution of the program agrees with these terms. They allow more: a signed result that
// overflows simply leaves its range, and what is not linear is an uninterpreted function.
#ifndef HEDDLE_EXPLORE_LOCKSTEP_NUMBER_H
#define HEDDLE_EXPLORE_LOCKSTEP_NUMBER_H

#include "explore/lockstep/layout.h"
#include "explore/lockstep/logic.h"

// The functions that these terms use have names below this.
enum { NUMBER_FUNCTIONS = 1 << 16 };

// How a term stands for a pattern. It always wraps to it.
typedef enum Reading {
  READING_ANY = 0,
  READING_SIGNED = 1,
  READING_UNSIGNED = 2,
  READING_BOTH = 3,
} Reading;

typedef struct Number {
  Term term; // NULL for a constant
  uint64_t bits;
  uint8_t width;
  uint8_t reading; // Reading
} Number;

static inline Reading quantity_reading(const Quantity *quantity) {
  return quantity->wraps ? READING_ANY : quantity->is_unsigned ? READING_UNSIGNED : READING_SIGNED;
}

// The signed or the unsigned value.
Term number_read(Logic *l, Number a, bool is_unsigned);
// The term that a quantity holds for it.
Term number_for(Logic *l, Number a, const Quantity *quantity);

// `value` stands for `left` times `right`, as mathematical integers.
typedef struct Product {
  Term value, left, right;
} Product;

typedef VEC(Product) Products;

// The term that number_binary gives for the product of two unknowns.
Product number_product(Logic *l, bool no_overflow, Number a, Number b);
Number number_binary(Logic *l, IrBinary op, bool no_overflow, Number a, Number b);
Number number_cast(Logic *l, IrCast cast, Number a, unsigned width);
// A truth value, and one as a number of one bit.
Term number_compare(Logic *l, IrPredicate predicate, Number a, Number b);
Number number_of_truth(Logic *l, Term holds);

#endif
