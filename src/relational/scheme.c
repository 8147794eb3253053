// Guessing what each cell and variable is for. These guesses bear on precision and cost only.
//
// Quantities between which values flow form a class. A class is read as unsigned if most of its
// uses say so, and it is a flag if it is given few constants and never the result of arithmetic.
#include "relational/scheme.h"

#include "facts/fixpoint.h"
#include "facts/transfer.h"
#include "relational/memo.h"

enum { MAX_FLAG_VALUES = 6, MAX_COMPARISONS = 24 };

typedef struct Class {
  uint32_t parent;
  int32_t unsigned_votes;
  uint32_t value_count; // past MAX_FLAG_VALUES it is no flag
  uint64_t values[MAX_FLAG_VALUES];
} Class;

typedef struct Classifier {
  Scheme *scheme;
  Class *signs, *flags; // two partitions of the quantities
} Classifier;

static Class *class_of(Class *classes, uint32_t quantity) {
  while (classes[quantity].parent != quantity)
    quantity = classes[quantity].parent = classes[classes[quantity].parent].parent;
  return &classes[quantity];
}

static void add_value(Class *class, uint64_t value) {
  for (uint32_t i = 0; i < MIN(class->value_count, MAX_FLAG_VALUES); i++)
    if (class->values[i] == value)
      return;
  if (class->value_count < MAX_FLAG_VALUES)
    class->values[class->value_count] = value;
  class->value_count++;
}

static void unite(Class *classes, uint32_t a, uint32_t b) {
  Class *kept = class_of(classes, a), *merged = class_of(classes, b);
  if (kept == merged)
    return;
  merged->parent = kept->parent;
  kept->unsigned_votes += merged->unsigned_votes;
  for (uint32_t i = 0; i < MIN(merged->value_count, MAX_FLAG_VALUES); i++)
    add_value(kept, merged->values[i]);
  kept->value_count = MAX(kept->value_count, merged->value_count);
}

static uint32_t quantity_of(const Scheme *scheme, IrOperand operand) {
  return operand.kind == IR_REG ? scheme->cell_count + operand.id : NO_ID;
}

// `to` gets the value of `from` (a copy), or something computed from it.
static void flow(Classifier *classifier, uint32_t to, IrOperand from, bool copies) {
  uint32_t source = quantity_of(classifier->scheme, from);
  const Quantity *quantities = classifier->scheme->quantities;
  if (to == NO_ID)
    return;
  if (source != NO_ID && quantities[source].width == quantities[to].width)
    unite(classifier->signs, to, source);
  if (!copies)
    class_of(classifier->flags, to)->value_count = MAX_FLAG_VALUES + 1;
  else if (source != NO_ID)
    unite(classifier->flags, to, source);
  else if (from.kind == IR_CONST)
    add_value(class_of(classifier->flags, to), from.value);
}

static void vote(Classifier *classifier, IrOperand operand, bool is_unsigned) {
  if (operand.kind == IR_REG)
    class_of(classifier->signs, quantity_of(classifier->scheme, operand))->unsigned_votes +=
        is_unsigned ? 1 : -1;
}

static bool compares(const FactsNode *node) {
  return node->op == NODE_COMPARE || node->op == NODE_ASSUME || node->op == NODE_BRANCH;
}

static void classify_node(Classifier *classifier, const FactsNode *node) {
  uint32_t dst = node->dst == NO_ID ? NO_ID : classifier->scheme->cell_count + node->dst;
  bool copies = (node->op != NODE_BINARY && node->op != NODE_RMW) || node->sub >= IR_AND;
  if (compares(node) && node->sub > IR_NE) {
    vote(classifier, node->a, node->sub < IR_SLT);
    vote(classifier, node->b, node->sub < IR_SLT);
  }
  if (node->no_overflow)
    vote(classifier, node->a, false);
  if (node->op == NODE_ASSIGN || node->op == NODE_BINARY || node->op == NODE_CAST)
    flow(classifier, dst, node->a, copies);
  if (node->op == NODE_BINARY || node->op == NODE_SELECT)
    flow(classifier, dst, node->b, copies);
  if (node->op == NODE_SELECT)
    flow(classifier, dst, node->c, true);
  for (uint32_t i = 0; facts_is_scalar(node) && i < node->access->target_count; i++) {
    CellId cell = node->access->targets[i].cell;
    if (dst != NO_ID)
      flow(classifier, cell, ir_reg(node->dst, node->width), true);
    if (node->op != NODE_LOAD)
      flow(classifier, cell, node->op == NODE_CAS ? node->b : node->a, copies);
  }
}

uint32_t scheme_origin(const Scheme *scheme, IrOperand operand) {
  for (int hops = 0; hops < 8 && operand.kind == IR_REG; hops++) {
    NodeId definition = scheme->definition[operand.id];
    if (definition == NO_ID)
      break;
    const FactsNode *node = scheme_node(scheme, definition);
    if (node->op == NODE_LOAD && (scheme->traits[definition] & TRAIT_MEMO))
      return memo_result(scheme, scheme->memo_of[definition]);
    if (node->op == NODE_LOAD && facts_exact_cell(scheme->facts, node) != NO_ID)
      return facts_exact_cell(scheme->facts, node);
    if (node->op != NODE_ASSIGN && node->op != NODE_CAST)
      break;
    operand = node->a;
  }
  return quantity_of(scheme, operand);
}

typedef VEC(Comparison) ComparisonVec;

static void add_comparison(const Scheme *scheme, ComparisonVec *list, Comparison wanted) {
  if (wanted.left == NO_ID || wanted.left == wanted.right || list->count == MAX_COMPARISONS ||
      (wanted.right == NO_ID && (scheme->quantities[wanted.left].is_flag ||
                                 wanted.left >= scheme->cell_count + scheme->facts->vars.count)))
    return;
  VEC_EACH (known, *list)
    if (known->left == wanted.left && known->right == wanted.right &&
        known->constant == wanted.constant)
      return;
  VEC_PUSH(*list, wanted);
}

static bool is_assumption(const Scheme *scheme, const FactsNode *node) {
  return node->op == NODE_ASSUME ||
         (node->op == NODE_BRANCH && (scheme_node(scheme, node->next[0])->op == NODE_HALT ||
                                      scheme_node(scheme, node->next[1])->op == NODE_HALT));
}

// An assumption has one outcome only, and is left out unless it examines what threads have left.
static void find_comparisons(Scheme *scheme, ThreadId id) {
  const FactsThread *thread = &scheme->facts->threads.items[id];
  ComparisonVec list = {0};
  bool after_join = false;
  for (NodeId at = thread->entry; at < thread->end; at++) {
    const FactsNode *node = scheme_node(scheme, at);
    after_join |= node->op == NODE_JOIN;
    if (!compares(node) && !scheme_is_difference(node))
      continue;
    if (is_assumption(scheme, node) && !after_join)
      continue;
    uint32_t a = scheme_origin(scheme, node->a), b = scheme_origin(scheme, node->b);
    IrOperand constant = a == NO_ID ? node->a : node->b;
    int64_t value = constant.kind == IR_CONST ? ir_signed(constant.value, constant.width) : 0;
    add_comparison(scheme, &list, (Comparison){MIN(a, b), MAX(a, b), value});
    // A named copy outlives its load, and is then what matters.
    for (unsigned side = 0; side < 2; side++) {
      IrOperand copy = side ? node->b : node->a;
      if (copy.kind == IR_REG && scheme->facts->vars.items[copy.id].name)
        add_comparison(scheme, &list, (Comparison){quantity_of(scheme, copy), side ? a : b, value});
    }
  }
  scheme->comparisons[id].items =
      arena_copy(&scheme->arena, list.items, list.count, sizeof(Comparison));
  scheme->comparisons[id].count = list.count;
  VEC_FREE(list);
}

static const IrType *declared_type(const Scheme *scheme, uint32_t quantity) {
  const Facts *facts = scheme->facts;
  return quantity < facts->cells.count    ? facts->cells.items[quantity].type
         : quantity >= scheme->cell_count ? facts->vars.items[quantity - scheme->cell_count].type
                                          : NULL;
}

static bool is_unsigned_type(const IrType *type) {
  return type->kind == IR_TYPE_UNSIGNED || type->kind == IR_TYPE_POINTER;
}

static void find_definitions(Scheme *scheme) {
  const Facts *facts = scheme->facts;
  scheme->definition = ARENA_NEW(&scheme->arena, NodeId, facts->vars.count);
  bool *assigned = ALLOC(bool, facts->vars.count);
  for (VarId var = 0; var < facts->vars.count; var++)
    scheme->definition[var] = NO_ID;
  for (NodeId id = 0; id < facts->nodes.count; id++) {
    VarId dst = facts->nodes.items[id].dst;
    if (dst == NO_ID)
      continue;
    scheme->definition[dst] = assigned[dst] ? NO_ID : id;
    assigned[dst] = true;
  }
  free(assigned);
}

static void classify(Scheme *scheme) {
  const Facts *facts = scheme->facts;
  uint32_t count = scheme->cell_count + facts->vars.count;
  Classifier classifier = {scheme, ALLOC(Class, count), ALLOC(Class, count)};
  scheme->quantities = ARENA_NEW(&scheme->arena, Quantity, count + MEMO_QUANTITIES * MEMO_MAX);
  for (uint32_t i = 0; i < count; i++) {
    unsigned width = i < facts->cells.count    ? facts->cells.items[i].width
                     : i >= scheme->cell_count ? facts->vars.items[i - scheme->cell_count].width
                                               : 32;
    const IrType *type = declared_type(scheme, i);
    scheme->quantities[i].width = (uint8_t)transfer_width(facts, width);
    classifier.signs[i].parent = classifier.flags[i].parent = i;
    classifier.signs[i].unsigned_votes = !type ? 0 : is_unsigned_type(type) ? 2 : -2;
  }
  VEC_EACH (node, facts->nodes)
    classify_node(&classifier, node);
  for (uint32_t i = 0; i < count; i++) {
    const IrType *type = declared_type(scheme, i);
    Quantity *quantity = &scheme->quantities[i];
    quantity->is_unsigned =
        type ? is_unsigned_type(type) : class_of(classifier.signs, i)->unsigned_votes > 0;
    quantity->is_flag =
        quantity->width == 1 || class_of(classifier.flags, i)->value_count <= MAX_FLAG_VALUES;
  }
  // An index into a few cells says which of them is meant.
  VEC_EACH (node, facts->nodes) {
    bool chooses = facts_is_access(node) && node->access->target_count > 1;
    uint32_t index = chooses ? scheme_origin(scheme, node->access->index) : NO_ID;
    if (index != NO_ID)
      scheme->quantities[index].is_flag = true;
  }
  free(classifier.signs);
  free(classifier.flags);
}

Scheme *scheme_new(const Facts *facts, const SchemeRequest *request) {
  Scheme *scheme = ALLOC(Scheme, 1);
  scheme->facts = facts;
  scheme->cell_count = facts->cells.count + facts->locks.count + facts->threads.count;
  scheme->thresholds = fixpoint_thresholds(facts, 0, facts->nodes.count);
  scheme_cut(scheme, request);
  find_definitions(scheme);
  classify(scheme);
  if (!request->by_line) {
    scheme_find_live(scheme);
    memo_choose(scheme);
  }
  scheme->comparisons =
      arena_alloc(&scheme->arena, facts->threads.count, sizeof *scheme->comparisons);
  for (ThreadId thread = 0; thread < facts->threads.count; thread++)
    find_comparisons(scheme, thread);
  return scheme;
}

void scheme_free(Scheme *scheme) {
  if (!scheme)
    return;
  free((void *)scheme->thresholds.values);
  arena_free(&scheme->arena);
  free(scheme);
}

bool scheme_is_short_loop(const Scheme *scheme, NodeId head) {
  NodeId end = scheme_node(scheme, head)->loop_end;
  for (NodeId id = head; end != NO_ID && id < end; id++) {
    const FactsNode *node = scheme_node(scheme, id);
    if (node->op == NODE_BRANCH)
      return node->sub > IR_NE && node->b.kind == IR_CONST && node->b.value > 1 &&
             node->b.value <= SCHEME_SHORT_LOOP;
  }
  return false;
}
