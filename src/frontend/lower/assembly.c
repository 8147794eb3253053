// Inline assembly.
//
// Understood are: nothing at all (a compiler barrier, which is no fence), fences, pauses, and the
// x86 instructions that locks are built from. Anything else is treated like a function without a
// body, and is a fence only if it carries a lock prefix.
#include "frontend/lower/lower.h"

#include "frontend/sites.h"

#include <ctype.h>
#include <string.h>

enum { MOST_OPERANDS = 32, MOST_WORDS = 8 };

typedef struct Operand {
  IrOperand value; // what goes in; for memory, the address
  unsigned width;  // of the memory
  bool is_memory;
  uint32_t output; // the part of the result that it gives, or NO_ID
  const char *constraint;
} Operand;

typedef struct Assembly {
  Call *call;
  Body *body;
  Operand operands[MOST_OPERANDS];
  unsigned operand_count;
  const char *words[MOST_WORDS]; // of the template, in lower case
  unsigned word_count;
} Assembly;

static bool split_template(Assembly *assembly, char *text) {
  for (char *letter = text; *letter; letter++)
    *letter = (char)tolower((unsigned char)*letter);
  char *rest = NULL;
  for (char *word = strtok_r(text, " \t\n;,|", &rest); word;
       word = strtok_r(NULL, " \t\n;,|", &rest)) {
    if (assembly->word_count == MOST_WORDS)
      return false;
    assembly->words[assembly->word_count++] = word;
  }
  return true;
}

static unsigned memory_width(const Assembly *assembly, unsigned argument) {
  unsigned kind = LLVMGetEnumAttributeKindForName("elementtype", strlen("elementtype"));
  LLVMAttributeRef type = LLVMGetCallSiteEnumAttribute(assembly->call->inst, argument + 1, kind);
  return type ? (unsigned)MIN(lower_size(assembly->body->lower, LLVMGetTypeAttributeValue(type)),
                              16) *
                    8
              : 0;
}

// Pairs each constraint with its argument or result. An input such as "0" is its output's value.
static bool read_constraints(Assembly *assembly, char *text) {
  Parts args = assembly->call->args;
  if (args.count != LLVMGetNumArgOperands(assembly->call->inst))
    return false;
  uint32_t argument = 0, output = 0;
  char *rest = NULL;
  for (char *word = strtok_r(text, ",", &rest); word; word = strtok_r(NULL, ",", &rest)) {
    if (*word == '~')
      continue;
    Operand operand = {.is_memory = strchr(word, '*'), .output = NO_ID, .constraint = word};
    bool in_register = *word == '=' && !operand.is_memory;
    if (assembly->operand_count == MOST_OPERANDS || (!in_register && argument == args.count))
      return false;
    if (in_register) {
      operand.output = output++;
    } else {
      operand.width = operand.is_memory ? memory_width(assembly, argument) : 0;
      operand.value = args.items[argument++];
    }
    unsigned long tied = isdigit((unsigned char)*word) ? strtoul(word, NULL, 10) : MOST_OPERANDS;
    if (tied < assembly->operand_count) {
      assembly->operands[tied].value = operand.value;
      operand = assembly->operands[tied];
    }
    assembly->operands[assembly->operand_count++] = operand;
  }
  LeafVec leaves = lower_leaves(assembly->body->lower, assembly->call->type);
  free(leaves.items);
  return leaves.count == output;
}

static bool is_word(const Assembly *assembly, unsigned index, const char *word) {
  return index < assembly->word_count && !strcmp(assembly->words[index], word);
}

// Whether the word is this mnemonic, with or without a size suffix.
static bool is_mnemonic(const char *word, const char *stem) {
  size_t length = strlen(stem);
  return text_starts_with(word, stem) &&
         (!word[length] || (strchr("bwlq", word[length]) && !word[length + 1]));
}

// The barriers of a template that is only a fence or a pause; -1 for any other.
static int fence_barriers(const Assembly *assembly) {
  static const struct {
    const char *first, *second;
    int barriers;
  } FENCES[] = {
      {"nop", NULL, 0},
      {"pause", NULL, 0},
      {"yield", NULL, 0},
      {"rep", "nop", 0},
      {"mfence", NULL, IR_FULL_BARRIER},
      {"lfence", NULL, IR_LOAD_LOAD},
      {"sfence", NULL, IR_STORE_STORE},
      {"dmb", "ish", IR_FULL_BARRIER},
      {"dmb", "sy", IR_FULL_BARRIER},
      {"dmb", "ishld", IR_LOAD_LOAD | IR_LOAD_STORE},
      {"dmb", "ishst", IR_STORE_STORE},
  };
  static const char *const MEMBARS[] = {"#loadload", "#loadstore", "#storeload", "#storestore"};
  for (size_t i = 0; i < COUNT_OF(FENCES); i++)
    if (is_word(assembly, 0, FENCES[i].first) &&
        (FENCES[i].second ? assembly->word_count == 2 && is_word(assembly, 1, FENCES[i].second)
                          : assembly->word_count == 1))
      return FENCES[i].barriers;
  // Adding zero to the top of the stack under a lock prefix is the old way to say mfence.
  if (assembly->word_count == 4 && is_word(assembly, 0, "lock") && is_word(assembly, 2, "$$0") &&
      (is_mnemonic(assembly->words[1], "add") || is_mnemonic(assembly->words[1], "or")) &&
      strstr(assembly->words[3], "sp)"))
    return IR_FULL_BARRIER;
  if (!is_word(assembly, 0, "membar"))
    return assembly->word_count ? -1 : 0;
  int barriers = 0;
  for (unsigned i = 1; i < assembly->word_count; i++) {
    size_t kind = 0;
    while (kind < COUNT_OF(MEMBARS) && !is_word(assembly, i, MEMBARS[kind]))
      kind++;
    if (kind == COUNT_OF(MEMBARS) && !is_word(assembly, i, "#sync"))
      return -1;
    barriers |= kind < COUNT_OF(MEMBARS) ? 1 << kind : IR_FULL_BARRIER;
  }
  return barriers;
}

// Reads "$1", "${1:k}" or the literal "$$1".
static Operand operand_at(const Assembly *assembly, unsigned index) {
  Operand none = {.output = NO_ID};
  const char *word = assembly->words[index];
  if (*word++ != '$')
    return none;
  char *end;
  long long number = strtoll(word + (*word == '$' || *word == '{'), &end, 0);
  if (*end && (*word != '{' || (*end != ':' && *end != '}') || strchr(end, 'h')))
    return none;
  if (*word == '$')
    return (Operand){.value = ir_const((uint64_t)number, 64), .output = NO_ID};
  return number >= 0 && number < assembly->operand_count ? assembly->operands[number] : none;
}

static const Operand *accumulator(const Assembly *assembly) {
  for (unsigned i = 0; i < assembly->operand_count; i++)
    if (strstr(assembly->operands[i].constraint, "{ax}") &&
        assembly->operands[i].value.kind != IR_ABSENT)
      return &assembly->operands[i];
  return NULL;
}

// One locked instruction on a memory operand. False, with nothing emitted, if it is not one.
static bool lower_locked(Assembly *assembly) {
  static const struct {
    const char *stem;
    IrBinary op;
    bool has_source, gives_old;
  } LOCKED[] = {{"inc", IR_ADD, false, false},   {"dec", IR_SUB, false, false},
                {"add", IR_ADD, true, false},    {"sub", IR_SUB, true, false},
                {"and", IR_AND, true, false},    {"or", IR_OR, true, false},
                {"xor", IR_XOR, true, false},    {"xadd", IR_ADD, true, true},
                {"xchg", IR_SECOND, true, true}, {"cmpxchg", IR_SECOND, true, true}};
  unsigned at = is_word(assembly, 0, "lock");
  size_t row = 0;
  while (row < COUNT_OF(LOCKED) &&
         (at == assembly->word_count || !is_mnemonic(assembly->words[at], LOCKED[row].stem)))
    row++;
  if (row == COUNT_OF(LOCKED) || assembly->word_count != at + 2 + LOCKED[row].has_source)
    return false;
  bool exchange = !strcmp(LOCKED[row].stem, "xchg"),
       compares = !strcmp(LOCKED[row].stem, "cmpxchg");
  Operand target = operand_at(assembly, assembly->word_count - 1);
  Operand source =
      LOCKED[row].has_source ? operand_at(assembly, at + 1) : (Operand){.value = ir_const(1, 64)};
  if (exchange && source.is_memory) {
    Operand other = target;
    target = source;
    source = other;
  }
  const Operand *old = compares ? accumulator(assembly) : &source;
  char suffix = assembly->words[at][strlen(LOCKED[row].stem)];
  unsigned width = suffix ? 8U << (strchr("bwlq", suffix) - "bwlq") : target.width;
  if ((!at && !exchange) || !target.is_memory || source.is_memory ||
      source.value.kind == IR_ABSENT || !old || width != target.width ||
      (width != 8 && width != 16 && width != 32 && width != 64) ||
      (LOCKED[row].gives_old && old->value.width != width) ||
      (source.value.kind != IR_CONST && source.value.width != width))
    return false;
  IrOperand value = emit_resize(assembly->body, source.value, width, IR_SEXT);
  IrInst inst = {.op = IR_RMW,
                 .sub = (uint8_t)LOCKED[row].op,
                 .width = (uint8_t)width,
                 .order = IR_SEQ_CST,
                 .a = target.value,
                 .b = value};
  if (compares)
    inst = (IrInst){.op = IR_CAS,
                    .width = (uint8_t)width,
                    .order = IR_SEQ_CST,
                    .a = target.value,
                    .b = old->value,
                    .c = value};
  IrOperand previous = emit_value(assembly->body, inst);
  if (LOCKED[row].gives_old && old->output != NO_ID)
    assembly->call->result.items[old->output] = previous;
  return true;
}

static bool lower_understood(Assembly *assembly) {
  Call *call = assembly->call;
  // A register that the template leaves alone keeps the value that went in, if one did.
  call->result =
      lower_any(assembly->body, call->type, IR_SOURCE_GUESS, "an output of inline assembly");
  for (unsigned i = 0; i < assembly->operand_count; i++) {
    const Operand *operand = &assembly->operands[i];
    if (operand->output != NO_ID && operand->value.kind != IR_ABSENT)
      call->result.items[operand->output] = operand->value;
  }
  if (assembly->word_count == 2 && is_word(assembly, 0, SITE_MARK)) {
    emit(assembly->body,
         (IrInst){.op = IR_FENCE, .id = (uint32_t)strtoul(assembly->words[1], NULL, 10) + 1});
    return true;
  }
  int barriers = fence_barriers(assembly);
  if (barriers > 0)
    emit_fence(assembly->body, (unsigned)barriers);
  return barriers >= 0 || lower_locked(assembly);
}

void lower_assembly(Call *call) {
  Body *body = call->frame->body;
  Arena *scratch = &body->lower->scratch;
  LLVMValueRef code = LLVMGetCalledValue(call->inst);
  size_t length;
  const char *text = LLVMGetInlineAsmAsmString(code, &length);
  char *template = arena_substring(scratch, text, length);
  text = LLVMGetInlineAsmConstraintString(code, &length);
  Assembly assembly = {.call = call, .body = body};
  if (split_template(&assembly, template) &&
      LLVMGetInlineAsmDialect(code) == LLVMInlineAsmDialectATT &&
      read_constraints(&assembly, arena_substring(scratch, text, length)) &&
      lower_understood(&assembly))
    return;
  bool locked = is_word(&assembly, 0, "lock");
  if (locked)
    emit_fence(body, IR_FULL_BARRIER);
  const char *name =
      arena_printf(scratch, "the inline assembly at %s:%u",
                   body->lower->program->files.items[body->loc.file].name, body->loc.line);
  call->result = lower_extern(body, name, call->args, call->type);
  // Real instructions constrain their results, so a counterexample may not pick them.
  lower_make_guesses(body, call->result, call->type, "an output of inline assembly");
  if (locked)
    emit_fence(body, IR_FULL_BARRIER);
}
