// Looks back from the failure for the nearest loads, and describes the partition's view of them.
#include "modular/explain.h"

#include "modular/source.h"
#include "modular/visible.h"

#include <string.h>

enum { MOST_NODES = 64, MOST_SUBJECTS = 4, MOST_STORES = 3 };

// A cell and the node that loads it, or a variable of the failing condition.
typedef struct Subject {
  DomainVar var;
  NodeId load; // NO_ID for a variable
} Subject;

typedef struct Subjects {
  Subject items[MOST_SUBJECTS];
  uint32_t count;
} Subjects;

static void add_subject(const Facts *facts, Subjects *subjects, DomainVar var, NodeId load) {
  const char *name = transfer_name(facts, var);
  // Pointers have no values worth showing, but their stores are.
  if (!name && load != NO_ID && !facts->cells.items[domain_var_index(var)].internal)
    name = facts->cells.items[domain_var_index(var)].name;
  for (uint32_t i = 0; i < subjects->count; i++)
    if (subjects->items[i].var == var)
      return;
  if (name && subjects->count < MOST_SUBJECTS)
    subjects->items[subjects->count++] = (Subject){var, load};
}

static Subjects find_subjects(const Facts *facts, NodeId failure) {
  Subjects subjects = {0};
  NodeId queue[MOST_NODES] = {failure};
  uint32_t count = 1;
  for (uint32_t next = 0; next < count; next++) {
    const FactsNode *node = &facts->nodes.items[queue[next]];
    VarId used[4];
    if (node->next[0] == failure || node->next[1] == failure)
      for (unsigned i = facts_uses(node, used); i--;)
        add_subject(facts, &subjects, transfer_var(facts, used[i]), NO_ID);
    if (facts_reads(node) && node->access->target_count)
      add_subject(facts, &subjects, transfer_cell(facts, node->access->targets[0].cell),
                  queue[next]);
    for (uint32_t i = 0; i < node->previous.count && count < MOST_NODES; i++)
      if (!ids_have((IdList){queue, count}, node->previous.items[i]))
        queue[count++] = node->previous.items[i];
  }
  return subjects;
}

static bool may_be_source(Analysis *analysis, const DomainState *state, CellId cell,
                          EventId store) {
  if (!analysis->cells[cell].split)
    return true;
  const Events *events = &analysis->order.events;
  Interval codes = analysis->strategy.domain->bounds(state, source_var(analysis->facts, cell));
  if (store == NO_ID)
    return interval_contains(codes, SOURCE_INITIAL);
  return interval_contains(codes, source_code(events, store, false)) ||
         interval_contains(codes, source_code(events, store, true));
}

// Unrolling and inlining make many nodes of one line.
static bool is_copy(const FactsNode *node, const FactsNode *other) {
  return other && node->thread == other->thread && node->inst->loc.file == other->inst->loc.file &&
         node->inst->loc.line == other->inst->loc.line;
}

static void name_sources(Text *out, Analysis *analysis, const DomainState *state, CellId cell,
                         Interval values) {
  const Facts *facts = analysis->facts;
  const Events *events = &analysis->order.events;
  const FactsNode *previous = NULL;
  uint32_t count = 0;
  if (may_be_source(analysis, state, cell, NO_ID) &&
      !interval_is_empty(interval_meet(values, transfer_initial(facts, cell)))) {
    text_add(out, " (the initial value");
    count++;
  }
  VEC_EACH (store, events->stores[cell]) {
    const FactsNode *node = &facts->nodes.items[events->all.items[*store].node];
    Interval stored = outlet_values(&analysis->outlets[*store], interval_width(values));
    if (interval_is_empty(interval_meet(values, stored)) ||
        !may_be_source(analysis, state, cell, *store) || is_copy(node, previous))
      continue;
    previous = node;
    if (++count > MOST_STORES)
      continue;
    text_add(out, count > 1 ? ", or stored" : " (stored");
    if (node->inst->loc.line)
      text_printf(out, " at %s:%u", facts->program->files.items[node->inst->loc.file].name,
                  node->inst->loc.line);
    text_printf(out, " by %s", facts->threads.items[node->thread].name);
  }
  if (count > MOST_STORES)
    text_printf(out, ", or %u more", count - MOST_STORES);
  text_add(out, count ? ")" : "");
}

static void describe(Text *out, Analysis *analysis, const DomainState *state, Subject subject) {
  const Facts *facts = analysis->facts;
  const char *name = transfer_name(facts, subject.var);
  CellId cell = domain_var_index(subject.var);
  Interval values = analysis->strategy.domain->bounds(state, subject.var);
  if (subject.load != NO_ID && facts_exact_cell(facts, &facts->nodes.items[subject.load]) == NO_ID)
    values = visible_load(analysis, state, subject.load, cell);
  if (!name && interval_equal(values, interval_constant(0, interval_width(values))))
    text_printf(out, "%s == NULL", facts->cells.items[cell].name);
  else if (!name || !interval_print(out, values, name, domain_var_is_unsigned(subject.var)))
    text_printf(out, "any value of %s", name ? name : facts->cells.items[cell].name);
  if (subject.load != NO_ID)
    name_sources(out, analysis, state, cell, values);
}

// A variable that a load has just filled bears its cell's name.
static bool repeats_a_cell(const Facts *facts, const Subjects *subjects, Subject subject) {
  for (uint32_t i = 0; i < subjects->count && subject.load == NO_ID; i++) {
    const char *name = transfer_name(facts, subjects->items[i].var);
    if (subjects->items[i].load != NO_ID && name &&
        !strcmp(name, transfer_name(facts, subject.var)))
      return true;
  }
  return false;
}

void explain_failure(Text *out, Analysis *analysis, NodeId node, const Partition *partition) {
  Subjects subjects = find_subjects(analysis->facts, node);
  text_add(out, subjects.count ? "could not exclude " : "could not exclude a path to the failure");
  bool first = true;
  for (uint32_t i = 0; i < subjects.count; i++) {
    if (repeats_a_cell(analysis->facts, &subjects, subjects.items[i]))
      continue;
    text_add(out, first ? "" : " and ");
    describe(out, analysis, partition->values, subjects.items[i]);
    first = false;
  }
}
