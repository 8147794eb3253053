// Joins the states at which a thread enters each line, over all calls and turns of loops.
#include "modular/invariants.h"

#include "modular/load.h"
#include "modular/source.h"
#include "modular/visible.h"

#include <string.h>

enum { MOST_CELLS = 48, MOST_UNPLACED_NODES = 16 };

void invariants_clear(LineInvariants *invariants) {
  VEC_EACH (line, invariants->lines)
    invariants->domain->release(line->values);
  VEC_FREE(invariants->lines);
  VEC_FREE(invariants->cells);
  intern_free(&invariants->places);
  *invariants = (LineInvariants){
      .facts = invariants->facts, .domain = invariants->domain, .names = invariants->names};
}

// Whether the thread may come to this node from another line.
static bool enters_line(const Facts *facts, NodeId id) {
  const FactsNode *node = &facts->nodes.items[id];
  IrLoc loc = node->inst->loc;
  if (node->op == NODE_EXIT || !loc.column) // such a node bears the place of its whole function
    return false;
  for (uint32_t i = 0; i < node->previous.count && loc.line; i++) {
    const FactsNode *from = &facts->nodes.items[node->previous.items[i]];
    for (int steps = 0;
         !from->inst->loc.line && from->previous.count == 1 && steps < MOST_UNPLACED_NODES; steps++)
      from = &facts->nodes.items[from->previous.items[0]];
    if (from->inst->loc.line != loc.line || from->inst->loc.file != loc.file ||
        !from->previous.count)
      return true;
  }
  return false;
}

static void list_cells(LineInvariants *invariants, ThreadId id) {
  const Facts *facts = invariants->facts;
  if (invariants->cells_of == id + 1)
    return;
  invariants->cells_of = id + 1;
  invariants->cells.count = 0;
  Map listed = {0};
  for (NodeId at = facts->threads.items[id].entry; at < facts->threads.items[id].end; at++) {
    const FactsNode *node = &facts->nodes.items[at];
    for (uint32_t i = 0; facts_is_access(node) && i < node->access->target_count; i++) {
      CellId cell = node->access->targets[i].cell;
      if (map_get(&listed, cell) == NO_ID && invariants->cells.count < MOST_CELLS &&
          transfer_name(facts, transfer_cell(facts, cell))) {
        map_put(&listed, cell, 0);
        VEC_PUSH(invariants->cells, cell);
      }
    }
  }
  map_free(&listed);
}

// An initial value that no load sees was made up, and must not be shown.
static bool has_real_value(const Analysis *analysis, NodeId node, CellId cell) {
  const Facts *facts = analysis->facts;
  if (facts->cells.items[cell].initial != FACTS_INITIAL_UNREAD)
    return true;
  VEC_EACH (store, analysis->order.events.stores[cell]) {
    const Event *event = &analysis->order.events.all.items[*store];
    if (event->certain && event->node != node &&
        (event->thread == facts->nodes.items[node].thread
             ? facts_dominates(facts, event->node, node)
             : order_implies(&analysis->order, node, event->node)))
      return true;
  }
  return false;
}

// Replaces the view of a cell in `shown` by what a load in `state` could give.
static void show_cell(Analysis *analysis, const Partitions *state, NodeId node, CellId cell,
                      DomainState *shown) {
  const Domain *domain = analysis->strategy.domain;
  DomainVar view = transfer_cell(analysis->facts, cell);
  if (!has_real_value(analysis, node, cell)) {
    domain->forget(shown, view);
    return;
  }
  if (analysis->facts->cells.items[cell].single && !visible_may_replace(analysis, node, cell))
    return;
  Interval values = visible_load(analysis, shown, node, cell);
  if (analysis->cells[cell].split) {
    Partitions loaded = partitions_copy(&analysis->partitioner, state);
    load_refresh_view(analysis, &loaded, events_add_probe(&analysis->order.events, node, cell));
    DomainState *hull = partitions_hull(&analysis->partitioner, &loaded);
    values = interval_meet(values, domain->bounds(hull, view));
    domain->release(hull);
    partitions_free(&analysis->partitioner, &loaded);
  }
  domain->set(shown, view, values);
}

typedef struct Naming {
  LineInvariants *invariants;
  ThreadId thread;
  IdVec vars; // those of the thread that the state speaks of
} Naming;

static bool is_shown(void *context, DomainVar var) {
  Naming *naming = context;
  const Facts *facts = naming->invariants->facts;
  uint32_t index = domain_var_index(var);
  if (index < facts->cells.count)
    return ids_have(ids_list(&naming->invariants->cells), index);
  if (!transfer_name(facts, var) ||
      facts->vars.items[index - facts->cells.count].thread != naming->thread)
    return false;
  ids_add_once(&naming->vars, var);
  return true;
}

// The variable under which all of one name and type are shown.
static DomainVar shown_var(LineInvariants *invariants, DomainVar var) {
  Text key = {0};
  text_printf(&key, "%03u%s", var & 255, transfer_name(invariants->facts, var));
  uint32_t id = intern_add(invariants->names, key.bytes, key.length, NULL);
  text_free(&key);
  return domain_var(transfer_first_free(invariants->facts) + id, domain_var_width(var),
                    domain_var_is_unsigned(var));
}

// Keeps what has a name. Two variables of one name, as in a caller and its callee, are left out.
static void rename_for_show(LineInvariants *invariants, ThreadId thread, DomainState *shown) {
  const Facts *facts = invariants->facts;
  Naming naming = {invariants, thread, {0}};
  invariants->domain->project(shown, is_shown, &naming);
  VEC_EACH (var, naming.vars) {
    uint32_t namesakes = 0;
    VEC_EACH (other, naming.vars)
      namesakes += !strcmp(transfer_name(facts, *var), transfer_name(facts, *other));
    VEC_EACH (cell, invariants->cells)
      namesakes += !strcmp(transfer_name(facts, *var), facts->cells.items[*cell].name);
    if (namesakes > 1)
      invariants->domain->forget(shown, *var);
    else
      invariants->domain->rename(shown, *var, shown_var(invariants, *var));
  }
  VEC_FREE(naming.vars);
}

void invariants_observe(LineInvariants *invariants, Analysis *analysis, NodeId node,
                        const Partitions *state) {
  const FactsNode *info = &invariants->facts->nodes.items[node];
  if (!enters_line(invariants->facts, node))
    return;
  list_cells(invariants, info->thread);
  DomainState *shown = partitions_hull(&analysis->partitioner, state);
  VEC_EACH (cell, invariants->cells)
    show_cell(analysis, state, node, *cell, shown);
  rename_for_show(invariants, info->thread, shown);
  uint32_t place[] = {info->thread, info->inst->loc.file, info->inst->loc.line};
  bool is_new = false;
  uint32_t id = intern_add(&invariants->places, place, sizeof place, &is_new);
  if (is_new) {
    VEC_PUSH(invariants->lines, (LineInvariant){info->inst->loc, info->thread, shown});
  } else {
    invariants->domain->join(invariants->lines.items[id].values, shown);
    invariants->domain->release(shown);
  }
}

void invariants_meet(LineInvariants *invariants, const LineInvariants *other) {
  for (uint32_t i = 0; i < invariants->lines.count; i++) {
    const InternEntry *place = &invariants->places.entries.items[i];
    uint32_t same = intern_find(&other->places, place->bytes, place->size);
    if (same != NO_ID)
      invariants->domain->meet(invariants->lines.items[i].values, other->lines.items[same].values);
  }
}

static const char *shown_name(void *context, DomainVar var) {
  const LineInvariants *invariants = context;
  uint32_t index = domain_var_index(var), first = transfer_first_free(invariants->facts);
  return index < first ? transfer_name(invariants->facts, var)
                       : (const char *)invariants->names->entries.items[index - first].bytes + 3;
}

void invariants_announce(LineInvariants *invariants, Results *results) {
  VEC_EACH (line, invariants->lines) {
    Text text = {0};
    domain_print(invariants->domain, line->values, shown_name, invariants, &text);
    News news = {.kind = NEWS_INVARIANT,
                 .invariant = {line->loc, invariants->facts->threads.items[line->thread].name,
                               text_string(&text)}};
    if (text.length)
      results_announce(results, &news);
    text_free(&text);
  }
}
