// Numbers the variables that are left, thread by thread, and finds where each of them dies.
//
// Liveness is traced backwards from the uses of one variable at a time, which costs the total
// length of the live ranges.
#include "facts/graph.h"

#include <string.h>

typedef struct Renamer {
  const FactsVar *old;
  VarId *renamed;
  Facts *facts;
} Renamer;

static void rename_var(Renamer *renamer, VarId *var) {
  if (renamer->renamed[*var] == NO_ID) {
    renamer->renamed[*var] = renamer->facts->vars.count;
    VEC_PUSH(renamer->facts->vars, renamer->old[*var]);
  }
  *var = renamer->renamed[*var];
}

static void rename_node(Renamer *renamer, FactsNode *node) {
  IrOperand *operands[] = {&node->a, &node->b, &node->c};
  for (unsigned i = 0; i < COUNT_OF(operands); i++)
    if (operands[i]->kind == IR_REG)
      rename_var(renamer, &operands[i]->id);
  if (node->access && node->access->index.kind == IR_REG) {
    FactsAccess *access = arena_copy(&renamer->facts->arena, node->access, 1, sizeof *access);
    rename_var(renamer, &access->index.id);
    node->access = access;
  }
  if (node->dst != NO_ID)
    rename_var(renamer, &node->dst);
}

static void renumber_vars(Facts *facts) {
  FactsVar *old = facts->vars.items;
  Renamer renamer = {old, ids_none(facts->vars.count), facts};
  memset(&facts->vars, 0, sizeof facts->vars);
  VEC_EACH (thread, facts->threads) {
    thread->first_var = facts->vars.count;
    for (NodeId id = thread->entry; id < thread->end; id++)
      rename_node(&renamer, &facts->nodes.items[id]);
    thread->end_var = facts->vars.count;
  }
  free(renamer.renamed);
  free(old);
}

typedef struct Tracer {
  const FactsNode *nodes;
  VarId *live_before, *buried; // of each node: the last variable for which it was so
  IdVec range;                 // the nodes before which the variable is live
  IdVec graves, dead;
} Tracer;

static void mark_live(Tracer *tracer, NodeId node, VarId var) {
  if (tracer->live_before[node] != var)
    VEC_PUSH(tracer->range, node);
  tracer->live_before[node] = var;
}

static void bury_after(Tracer *tracer, NodeId node, VarId var) {
  for (unsigned slot = 0; slot < 2; slot++) {
    NodeId next = tracer->nodes[node].next[slot];
    if (next == NO_ID || tracer->live_before[next] == var || tracer->buried[next] == var)
      continue;
    tracer->buried[next] = var;
    VEC_PUSH(tracer->graves, next);
    VEC_PUSH(tracer->dead, var);
  }
}

static void trace(Tracer *tracer, VarId var, IdList uses, IdList definitions) {
  tracer->range.count = 0;
  for (uint32_t i = 0; i < uses.count; i++)
    mark_live(tracer, uses.items[i], var);
  for (uint32_t i = 0; i < tracer->range.count; i++) {
    IdList previous = tracer->nodes[tracer->range.items[i]].previous;
    for (uint32_t j = 0; j < previous.count; j++)
      if (tracer->nodes[previous.items[j]].dst != var)
        mark_live(tracer, previous.items[j], var);
  }
  VEC_EACH (node, tracer->range) {
    bury_after(tracer, *node, var);
  }
  for (uint32_t i = 0; i < definitions.count; i++)
    bury_after(tracer, definitions.items[i], var);
}

static IdList *find_uses(const Facts *facts, Arena *arena) {
  IdVec vars = {0}, users = {0};
  for (NodeId id = 0; id < facts->nodes.count; id++) {
    VarId used[4];
    for (unsigned i = facts_uses(&facts->nodes.items[id], used); i--;) {
      VEC_PUSH(vars, used[i]);
      VEC_PUSH(users, id);
    }
  }
  IdList *lists = ids_group(arena, &vars, &users, facts->vars.count);
  VEC_FREE(vars);
  VEC_FREE(users);
  return lists;
}

void graph_find_live(Facts *facts) {
  renumber_vars(facts);
  Arena arena = {0};
  uint32_t count = facts->nodes.count;
  IdList *uses = find_uses(facts, &arena), *definitions = graph_definitions(facts, &arena);
  Tracer tracer = {
      .nodes = facts->nodes.items, .live_before = ids_none(count), .buried = ids_none(count)};
  for (VarId var = 0; var < facts->vars.count; var++)
    trace(&tracer, var, uses[var], definitions[var]);
  IdList *dead = ids_group(&facts->arena, &tracer.graves, &tracer.dead, count);
  for (NodeId id = 0; id < count; id++)
    facts->nodes.items[id].dead = dead[id];
  free(dead);
  free(uses);
  free(definitions);
  free(tracer.live_before);
  free(tracer.buried);
  VEC_FREE(tracer.range);
  VEC_FREE(tracer.graves);
  VEC_FREE(tracer.dead);
  arena_free(&arena);
}
