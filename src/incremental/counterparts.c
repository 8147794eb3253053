// Threads are paired by their functions, and the nodes of each pair by the longest common
// subsequence of their labels. A label leaves out variables and successors; those are compared
// afterwards, through the pairing itself.
#include "incremental/counterparts.h"

#include "incremental/diff.h"
#include "incremental/listing.h"

typedef struct Labelled {
  const Facts *facts;
  uint64_t *objects, *threads, *nodes; // labels
  Map by_address;                      // the objects' made-up addresses
} Labelled;

// "thread 2 (worker)" is known by its function, as its number may change.
static uint64_t label_thread(const FactsThread *thread) {
  const char *function = strchr(thread->name, '(');
  return listing_mix_string(thread->many, function ? function : thread->name);
}

static uint64_t label_object(const Labelled *side, const FactsObject *object) {
  const IrProgram *program = side->facts->program;
  switch (object->kind) {
  case OBJECT_DATA: return listing_label_object(program, object->source);
  case OBJECT_FUNCTION: return listing_mix_string(0, program->functions.items[object->source].name);
  case OBJECT_THREAD: return side->threads[object->source];
  default: return object->kind;
  }
}

static uint64_t mix_place(uint64_t label, const Labelled *side, FactsPlace place) {
  label = listing_mix(label, side->objects[place.object] + place.stride);
  return listing_mix(label, map_pair((uint32_t)place.first, (uint32_t)place.last));
}

// Made-up addresses move when an object is added, so a number in an object stands for that place.
static uint64_t mix_number(uint64_t label, const Labelled *side, uint64_t number) {
  for (unsigned bits = 0; number >> bits > 1 && bits < 32; bits++) {
    ObjectId id = map_get(&side->by_address, number >> bits << bits);
    const FactsObject *object = id == NO_ID ? NULL : &side->facts->objects.items[id];
    if (object && number - object->address <= object->size)
      return listing_mix(label + 1, side->objects[id] + number - object->address);
  }
  return listing_mix(label, number);
}

static uint64_t mix_access(uint64_t label, const Labelled *side, const FactsNode *node) {
  const FactsAccess *access = node->access;
  for (uint32_t i = 0; i < access->place_count; i++)
    label = mix_place(label, side, access->places[i]);
  for (uint32_t i = 0; facts_reads(node) && i < access->target_count; i++) {
    const FactsCell *cell = &side->facts->cells.items[access->targets[i].cell];
    label = mix_number(mix_number(label + cell->initial, side, (uint64_t)cell->least), side,
                       (uint64_t)cell->most);
  }
  return label;
}

static uint64_t label_node(const Labelled *side, const FactsNode *node) {
  const IrInst *inst = node->inst;
  uint8_t fields[] = {node->op,
                      node->sub,
                      node->width,
                      node->no_overflow,
                      inst->order,
                      node->op == NODE_FENCE ? inst->op : 0,
                      node->op == NODE_FENCE ? inst->sub : 0};
  uint64_t label = hash_bytes(fields, sizeof fields);
  const IrOperand operands[] = {node->a, node->b, node->c};
  for (size_t i = 0; i < COUNT_OF(operands); i++)
    label = operands[i].kind == IR_CONST ? mix_number(label, side, operands[i].value)
                                         : listing_mix(label, operands[i].kind);
  if (node->op == NODE_SPAWN)
    label = listing_mix(label, side->threads[node->id]);
  return node->access ? mix_access(label, side, node) : label;
}

static Labelled label_all(const Facts *facts) {
  Labelled side = {facts, .objects = ALLOC(uint64_t, facts->objects.count),
                   .threads = ALLOC(uint64_t, facts->threads.count),
                   .nodes = ALLOC(uint64_t, facts->nodes.count)};
  for (ThreadId id = 0; id < facts->threads.count; id++)
    side.threads[id] = label_thread(&facts->threads.items[id]);
  for (ObjectId id = 0; id < facts->objects.count; id++) {
    side.objects[id] = label_object(&side, &facts->objects.items[id]);
    if (facts->objects.items[id].address)
      map_put(&side.by_address, facts->objects.items[id].address, id);
  }
  for (NodeId id = 0; id < facts->nodes.count; id++)
    side.nodes[id] = label_node(&side, &facts->nodes.items[id]);
  return side;
}

static Labels labels_of(const Labelled *side, ThreadId id) {
  const FactsThread *thread = &side->facts->threads.items[id];
  return (Labels){side->nodes + thread->entry, thread->end - thread->entry};
}

// Pairs threads that are the same first, so that a new instance of a function displaces no other.
static ThreadId *pair_threads(const Labelled sides[SIDE_COUNT]) {
  uint64_t *keys[SIDE_COUNT];
  Labels lists[SIDE_COUNT];
  for (Side side = SIDE_OLD; side < SIDE_COUNT; side++) {
    uint32_t count = sides[side].facts->threads.count;
    keys[side] = ALLOC(uint64_t, count);
    lists[side] = (Labels){keys[side], count};
    for (ThreadId id = 0; id < count; id++) {
      Labels body = labels_of(&sides[side], id);
      keys[side][id] =
          sides[side].threads[id] + hash_bytes(body.items, body.count * sizeof(uint64_t));
    }
  }
  ThreadId *pairs = diff_match_unordered(lists[SIDE_OLD], lists[SIDE_NEW]);
  for (Side side = SIDE_OLD; side < SIDE_COUNT; side++)
    memcpy(keys[side], sides[side].threads, lists[side].count * sizeof(uint64_t));
  for (ThreadId id = 0; id < lists[SIDE_OLD].count; id++)
    if (pairs[id] != NO_ID)
      keys[SIDE_OLD][id] = keys[SIDE_NEW][pairs[id]] = id;
  free(pairs);
  pairs = diff_match_unordered(lists[SIDE_OLD], lists[SIDE_NEW]);
  free(keys[SIDE_OLD]);
  free(keys[SIDE_NEW]);
  return pairs;
}

// The first node from this one on that has a counterpart or does not simply go on to the next.
static NodeId first_paired(const Facts *facts, const NodeId *counterparts, NodeId id) {
  const FactsNode *nodes = facts->nodes.items;
  while (counterparts[id] == NO_ID && facts_next_count(&nodes[id]) == 1 && nodes[id].next[0] > id)
    id = nodes[id].next[0];
  return id;
}

// Where an edge leads is decided by the branch above it as far as dependence goes.
static void mark_rerouted(const Facts *facts, bool *differs, NodeId id) {
  differs[id] = true;
  while (id != NO_ID && facts->nodes.items[id].next[1] == NO_ID)
    id = facts->nodes.items[id].dominator;
  if (id != NO_ID)
    differs[id] = true;
}

static bool is_rerouted(const Counterparts *c, const Facts *const facts[SIDE_COUNT], NodeId old) {
  const FactsNode *before = &facts[SIDE_OLD]->nodes.items[old];
  const FactsNode *after = &facts[SIDE_NEW]->nodes.items[c->of[SIDE_OLD][old]];
  for (unsigned slot = 0; slot < MIN(facts_next_count(before), facts_next_count(after)); slot++) {
    NodeId from = first_paired(facts[SIDE_OLD], c->of[SIDE_OLD], before->next[slot]);
    NodeId to = first_paired(facts[SIDE_NEW], c->of[SIDE_NEW], after->next[slot]);
    const FactsNode *ends[] = {&facts[SIDE_OLD]->nodes.items[from],
                               &facts[SIDE_NEW]->nodes.items[to]};
    bool paired[] = {c->of[SIDE_OLD][from] != NO_ID, c->of[SIDE_NEW][to] != NO_ID};
    // A branch that differs answers for all that comes of it.
    if ((!paired[0] && ends[0]->next[1] != NO_ID) || (!paired[1] && ends[1]->next[1] != NO_ID))
      continue;
    if ((paired[0] || paired[1]) && c->of[SIDE_OLD][from] != to)
      return true;
  }
  return facts_next_count(before) != facts_next_count(after);
}

// Whether two variables can be each other's counterparts, which they then become.
static bool pair_vars(Map pairs[SIDE_COUNT], VarId before, VarId after) {
  if (map_get(&pairs[SIDE_OLD], before) == NO_ID && map_get(&pairs[SIDE_NEW], after) == NO_ID) {
    map_put(&pairs[SIDE_OLD], before, after);
    map_put(&pairs[SIDE_NEW], after, before);
  }
  return map_get(&pairs[SIDE_OLD], before) == after;
}

static void compare_wiring(Counterparts *c, const Facts *const facts[SIDE_COUNT],
                           const ThreadId *threads) {
  Map vars[SIDE_COUNT] = {0};
  for (NodeId old = 0; old < facts[SIDE_OLD]->nodes.count; old++) {
    NodeId new = c->of[SIDE_OLD][old];
    if (new == NO_ID)
      continue;
    const FactsNode *before = &facts[SIDE_OLD]->nodes.items[old];
    const FactsNode *after = &facts[SIDE_NEW]->nodes.items[new];
    VarId used[SIDE_COUNT][4];
    unsigned count = facts_uses(before, used[SIDE_OLD]);
    bool same = count == facts_uses(after, used[SIDE_NEW]);
    for (unsigned i = 0; same && i < count; i++)
      same = pair_vars(vars, used[SIDE_OLD][i], used[SIDE_NEW][i]);
    if (before->dst != NO_ID && after->dst != NO_ID)
      same &= pair_vars(vars, before->dst, after->dst);
    if ((before->op == NODE_SPAWN || before->op == NODE_JOIN) && before->id != NO_ID)
      same &= threads[before->id] == after->id;
    c->differs[SIDE_OLD][old] |= !same;
    c->differs[SIDE_NEW][new] |= !same;
    if (is_rerouted(c, facts, old)) {
      mark_rerouted(facts[SIDE_OLD], c->differs[SIDE_OLD], old);
      mark_rerouted(facts[SIDE_NEW], c->differs[SIDE_NEW], new);
    }
  }
  map_free(&vars[SIDE_OLD]);
  map_free(&vars[SIDE_NEW]);
}

static void pair_nodes(Counterparts *c, const Labelled sides[SIDE_COUNT], ThreadId before,
                       ThreadId after) {
  Labels own = labels_of(&sides[SIDE_OLD], before);
  uint32_t *matches = diff_match(own, labels_of(&sides[SIDE_NEW], after));
  for (uint32_t i = 0; i < own.count; i++) {
    if (matches[i] == NO_ID)
      continue;
    NodeId old = sides[SIDE_OLD].facts->threads.items[before].entry + i;
    NodeId new = sides[SIDE_NEW].facts->threads.items[after].entry + matches[i];
    c->of[SIDE_OLD][old] = new;
    c->of[SIDE_NEW][new] = old;
    c->differs[SIDE_OLD][old] = c->differs[SIDE_NEW][new] = false;
  }
  free(matches);
}

Counterparts counterparts_find(const Facts *before, const Facts *after) {
  Labelled sides[] = {label_all(before), label_all(after)};
  Counterparts c;
  for (Side side = SIDE_OLD; side < SIDE_COUNT; side++) {
    uint32_t count = sides[side].facts->nodes.count;
    c.of[side] = ids_none(count);
    c.differs[side] = memset(ALLOC(bool, count), true, count);
  }
  ThreadId *threads = pair_threads(sides);
  for (ThreadId id = 0; id < before->threads.count; id++)
    if (threads[id] != NO_ID)
      pair_nodes(&c, sides, id, threads[id]);
  compare_wiring(&c, (const Facts *[]){before, after}, threads);
  for (Side side = SIDE_OLD; side < SIDE_COUNT; side++) {
    free(sides[side].objects);
    free(sides[side].threads);
    free(sides[side].nodes);
    map_free(&sides[side].by_address);
  }
  free(threads);
  return c;
}

void counterparts_free(Counterparts *counterparts) {
  for (Side side = SIDE_OLD; side < SIDE_COUNT; side++) {
    free(counterparts->of[side]);
    free(counterparts->differs[side]);
  }
}
