// Unknown values: making them, deciding what depends on them, and finding them in a state.
#include "base/bits.h"
#include "base/ids.h"
#include "machine/internal.h"

// An input with no more values than FEW_VALUES is tried value by value. An address or a size is
// followed for all its values if it has at most MOST_VALUES, and else for SOME_VALUES of them.
enum { FEW_VALUES = 4, SOME_VALUES = 12, MOST_VALUES = 256 };

static const char GUESS_MATTERS[] = "depends on a value that is not modelled";

SymId word_term(const Machine *m, Word word, unsigned width) {
  return word.term ? word.term : sym_const(m->config.syms, word.bits, width);
}

Word word_of(Machine *m, Thread *thread, SymId term, uint32_t depends) {
  Sym sym = sym_get(m->config.syms, term);
  if (sym.kind == SYM_CONST)
    return (Word){.bits = sym.value, .depends = depends};
  // A guess may be anything, so it covers whatever the term could have been.
  if (sym.depth > SYM_MAX_DEPTH || sym.nodes > SYM_MAX_NODES)
    term = word_variable(m, thread, sym.width, IR_SOURCE_GUESS).term;
  return (Word){.term = term, .depends = depends};
}

Word word_resize(Machine *m, Thread *thread, Word word, unsigned from, unsigned to) {
  if (word.term && from != to)
    return word_of(m, thread,
                   sym_cast(m->config.syms, to < from ? IR_TRUNC : IR_ZEXT, word.term, to),
                   word.depends);
  word.bits &= ir_mask(to);
  return word;
}

static void find_variables(Machine *m) {
  Constraints *constraints = m->config.constraints;
  IdVec terms = {0};
  m->variables.count = 0;
  word_collect_terms(m, &terms);
  VEC_EACH (term, terms)
    sym_variables(m->config.syms, *term, &m->variables);
  if (constraints->domain->variables)
    constraints->domain->variables(constraints, m->constraint, &m->variables);
  VEC_FREE(terms);
  m->variables_known = true;
}

// A search names a variable by its thread and place, with the first number that is free there, so
// that the name does not depend on the schedule.
Word word_variable(Machine *m, Thread *thread, unsigned width, IrSource source) {
  Syms *syms = m->config.syms;
  if (!m->config.recycle || !m->journal.open)
    return (Word){.term = sym_variable(syms, map_pair(1, m->variable_count++), width, source)};
  if (!m->variables_known)
    find_variables(m);
  uint64_t name =
      UINT64_C(1) << 63 | (uint64_t)thread_id(thread) << 46 | (uint64_t)thread->pc << 20;
  uint64_t *taken = ALLOC(uint64_t, bits_words((size_t)m->variables.count + 1));
  VEC_EACH (other, m->variables)
    if (sym_get(syms, *other).value - name <= m->variables.count)
      bits_add(taken, sym_get(syms, *other).value - name);
  uint32_t number = 0;
  while (bits_has(taken, number))
    number++;
  free(taken);
  SymId variable = sym_variable(syms, name + number, width, source);
  VEC_PUSH(m->variables, variable);
  return (Word){.term = variable};
}

static void assume_bound(Machine *m, SymId variable, IrPredicate predicate, int64_t bound) {
  Constraints *constraints = m->config.constraints;
  Syms *syms = m->config.syms;
  SymId limit = sym_const(syms, (uint64_t)bound, sym_get(syms, variable).width);
  m->constraint = constraints->domain->assume(constraints, m->constraint,
                                              sym_compare(syms, predicate, variable, limit));
}

// The variable has just this value, so nothing is lost until a domain merges it with others.
Word word_abstract(Machine *m, Thread *thread, Word word, IrBinary op, unsigned width) {
  int64_t number = ir_signed(word.bits, width), detail = m->config.detail;
  if (!detail || word.term || (op > IR_MUL && op != IR_SHL) ||
      (number >= -detail && number <= detail) || machine_instance(m, word.bits))
    return word;
  SymId variable = word_variable(m, thread, width, IR_SOURCE_INPUT).term;
  assume_bound(m, variable, IR_EQ, number);
  return (Word){.term = variable, .depends = word.depends};
}

static Word choose_input(Machine *m, Thread *thread, const IrInst *inst, unsigned width,
                         IrSource source) {
  int64_t most = (int64_t)(ir_mask(width) >> 1);
  uint64_t options[FEW_VALUES];
  Choice choice = {CHOICE_INPUT, thread, thread->pc, options, 0, width, source, -most - 1, most};
  if (inst->op == IR_INPUT && inst->a.kind == IR_CONST && inst->b.kind == IR_CONST && width > 1) {
    choice.low = ir_signed(inst->a.value, inst->a.width);
    choice.high = MAX(choice.low, ir_signed(inst->b.value, inst->b.width));
  }
  uint64_t span = (uint64_t)choice.high - (uint64_t)choice.low;
  for (; span < FEW_VALUES && choice.option_count <= span; choice.option_count++)
    options[choice.option_count] =
        (width == 1 ? choice.option_count : (uint64_t)choice.low + choice.option_count) &
        ir_mask(width);
  if (choice.option_count || !m->config.constraints) {
    uint64_t value = m->choose(m->choose_context, &choice) & ir_mask(width);
    int64_t number = ir_signed(value, width);
    if (number < choice.low || number > choice.high)
      value = (uint64_t)choice.low & ir_mask(width);
    if (value && inst->op == IR_INPUT && inst->flags & IR_POINTER && source == IR_SOURCE_INPUT)
      value = m->config.space->upper_half | SPACE_OUTSIDE;
    return (Word){.bits = value};
  }
  Word word = word_variable(m, thread, width, source);
  if (choice.low > -most - 1)
    assume_bound(m, word.term, IR_SGE, choice.low);
  if (choice.high < most)
    assume_bound(m, word.term, IR_SLE, choice.high);
  return word;
}

Word word_input(Machine *m, Thread *thread, unsigned width, IrSource source) {
  if (source == IR_SOURCE_GUESS && !m->config.constraints)
    return word_variable(m, thread, width, source);
  m->event.chose = source != IR_SOURCE_GUESS;
  m->event.chosen = choose_input(m, thread, m->ops[m->event.operation.pc].inst, width, source);
  return m->event.chosen;
}

static uint64_t choose_option(Machine *m, Thread *thread, ChoiceKind kind, const uint64_t *options,
                              uint32_t count) {
  m->forked |= count > 1;
  return m->choose(m->choose_context, &(Choice){.kind = kind,
                                                .thread = thread,
                                                .pc = thread->pc,
                                                .options = options,
                                                .option_count = count});
}

bool word_decide(Machine *m, Thread *thread, SymId condition, bool *holds) {
  Constraints *constraints = m->config.constraints;
  Sym sym = sym_get(m->config.syms, condition);
  *holds = sym.value;
  if (sym.kind == SYM_CONST)
    return true;
  if (!constraints) {
    machine_stop(m, thread, STOP_LIMIT, GUESS_MATTERS, 0);
    return false;
  }
  SymId ways[] = {sym_not(m->config.syms, condition), condition};
  ConstraintId known[2];
  uint64_t options[2];
  uint32_t count = 0;
  for (unsigned way = 0; way < 2; way++) {
    known[way] = constraints->domain->assume(constraints, m->constraint, ways[way]);
    if (known[way] != CONSTRAINT_FALSE)
      options[count++] = way;
  }
  if (!count) {
    machine_stop(m, thread, STOP_IMPOSSIBLE, NULL, 0);
    return false;
  }
  *holds = choose_option(m, thread, CHOICE_BRANCH, options, count);
  m->constraint = known[*holds];
  return true;
}

bool word_fix(Machine *m, Thread *thread, Word word, uint64_t *value) {
  Constraints *constraints = m->config.constraints;
  Syms *syms = m->config.syms;
  *value = word.bits;
  if (!word.term)
    return true;
  if (word_is_pending(m, word)) {
    machine_note_gap(m, thread, "needs the value of a delayed load, which later loads might pass");
    park_stall(m, thread);
    return false;
  }
  if (!constraints) {
    machine_stop(m, thread, STOP_LIMIT, GUESS_MATTERS, 0);
    return false;
  }
  uint64_t options[MOST_VALUES];
  bool complete;
  uint32_t count = constraints->domain->enumerate(constraints, m->constraint, word.term, options,
                                                  MOST_VALUES, &complete);
  if (!complete) {
    machine_note_gap(m, thread,
                     "uses an address, an index or a size that can have too many values");
    count = MIN(count, SOME_VALUES);
  }
  ConstraintId known = CONSTRAINT_FALSE;
  if (count) {
    *value = choose_option(m, thread, CHOICE_VALUE, options, count);
    SymId chosen = sym_const(syms, *value, sym_get(syms, word.term).width);
    SymId equal = sym_compare(syms, IR_EQ, word.term, chosen);
    if (sym_get(syms, equal).kind != SYM_CONST)
      known = constraints->domain->assume(constraints, m->constraint, equal);
  }
  if (known == CONSTRAINT_FALSE) {
    machine_stop(m, thread, STOP_IMPOSSIBLE, NULL, 0);
    return false;
  }
  m->constraint = known;
  return true;
}

// A walk over the terms of a state, which either lists them or replaces those listed.
typedef struct TermWalk {
  Machine *machine;
  IdVec *found; // NULL when replacing
  const IdVec *terms;
  Part *part;
} TermWalk;

// Delayed loads are no business of a domain, so the walk goes on below them.
static SymId walk_term(TermWalk *walk, SymId term) {
  if (!term || term >= WORD_ANY_GUESS)
    return term;
  Syms *syms = walk->machine->config.syms;
  Sym sym = sym_get(syms, term);
  if (sym.pending || sym.kind == SYM_CONST) {
    SymId a = walk_term(walk, sym.a), b = walk_term(walk, sym.b), c = walk_term(walk, sym.c);
    return a == sym.a && b == sym.b && c == sym.c ? term : sym_rebuild(syms, &sym, a, b, c);
  }
  uint32_t position = ids_position(ids_list(walk->terms), term);
  if (!walk->found)
    return sym_position(syms, position, sym.width);
  if (position == NO_ID)
    VEC_PUSH(*walk->found, term);
  return term;
}

static void walk_place(TermWalk *walk, SymId *place) {
  SymId term = walk_term(walk, *place);
  if (term != *place) {
    machine_touch(walk->machine, walk->part);
    *place = term;
  }
}

static void walk_word(void *context, Word *word) {
  if (word->term)
    walk_place(context, &word->term);
}

static void walk_state(TermWalk *walk) {
  Machine *m = walk->machine;
  VEC_EACH (thread, m->threads) {
    walk->part = &(*thread)->part;
    machine_visit_words(m, *thread, walk_word, walk);
  }
  VEC_EACH (page, m->term_pages) {
    walk->part = &(*page)->part;
    for (uint64_t rest = (*page)->now.named; rest; rest &= rest - 1)
      walk_place(walk, &(*page)->terms->term[__builtin_ctzll(rest)]);
  }
}

void word_collect_terms(Machine *m, IdVec *terms) {
  walk_state(&(TermWalk){m, terms, terms, NULL});
}

void word_rename_terms(Machine *m, const IdVec *terms) {
  VEC_EACH (term, *terms)
    instance_note_hidden(m, *term);
  walk_state(&(TermWalk){m, NULL, terms, NULL});
}
