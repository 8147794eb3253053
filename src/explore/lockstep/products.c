// Two kinds of laws are used. Products with one equal operand are ordered like their other
// operands. And a linear equation between some operands may be multiplied by their common factor
// (Sherali and Adams, "A Hierarchy of Relaxations between the Continuous and Convex Hull
// Representations for Zero-One Programming Problems"); the equations tried are those that the claim
// implies.
#include "explore/lockstep/products.h"

#include "explore/lockstep/hull.h"

enum { MOST_PRODUCTS = 24 };

// If both have the same right operand, one more on the left adds that operand.
static Term order_law(Logic *l, Product a, Product b) {
  Term zero = logic_number(l, 0), next = logic_add(l, a.value, a.right);
  Term ordered = logic_choose(l, logic_at_most(l, zero, a.right), logic_at_most(l, next, b.value),
                              logic_at_most(l, b.value, next));
  Term law = logic_choose(l, logic_equal(l, a.left, b.left), logic_equal(l, a.value, b.value),
                          logic_or(l, logic_at_most(l, b.left, a.left), ordered));
  return logic_or(l, logic_not(l, logic_equal(l, a.right, b.right)), law);
}

static Product swapped(Product a) { return (Product){a.value, a.right, a.left}; }

static void add_orders(Logic *l, const Products *products) {
  Term zero = logic_number(l, 0);
  VEC_EACH (a, *products) {
    Product none = {zero, zero, a->right};
    logic_add_fact(l, order_law(l, *a, none));
    logic_add_fact(l, order_law(l, none, *a));
    VEC_EACH (b, *products) {
      if (a == b)
        continue;
      logic_add_fact(l, order_law(l, *a, *b));
      logic_add_fact(l, order_law(l, *a, swapped(*b)));
    }
  }
}

// The values that some terms can have.
typedef struct Span {
  Logic *logic;
  Terms terms;
  HullShape shape;
  Hull hull;
} Span;

static Term is_outside(void *context) {
  const Span *span = context;
  if (!span->hull.bounds)
    return logic_truth(span->logic, true);
  return logic_not(span->logic,
                   hull_formula(&span->hull, &span->shape, span->logic, span->terms.items));
}

static bool widen(void *context, const int64_t *values) {
  Span *span = context;
  return hull_add(&span->hull, &span->shape, values);
}

// Finds the equations between the operands that multiply `factor`. The law says that where those
// hold, so do their multiples.
static void multiply_equations(Logic *l, const Products *products, Term factor) {
  Span span = {.logic = l};
  Terms values = {0};
  VEC_EACH (product, *products)
    if (product->left == factor || product->right == factor) {
      VEC_PUSH(span.terms, product->right == factor ? product->left : product->right);
      VEC_PUSH(values, product->value);
    }
  span.shape.dimensions = values.count;
  logic_exhaust(l, &(Sampler){&span.terms, &span, is_outside, widen});
  if (span.hull.bounds)
    logic_add_fact(l, logic_or(l, is_outside(&span),
                               hull_equations(&span.hull, &span.shape, l, values.items, factor)));
  hull_free(&span.hull);
  VEC_FREE(span.terms);
  VEC_FREE(values);
}

bool products_refute(Logic *l, const Products *products, Term claim) {
  if (logic_refutes(l, claim))
    return true;
  if (!products->count || products->count > MOST_PRODUCTS)
    return false;
  logic_push(l);
  logic_add_fact(l, claim);
  VEC_EACH (product, *products) {
    const Product *first = products->items;
    while (first->right != product->right)
      first++;
    if (first == product)
      multiply_equations(l, products, product->right);
  }
  add_orders(l, products);
  bool refuted = logic_solve(l, NULL, NULL) == ANSWER_NO;
  logic_pop(l);
  return refuted;
}
