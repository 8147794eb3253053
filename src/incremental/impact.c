// Two diffs give the starting points, and slices in both versions give the rest.
//
// The diff of the instructions says which lines were edited. The diff of the graphs also sees what
// an edit does through constants that were folded and pointers that were resolved.
#include "incremental/impact.h"

#include "base/sort.h"
#include "incremental/counterparts.h"
#include "incremental/dependence.h"
#include "incremental/listing.h"

enum { DIRECT_KINDS = DEPENDS_PLAINLY | DEPENDS_BY_WAITING | DEPENDS_BY_BARRIERS };

typedef struct Version {
  const Facts *facts;
  Listing listing;
  bool *edited; // by entry of the listing
  bool *seeds;  // by node
} Version;

typedef struct Comparison {
  Version versions[SIDE_COUNT];
  Counterparts counterparts;
  MemoryModel model;
} Comparison;

static int compare_lines(const void *left, const void *right) {
  const IrLoc *a = left, *b = right;
  uint64_t x = map_pair(a->file, a->line), y = map_pair(b->file, b->line);
  return SORT_ORDER(x, y);
}

static void sort_lines(Lines *lines) {
  VEC_SORT(*lines, compare_lines);
  uint32_t kept = 0;
  VEC_EACH (loc, *lines)
    if (loc->line && (!kept || compare_lines(loc, &lines->items[kept - 1])))
      lines->items[kept++] = (IrLoc){loc->file, loc->line, 0};
  lines->count = kept;
}

static void find_edits(Comparison *c) {
  Version *before = &c->versions[SIDE_OLD], *after = &c->versions[SIDE_NEW];
  for (Version *version = before; version <= after; version++) {
    version->listing = listing_of(version->facts->program);
    uint32_t count = version->listing.labels.count;
    version->edited = memset(ALLOC(bool, count), true, count);
  }
  uint32_t *matches = listing_match(&before->listing, &after->listing);
  for (uint32_t i = 0; i < before->listing.labels.count; i++)
    if (matches[i] != NO_ID)
      before->edited[i] = after->edited[matches[i]] = false;
  free(matches);
}

// Adds the function's edited instructions to `touched`, with those that use their results: the
// graphs leave out some computations, such as those of addresses.
static void touch_function(const IrFunction *function, const bool *edited, Map *touched) {
  bool *tainted = ALLOC(bool, function->regs.count);
  for (bool grew = true; grew;) {
    grew = false;
    const bool *next = edited;
    VEC_EACH (block, function->blocks)
      VEC_EACH (inst, block->insts) {
        bool is_touched = *next++;
        for (uint32_t i = 0; i < ir_operand_count(inst); i++)
          is_touched |= ir_operand(inst, i)->kind == IR_REG && tainted[ir_operand(inst, i)->id];
        if (!is_touched)
          continue;
        map_put(touched, (uintptr_t)inst, 0);
        grew |= inst->dst != NO_ID && !tainted[inst->dst];
        if (inst->dst != NO_ID)
          tainted[inst->dst] = true;
      }
  }
  free(tainted);
}

static void find_seeds(Version *version, const bool *differs) {
  const Facts *facts = version->facts;
  Map touched = {0};
  for (IrFunctionId id = 0; id < facts->program->functions.count; id++)
    touch_function(&facts->program->functions.items[id],
                   version->edited + (id ? version->listing.ends.items[id - 1] : 0), &touched);
  version->seeds = ALLOC(bool, facts->nodes.count);
  for (NodeId id = 0; id < facts->nodes.count; id++) {
    const FactsNode *node = &facts->nodes.items[id];
    // A thread's entry only borrows the place of an instruction.
    version->seeds[id] =
        differs[id] || (node->previous.count && map_get(&touched, (uintptr_t)node->inst) != NO_ID);
  }
  map_free(&touched);
}

// The nodes that a slice from the `seeds` reaches. The caller frees the array.
static bool *slice(const Facts *facts, const bool *seeds, unsigned kinds, MemoryModel model,
                   Direction direction) {
  Dependence dependence;
  dependence_init(&dependence, facts, kinds, model, direction);
  Numbering vertices = numbering_new(dependence.vertex_count);
  for (NodeId id = 0; id < facts->nodes.count; id++)
    if (seeds[id])
      numbering_add(&vertices, id);
  dependence_close(&dependence, &vertices, 0);
  bool *reached = ALLOC(bool, facts->nodes.count);
  for (NodeId id = 0; id < facts->nodes.count; id++)
    reached[id] = numbering_has(&vertices, id);
  numbering_free(&vertices);
  dependence_free(&dependence);
  return reached;
}

// The slice of the new version from `seeds` and from the counterparts of the old version's slice.
static bool *slice_both(const Comparison *c, const bool *seeds, unsigned kinds,
                        Direction direction) {
  const Version *before = &c->versions[SIDE_OLD];
  const Facts *after = c->versions[SIDE_NEW].facts;
  bool *old = slice(before->facts, before->seeds, kinds, c->model, direction);
  bool *all = alloc_copy(seeds, after->nodes.count, sizeof *all);
  for (NodeId id = 0; id < before->facts->nodes.count; id++)
    if (old[id] && c->counterparts.of[SIDE_OLD][id] != NO_ID)
      all[c->counterparts.of[SIDE_OLD][id]] = true;
  bool *reached = slice(after, all, kinds, c->model, direction);
  free(all);
  free(old);
  return reached;
}

static Lines lines_of(const Facts *facts, const bool *nodes, const Lines *more) {
  Lines lines = {0};
  for (NodeId id = 0; id < facts->nodes.count; id++)
    if (nodes[id] && facts->nodes.items[id].previous.count)
      VEC_PUSH(lines, facts->nodes.items[id].inst->loc);
  VEC_EACH (loc, *more)
    VEC_PUSH(lines, *loc);
  sort_lines(&lines);
  return lines;
}

// A line that lost instructions is changed if it still has others, and else removed.
static void list_edited_lines(const Comparison *c, Impact *impact) {
  const Version *before = &c->versions[SIDE_OLD], *after = &c->versions[SIDE_NEW];
  Relocation forth = relocation_between(&before->listing, &after->listing);
  for (uint32_t i = 0; i < after->listing.locs.count; i++)
    if (after->edited[i])
      VEC_PUSH(impact->changed, after->listing.locs.items[i]);
  for (uint32_t i = 0; i < before->listing.locs.count; i++) {
    IrLoc then = before->listing.locs.items[i], now = relocation_apply(&forth, then);
    if (before->edited[i] && now.line)
      VEC_PUSH(impact->changed, now);
    else if (before->edited[i])
      VEC_PUSH(impact->removed, then);
  }
  sort_lines(&impact->changed);
  sort_lines(&impact->removed);
  relocation_free(&forth);
}

static void note_checks(Impact *impact, const Facts *facts, const bool *nodes) {
  for (NodeId id = 0; id < facts->nodes.count; id++) {
    const FactsNode *node = &facts->nodes.items[id];
    bool orders = node->op >= NODE_FENCE;
    impact->races |= nodes[id] && (orders || (facts_is_access(node) && node->access->races));
    impact->deadlocks |= nodes[id] && (orders || node->op == NODE_ASSUME);
  }
}

static void note_assertions(Impact *impact, const Facts *facts, const bool *nodes, Affected how) {
  for (NodeId id = 0; id < facts->nodes.count; id++) {
    const FactsNode *node = &facts->nodes.items[id];
    for (uint32_t i = 0;
         i < facts->program->assertions.count && nodes[id] && node->op == NODE_UNSUPPORTED; i++)
      impact->assertions[i] = how;
    if (nodes[id] && node->op == NODE_FAIL)
      impact->assertions[node->id] = how;
  }
}

// An assertion that the graphs show to hold has no node, so it is also affected if its line is, or
// if the node that it had is gone.
static void note_vanished_assertions(const Comparison *c, Impact *impact) {
  const Version *before = &c->versions[SIDE_OLD], *after = &c->versions[SIDE_NEW];
  Relocation forth = relocation_between(&before->listing, &after->listing);
  Lines lines = {0};
  for (NodeId id = 0; id < before->facts->nodes.count; id++)
    if (before->facts->nodes.items[id].op == NODE_FAIL && before->seeds[id])
      VEC_PUSH(lines, relocation_apply(&forth, before->facts->nodes.items[id].inst->loc));
  VEC_EACH (loc, impact->changed)
    VEC_PUSH(lines, *loc);
  sort_lines(&lines);
  const IrProgram *program = after->facts->program;
  for (uint32_t i = 0; lines.count && i < program->assertions.count; i++)
    if (bsearch(&program->assertions.items[i].loc, lines.items, lines.count, sizeof *lines.items,
                compare_lines))
      impact->assertions[i] = AFFECTED_DIRECTLY;
  VEC_FREE(lines);
  relocation_free(&forth);
}

Impact impact_between(const Facts *before, const Facts *after, MemoryModel model) {
  Comparison c = {{{.facts = before}, {.facts = after}}, counterparts_find(before, after), model};
  Impact impact = {.assertions = ALLOC(Affected, after->program->assertions.count)};
  find_edits(&c);
  for (Side side = SIDE_OLD; side < SIDE_COUNT; side++)
    find_seeds(&c.versions[side], c.counterparts.differs[side]);
  list_edited_lines(&c, &impact);

  const bool *seeds = c.versions[SIDE_NEW].seeds;
  bool *impacted = slice_both(&c, seeds, DIRECT_KINDS, FORWARD);
  bool *reached = slice_both(&c, seeds, DIRECT_KINDS | DEPENDS_BY_ASSERTIONS, FORWARD);
  bool *feeding = slice_both(&c, impacted, DIRECT_KINDS, BACKWARD);
  impact.impacted = lines_of(after, impacted, &impact.changed);
  impact.may_impact = lines_of(after, feeding, &impact.changed);
  note_assertions(&impact, after, reached, AFFECTED_INDIRECTLY);
  note_assertions(&impact, after, impacted, AFFECTED_DIRECTLY);
  note_vanished_assertions(&c, &impact);
  note_checks(&impact, after, reached);
  note_checks(&impact, before, c.versions[SIDE_OLD].seeds);

  free(impacted);
  free(reached);
  free(feeding);
  for (Side side = SIDE_OLD; side < SIDE_COUNT; side++) {
    listing_free(&c.versions[side].listing);
    free(c.versions[side].edited);
    free(c.versions[side].seeds);
  }
  counterparts_free(&c.counterparts);
  return impact;
}

void impact_free(Impact *impact) {
  VEC_FREE(impact->removed);
  VEC_FREE(impact->changed);
  VEC_FREE(impact->impacted);
  VEC_FREE(impact->may_impact);
  free(impact->assertions);
}
