// Names for places in memory, and the graphs as text for people who work on Heddle.
#include "ir/print.h"
#include "facts/facts.h"
#include "ir/names.h"

#include <inttypes.h>
#include <string.h>

// Rewrites as "[*]" the subscripts in which the name of the first offset differs from the last's.
static void blur_subscripts(Text *out, const char *first, const char *last) {
  while (*first) {
    size_t own = strcspn(first + 1, "[]") + 1, other = *last ? strcspn(last + 1, "[]") + 1 : 0;
    if (*first == '[' && (own != other || strncmp(first, last, own) != 0))
      text_add(out, "[*");
    else
      text_append(out, first, own);
    first += own;
    last += other;
  }
}

const IrType *facts_name_place(Text *out, const Facts *facts, FactsPlace place, uint32_t size) {
  const FactsObject *object = &facts->objects.items[place.object];
  switch (object->kind) {
  case OBJECT_DATA: break;
  case OBJECT_FUNCTION:
    text_add(out, facts->program->functions.items[object->source].name);
    return NULL;
  case OBJECT_THREAD:
    text_printf(out, "the %s of %s", place.first ? "argument" : "result",
                facts->threads.items[object->source].name);
    return NULL;
  case OBJECT_OUTSIDE: text_add(out, "memory outside the program"); return NULL;
  default: text_add(out, "one of many objects"); return NULL;
  }
  const IrObject *source = &facts->program->objects.items[object->source];
  if (!place.stride)
    return ir_name_place(out, source, (uint64_t)place.first, size);
  Text first = {0}, second = {0};
  const IrType *type = ir_name_place(&first, source, (uint64_t)place.first, size);
  ir_name_place(&second, source, (uint64_t)place.first + place.stride, size);
  if (strchr(text_string(&first), '['))
    blur_subscripts(out, text_string(&first), text_string(&second));
  else
    text_add(out, source->name);
  text_free(&first);
  text_free(&second);
  return type;
}

// A lock is named by the outermost part that starts at its address and whose type is named like a
// lock, or else by the innermost part that is no smaller than a lock.
void facts_name_lock(Text *out, const Facts *facts, FactsPlace place) {
  const IrType *type = facts_name_place(out, facts, place, 0);
  while (type && !(type->name && (strstr(type->name, "pthread_") || strstr(type->name, "mtx_t")))) {
    if (type->kind == IR_TYPE_ARRAY) {
      text_add(out, place.stride ? "[*]" : "[0]");
      type = type->element;
    } else if (type->kind == IR_TYPE_RECORD && type->field_count) {
      text_printf(out, "%s%s", *type->fields[0].name ? "." : "", type->fields[0].name);
      type = type->fields[0].type;
    } else {
      break;
    }
  }
}

static void print_operand(Text *out, const Facts *facts, IrOperand operand) {
  if (operand.kind == IR_CONST)
    text_printf(out, " %" PRId64,
                operand.width == 1 ? (int64_t)operand.value
                                   : ir_signed(operand.value, operand.width));
  else if (operand.kind == IR_ADDRESS)
    text_printf(out, " &%u%+" PRId64, operand.id, (int64_t)operand.value);
  else if (operand.kind == IR_REG)
    text_printf(out, " %s%%%u",
                facts->vars.items[operand.id].name ? facts->vars.items[operand.id].name : "",
                operand.id);
}

static void print_access(Text *out, const Facts *facts, const FactsAccess *access) {
  text_add(out, " {");
  for (uint32_t i = 0; i < access->target_count; i++)
    text_printf(out, "%s%s", i ? ", " : "", facts->cells.items[access->targets[i].cell].name);
  for (uint32_t i = 0; (access->elsewhere || !access->target_count) && i < access->place_count;
       i++) {
    text_add(out, i || access->target_count ? ", in " : "in ");
    facts_name_place(out, facts, access->places[i], access->size);
  }
  text_add(out, "}");
  print_operand(out, facts, access->index);
}

static const char *operation_name(const FactsNode *node) {
  static const char *const ops[] = {
      "skip",       "",       "",       "",     "cast",    "select", "havoc",
      "assume",     "branch", "choice", "load", "store",   "rmw",    "cas",
      "clobber",    "scan",   "fence",  "lock", "trylock", "unlock", "atomic-begin",
      "atomic-end", "spawn",  "join",   "exit", "halt",    "fail",   "unsupported"};
  return node->op < COUNT_OF(ops) ? ops[node->op] : "raw";
}

static void print_node(Text *out, const Facts *facts, NodeId node) {
  const FactsNode *at = &facts->nodes.items[node];
  text_printf(out, "%u:", node);
  if (at->dst != NO_ID) {
    print_operand(out, facts, ir_reg(at->dst, at->width));
    text_add(out, " =");
  }
  if (*operation_name(at))
    text_printf(out, " %s", operation_name(at));
  if (at->op == NODE_BINARY || at->op == NODE_RMW)
    text_printf(out, " %s", ir_binary_name(at->sub));
  if (at->op == NODE_COMPARE || at->op == NODE_ASSUME || at->op == NODE_BRANCH)
    text_printf(out, " %s", ir_predicate_name(at->sub));
  if (at->id != NO_ID)
    text_printf(out, " #%u", at->id);
  if (at->access)
    print_access(out, facts, at->access);
  print_operand(out, facts, at->a);
  print_operand(out, facts, at->b);
  print_operand(out, facts, at->c);
  if (at->next[1] != NO_ID)
    text_printf(out, " -> %u, %u", at->next[0], at->next[1]);
  else if (at->next[0] != NO_ID && at->next[0] != node + 1)
    text_printf(out, " -> %u", at->next[0]);
}

static void print_thread(Text *out, const Facts *facts, const FactsThread *thread) {
  text_printf(out, "%s%s\n", thread->name, thread->many ? ", many" : "");
  for (NodeId id = thread->entry; id < thread->end; id++) {
    const FactsNode *node = &facts->nodes.items[id];
    text_add(out, "  ");
    print_node(out, facts, id);
    text_printf(out, "  ; line %u%s", node->inst->loc.line, node->atomic ? ", atomic" : "");
    if (node->loop_end != NO_ID)
      text_printf(out, ", loop to %u", node->loop_end - 1);
    for (uint32_t i = 0; i < node->held->count; i++)
      text_printf(out, ", holds %s", facts->locks.items[node->held->holds[i].lock].name);
    text_add(out, "\n");
  }
}

void facts_print(Text *out, const Facts *facts) {
  VEC_EACH (cell, facts->cells) {
    text_printf(out, "cell %s: %u bits%s%s", cell->name, cell->width,
                cell->single ? "" : ", summary", cell->shared ? ", shared" : "");
    if (cell->initial == FACTS_INITIAL_RANGE)
      text_printf(out, ", initially %" PRId64 "..%" PRId64, cell->least, cell->most);
    text_add(out, "\n");
  }
  VEC_EACH (thread, facts->threads) {
    print_thread(out, facts, thread);
  }
}
