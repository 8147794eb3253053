// The shape of the graphs: editing them, putting their nodes in order, the thread tree and
// dominators.
#include "facts/graph.h"

#include "facts/wto.h"

enum { LOOK_BACK = 32 };

FactsNode graph_node(unsigned op, ThreadId thread, const IrInst *inst) {
  return (FactsNode){.op = (uint8_t)op,
                     .dst = NO_ID,
                     .id = NO_ID,
                     .thread = thread,
                     .next = {NO_ID, NO_ID},
                     .inst = inst,
                     .loop = NO_ID,
                     .loop_end = NO_ID};
}

NodeId graph_add(Facts *facts, FactsNode node) {
  VEC_PUSH(facts->nodes, node);
  return facts->nodes.count - 1;
}

NodeId graph_insert(Facts *facts, NodeId before, unsigned slot, FactsNode node) {
  node.next[0] = facts->nodes.items[before].next[slot];
  NodeId id = graph_add(facts, node);
  return facts->nodes.items[before].next[slot] = id;
}

const IrInst *graph_excuse(Facts *facts, const IrInst *inst, const char *note) {
  IrInst excuse = {.op = IR_UNSUPPORTED, .dst = NO_ID, .loc = inst->loc, .note = note};
  return arena_copy(&facts->arena, &excuse, 1, sizeof excuse);
}

VarId graph_add_var(Facts *facts, ThreadId thread, unsigned width) {
  VEC_PUSH(facts->vars, (FactsVar){.width = (uint8_t)width, .thread = thread});
  return facts->vars.count - 1;
}

void graph_erase(FactsNode *node, unsigned slot) {
  FactsNode skip = graph_node(NODE_SKIP, node->thread, node->inst);
  skip.next[0] = node->next[slot];
  skip.previous = node->previous;
  skip.loop = node->loop;
  skip.loop_end = node->loop_end;
  skip.origin = node->origin;
  *node = skip;
}

// A loop's head stays, even if it does nothing: that keeps it the loop's only entry, and a loop
// that is empty a loop.
static bool is_needless(const FactsNode *node) {
  return node->op == NODE_SKIP && node->loop_end == NO_ID && node->next[0] != NO_ID;
}

static NodeId past_skips(FactsNode *nodes, NodeId from) {
  NodeId to = from;
  while (to != NO_ID && is_needless(&nodes[to]))
    to = nodes[to].next[0];
  while (from != to) {
    NodeId next = nodes[from].next[0];
    nodes[from].next[0] = to;
    from = next;
  }
  return to;
}

// The edges of the nodes that can be reached from the first thread, through spawns as well.
static WtoEdges *reachable_edges(Facts *facts) {
  FactsNode *nodes = facts->nodes.items;
  WtoEdges *edges = ALLOC(WtoEdges, facts->nodes.count);
  bool *seen = ALLOC(bool, facts->nodes.count);
  VEC_EACH (thread, facts->threads) {
    edges[thread->entry] = (WtoEdges){{NO_ID, NO_ID}};
  }
  IdVec work = {0};
  VEC_PUSH(work, facts->threads.items[0].entry);
  while (work.count) {
    NodeId id = VEC_POP(work);
    if (id == NO_ID || seen[id])
      continue;
    seen[id] = true;
    for (unsigned slot = 0; slot < 2; slot++)
      VEC_PUSH(work, edges[id].next[slot] = past_skips(nodes, nodes[id].next[slot]));
    if (nodes[id].op == NODE_SPAWN)
      VEC_PUSH(work, facts->threads.items[nodes[id].id].entry);
  }
  VEC_FREE(work);
  free(seen);
  return edges;
}

static void renumber_nodes(Facts *facts) {
  WtoEdges *edges = reachable_edges(facts);
  IdVec roots = {0};
  VEC_EACH (thread, facts->threads) {
    VEC_PUSH(roots, thread->entry);
  }
  Wto wto = wto_compute(edges, facts->nodes.count, roots.items, roots.count);
  FactsNode *nodes = alloc_resize(NULL, wto.order.count, sizeof *nodes);
  for (NodeId id = 0; id < wto.order.count; id++) {
    WtoEntry entry = wto.order.items[id];
    FactsNode *node = &nodes[id];
    *node = facts->nodes.items[entry.vertex];
    for (unsigned slot = 0; slot < 2; slot++) {
      NodeId next = edges[entry.vertex].next[slot];
      node->next[slot] = next == NO_ID ? NO_ID : wto.position[next];
    }
    node->loop = entry.loop;
    node->loop_end = entry.loop_end;
    facts->threads.items[node->thread].end = id + 1;
  }
  VEC_EACH (thread, facts->threads) {
    thread->entry = wto.position[thread->entry];
  }
  free(facts->nodes.items);
  facts->nodes.items = nodes;
  facts->nodes.count = facts->nodes.capacity = wto.order.count;
  wto_free(&wto);
  VEC_FREE(roots);
  free(edges);
}

static void link_predecessors(Facts *facts) {
  IdVec targets = {0}, sources = {0};
  for (NodeId id = 0; id < facts->nodes.count; id++) {
    const NodeId *next = facts->nodes.items[id].next;
    for (unsigned slot = 0; slot < 2; slot++) {
      if (next[slot] == NO_ID || (slot && next[1] == next[0]))
        continue;
      VEC_PUSH(targets, next[slot]);
      VEC_PUSH(sources, id);
    }
  }
  IdList *lists = ids_group(&facts->arena, &targets, &sources, facts->nodes.count);
  for (NodeId id = 0; id < facts->nodes.count; id++)
    facts->nodes.items[id].previous = lists[id];
  free(lists);
  VEC_FREE(targets);
  VEC_FREE(sources);
}

static void link_threads(Facts *facts) {
  FactsNode *nodes = facts->nodes.items;
  IdVec started = {0}, spawns = {0};
  for (NodeId id = 0; id < facts->nodes.count; id++) {
    if (nodes[id].op != NODE_SPAWN)
      continue;
    VEC_PUSH(started, nodes[id].id);
    VEC_PUSH(spawns, id);
  }
  IdList *lists = ids_group(&facts->arena, &started, &spawns, facts->threads.count);
  for (ThreadId id = 0; id < facts->threads.count; id++) {
    FactsThread *thread = &facts->threads.items[id];
    thread->spawns = lists[id];
    const FactsNode *spawn = lists[id].count == 1 ? &nodes[lists[id].items[0]] : NULL;
    thread->parent = spawn && spawn->thread < id ? spawn->thread : NO_ID;
    thread->many = thread->parent == NO_ID ? lists[id].count != 0 : !spawn->once;
    for (FactsNode *node = nodes + thread->entry; node < nodes + thread->end; node++)
      node->once = !thread->many && node->loop == NO_ID && node->loop_end == NO_ID;
  }
  free(lists);
  VEC_FREE(started);
  VEC_FREE(spawns);
}

void graph_arrange(Facts *facts) {
  renumber_nodes(facts);
  link_predecessors(facts);
  link_threads(facts);
}

NodeId facts_outermost(const Facts *facts, NodeId node) {
  while (facts->nodes.items[node].loop != NO_ID)
    node = facts->nodes.items[node].loop;
  return node;
}

// One pass of Cooper, Harvey and Kennedy, "A simple, fast dominance algorithm".
static bool improve_dominators(FactsNode *nodes, const FactsThread *thread) {
  bool changed = false;
  for (NodeId id = thread->entry + 1; id < thread->end; id++) {
    NodeId common = NO_ID;
    for (uint32_t i = nodes[id].previous.count; i--;) {
      NodeId other = nodes[id].previous.items[i];
      if (other != thread->entry && nodes[other].dominator == NO_ID)
        continue;
      while (common != NO_ID && common != other) {
        if (common > other)
          common = nodes[common].dominator;
        else
          other = nodes[other].dominator;
      }
      common = other;
    }
    changed |= nodes[id].dominator != common;
    nodes[id].dominator = common;
  }
  return changed;
}

void graph_find_dominators(Facts *facts) {
  FactsNode *nodes = facts->nodes.items;
  uint32_t count = facts->nodes.count;
  VEC_EACH (node, facts->nodes) {
    node->dominator = NO_ID;
  }
  VEC_EACH (thread, facts->threads) {
    while (improve_dominators(nodes, thread))
      continue;
  }
  // A dominator comes before its nodes, so two sweeps give each subtree its range of numbers.
  uint32_t *enter = ARENA_NEW(&facts->arena, uint32_t, count);
  uint32_t *leave = ARENA_NEW(&facts->arena, uint32_t, count), *size = ALLOC(uint32_t, count);
  for (NodeId id = count; id--;) {
    size[id]++;
    if (nodes[id].dominator != NO_ID)
      size[nodes[id].dominator] += size[id];
  }
  for (NodeId id = 0; id < count; id++) {
    NodeId above = nodes[id].dominator;
    enter[id] = above == NO_ID ? id : leave[above];
    leave[id] = enter[id] + 1;
    if (above != NO_ID)
      leave[above] += size[id];
  }
  free(size);
  facts->order = ARENA_NEW(&facts->arena, struct FactsOrder, 1);
  facts->order->enter = enter;
  facts->order->leave = leave;
}

bool facts_dominates(const Facts *facts, NodeId first, NodeId node) {
  const struct FactsOrder *order = facts->order;
  return order->enter[first] <= order->enter[node] && order->enter[node] < order->leave[first];
}

void graph_index_cells(Facts *facts) {
  IdVec keys = {0}, users = {0};
  for (NodeId id = 0; id < facts->nodes.count; id++) {
    const FactsNode *node = &facts->nodes.items[id];
    for (uint32_t i = 0; node->access && i < node->access->target_count; i++)
      for (unsigned writes = 0; writes < 2; writes++) {
        if (writes ? !graph_may_write(node) : !facts_reads(node))
          continue;
        VEC_PUSH(keys, 2 * node->access->targets[i].cell + writes);
        VEC_PUSH(users, id);
      }
  }
  IdList *lists = ids_group(&facts->arena, &keys, &users, 2 * facts->cells.count);
  for (size_t cell = 0; cell < facts->cells.count; cell++) {
    facts->cells.items[cell].loads = lists[2 * cell];
    facts->cells.items[cell].stores = lists[2 * cell + 1];
  }
  free(lists);
  VEC_FREE(keys);
  VEC_FREE(users);
}

NodeId graph_local_definition(const Facts *facts, NodeId node, VarId var) {
  const FactsNode *nodes = facts->nodes.items;
  for (unsigned step = 0; step < LOOK_BACK && nodes[node].previous.count == 1; step++) {
    node = nodes[node].previous.items[0];
    if (nodes[node].dst == var)
      return node;
  }
  return NO_ID;
}

bool graph_unchanged(const Facts *facts, NodeId definition, NodeId node, IrOperand operand) {
  while (operand.kind == IR_REG && node != definition) {
    node = facts->nodes.items[node].previous.items[0];
    if (facts->nodes.items[node].dst == operand.id)
      return false;
  }
  return true;
}

IdList *graph_definitions(const Facts *facts, Arena *arena) {
  IdVec vars = {0}, nodes = {0};
  for (NodeId id = 0; id < facts->nodes.count; id++) {
    if (facts->nodes.items[id].dst == NO_ID)
      continue;
    VEC_PUSH(vars, facts->nodes.items[id].dst);
    VEC_PUSH(nodes, id);
  }
  IdList *lists = ids_group(arena, &vars, &nodes, facts->vars.count);
  VEC_FREE(vars);
  VEC_FREE(nodes);
  return lists;
}

// Joining anything but a thread is undefined, so the one thread that a handle may hold is the one
// that it must hold.
ThreadId graph_joined_thread(const Facts *facts, const FactsNode *join) {
  if (join->access->place_count != 1)
    return NO_ID;
  const FactsObject *object = &facts->objects.items[join->access->places[0].object];
  return object->kind == OBJECT_THREAD ? object->source : NO_ID;
}
