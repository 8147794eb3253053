// Numeric abstract domains behind one interface. They know the IR's arithmetic but no program.
//
// A DomainState stands for a set of assignments of bit patterns to variables. Variables need no
// declaring: one that a state has not heard of holds any value and costs nothing. Operations work
// in place and over-approximate; those that meet undefined behaviour drop it. Copies share their
// storage, so copying is cheap, and join, widening and inclusion cost about as much as the states
// differ. States that were copied from one another must stay in one thread.
//
//   const Domain *d = domain_intervals();
//   DomainState *s = d->top();
//   DomainVar x = domain_var(0, 32, false);
//   d->assume(s, IR_SLT, domain_operand(x), domain_constant(10, 32));
//   d->binary(s, x, IR_ADD, true, domain_operand(x), domain_constant(1, 32));
//   Interval values = d->bounds(s, x);
//   d->release(s);
#ifndef HEDDLE_DOMAINS_DOMAIN_H
#define HEDDLE_DOMAINS_DOMAIN_H

#include "domains/interval.h"
#include "ir/settings.h"

// A variable: an index that the client chooses, with its type. Use each index with one type only.
typedef uint32_t DomainVar;

// Indices must be below this.
#define DOMAIN_MAX_VARS ((UINT32_C(1) << 24) - 16)

// `width` is 1 to 64 or INTERVAL_UNBOUNDED. `is_unsigned` tells which number a pattern stands for
// in linear constraints and in print. It bears on precision only: any operation suits any variable.
static inline DomainVar domain_var(uint32_t index, unsigned width, bool is_unsigned) {
  return index << 8 | (width == 1 || (is_unsigned && width <= 64) ? 128U : 0U) | width;
}
static inline uint32_t domain_var_index(DomainVar var) { return var >> 8; }
static inline unsigned domain_var_width(DomainVar var) { return var & 127; }
static inline bool domain_var_is_unsigned(DomainVar var) { return var & 128; }

typedef struct DomainOperand {
  DomainVar var; // NO_ID for a constant
  uint32_t width;
  uint64_t bits; // of a constant
} DomainOperand;

static inline DomainOperand domain_operand(DomainVar var) {
  return (DomainOperand){var, domain_var_width(var), 0};
}
static inline DomainOperand domain_constant(uint64_t bits, unsigned width) {
  return (DomainOperand){NO_ID, width, bits & ir_mask(width)};
}

typedef struct DomainTerm {
  DomainVar var;
  int64_t factor;
} DomainTerm;

// The sum of the terms, in mathematical integers, lies in `range`. No variable appears twice.
typedef struct DomainConstraint {
  const DomainTerm *terms;
  uint32_t count;
  Range range;
} DomainConstraint;

typedef struct DomainState DomainState;

// Hears what a state knows. Either function may be NULL; neither may change that state.
typedef struct DomainVisitor {
  void *context;
  void (*bounds)(void *context, DomainVar var, Interval values); // in the order of the indices
  void (*relation)(void *context, const DomainConstraint *constraint); // of two or more variables
} DomainVisitor;

typedef bool DomainFilter(void *context, DomainVar var);

typedef struct Domain {
  const char *name;
  bool relational;

  DomainState *(*top)(void);
  DomainState *(*copy)(const DomainState *state);
  void (*release)(DomainState *state); // accepts NULL
  // Bottom is the empty set. Every operation but join and widen leaves it so.
  void (*set_bottom)(DomainState *state);
  bool (*is_bottom)(const DomainState *state);
  Interval (*bounds)(const DomainState *state, DomainVar var);
  // The values of a sum of terms over distinct variables, in a state that is not bottom.
  Range (*range)(const DomainState *state, const DomainTerm *terms, uint32_t count);
  void (*visit)(const DomainState *state, const DomainVisitor *visitor);

  // Assignments, as in ir/inst.h. `dst` may be one of the operands.
  void (*set)(DomainState *state, DomainVar dst, Interval values);
  void (*move)(DomainState *state, DomainVar dst, DomainOperand a);
  void (*binary)(DomainState *state, DomainVar dst, IrBinary op, bool no_overflow, DomainOperand a,
                 DomainOperand b);
  void (*cast)(DomainState *state, DomainVar dst, IrCast cast, DomainOperand a);

  // Each keeps the part of the state where something holds.
  void (*assume)(DomainState *state, IrPredicate predicate, DomainOperand a, DomainOperand b);
  void (*refine)(DomainState *state, DomainVar var, Interval values);
  void (*constrain)(DomainState *state, const DomainConstraint *constraint);

  void (*forget)(DomainState *state, DomainVar var);
  // Forgets every variable that `keep` rejects.
  void (*project)(DomainState *state, DomainFilter *keep, void *context);
  // `to`, of the same type, takes the place of `from`, which is then forgotten.
  void (*rename)(DomainState *state, DomainVar from, DomainVar to);

  // True only if every member of `part` is in `whole`.
  bool (*includes)(const DomainState *whole, const DomainState *part);
  // These three return whether `state` changed. Any sequence of widenings, or of narrowings, stops
  // changing it. `next` need not include `state`, and `thresholds` may be NULL.
  bool (*join)(DomainState *state, const DomainState *other);
  bool (*widen)(DomainState *state, const DomainState *next, const Thresholds *thresholds);
  bool (*narrow)(DomainState *state, const DomainState *next);
  void (*meet)(DomainState *state, const DomainState *other);
} Domain;

const Domain *domain_intervals(void);
// Bounds on sums and differences of two variables.
const Domain *domain_octagons(void);
// Any linear inequalities. NULL in a build without PPL.
const Domain *domain_polyhedra(void);
// The work that polyhedra have taken in this process so far, in nanoseconds as for budget_count.
// One operation may take anything up to a good part of a second.
uint64_t domain_polyhedra_work(void);
// The same for octagons over many variables, in this thread.
uint64_t domain_octagons_work(void);
// The domain that the user chose, with intervals for DOMAIN_AUTO. If that is no numeric domain, or
// this build lacks it, the result is NULL and `*why_not` tells the user so.
const Domain *domain_choose(DomainChoice choice, const char **why_not);

// What follows works with any domain.

Interval domain_bounds(const Domain *domain, const DomainState *state, DomainOperand a);
// dst (1 bit) = a `predicate` b.
void domain_compare(const Domain *domain, DomainState *state, DomainVar dst, IrPredicate predicate,
                    DomainOperand a, DomainOperand b);
// dst = condition (1 bit) ? a : b.
void domain_select(const Domain *domain, DomainState *state, DomainVar dst, DomainOperand condition,
                   DomainOperand a, DomainOperand b);

// The name of a variable, valid until printing ends, or NULL to leave the variable out.
typedef const char *DomainNamer(void *context, DomainVar var);
// Appends what the state knows of the named variables, such as "0 <= low <= high, ready == 1":
// "false" for bottom, and nothing if it knows nothing.
void domain_print(const Domain *domain, const DomainState *state, DomainNamer *namer, void *context,
                  Text *out);

#endif
