// Cuts a part in three steps: slice, find for each node the first kept one ahead, and copy.
//
// Each step that leaves something out only adds executions. A kept node keeps all that assigns its
// variables and stores to its cells. A branch outside the slice becomes a free choice, a join of a
// thread that is left out becomes a fence, and an assumption outside the slice is dropped. A thread
// that is kept keeps all its locks and atomic sections, so it holds nothing longer than it did.
#include "incremental/part.h"

#include "base/union_find.h"
#include "facts/graph.h"
#include "order/model.h"

enum {
  MOST_SHARED_VERTICES = 64, // of the first thread, between assertions of different groups
  MOST_CUTTING = 1 << 24,    // groups times nodes of the first thread, which is in every part
};

// In `ahead`: no kept node lies ahead.
#define NOTHING_AHEAD NO_ID

void part_cutter_init(PartCutter *cutter, const Facts *whole, MemoryModel model) {
  *cutter = (PartCutter){.whole = whole,
                         .model = model,
                         .threads = numbering_new(whole->threads.count),
                         .cells = numbering_new(whole->cells.count),
                         .summarised = numbering_new(whole->cells.count),
                         .vars = numbering_new(whole->vars.count),
                         .nodes = numbering_new(whole->nodes.count),
                         .ahead = ALLOC(NodeId, whole->nodes.count)};
  dependence_init(&cutter->dependence, whole, DEPENDS_PLAINLY, model, BACKWARD);
  cutter->slice = numbering_new(cutter->dependence.vertex_count);
  cutter->failures = dependence_failures(whole, &cutter->arena);
  for (NodeId id = 0; id < whole->nodes.count; id++)
    if (whole->nodes.items[id].op == NODE_UNSUPPORTED)
      VEC_PUSH(cutter->unsupported, id);
}

void part_cutter_free(PartCutter *cutter) {
  Numbering *numberings[] = {&cutter->slice, &cutter->threads, &cutter->cells,
                             &cutter->vars,  &cutter->nodes,   &cutter->summarised};
  for (size_t i = 0; i < COUNT_OF(numberings); i++)
    numbering_free(numberings[i]);
  dependence_free(&cutter->dependence);
  free(cutter->failures);
  free(cutter->ahead);
  VEC_FREE(cutter->unsupported);
  arena_free(&cutter->arena);
}

static void start_slice(PartCutter *cutter, IdList assertions) {
  numbering_clear(&cutter->slice);
  for (uint32_t i = 0; i < assertions.count; i++) {
    IdList failures = cutter->failures[assertions.items[i]];
    for (uint32_t j = 0; j < failures.count; j++)
      numbering_add(&cutter->slice, failures.items[j]);
  }
  // Unsupported code could do anything, so each part must show that none is reached.
  VEC_EACH (node, cutter->unsupported)
    numbering_add(&cutter->slice, *node);
}

// Walks the slice of an assertion, and joins the groups of earlier ones where it meets theirs.
// `owners` has, by vertex, the first assertion that got there, plus 1.
static void join_overlapping(PartCutter *cutter, uint32_t assertion, uint32_t *owners,
                             uint32_t *leaders) {
  const Facts *whole = cutter->whole;
  start_slice(cutter, (IdList){&assertion, 1});
  for (uint32_t done = 0, shared = 0; done < cutter->slice.ids.count; done++) {
    uint32_t vertex = cutter->slice.ids.items[done];
    bool is_other_thread = vertex < whole->nodes.count && whole->nodes.items[vertex].thread;
    if (!owners[vertex]) {
      owners[vertex] = assertion + 1;
    } else if (is_other_thread || ++shared > MOST_SHARED_VERTICES) {
      union_find_unite(leaders, assertion, owners[vertex] - 1);
      continue;
    }
    IdList edges = cutter->dependence.edges[vertex];
    for (uint32_t i = 0; i < edges.count; i++)
      numbering_add(&cutter->slice, edges.items[i]);
  }
}

uint32_t part_group(PartCutter *cutter, IdList **groups) {
  uint32_t count = cutter->whole->program->assertions.count;
  uint32_t *owners = ALLOC(uint32_t, cutter->dependence.vertex_count);
  uint32_t *leaders = union_find_new(count);
  for (uint32_t i = 0; i < count; i++)
    if (cutter->failures[i].count)
      join_overlapping(cutter, i, owners, leaders);
  uint32_t most = MAX(MOST_CUTTING / cutter->whole->threads.items[0].end, 1);
  Numbering found = numbering_new(count);
  IdVec numbers = {0}, members = {0};
  for (uint32_t i = 0, unreached = NO_ID; i < count; i++) {
    if (!cutter->failures[i].count)
      leaders[i] = unreached = MIN(unreached, i);
    VEC_PUSH(numbers, numbering_add(&found, union_find_root(leaders, i)) % most);
    VEC_PUSH(members, i);
  }
  uint32_t group_count = MIN(found.ids.count, most);
  *groups = ids_group(&cutter->arena, &numbers, &members, group_count);
  numbering_free(&found);
  VEC_FREE(numbers);
  VEC_FREE(members);
  free(leaders);
  free(owners);
  return group_count;
}

// The summary that replaces a node, or NULL.
static const CellSummary *summary_for(const PartCutter *cutter, const FactsNode *node) {
  if (!cutter->summaries || node->op != NODE_LOAD || node->dst == NO_ID ||
      node->access->target_count != 1 || node->access->elsewhere)
    return NULL;
  VEC_EACH (summary, *cutter->summaries)
    if (summary->cell == node->access->targets[0].cell)
      return summary;
  return NULL;
}

static void close_slice(PartCutter *cutter) {
  const Facts *whole = cutter->whole;
  numbering_clear(&cutter->summarised);
  numbering_clear(&cutter->threads);
  numbering_add(&cutter->threads, 0);
  for (uint32_t done = 0; done < cutter->slice.ids.count; done++) {
    uint32_t vertex = cutter->slice.ids.items[done], summarised = NO_ID;
    if (vertex < whole->nodes.count) {
      const FactsNode *node = &whole->nodes.items[vertex];
      const CellSummary *summary = summary_for(cutter, node);
      summarised = summary ? dependence_of_cell(whole, summary->cell) : NO_ID;
      numbering_add(&cutter->summarised, summary ? summary->cell : NO_ID);
      numbering_add(&cutter->threads, node->thread);
    }
    IdList edges = cutter->dependence.edges[vertex];
    for (uint32_t i = 0; i < edges.count; i++)
      if (edges.items[i] != summarised)
        numbering_add(&cutter->slice, edges.items[i]);
  }
  numbering_sort(&cutter->threads);
}

// Whether the node is copied as it is.
static bool is_kept_whole(const PartCutter *cutter, NodeId id) {
  const FactsNode *node = &cutter->whole->nodes.items[id];
  if (numbering_has(&cutter->slice, id) || !node->previous.count || node->op == NODE_EXIT ||
      (node->op >= NODE_LOCK && node->op <= NODE_ATOMIC_END))
    return true;
  return (node->op == NODE_JOIN || node->op == NODE_FENCE) &&
         numbering_has(&cutter->threads, dependence_awaited(cutter->whole, node));
}

// The barriers of a node that matter under the model, if they can be those of a fence.
static unsigned barriers_of(const PartCutter *cutter, const FactsNode *node) {
  if (cutter->model == MEMORY_SC || node->op < NODE_LOAD || node->op > NODE_JOIN)
    return 0;
  ModelBarriers sides =
      model_barriers(cutter->model, node->inst->op, node->inst->order, node->inst->sub);
  return (sides.before | sides.after) & model_relaxed_pairs(cutter->model);
}

// Sets `ahead` of each node to the first kept node on every path from it. A branch whose sides
// differ in that is kept itself. A side with nothing ahead is dropped: a thread that takes it does
// nothing more that matters, so it might as well not be scheduled again.
static void look_ahead(PartCutter *cutter, const FactsThread *thread) {
  const FactsNode *nodes = cutter->whole->nodes.items;
  NodeId *ahead = cutter->ahead;
  bool has_loops = false;
  for (NodeId id = thread->entry; id < thread->end; id++) {
    ahead[id] = is_kept_whole(cutter, id) || barriers_of(cutter, &nodes[id]) ? id : NOTHING_AHEAD;
    has_loops |= nodes[id].loop_end != NO_ID;
  }
  for (bool changed = true; changed; changed &= has_loops) {
    changed = false;
    for (NodeId id = thread->end; id-- > thread->entry;) {
      if (ahead[id] == id)
        continue;
      NodeId sides[2] = {NOTHING_AHEAD, NOTHING_AHEAD};
      for (unsigned slot = 0; slot < facts_next_count(&nodes[id]); slot++)
        sides[slot] = ahead[nodes[id].next[slot]];
      bool forks = sides[0] != sides[1] && MAX(sides[0], sides[1]) != NOTHING_AHEAD;
      NodeId first = forks ? id : MIN(sides[0], sides[1]);
      changed |= first != ahead[id];
      ahead[id] = first;
    }
  }
}

// The kept node that stands for an edge to `target`. Of a run of fences only the last is needed if
// it is a full one, which keeps a part the same however many other threads are created.
static NodeId follow(const PartCutter *cutter, NodeId target) {
  const FactsNode *nodes = cutter->whole->nodes.items;
  NodeId id = cutter->ahead[target];
  while (id != NOTHING_AHEAD && nodes[id].next[1] == NO_ID && !is_kept_whole(cutter, id)) {
    NodeId next = nodes[id].next[0] == NO_ID ? NOTHING_AHEAD : cutter->ahead[nodes[id].next[0]];
    if (next == NOTHING_AHEAD || next <= id ||
        barriers_of(cutter, &nodes[next]) != model_relaxed_pairs(cutter->model) ||
        facts_is_access(&nodes[next]))
      break;
    id = next;
  }
  return id;
}

static IrOperand copy_operand(PartCutter *cutter, IrOperand operand) {
  if (operand.kind == IR_REG)
    operand.id = numbering_add(&cutter->vars, operand.id);
  return operand;
}

static const FactsAccess *copy_access(PartCutter *cutter, Facts *part, FactsAccess access) {
  FactsTarget *targets =
      arena_copy(&part->arena, access.targets, access.target_count, sizeof *targets);
  for (uint32_t i = 0; i < access.target_count; i++)
    targets[i].cell = numbering_add(&cutter->cells, targets[i].cell);
  access.targets = targets;
  access.index = copy_operand(cutter, access.index);
  access.guards = NULL;
  return arena_copy(&part->arena, &access, 1, sizeof access);
}

// The node as it is in the part, without its successors.
static FactsNode copy_node(PartCutter *cutter, Facts *part, NodeId id) {
  const FactsNode *node = &cutter->whole->nodes.items[id];
  FactsNode copy = graph_node(node->next[1] == NO_ID ? NODE_FENCE : NODE_CHOICE,
                              numbering_find(&cutter->threads, node->thread), node->inst);
  copy.origin = id;
  if (!is_kept_whole(cutter, id))
    return copy;
  copy.width = node->width;
  copy.dst = numbering_add(&cutter->vars, node->dst);
  const CellSummary *summary = summary_for(cutter, node);
  if (summary) {
    copy.op = NODE_HAVOC;
    copy.a = ir_const((uint64_t)summary->least, node->width);
    copy.b = ir_const((uint64_t)summary->most, node->width);
    return copy;
  }
  bool names_thread = node->op == NODE_SPAWN || node->op == NODE_JOIN || node->op == NODE_FENCE;
  copy.op = node->op;
  copy.sub = node->sub;
  copy.no_overflow = node->no_overflow;
  copy.id = names_thread ? numbering_find(&cutter->threads, node->id) : node->id;
  copy.a = copy_operand(cutter, node->a);
  copy.b = copy_operand(cutter, node->b);
  copy.c = copy_operand(cutter, node->c);
  copy.access = node->access ? copy_access(cutter, part, *node->access) : NULL;
  // A join that is in the slice only because it closes a loop may be of a thread that is not.
  if (node->op == NODE_JOIN &&
      !numbering_has(&cutter->threads, dependence_awaited(cutter->whole, node))) {
    copy.op = NODE_FENCE;
    copy.access = NULL;
  }
  if (node->op == NODE_SPAWN && copy.id == NO_ID)
    copy.op = NODE_FENCE;
  return copy;
}

static void copy_thread(PartCutter *cutter, Facts *part, const FactsThread *thread) {
  const FactsNode *nodes = cutter->whole->nodes.items;
  look_ahead(cutter, thread);
  numbering_clear(&cutter->nodes);
  numbering_add(&cutter->nodes, thread->entry);
  NodeId first = part->nodes.count;
  uint32_t first_var = cutter->vars.ids.count;
  bool halts = false;
  for (uint32_t done = 0; done < cutter->nodes.ids.count; done++) {
    NodeId id = cutter->nodes.ids.items[done];
    FactsNode copy = copy_node(cutter, part, id);
    for (unsigned slot = 0; slot < facts_next_count(&nodes[id]); slot++) {
      NodeId next = follow(cutter, nodes[id].next[slot]);
      halts |= next == NOTHING_AHEAD;
      // An edge to nowhere points at the entry, which has no other, until the halt is made.
      copy.next[slot] = first + (next == NOTHING_AHEAD ? 0 : numbering_add(&cutter->nodes, next));
    }
    graph_add(part, copy);
  }
  for (NodeId id = first, end = part->nodes.count; halts && id < end; id++) {
    for (unsigned slot = 0; slot < 2; slot++) {
      const FactsNode *copy = &part->nodes.items[id];
      if (copy->next[slot] != first)
        continue;
      NodeId halt = graph_add(part, graph_node(NODE_HALT, copy->thread, copy->inst));
      part->nodes.items[id].next[slot] = halt;
    }
  }
  for (uint32_t i = first_var; i < cutter->vars.ids.count; i++) {
    VEC_PUSH(part->vars, cutter->whole->vars.items[cutter->vars.ids.items[i]]);
    VEC_LAST(part->vars).thread = part->threads.count;
  }
  if (thread->object != NO_ID)
    part->objects.items[thread->object].source = part->threads.count;
  VEC_PUSH(part->threads,
           (FactsThread){.name = thread->name, .entry = first, .object = thread->object});
}

Facts *part_cut(PartCutter *cutter, IdList assertions, const CellSummaries *summaries) {
  const Facts *whole = cutter->whole;
  cutter->summaries = summaries;
  start_slice(cutter, assertions);
  close_slice(cutter);
  Facts *part = ALLOC(Facts, 1);
  part->program = whole->program;
  VEC_EACH (lock, whole->locks)
    VEC_PUSH(part->locks, *lock);
  VEC_COPY(part->objects, whole->objects);
  numbering_clear(&cutter->cells);
  numbering_clear(&cutter->vars);
  VEC_EACH (thread, cutter->threads.ids)
    copy_thread(cutter, part, &whole->threads.items[*thread]);
  VEC_EACH (cell, cutter->cells.ids)
    VEC_PUSH(part->cells, whole->cells.items[*cell]);
  graph_arrange(part);
  graph_index_cells(part);
  cutter->summaries = NULL;
  return part;
}

void part_finish(Facts *part) { graph_finish(part); }
