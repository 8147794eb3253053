// Finds loops that join all the threads which an earlier loop created, however many those are.
//
// Joining a thread twice is undefined. So once there have been as many joins of a thread's
// instances as there were spawns, all of them have ended, wherever their handles were kept. That is
// so where a loop that joins one in every round has counted as far as the loop that created at most
// one.
#include "facts/addresses.h"
#include "facts/graph.h"
#include "ir/eval.h"

// A loop that goes on while `counter predicate bound`, counting up by one from `start`.
typedef struct Count {
  NodeId head;
  bool at_end; // the test is made on the next value, after a round
  IrPredicate predicate;
  Sum start, bound;
} Count;

static bool is_inside(const Facts *facts, NodeId head, NodeId node) {
  return node >= head && node < facts->nodes.items[head].loop_end;
}

static bool is_in_every_round(const Facts *facts, NodeId head, NodeId node) {
  IdList previous = facts->nodes.items[head].previous;
  for (uint32_t i = 0; i < previous.count; i++)
    if (previous.items[i] >= head && !facts_dominates(facts, node, previous.items[i]))
      return false;
  return true;
}

static bool read_count(Terms *terms, NodeId head, NodeId id, Count *count) {
  const FactsNode *test = &terms->facts->nodes.items[id];
  if (test->op != NODE_BRANCH || test->loop != head ||
      is_inside(terms->facts, head, test->next[1]) ||
      (test->sub != IR_SLT && test->sub != IR_ULT && test->sub != IR_SLE && test->sub != IR_NE))
    return false;
  Sum value = terms_value(terms, test->a);
  const Term *leaf = value.term == NO_ID ? NULL : terms_get(terms, value.term);
  if (!leaf || leaf->kind != TERM_LEAF || (value.offset != 0 && value.offset != 1))
    return false;
  Counted counted = addresses_counter(terms, leaf->id);
  if (counted.head != head || counted.step != 1)
    return false;
  *count = (Count){head, value.offset == 1, test->sub, terms_value(terms, counted.start),
                   terms_value(terms, test->b)};
  // A test at the end lets the first round through, so that round has to be one of those counted.
  uint64_t mask = ir_mask(value.width);
  return !count->at_end ||
         (count->start.term == NO_ID && count->bound.term == NO_ID &&
          ir_eval_compare(test->sub, value.width, (uint64_t)count->start.offset & mask,
                          (uint64_t)count->bound.offset & mask));
}

// Whether a value no longer changes once control has got to `node`, which is in no other loop.
static bool is_fixed(const Terms *terms, Sum value, NodeId node) {
  if (value.term == NO_ID)
    return true;
  const Term *term = terms_get(terms, value.term);
  if (term->kind > TERM_SETTLED)
    return is_fixed(terms, term->a, node) && is_fixed(terms, term->b, node);
  IdList definitions = term->kind == TERM_LEAF ? terms->definitions[term->id] : (IdList){0};
  return !definitions.count || definitions.items[definitions.count - 1] < node;
}

static bool counts_alike(const Terms *terms, const Count *made, const Count *joined) {
  return made->predicate == joined->predicate && made->start.width == joined->start.width &&
         terms_same(made->start, joined->start) && terms_same(made->bound, joined->bound) &&
         is_fixed(terms, made->start, made->head) && is_fixed(terms, made->bound, made->head);
}

static bool spawns_as_often(Terms *terms, NodeId spawn, const Count *joined) {
  const Facts *facts = terms->facts;
  NodeId head = facts->nodes.items[spawn].loop;
  if (head == NO_ID || facts->nodes.items[spawn].loop_end != NO_ID ||
      facts->nodes.items[head].loop != NO_ID || facts->nodes.items[head].loop_end > joined->head)
    return false;
  Count made;
  for (NodeId test = head; is_inside(facts, head, test); test++)
    if (read_count(terms, head, test, &made) && counts_alike(terms, &made, joined) &&
        is_in_every_round(facts, head, test) &&
        (made.at_end || facts_dominates(facts, test, spawn)))
      return true;
  return false;
}

// The test on whose second edge the loop around a join has joined every instance, or NO_ID.
static NodeId find_last_round(Terms *terms, NodeId id) {
  const Facts *facts = terms->facts;
  const FactsNode *join = &facts->nodes.items[id];
  ThreadId thread = graph_joined_thread(facts, join);
  if (thread == NO_ID || join->loop == NO_ID || facts->threads.items[join->thread].many ||
      facts->threads.items[thread].parent != join->thread ||
      !is_in_every_round(facts, join->loop, id))
    return NO_ID;
  Count joined;
  for (NodeId test = join->loop; is_inside(facts, join->loop, test); test++)
    if (read_count(terms, join->loop, test, &joined) &&
        (!joined.at_end || facts_dominates(facts, id, test)) &&
        spawns_as_often(terms, facts->threads.items[thread].spawns.items[0], &joined))
      return test;
  return NO_ID;
}

void addresses_mark_joined(Facts *facts, Terms *terms) {
  IdVec found = {0}; // pairs of a test and a thread
  for (NodeId id = 0; id < facts->nodes.count; id++) {
    NodeId test = facts->nodes.items[id].op == NODE_JOIN ? find_last_round(terms, id) : NO_ID;
    if (test == NO_ID)
      continue;
    VEC_PUSH(found, test);
    VEC_PUSH(found, graph_joined_thread(facts, &facts->nodes.items[id]));
  }
  for (uint32_t i = 0; i < found.count; i += 2) {
    const FactsNode *test = &facts->nodes.items[found.items[i]];
    FactsNode mark = graph_node(NODE_FENCE, test->thread, test->inst);
    mark.id = found.items[i + 1];
    graph_insert(facts, found.items[i], 1, mark);
  }
  VEC_FREE(found);
}
