// A worklist over nodes, which takes in each variable and each cell once.
#include "facts/needs.h"

#include "facts/graph.h"

void needs_init(Needs *needs, const Facts *facts) {
  *needs = (Needs){.facts = facts};
  needs->definitions = graph_definitions(facts, &needs->arena);
  needs->nodes = ARENA_NEW(&needs->arena, bool, facts->nodes.count);
  needs->vars = ARENA_NEW(&needs->arena, bool, facts->vars.count);
  needs->cells = ARENA_NEW(&needs->arena, bool, facts->cells.count);
}

void needs_free(Needs *needs) {
  free(needs->definitions);
  VEC_FREE(needs->pending);
  arena_free(&needs->arena);
}

void needs_add(Needs *needs, NodeId node) {
  if (!needs->nodes[node])
    VEC_PUSH(needs->pending, node);
  needs->nodes[node] = true;
}

static void add_writers(Needs *needs, IdList writers, bool *is_needed) {
  for (uint32_t i = 0; !*is_needed && i < writers.count; i++)
    needs_add(needs, writers.items[i]);
  *is_needed = true;
}

void needs_follow(Needs *needs) {
  const Facts *facts = needs->facts;
  while (needs->pending.count) {
    const FactsNode *node = &facts->nodes.items[VEC_POP(needs->pending)];
    VarId used[4];
    for (unsigned i = facts_uses(node, used); i--;)
      add_writers(needs, needs->definitions[used[i]], &needs->vars[used[i]]);
    for (uint32_t i = 0; facts_reads(node) && i < node->access->target_count; i++) {
      CellId cell = node->access->targets[i].cell;
      add_writers(needs, facts->cells.items[cell].stores, &needs->cells[cell]);
    }
  }
}
