// Collects the edges kind by kind.
//
// A rule that speaks of all nodes before or after another in its thread would give quadratically
// many edges. Such a rule gets a *lane* instead: one junction for each node, linked like the nodes.
#include "incremental/dependence.h"

#include "facts/graph.h"
#include "order/model.h"

typedef struct Builder {
  const Facts *facts;
  MemoryModel model;
  uint32_t vertex_count;
  IdVec dependents, sources;
  bool *doomed; // by node: every path from it ends at a failed assertion
} Builder;

static uint32_t add_junctions(Builder *b, uint32_t count) {
  b->vertex_count += count;
  return b->vertex_count - count;
}

static void depend(Builder *b, uint32_t dependent, uint32_t source) {
  VEC_PUSH(b->dependents, dependent);
  VEC_PUSH(b->sources, source);
}

static void depend_on_all(Builder *b, uint32_t dependent, IdList sources) {
  for (uint32_t i = 0; i < sources.count; i++)
    depend(b, dependent, sources.items[i]);
}

// Returns the junction of node 0. Each depends on those of the node's predecessors, or with
// `against` on those of its successors.
static uint32_t add_lane(Builder *b, bool against) {
  uint32_t lane = add_junctions(b, b->facts->nodes.count);
  for (NodeId id = 0; id < b->facts->nodes.count; id++) {
    const FactsNode *node = &b->facts->nodes.items[id];
    for (unsigned slot = 0; slot < facts_next_count(node); slot++)
      depend(b, lane + (against ? id : node->next[slot]), lane + (against ? node->next[slot] : id));
  }
  return lane;
}

// Makes all that comes after a node, along a lane, depend on it.
static void enter_lane(Builder *b, uint32_t lane, NodeId id) {
  const FactsNode *node = &b->facts->nodes.items[id];
  for (unsigned slot = 0; slot < facts_next_count(node); slot++)
    depend(b, lane + node->next[slot], id);
}

static void add_data(Builder *b) {
  const Facts *facts = b->facts;
  for (CellId cell = 0; cell < facts->cells.count; cell++)
    depend_on_all(b, dependence_of_cell(facts, cell), facts->cells.items[cell].stores);
  uint32_t vars = add_junctions(b, facts->vars.count);
  for (NodeId id = 0; id < facts->nodes.count; id++) {
    const FactsNode *node = &facts->nodes.items[id];
    VarId used[4];
    for (unsigned i = facts_uses(node, used); i--;)
      depend(b, id, vars + used[i]);
    if (node->dst != NO_ID)
      depend(b, vars + node->dst, id);
    for (uint32_t i = 0; facts_reads(node) && i < node->access->target_count; i++)
      depend(b, id, dependence_of_cell(facts, node->access->targets[i].cell));
  }
}

static void find_doomed(Builder *b) {
  b->doomed = ALLOC(bool, b->facts->nodes.count);
  for (NodeId id = b->facts->nodes.count; id--;) {
    const FactsNode *node = &b->facts->nodes.items[id];
    bool doomed = node->op == NODE_FAIL || facts_next_count(node);
    for (unsigned slot = 0; slot < facts_next_count(node); slot++)
      doomed &= node->next[slot] > id && b->doomed[node->next[slot]];
    b->doomed[id] = doomed;
  }
}

// Control dependence by post-dominators (Ferrante, Ottenstein and Warren). Going round a loop and
// failing an assumption count as leaving the thread, here NO_ID, since either may hold it up for
// good. That leaves only forward edges, so one pass is enough. Failing an assertion does not count.
static void add_control(Builder *b) {
  const Facts *facts = b->facts;
  NodeId *post_dominator = ALLOC(NodeId, facts->nodes.count);
  for (NodeId id = facts->nodes.count; id--;) {
    const FactsNode *node = &facts->nodes.items[id];
    NodeId sides[2] = {NO_ID, NO_ID};
    unsigned count = 0;
    for (unsigned slot = 0; slot < facts_next_count(node); slot++) {
      NodeId next = node->next[slot];
      if (b->doomed[next] || next <= id)
        depend(b, next, id);
      if (!b->doomed[next])
        sides[count++] = next > id ? next : NO_ID;
    }
    while ((count == 2 || node->op == NODE_ASSUME) && sides[0] != sides[1]) {
      NodeId *nearer = &sides[sides[1] < sides[0]];
      depend(b, *nearer, id);
      *nearer = post_dominator[*nearer];
    }
    post_dominator[id] = sides[0];
    if (node->loop != NO_ID)
      depend(b, id, node->loop);
    if (node->previous.count)
      depend(b, id, facts->threads.items[node->thread].entry);
  }
  VEC_EACH (thread, facts->threads)
    depend_on_all(b, thread->entry, thread->spawns);
  free(post_dominator);
}

static bool is_lock_operation(const FactsNode *node) {
  return node->op >= NODE_LOCK && node->op <= NODE_ATOMIC_END;
}

// An attempt to take a lock depends on all that takes or releases it; without `blocking`, only an
// attempt that can fail does. Atomic sections are one more lock.
static void add_locks(Builder *b, bool blocking) {
  const Facts *facts = b->facts;
  uint32_t named = add_junctions(b, facts->locks.count);
  uint32_t unnamed = add_junctions(b, 1), any = add_junctions(b, 1), atomic = add_junctions(b, 1);
  for (NodeId id = 0; id < facts->nodes.count; id++) {
    const FactsNode *node = &facts->nodes.items[id];
    if (!is_lock_operation(node))
      continue;
    uint32_t lock = node->op >= NODE_ATOMIC_BEGIN ? atomic
                    : node->id == NO_ID           ? unnamed
                                                  : named + node->id;
    depend(b, lock, id);
    if (lock != atomic)
      depend(b, any, id);
    if (node->op == NODE_TRYLOCK ||
        (blocking && (node->op == NODE_LOCK || node->op == NODE_ATOMIC_BEGIN)))
      depend(b, id, lock == unnamed ? any : lock);
  }
  for (LockId lock = 0; lock < facts->locks.count; lock++)
    depend(b, named + lock, unnamed);
}

ThreadId dependence_awaited(const Facts *facts, const FactsNode *node) {
  if (node->op == NODE_JOIN && node->id == NO_ID)
    return graph_joined_thread(facts, node);
  return node->op == NODE_JOIN || node->op == NODE_FENCE ? node->id : NO_ID;
}

static void add_waiting(Builder *b) {
  const Facts *facts = b->facts;
  uint32_t lane = add_lane(b, false), ends = add_junctions(b, facts->threads.count);
  uint32_t any_end = add_junctions(b, 1), notified = add_junctions(b, 1);
  for (NodeId id = 0; id < facts->nodes.count; id++) {
    const FactsNode *node = &facts->nodes.items[id];
    ThreadId awaited = dependence_awaited(facts, node);
    bool joins = node->op == NODE_JOIN || awaited != NO_ID;
    bool waits = node->op == NODE_FENCE && node->inst->op == IR_WAIT;
    depend(b, id, lane + id);
    if (joins || waits || is_lock_operation(node))
      enter_lane(b, lane, id);
    if (joins)
      depend(b, id, awaited == NO_ID ? any_end : ends + awaited);
    if (waits)
      depend(b, id, notified);
    if (node->op == NODE_FENCE && node->inst->op == IR_NOTIFY)
      depend(b, notified, id);
    if (node->op == NODE_EXIT) {
      depend(b, ends + node->thread, id);
      depend(b, any_end, id);
    }
  }
}

static void add_assertions(Builder *b) {
  uint32_t lane = add_lane(b, false);
  for (NodeId id = 0; id < b->facts->nodes.count; id++) {
    const FactsNode *node = &b->facts->nodes.items[id];
    depend(b, id, lane + id);
    if (node->next[1] != NO_ID && (b->doomed[node->next[0]] || b->doomed[node->next[1]]))
      enter_lane(b, lane, id);
  }
}

// The dissertation's rules 4.7 and 4.8. A barrier that the program spells out counts under every
// model. One that a call such as pthread_create implies counts under weak models, and only for what
// follows it: otherwise all threads would depend on every store that precedes their creation.
static void add_barriers(Builder *b) {
  const Facts *facts = b->facts;
  uint32_t loads = add_lane(b, false), stores = add_lane(b, false), flushes = add_lane(b, true);
  uint32_t delaying_loads = add_lane(b, false), delaying_stores = add_lane(b, false);
  for (NodeId id = 0; id < facts->nodes.count; id++) {
    const FactsNode *node = &facts->nodes.items[id];
    if (facts_reads(node)) {
      enter_lane(b, loads, id);
      depend(b, id, delaying_loads + id);
    }
    if (facts_writes(node)) {
      enter_lane(b, stores, id);
      depend(b, id, delaying_stores + id);
      for (uint32_t i = 0; i < node->access->target_count; i++)
        depend(b, dependence_of_cell(facts, node->access->targets[i].cell), flushes + id);
    }
    const IrInst *inst = node->inst;
    bool spelt = inst->op == IR_FENCE || (facts_is_access(node) && inst->order != IR_PLAIN);
    if (node->op < NODE_LOAD || (!spelt && b->model == MEMORY_SC))
      continue;
    ModelBarriers sides = model_barriers(b->model, inst->op, inst->order, inst->sub);
    unsigned barriers = sides.before | sides.after;
    if (barriers & (IR_STORE_LOAD | IR_LOAD_LOAD))
      enter_lane(b, delaying_loads, id);
    if (barriers & (IR_STORE_STORE | IR_LOAD_STORE))
      enter_lane(b, delaying_stores, id);
    if (spelt && barriers & (IR_LOAD_LOAD | IR_LOAD_STORE))
      depend(b, id, loads + id);
    if (spelt && barriers & (IR_STORE_LOAD | IR_STORE_STORE)) {
      depend(b, id, stores + id);
      depend(b, flushes + id, id);
    }
  }
}

void dependence_init(Dependence *dependence, const Facts *facts, unsigned kinds, MemoryModel model,
                     Direction direction) {
  Builder b = {facts, model, .vertex_count = facts->nodes.count + facts->cells.count};
  find_doomed(&b);
  if (kinds & DEPENDS_PLAINLY) {
    add_data(&b);
    add_control(&b);
  }
  add_locks(&b, kinds & DEPENDS_BY_WAITING);
  if (kinds & DEPENDS_BY_WAITING)
    add_waiting(&b);
  if (kinds & DEPENDS_BY_ASSERTIONS)
    add_assertions(&b);
  if (kinds & DEPENDS_BY_BARRIERS)
    add_barriers(&b);
  *dependence = (Dependence){.facts = facts, .vertex_count = b.vertex_count};
  dependence->edges =
      direction == BACKWARD
          ? ids_group(&dependence->arena, &b.dependents, &b.sources, b.vertex_count)
          : ids_group(&dependence->arena, &b.sources, &b.dependents, b.vertex_count);
  VEC_FREE(b.dependents);
  VEC_FREE(b.sources);
  free(b.doomed);
}

void dependence_free(Dependence *dependence) {
  free(dependence->edges);
  arena_free(&dependence->arena);
}

void dependence_close(const Dependence *dependence, Numbering *vertices, uint32_t done) {
  for (; done < vertices->ids.count; done++) {
    IdList edges = dependence->edges[vertices->ids.items[done]];
    for (uint32_t i = 0; i < edges.count; i++)
      numbering_add(vertices, edges.items[i]);
  }
}

IdList *dependence_failures(const Facts *facts, Arena *arena) {
  IdVec assertions = {0}, nodes = {0};
  for (NodeId id = 0; id < facts->nodes.count; id++) {
    if (facts->nodes.items[id].op == NODE_FAIL) {
      VEC_PUSH(assertions, facts->nodes.items[id].id);
      VEC_PUSH(nodes, id);
    }
  }
  IdList *lists = ids_group(arena, &assertions, &nodes, facts->program->assertions.count);
  VEC_FREE(assertions);
  VEC_FREE(nodes);
  return lists;
}
