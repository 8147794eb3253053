// Prints each instruction as "dst = op.sub operands flags", from tables of names.
#include "ir/print.h"

#include <inttypes.h>

static const char *const BINARY_NAMES[] = {"add", "sub",  "mul",  "udiv", "sdiv", "urem", "srem",
                                           "shl", "lshr", "ashr", "and",  "or",   "xor",  "second"};
static const char *const PREDICATE_NAMES[] = {"eq",  "ne",  "ult", "uge", "ule",
                                              "ugt", "slt", "sge", "sle", "sgt"};
static const char *const CAST_NAMES[] = {"trunc", "zext", "sext"};
static const char *const FLOAT_NAMES[] = {"add",       "sub",        "mul",         "div",
                                          "compare",   "resize",     "from_signed", "from_unsigned",
                                          "to_signed", "to_unsigned"};
static const char *const SOURCE_NAMES[] = {"input", "uninitialised", "spurious", "guess"};
static const char *const MODE_NAMES[] = {"exclusive", "reentrant", "shared"};
static const char *const ORDER_NAMES[] = {"plain",   "relaxed", "acquire",
                                          "release", "acq_rel", "seq_cst"};
static const char *const FLAG_NAMES[] = {"no_overflow", "pointer", "zeroed",  "try",
                                         "all",         "partly",  "internal"};
static const char *const STORAGE_NAMES[] = {"global", "thread-local", "stack", "heap"};

static const struct {
  const char *name;
  const char *const *subs;
} OPS[] = {
    [IR_MOVE] = {"move", NULL},
    [IR_BINARY] = {"binary", BINARY_NAMES},
    [IR_COMPARE] = {"compare", PREDICATE_NAMES},
    [IR_CAST] = {"cast", CAST_NAMES},
    [IR_SELECT] = {"select", NULL},
    [IR_INDEX] = {"index", NULL},
    [IR_FLOAT] = {"float", FLOAT_NAMES},
    [IR_INPUT] = {"any", SOURCE_NAMES},
    [IR_LOAD] = {"load", NULL},
    [IR_STORE] = {"store", NULL},
    [IR_RMW] = {"rmw", BINARY_NAMES},
    [IR_CAS] = {"cas", NULL},
    [IR_FENCE] = {"fence", NULL},
    [IR_COPY] = {"copy", NULL},
    [IR_FILL] = {"fill", NULL},
    [IR_CLOBBER] = {"clobber", SOURCE_NAMES},
    [IR_SCAN] = {"scan", NULL},
    [IR_ALLOC] = {"alloc", NULL},
    [IR_FREE] = {"free", NULL},
    [IR_SIZE] = {"size", NULL},
    [IR_CALL] = {"call", NULL},
    [IR_EXTERN] = {"extern", NULL},
    [IR_ASSUME] = {"assume", NULL},
    [IR_SPAWN] = {"spawn", NULL},
    [IR_JOIN] = {"join", NULL},
    [IR_DETACH] = {"detach", NULL},
    [IR_SELF] = {"self", NULL},
    [IR_LOCK] = {"lock", MODE_NAMES},
    [IR_UNLOCK] = {"unlock", NULL},
    [IR_HOLDS] = {"holds", NULL},
    [IR_ENQUEUE] = {"enqueue", NULL},
    [IR_WAIT] = {"wait", NULL},
    [IR_NOTIFY] = {"notify", NULL},
    [IR_ATOMIC_BEGIN] = {"atomic_begin", NULL},
    [IR_ATOMIC_END] = {"atomic_end", NULL},
    [IR_AWAIT] = {"await", PREDICATE_NAMES},
    [IR_JUMP] = {"jump", NULL},
    [IR_BRANCH] = {"branch", PREDICATE_NAMES},
    [IR_RETURN] = {"return", NULL},
    [IR_THREAD_EXIT] = {"thread_exit", NULL},
    [IR_HALT] = {"halt", NULL},
    [IR_FAIL] = {"fail", NULL},
    [IR_UNREACHABLE] = {"unreachable", NULL},
    [IR_UNSUPPORTED] = {"unsupported", NULL},
};

const char *ir_binary_name(IrBinary op) { return BINARY_NAMES[op]; }
const char *ir_predicate_name(IrPredicate predicate) { return PREDICATE_NAMES[predicate]; }

static void print_reg(Text *out, const IrFunction *function, IrRegId id) {
  const char *name = function->regs.items[id].name;
  text_printf(out, "%s%%%u", name ? name : "", id);
}

static void print_operand(Text *out, const IrProgram *program, const IrFunction *function,
                          IrOperand operand) {
  int64_t value = operand.width > 1 ? ir_signed(operand.value, operand.width) : operand.value != 0;
  switch ((IrOperandKind)operand.kind) {
  case IR_ABSENT: break;
  case IR_REG: print_reg(out, function, operand.id); break;
  case IR_CONST: text_printf(out, "%" PRId64, value); break;
  case IR_FUNCTION: text_add(out, program->functions.items[operand.id].name); break;
  case IR_ADDRESS:
    text_printf(out, "&%s", program->objects.items[operand.id].name);
    if (operand.value)
      text_printf(out, "%+" PRId64, (int64_t)operand.value);
    break;
  }
}

static void print_details(Text *out, const IrProgram *program, const IrInst *inst) {
  for (unsigned i = 0; i < ir_target_count(inst); i++)
    text_printf(out, i ? " else b%u" : " -> b%u", inst->target[i]);
  if (inst->op == IR_ALLOC)
    text_printf(out, " as %s", program->objects.items[inst->id].name);
  else if (inst->op == IR_FAIL || inst->id)
    text_printf(out, " #%u", inst->id);
  if (inst->op == IR_FENCE)
    text_printf(out, " #%u", inst->sub);
  if (inst->order != IR_PLAIN)
    text_printf(out, " %s", ORDER_NAMES[inst->order]);
  for (unsigned i = 0; i < COUNT_OF(FLAG_NAMES); i++)
    if (inst->flags >> i & 1)
      text_printf(out, " %s", FLAG_NAMES[i]);
  if (inst->note)
    text_printf(out, " (%s)", inst->note);
}

static void print_inst(Text *out, const IrProgram *program, const IrFunction *function,
                       const IrInst *inst) {
  if (inst->dst != NO_ID) {
    print_reg(out, function, inst->dst);
    text_add(out, " = ");
  }
  text_add(out, OPS[inst->op].name);
  if (OPS[inst->op].subs)
    text_printf(out, ".%s", OPS[inst->op].subs[inst->sub]);
  if (inst->width)
    text_printf(out, " i%u", inst->width);
  const char *separator = " ";
  for (uint32_t i = 0; i < ir_operand_count(inst); i++) {
    if (ir_operand(inst, i)->kind == IR_ABSENT)
      continue;
    text_add(out, separator);
    print_operand(out, program, function, *ir_operand(inst, i));
    separator = ", ";
  }
  print_details(out, program, inst);
}

static void print_object(Text *out, const IrProgram *program, const IrObject *object) {
  enum { BYTES_SHOWN = 16 };
  text_printf(out, "%s %s, %" PRIu64 " bytes%s%s", STORAGE_NAMES[object->storage], object->name,
              object->size, object->constant ? ", constant" : "",
              object->external ? ", external" : "");
  for (uint64_t i = 0; object->bytes && i < MIN(object->size, BYTES_SHOWN); i++)
    text_printf(out, i ? " %02x" : " = %02x", object->bytes[i]);
  VEC_EACH (pointer, object->pointers) {
    text_printf(out, ", at %" PRIu64 ": ", pointer->offset);
    print_operand(out, program, NULL, pointer->value);
  }
  text_add(out, "\n");
}

static void print_function(Text *out, const IrProgram *program, const IrFunction *function) {
  text_printf(out, "\nfunction %s(", function->name);
  for (IrRegId i = 0; i < function->param_count; i++) {
    text_add(out, i ? ", " : "");
    print_reg(out, function, i);
  }
  text_add(out, ")\n");
  for (IrBlockId i = 0; i < function->blocks.count; i++) {
    text_printf(out, "b%u:\n", i);
    VEC_EACH (inst, function->blocks.items[i].insts) {
      text_printf(out, "%6u  ", inst->loc.line);
      print_inst(out, program, function, inst);
      text_add(out, "\n");
    }
  }
}

void ir_print_program(Text *out, const IrProgram *program) {
  VEC_EACH (object, program->objects)
    print_object(out, program, object);
  VEC_EACH (function, program->functions)
    print_function(out, program, function);
}
