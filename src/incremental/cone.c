// Grows a cone through *resources*: things that some nodes provide and others use, such as the
// value of a cell or the end of a thread. Then writes it out in numbers of its own.
#include "incremental/cone.h"

#include "facts/graph.h"
#include "facts/place.h"

typedef enum Resource {
  ALWAYS,           // unsupported code
  ANY_END,          // of a thread
  ANY_LOCK,         // that is held, for an attempt to fail
  ANY_QUEUE,        // who waits and who is notified
  THE_CROWD,        // writes through a pointer with too many targets to list
  CROWDED,          // those, and writes to such targets
  FIRST_OF_THREADS, // then three for each thread, then the cells or objects
} Resource;

typedef enum ThreadResource { ITS_END, ITS_UNLOCKS, ITS_ATOMIC_ENDS } ThreadResource;

static uint32_t of_thread(ThreadId thread, ThreadResource which) {
  return FIRST_OF_THREADS + (3 * thread) + which;
}

static uint32_t of_memory(const Facts *facts, uint32_t id) {
  return of_thread(facts->threads.count, ITS_END) + id;
}

static bool uses_queue(const Cone *cone, const FactsNode *node) {
  return cone->meaning == CONE_OF_CODE && node->op == NODE_FENCE && node->inst->op >= IR_ENQUEUE &&
         node->inst->op <= IR_NOTIFY;
}

static void list_provided(const Cone *cone, const FactsNode *node, IdVec *resources) {
  const Facts *facts = cone->facts;
  if (node->op == NODE_UNSUPPORTED)
    VEC_PUSH(*resources, ALWAYS);
  if (node->op == NODE_EXIT) {
    VEC_PUSH(*resources, ANY_END);
    VEC_PUSH(*resources, of_thread(node->thread, ITS_END));
  }
  if (node->op == NODE_EXIT || node->op == NODE_ATOMIC_END)
    VEC_PUSH(*resources, of_thread(node->thread, ITS_ATOMIC_ENDS));
  if (node->op == NODE_UNLOCK)
    VEC_PUSH(*resources, of_thread(node->thread, ITS_UNLOCKS));
  if (node->op == NODE_LOCK || node->op == NODE_TRYLOCK)
    VEC_PUSH(*resources, ANY_LOCK);
  if (uses_queue(cone, node))
    VEC_PUSH(*resources, ANY_QUEUE);
  if (!facts_writes(node))
    return;
  for (uint32_t i = 0; cone->meaning == CONE_OF_GRAPHS && i < node->access->target_count; i++)
    VEC_PUSH(*resources, of_memory(facts, node->access->targets[i].cell));
  for (uint32_t i = 0; cone->meaning == CONE_OF_CODE && i < node->access->place_count; i++) {
    ObjectId object = node->access->places[i].object;
    VEC_PUSH(*resources, object == CROWD_OBJECT ? THE_CROWD : of_memory(facts, object));
    if (object == CROWD_OBJECT || facts->objects.items[object].crowded)
      VEC_PUSH(*resources, CROWDED);
  }
}

void cone_init(Cone *cone, const Facts *facts, MemoryModel model, ConeMeaning meaning) {
  uint32_t resource_count =
      of_memory(facts, meaning == CONE_OF_GRAPHS ? facts->cells.count : facts->objects.count);
  *cone = (Cone){facts,
                 model,
                 meaning,
                 .nodes = numbering_new(facts->nodes.count),
                 .threads = numbering_new(facts->threads.count),
                 .resources = numbering_new(resource_count),
                 .roots = numbering_new(facts->nodes.count),
                 .ranks = numbering_new(facts->nodes.count),
                 .cells = numbering_new(facts->cells.count),
                 .vars = numbering_new(facts->vars.count),
                 .locks = numbering_new(facts->locks.count),
                 .objects = numbering_new(facts->objects.count)};
  IdVec resources = {0}, nodes = {0};
  for (NodeId id = 0; id < facts->nodes.count; id++) {
    list_provided(cone, &facts->nodes.items[id], &resources);
    while (nodes.count < resources.count)
      VEC_PUSH(nodes, id);
  }
  cone->providers = ids_group(&cone->arena, &resources, &nodes, resource_count);
  VEC_FREE(resources);
  VEC_FREE(nodes);
}

static void each_numbering(Cone *cone, void (*visit)(Numbering *)) {
  Numbering *all[] = {&cone->nodes, &cone->threads, &cone->resources, &cone->roots,  &cone->ranks,
                      &cone->cells, &cone->vars,    &cone->locks,     &cone->objects};
  for (size_t i = 0; i < COUNT_OF(all); i++)
    visit(all[i]);
}

void cone_free(Cone *cone) {
  each_numbering(cone, numbering_free);
  free(cone->providers);
  arena_free(&cone->arena);
}

// The roots are the nodes that are there for their own sake, not just on the way to another.
static void need(Cone *cone, IdList nodes) {
  for (uint32_t i = 0; i < nodes.count; i++) {
    numbering_add(&cone->roots, nodes.items[i]);
    numbering_add(&cone->nodes, nodes.items[i]);
  }
}

static void use(Cone *cone, uint32_t resource) {
  if (numbering_has(&cone->resources, resource))
    return;
  numbering_add(&cone->resources, resource);
  need(cone, cone->providers[resource]);
}

static void use_memory(Cone *cone, const FactsNode *node) {
  const Facts *facts = cone->facts;
  const FactsAccess *access = node->access;
  if (cone->meaning == CONE_OF_GRAPHS) {
    for (uint32_t i = 0; facts_reads(node) && i < access->target_count; i++)
      use(cone, of_memory(facts, access->targets[i].cell));
    return;
  }
  // A clobber may stand for code that reads too.
  for (uint32_t i = 0; node->inst->op != IR_STORE && i < access->place_count; i++) {
    ObjectId object = access->places[i].object;
    use(cone, object == CROWD_OBJECT ? CROWDED : of_memory(facts, object));
    if (facts->objects.items[object].crowded)
      use(cone, THE_CROWD);
  }
}

static void use_all_of(Cone *cone, const FactsNode *node) {
  ThreadId awaited = dependence_awaited(cone->facts, node);
  if (facts_is_access(node))
    use_memory(cone, node);
  if (awaited != NO_ID || node->op == NODE_JOIN)
    use(cone, awaited == NO_ID ? ANY_END : of_thread(awaited, ITS_END));
  // A thread that stopped halfway through a section would keep the others out.
  if (node->op == NODE_LOCK || node->op == NODE_TRYLOCK)
    use(cone, of_thread(node->thread, ITS_UNLOCKS));
  if (node->op == NODE_ATOMIC_BEGIN)
    use(cone, of_thread(node->thread, ITS_ATOMIC_ENDS));
  if (node->op == NODE_TRYLOCK)
    use(cone, ANY_LOCK);
  if (uses_queue(cone, node))
    use(cone, ANY_QUEUE);
}

void cone_find(Cone *cone, IdList roots) {
  const Facts *facts = cone->facts;
  each_numbering(cone, numbering_clear);
  need(cone, roots);
  use(cone, ALWAYS);
  for (uint32_t done = 0; done < cone->nodes.ids.count; done++) {
    const FactsNode *node = &facts->nodes.items[cone->nodes.ids.items[done]];
    for (uint32_t i = 0; i < node->previous.count; i++)
      numbering_add(&cone->nodes, node->previous.items[i]);
    if (!node->previous.count) {
      numbering_add(&cone->threads, node->thread);
      need(cone, facts->threads.items[node->thread].spawns);
    }
    use_all_of(cone, node);
  }
  numbering_sort(&cone->threads);
  cone->work += cone->nodes.ids.count;
}

// Whether a node neither holds its thread up nor changes anything that the cone reads. Under a weak
// model it could still order other accesses.
static bool is_idle(const Cone *cone, NodeId id) {
  const FactsNode *node = &cone->facts->nodes.items[id];
  if (cone->model != MEMORY_SC || numbering_has(&cone->roots, id))
    return false;
  if (facts_is_access(node))
    return !facts_reads(node) && node->access->index.kind == IR_ABSENT &&
           (node->access->target_count || node->access->elsewhere);
  return node->op == NODE_SPAWN || (node->op == NODE_FENCE && node->id == NO_ID);
}

// The rank of the node that an edge leads to; NO_ID if it leaves the cone.
static uint32_t rank_of_target(const Cone *cone, NodeId id) {
  while (numbering_has(&cone->nodes, id) && !numbering_has(&cone->ranks, id))
    id = cone->facts->nodes.items[id].next[0];
  return numbering_find(&cone->ranks, id);
}

static uint32_t add_var(Cone *cone, Digester *out, VarId var) {
  if (var != NO_ID && !numbering_has(&cone->vars, var))
    digester_word(out, cone->facts->vars.items[var].width);
  return numbering_add(&cone->vars, var);
}

static void add_operand(Cone *cone, Digester *out, IrOperand operand) {
  digester_word(out, map_pair(operand.kind, operand.width));
  if (operand.kind != IR_ABSENT)
    digester_word(out, operand.kind == IR_REG ? add_var(cone, out, operand.id) : operand.value);
}

static void add_cell(Cone *cone, Digester *out, CellId id) {
  bool is_new = !numbering_has(&cone->cells, id);
  digester_word(out, numbering_add(&cone->cells, id));
  if (!is_new)
    return;
  const FactsCell *cell = &cone->facts->cells.items[id];
  digester_bytes(out, (uint8_t[]){cell->width, cell->single, cell->shared, cell->initial}, 4);
  digester_word(out, (uint64_t)cell->least);
  digester_word(out, (uint64_t)cell->most);
}

static void add_place(Cone *cone, Digester *out, FactsPlace place) {
  const FactsObject *object = &cone->facts->objects.items[place.object];
  digester_word(out, map_pair(numbering_add(&cone->objects, place.object), place.stride));
  digester_word(out, map_pair((uint32_t)place.first, (uint32_t)place.last));
  digester_word(out, map_pair(object->kind, (2U * object->single) + object->crowded));
}

static void add_access(Cone *cone, Digester *out, const FactsNode *node) {
  const FactsAccess *access = node->access;
  digester_word(out, map_pair(access->target_count, access->elsewhere));
  add_operand(cone, out, access->index);
  for (uint32_t i = 0; i < access->target_count; i++) {
    add_cell(cone, out, access->targets[i].cell);
    digester_word(out, (uint64_t)access->targets[i].least);
    digester_word(out, (uint64_t)access->targets[i].most);
  }
  // Places say which locks may be one and the same.
  uint32_t place_count = graph_names_lock(node) ? access->place_count : 0;
  digester_word(out, place_count);
  for (uint32_t i = 0; i < place_count; i++)
    add_place(cone, out, access->places[i]);
}

static uint64_t canonical_id(Cone *cone, const FactsNode *node) {
  if (graph_names_lock(node))
    return numbering_add(&cone->locks, node->id);
  ThreadId thread = node->op == NODE_SPAWN ? node->id : dependence_awaited(cone->facts, node);
  return map_pair((2U * (thread == NO_ID)) + (node->op == NODE_JOIN && node->id == NO_ID),
                  numbering_find(&cone->threads, thread));
}

static void add_node(Cone *cone, Digester *out, const FactsNode *node) {
  // Only under a weak model does it matter which instruction the node came from.
  IrInst inst = cone->model == MEMORY_SC ? (IrInst){0} : *node->inst;
  uint8_t fields[] = {node->op, node->sub,  node->width, node->no_overflow,
                      inst.op,  inst.order, inst.sub,    node->access != NULL};
  uint64_t word = 0;
  for (size_t i = 0; i < COUNT_OF(fields); i++)
    word = word << 8 | fields[i];
  digester_word(out, word);
  digester_word(out, canonical_id(cone, node));
  digester_word(out,
                map_pair(rank_of_target(cone, node->next[0]), rank_of_target(cone, node->next[1])));
  digester_word(out, add_var(cone, out, node->dst));
  add_operand(cone, out, node->a);
  add_operand(cone, out, node->b);
  add_operand(cone, out, node->c);
  if (node->access)
    add_access(cone, out, node);
}

Digest cone_digest(Cone *cone) {
  const Facts *facts = cone->facts;
  Digester out = {0};
  digester_word(&out, map_pair(facts->program->unbounded_integers, cone->threads.ids.count));
  VEC_EACH (id, cone->threads.ids) {
    const FactsThread *thread = &facts->threads.items[*id];
    for (NodeId node = thread->entry; node < thread->end; node++)
      if (numbering_has(&cone->nodes, node) && !is_idle(cone, node))
        numbering_add(&cone->ranks, node);
    digester_word(&out, map_pair((2U * !*id) + thread->many, cone->ranks.ids.count));
  }
  VEC_EACH (id, cone->ranks.ids)
    add_node(cone, &out, &facts->nodes.items[*id]);
  return digester_finish(&out);
}

Digest cone_digest_roots(const Cone *cone, Digest digest, IdList roots) {
  for (uint32_t i = 0; i < roots.count; i++)
    digest = digest_combine(digest, (Digest){0}, numbering_find(&cone->ranks, roots.items[i]));
  return digest;
}

Digest cone_digest_cell(const Cone *cone, Digest digest, CellId cell) {
  return digest_combine(digest, digest, numbering_find(&cone->cells, cell));
}
