// Writing a state the way a programmer would.
//
// The constraints on named variables are collected, those that follow from the rest are dropped,
// and the plain orderings among them are strung into chains such as "0 <= low <= high".
#include "domains/domain.h"

#include "base/ids.h"

enum {
  MAX_MINIMISED = 400, // past this many constraints, the redundant ones stay
  MAX_ORDERED = 24,    // past this many related variables, implied orderings are not looked for
  MAX_FACTOR = 2,      // an inequality with a larger one tells a reader little, and is left out
};

// Facts are dropped in favour of plainer ones, or of others as plain.
typedef enum Plainness {
  FACT_EQUALITY,
  FACT_ORDERING,
  FACT_BOUND,
  FACT_OFFSET,
  FACT_SUM
} Plainness;

typedef struct Fact {
  DomainConstraint constraint; // an equality, or an upper bound only
  Plainness plainness;
  bool done; // dropped or printed
} Fact;

typedef struct Printer {
  const Domain *domain;
  DomainNamer *namer;
  void *context;
  Arena arena;
  VEC(Fact) facts;
  IdVec related;
  Text *out;
  size_t start; // of our part of `out`
} Printer;

static const char *name_of(const Printer *printer, DomainVar var) {
  return printer->namer(printer->context, var);
}

static void separate(Printer *printer) {
  if (printer->out->length > printer->start)
    text_add(printer->out, ", ");
}

static Plainness plainness_of(const DomainConstraint *constraint) {
  const DomainTerm *terms = constraint->terms;
  Wide high = constraint->range.high;
  if (constraint->range.low == high)
    return FACT_EQUALITY;
  if (constraint->count == 1)
    return FACT_BOUND;
  if (constraint->count > 2 || wide_abs(terms[0].factor) != 1 ||
      terms[0].factor != -terms[1].factor)
    return FACT_SUM;
  return high == 0 || high == -1 ? FACT_ORDERING : FACT_OFFSET;
}

static void add_fact(Printer *printer, const DomainConstraint *from, int sign, Range range) {
  DomainTerm *terms = arena_copy(&printer->arena, from->terms, from->count, sizeof *terms);
  for (uint32_t i = 0; i < from->count; i++) {
    terms[i].factor *= sign;
    if (wide_abs(terms[i].factor) > MAX_FACTOR && range.low != range.high)
      return;
  }
  DomainConstraint constraint = {terms, from->count, range};
  VEC_PUSH(printer->facts, (Fact){constraint, plainness_of(&constraint), false});
}

static void note_related(void *context, const DomainConstraint *constraint) {
  Printer *printer = context;
  for (const DomainTerm *term = constraint->terms; term < constraint->terms + constraint->count;
       term++)
    ids_add_once(&printer->related, term->var);
}

// An ordering is worth showing even if it is no face of a polyhedron.
static void collect_orderings(Printer *printer, const DomainState *state) {
  printer->domain->visit(state, &(DomainVisitor){printer, NULL, note_related});
  VEC_EACH (small, printer->related) {
    VEC_EACH (large, printer->related) {
      if (small == large || printer->related.count > MAX_ORDERED)
        continue;
      DomainTerm terms[] = {{*small, 1}, {*large, -1}};
      Range gap = printer->domain->range(state, terms, 2);
      Range own[] = {printer->domain->range(state, terms, 1),
                     printer->domain->range(state, terms + 1, 1)};
      if (gap.high <= 0 && gap.low != gap.high && range_add(own[0], own[1]).high > 0)
        add_fact(printer, &(DomainConstraint){terms, 2, gap}, 1,
                 (Range){-WIDE_INFINITY, MAX(gap.high, -1)});
    }
  }
}

static void collect_relation(void *context, const DomainConstraint *constraint) {
  Printer *printer = context;
  Range range = constraint->range;
  if (range.low == range.high) {
    bool flip = constraint->terms[0].factor < 0;
    add_fact(printer, constraint, flip ? -1 : 1, flip ? range_negated(range) : range);
    return;
  }
  if (range.low > -WIDE_INFINITY)
    add_fact(printer, constraint, -1, (Range){-WIDE_INFINITY, -range.low});
  if (range.high < WIDE_INFINITY)
    add_fact(printer, constraint, 1, (Range){-WIDE_INFINITY, range.high});
}

static void collect_bounds(void *context, DomainVar var, Interval values) {
  Printer *printer = context;
  bool is_unsigned = domain_var_is_unsigned(var);
  Range range = interval_range(values, is_unsigned);
  Range limit = interval_limits(domain_var_width(var), is_unsigned);
  if (range.low < 0 && range.high > 0 && !interval_contains(values, 0)) {
    separate(printer);
    text_printf(printer->out, "%s != 0", name_of(printer, var));
  }
  if (range.low != range.high) {
    range.low = range.low > limit.low ? range.low : -WIDE_INFINITY;
    range.high = range.high < limit.high ? range.high : WIDE_INFINITY;
  }
  collect_relation(printer, &(DomainConstraint){&(DomainTerm){var, 1}, 1, range});
}

static bool is_named(void *context, DomainVar var) { return name_of(context, var) != NULL; }

static bool excludes(const Domain *domain, const DomainState *state, DomainConstraint constraint,
                     Range range) {
  DomainState *trial = domain->copy(state);
  constraint.range = range;
  domain->constrain(trial, &constraint);
  bool excluded = domain->is_bottom(trial);
  domain->release(trial);
  return excluded;
}

static bool implies(const Domain *domain, const DomainState *state, DomainConstraint constraint) {
  Range range = constraint.range;
  return excludes(domain, state, constraint, (Range){range.high + 1, WIDE_INFINITY}) &&
         (range.low != range.high ||
          excludes(domain, state, constraint, (Range){-WIDE_INFINITY, range.low - 1}));
}

// First the facts that follow from plainer ones go, then the bounds and orderings that follow from
// each other.
static void drop_implied(Printer *printer) {
  const Domain *domain = printer->domain;
  DomainState *kept = domain->top();
  for (Plainness plainness = FACT_EQUALITY; plainness <= FACT_SUM; plainness++) {
    VEC_EACH (fact, printer->facts) {
      if (fact->plainness != plainness)
        continue;
      fact->done = implies(domain, kept, fact->constraint);
      domain->constrain(kept, &fact->constraint);
    }
  }
  domain->release(kept);
  for (uint32_t i = printer->facts.count; i-- > 0;) {
    Fact *fact = &printer->facts.items[i];
    if (fact->done || fact->plainness == FACT_EQUALITY || fact->plainness > FACT_BOUND)
      continue;
    DomainState *rest = domain_octagons()->top();
    VEC_EACH (other, printer->facts)
      if (other != fact && !other->done && other->plainness <= FACT_BOUND)
        domain_octagons()->constrain(rest, &other->constraint);
    fact->done = implies(domain_octagons(), rest, fact->constraint);
    domain_octagons()->release(rest);
  }
}

// Reads a fact as `small <= large` or `small < large`, where NO_ID stands for the number `bound`.
typedef struct Ordering {
  DomainVar small, large;
  Wide bound;
  bool strict;
} Ordering;

static bool as_ordering(const Fact *fact, Ordering *ordering) {
  const DomainConstraint *constraint = &fact->constraint;
  Wide high = constraint->range.high;
  *ordering = (Ordering){NO_ID, NO_ID, 0, false};
  if (fact->done || constraint->range.low == high || constraint->count > 2)
    return false;
  for (uint32_t i = 0; i < constraint->count; i++) {
    DomainTerm term = constraint->terms[i];
    DomainVar *side = term.factor > 0 ? &ordering->small : &ordering->large;
    if (wide_abs(term.factor) != 1 || *side != NO_ID)
      return false;
    *side = term.var;
  }
  ordering->bound = ordering->small == NO_ID ? -high : high;
  ordering->strict = constraint->count == 2 && high == -1;
  return constraint->count == 1 || high == 0 || high == -1;
}

static void print_side(Printer *printer, DomainVar var, Wide bound) {
  if (var == NO_ID)
    wide_print(printer->out, bound);
  else
    text_add(printer->out, name_of(printer, var));
}

// An ordering still to print that has `var` on the given side.
static Fact *find_link(Printer *printer, DomainVar var, bool as_small, Ordering *link) {
  VEC_EACH (fact, printer->facts)
    if (var != NO_ID && as_ordering(fact, link) && (as_small ? link->small : link->large) == var)
      return fact;
  return NULL;
}

static void print_chain(Printer *printer, Fact *fact, Ordering link) {
  Ordering next;
  fact->done = true;
  if (link.small == NO_ID && !find_link(printer, link.large, true, &next)) {
    text_printf(printer->out, "%s >= ", name_of(printer, link.large));
    wide_print(printer->out, link.bound);
    return;
  }
  print_side(printer, link.small, link.bound);
  for (; fact; fact = find_link(printer, link.large, true, &link)) {
    fact->done = true;
    text_add(printer->out, link.strict ? " < " : " <= ");
    print_side(printer, link.large, link.bound);
  }
}

// Prints the terms of one sign, and `constant`.
static void print_sum(Printer *printer, const DomainConstraint *constraint, int sign,
                      Wide constant) {
  Text *out = printer->out;
  size_t start = out->length;
  for (uint32_t i = 0; i < constraint->count; i++) {
    Wide factor = (Wide)constraint->terms[i].factor * sign;
    if (factor <= 0)
      continue;
    text_add(out, out->length > start ? " + " : "");
    if (factor != 1) {
      wide_print(out, factor);
      text_add(out, " * ");
    }
    text_add(out, name_of(printer, constraint->terms[i].var));
  }
  if (out->length == start) {
    wide_print(out, constant);
  } else if (constant) {
    text_add(out, constant < 0 ? " - " : " + ");
    wide_print(out, wide_abs(constant));
  }
}

static void print_facts(Printer *printer) {
  // A chain starts where nothing is left to put before it; what remains after that is in cycles.
  for (int cycles = 0; cycles < 2; cycles++) {
    VEC_EACH (fact, printer->facts) {
      Ordering link, before;
      bool chains = as_ordering(fact, &link);
      if (fact->done || (chains && !cycles && find_link(printer, link.small, false, &before)))
        continue;
      separate(printer);
      if (chains) {
        print_chain(printer, fact, link);
        continue;
      }
      Range range = fact->constraint.range;
      fact->done = true;
      int sign = -1; // of the terms on the left
      for (uint32_t i = 0; i < fact->constraint.count; i++)
        sign = fact->constraint.terms[i].factor > 0 ? 1 : sign;
      print_sum(printer, &fact->constraint, sign, 0);
      text_add(printer->out, range.low == range.high ? " == " : sign > 0 ? " <= " : " >= ");
      print_sum(printer, &fact->constraint, -sign, sign * range.high);
    }
  }
}

void domain_print(const Domain *domain, const DomainState *state, DomainNamer *namer, void *context,
                  Text *out) {
  if (domain->is_bottom(state)) {
    text_add(out, "false");
    return;
  }
  Printer printer = {domain, namer, context, .out = out, .start = out->length};
  DomainState *named = domain->copy(state);
  domain->project(named, is_named, &printer);
  domain->visit(named, &(DomainVisitor){&printer, collect_bounds, collect_relation});
  collect_orderings(&printer, named);
  domain->release(named);
  if (domain->relational && printer.facts.count <= MAX_MINIMISED)
    drop_implied(&printer);
  print_facts(&printer);
  VEC_FREE(printer.facts);
  VEC_FREE(printer.related);
  arena_free(&printer.arena);
}
