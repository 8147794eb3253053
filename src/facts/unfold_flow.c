// Unfolds the control flow of one call.
//
// Blocks are taken in a weak topological order, each once all paths to it have arrived; a value on
// which they differ becomes a variable. A loop is first run on trial. If constants end it soon
// enough it is unrolled, and otherwise it stays a loop, with a variable for all that it assigns.
#include "facts/unfolder.h"

#include <string.h>

enum {
  DEEPEST = 400,   // calls and loops within each other
  SMALL_LOOP = 64, // instructions of one that probably only sets up an array
  ROOM_FOR_THREAD = 1000,
  TRIAL_SIZE = 1 << 16,
  MOST_IDLE_ROUNDS = 32, // of a trial in a row, whose exits are tested on the same constants
};

// Which values hold on at the head of a loop: none, as where it is also entered from the side;
// those that it does not assign; or also the constants.
typedef enum Kept { KEEP_NOTHING, KEEP_UNASSIGNED, KEEP_CONSTANTS } Kept;

static void unfold_blocks(Unfolder *u, Frame *frame, uint32_t from, uint32_t to);

static Arrival *add_arrival(Unfolder *u, Arrival **list, uint32_t count) {
  Arrival *arrival = arena_alloc(&u->arena, 1, sizeof *arrival + count * sizeof(IrOperand));
  arrival->next = *list;
  arrival->edge = u->edge;
  arrival->locks = u->locks;
  u->edge = NO_ID;
  return *list = arrival;
}

void unfold_arrive(Unfolder *u, Arrival **list, const IrOperand *values, uint32_t count) {
  if (u->edge != NO_ID)
    memcpy(add_arrival(u, list, count)->values, values, count * sizeof *values);
}

static void jump(Unfolder *u, Frame *frame, IrBlockId block) {
  IdList live = frame->outline->live[block];
  Arrival *arrival = add_arrival(u, &frame->arrivals[block], live.count);
  for (uint32_t i = 0; i < live.count; i++)
    arrival->values[i] = frame->values[live.items[i]];
}

// Makes one path assign its values to the variables among `joined` that are at least `first`, and
// go on to `node`. The assignments are simultaneous.
static void enter(Unfolder *u, Arrival *arrival, const IrOperand *joined, uint32_t count,
                  VarId first, NodeId node) {
  u->edge = arrival->edge;
  for (uint32_t i = 0; i < count; i++) {
    IrOperand *value = &arrival->values[i];
    bool overwritten = value->kind == IR_REG && value->id >= first && joined[i].kind == IR_REG &&
                       value->id < joined[i].id && joined[i].id >= first;
    if (!overwritten)
      continue;
    IrOperand saved = unfold_fresh(u, value->width);
    unfold_assign(u, saved, *value);
    *value = saved;
  }
  for (uint32_t i = 0; i < count; i++)
    if (joined[i].kind == IR_REG && joined[i].id >= first)
      unfold_assign(u, joined[i], arrival->values[i]);
  unfold_link(u, node);
}

bool unfold_merge(Unfolder *u, Arrival *list, IrOperand *values, uint32_t count) {
  if (!list)
    return false;
  memcpy(values, list->values, count * sizeof *values);
  u->edge = list->edge;
  u->locks = list->locks;
  if (!list->next)
    return true;
  VarId first = u->facts->vars.count;
  for (uint32_t i = 0; i < count; i++) {
    const Arrival *other = list->next;
    while (other && graph_same_operand(other->values[i], values[i]))
      other = other->next;
    if (other)
      values[i] = unfold_fresh(u, MAX(values[i].width, other->values[i].width));
  }
  NodeId join = graph_add(u->facts, unfold_node(u, NODE_SKIP));
  for (Arrival *arrival = list; arrival; arrival = arrival->next)
    enter(u, arrival, values, count, first, join);
  u->edge = 2 * join;
  return true;
}

static Arrival *take_arrivals(Frame *frame, IrBlockId block) {
  Arrival *list = frame->arrivals[block];
  frame->arrivals[block] = NULL;
  return list;
}

static void unfold_branch(Unfolder *u, Frame *frame, const IrInst *inst) {
  FactsNode node = unfold_node(u, NODE_BRANCH);
  node.sub = inst->sub;
  node.a = unfold_value(u, frame, inst->a);
  node.b = unfold_value(u, frame, inst->b);
  IrOperand outcome = fold_node(&node);
  if (outcome.kind != IR_CONST) {
    NodeId branch = unfold_emit(u, node);
    jump(u, frame, inst->target[0]);
    u->edge = 2 * branch + 1;
    jump(u, frame, inst->target[1]);
    return;
  }
  jump(u, frame, inst->target[!outcome.value]);
  uint32_t other = frame->outline->blocks.position[inst->target[outcome.value]];
  if (u->probe && (other < u->probe->head || other >= u->probe->end)) {
    u->probe->tested = true;
    u->probe->compared = hash_word(hash_word(u->probe->compared + node.a.value) + node.b.value);
  }
}

// Many small threads are worth more nodes than a few large ones.
static bool is_too_large(const Unfolder *u) {
  uint32_t most = u->limits->nodes;
  return most && !u->probe && u->facts->nodes.count > most + ROOM_FOR_THREAD * u->thread;
}

// Unfolds a block from the open edge, given the values of its live registers.
static void unfold_block(Unfolder *u, Frame *frame, IrBlockId block, const IrOperand *values) {
  IdList live = frame->outline->live[block];
  for (uint32_t i = 0; i < live.count; i++)
    unfold_set(u, frame, live.items[i], values[i]);
  frame->block = block;
  VEC_EACH (inst, frame->function->blocks.items[block].insts) {
    u->failed |= budget_tick(u->budget) || is_too_large(u);
    if (u->edge == NO_ID || u->failed)
      break;
    u->inst = frame->inst = inst;
    if (inst->op == IR_JUMP)
      jump(u, frame, inst->target[0]);
    else if (inst->op == IR_BRANCH)
      unfold_branch(u, frame, inst);
    else
      unfold_inst(u, frame, inst);
  }
}

static IrOperand *new_values(const Frame *frame, IrBlockId block) {
  return ALLOC(IrOperand, frame->outline->live[block].count + 1);
}

static void unfold_arrived(Unfolder *u, Frame *frame, IrBlockId block) {
  if (!frame->arrivals[block])
    return;
  IrOperand *values = new_values(frame, block);
  unfold_merge(u, take_arrivals(frame, block), values, frame->outline->live[block].count);
  unfold_block(u, frame, block, values);
  free(values);
}

static void unfold_round(Unfolder *u, Frame *frame, uint32_t head) {
  WtoEntry entry = frame->outline->blocks.order.items[head];
  unfold_arrived(u, frame, entry.vertex);
  unfold_blocks(u, frame, head + 1, entry.loop_end);
}

// Takes the paths to a loop's head that have the constants among `values`.
static Arrival *take_unmoved(Frame *frame, IrBlockId head, const IrOperand *values) {
  Arrival *unmoved = NULL;
  for (Arrival **link = &frame->arrivals[head], *path; (path = *link);) {
    bool same = true;
    for (uint32_t i = 0; i < frame->outline->live[head].count; i++)
      same &= !fold_is_constant(values[i]) || graph_same_operand(values[i], path->values[i]);
    if (!same) {
      link = &path->next;
      continue;
    }
    *link = path->next;
    path->next = unmoved;
    unmoved = path;
  }
  return unmoved;
}

// Joins the paths to a block into one, and gives its values.
static void gather(Unfolder *u, Frame *frame, IrBlockId block, IrOperand *values) {
  uint32_t count = frame->outline->live[block].count;
  unfold_merge(u, take_arrivals(frame, block), values, count);
  unfold_arrive(u, &frame->arrivals[block], values, count);
}

// The rounds that the loop makes from the paths at its head, or 0 if they are not constant or more
// than `most`. A round may start again without getting on, as when an inner loop has the same head;
// then `*retries` is set. Calls give any value here, and all that is emitted is taken back.
static uint32_t count_rounds(Unfolder *u, Frame *frame, uint32_t head, uint32_t most,
                             bool *retries) {
  WtoEntry entry = frame->outline->blocks.order.items[head];
  IrOperand *values = new_values(frame, entry.vertex);
  gather(u, frame, entry.vertex, values);
  Unfolder trial = *u;
  Probe probe = {head, entry.loop_end, .tested = true};
  trial.probe = &probe;
  trial.arena = (Arena){0};
  Frame copy = *frame;
  copy.returns = NULL;
  copy.arrivals = ALLOC(Arrival *, frame->function->blocks.count);
  uint32_t nodes = u->facts->nodes.count, vars = u->facts->vars.count, rounds = 0;
  trial.edge = 2 * graph_add(u->facts, unfold_node(u, NODE_SKIP));
  unfold_arrive(&trial, &copy.arrivals[entry.vertex], values,
                frame->outline->live[entry.vertex].count);
  // A check for an error that cannot happen is an exit too, but it does not get the loop any nearer
  // to its end.
  uint32_t idle = 0;
  while (copy.arrivals[entry.vertex] && probe.tested && rounds <= most &&
         idle <= MOST_IDLE_ROUNDS && u->facts->nodes.count - nodes < TRIAL_SIZE) {
    uint64_t before = probe.compared;
    probe.tested = false;
    probe.compared = 0;
    gather(&trial, &copy, entry.vertex, values);
    unfold_round(&trial, &copy, head);
    *retries |= take_unmoved(&copy, entry.vertex, values) != NULL;
    idle = probe.compared == before ? idle + 1 : 0;
    rounds++;
  }
  if (copy.arrivals[entry.vertex] || (*retries && rounds == 1))
    rounds = 0;
  u->facts->nodes.count = nodes;
  u->facts->vars.count = vars;
  free((void *)copy.arrivals);
  free(values);
  arena_free(&trial.arena);
  return rounds;
}

static uint32_t most_rounds(const Unfolder *u, OutlineCost cost) {
  const UnfoldLimits *limits = u->limits;
  if (cost.threads)
    return limits->threads / u->copies;
  // The arrays that the first thread sets up often have an element for each thread.
  bool sets_up = !u->thread && cost.size <= SMALL_LOOP && !cost.allocates && limits->rounds;
  uint32_t rounds = sets_up ? MAX(limits->rounds, limits->threads / 2) : limits->rounds;
  return MIN(rounds, limits->unroll_size / u->copies / cost.size);
}

static bool *assigned_in_loop(const Frame *frame, uint32_t head) {
  const WtoEntry *order = frame->outline->blocks.order.items;
  bool *assigned = ALLOC(bool, frame->function->regs.count + 1);
  for (uint32_t position = head; position < order[head].loop_end; position++)
    VEC_EACH (inst, frame->function->blocks.items[order[position].vertex].insts) {
      if (inst->dst != NO_ID)
        assigned[inst->dst] = true;
    }
  return assigned;
}

// Keeps a loop as a loop. Paths that come back with other values than those kept stay at its head.
static void keep_loop(Unfolder *u, Frame *frame, uint32_t head, Kept kept) {
  WtoEntry entry = frame->outline->blocks.order.items[head];
  IdList live = frame->outline->live[entry.vertex];
  IrOperand *values = new_values(frame, entry.vertex);
  Arrival *first = NULL;
  if (unfold_merge(u, take_arrivals(frame, entry.vertex), values, live.count))
    unfold_arrive(u, &first, values, live.count);
  bool *assigned = assigned_in_loop(frame, head), repeats = u->repeats;
  VarId first_var = u->facts->vars.count;
  for (uint32_t i = 0; i < live.count; i++)
    if (kept == KEEP_NOTHING ||
        (assigned[live.items[i]] && !(kept == KEEP_CONSTANTS && fold_is_constant(values[i]))))
      values[i] = unfold_fresh(u, frame->function->regs.items[live.items[i]].width);
  free(assigned);
  u->inst = frame->function->blocks.items[entry.vertex].insts.items;
  FactsNode skip = unfold_node(u, NODE_SKIP);
  skip.loop_end = 0;
  NodeId top = graph_add(u->facts, skip);
  if (first)
    enter(u, first, values, live.count, first_var, top);
  u->edge = 2 * top;
  u->repeats = true;
  frame->open_loops++;
  unfold_block(u, frame, entry.vertex, values);
  unfold_blocks(u, frame, head + 1, entry.loop_end);
  Arrival *back = kept == KEEP_CONSTANTS ? take_unmoved(frame, entry.vertex, values)
                                         : take_arrivals(frame, entry.vertex);
  for (; back; back = back->next)
    enter(u, back, values, live.count, first_var, top);
  frame->open_loops--;
  u->repeats = repeats;
  free(values);
}

static void unroll(Unfolder *u, Frame *frame, uint32_t head) {
  IrBlockId block = frame->outline->blocks.order.items[head].vertex;
  uint32_t most = most_rounds(u, outline_loop_cost(frame->outline, head)), copies = u->copies;
  bool retries = false;
  uint32_t rounds = count_rounds(u, frame, head, most, &retries);
  u->copies *= rounds > 1 ? rounds - 1 : 1;
  while (rounds-- && frame->arrivals[block] && !u->failed) {
    if (retries)
      keep_loop(u, frame, head, KEEP_CONSTANTS);
    else
      unfold_round(u, frame, head);
  }
  u->copies = copies;
}

// Ends every path into a loop that is nested too deeply to be followed.
static void refuse_loop(Unfolder *u, Frame *frame, uint32_t head) {
  const WtoEntry *order = frame->outline->blocks.order.items;
  u->inst = graph_excuse(u->facts, u->inst, "loops are nested too deeply");
  for (uint32_t position = head; position < order[head].loop_end; position++)
    for (Arrival *path = take_arrivals(frame, order[position].vertex); path; path = path->next) {
      u->edge = path->edge;
      unfold_stop(u, NODE_UNSUPPORTED, NO_ID);
    }
}

static void unfold_loop(Unfolder *u, Frame *frame, uint32_t head) {
  const WtoEntry *order = frame->outline->blocks.order.items;
  if (u->depth >= DEEPEST) {
    refuse_loop(u, frame, head);
    return;
  }
  bool side_entry = false;
  for (uint32_t position = head + 1; position < order[head].loop_end; position++)
    side_entry |= frame->arrivals[order[position].vertex] != NULL;
  u->depth++;
  if (!side_entry && !u->probe && frame->arrivals[order[head].vertex])
    unroll(u, frame, head);
  if (side_entry || frame->arrivals[order[head].vertex])
    keep_loop(u, frame, head, side_entry ? KEEP_NOTHING : KEEP_UNASSIGNED);
  u->depth--;
}

static void unfold_blocks(Unfolder *u, Frame *frame, uint32_t from, uint32_t to) {
  for (uint32_t position = from; position < to && !u->failed;) {
    WtoEntry entry = frame->outline->blocks.order.items[position];
    if (entry.loop_end == NO_ID) {
      unfold_arrived(u, frame, entry.vertex);
      position++;
    } else {
      unfold_loop(u, frame, position);
      position = entry.loop_end;
    }
  }
}

IrOperand unfold_function(Unfolder *u, Frame *caller, IrFunctionId id, const IrOperand *arguments,
                          unsigned result_width) {
  const IrFunction *function = &u->program->functions.items[id];
  const IrInst *call = u->inst;
  Frame frame = {.caller = caller,
                 .id = id,
                 .function = function,
                 .outline = &u->outlines->functions.items[id],
                 .values = ALLOC(IrOperand, function->regs.count + 1),
                 .arrivals = ALLOC(Arrival *, function->blocks.count),
                 .result_width = result_width};
  for (IrRegId reg = 0; reg < function->param_count; reg++)
    frame.values[reg] = arguments[reg];
  u->depth++;
  if (u->edge != NO_ID)
    jump(u, &frame, 0);
  unfold_blocks(u, &frame, 0, frame.outline->blocks.order.count);
  u->depth--;
  u->inst = call;
  u->edge = NO_ID;
  IrOperand result = {0};
  unfold_merge(u, frame.returns, &result, result_width != 0);
  free(frame.values);
  free((void *)frame.arrivals);
  return result;
}
