// Translates calls of functions that are known by a description (see frontend/effects.h).
#include "frontend/lower/lower.h"

#include <ctype.h>
#include <string.h>

// Reads or writes through an argument, unless it is null.
static void touch(Body *body, IrInst inst) {
  if (inst.a.kind == IR_CONST || inst.a.width != body->lower->width)
    return;
  if (inst.c.kind != IR_ABSENT)
    inst.c = emit_resize(body, inst.c, inst.a.width, IR_ZEXT);
  IrBlockId done = ir_add_block(&body->function);
  emit_jump_if(body, IR_EQ, inst.a, ir_const(0, inst.a.width), done);
  emit(body, inst);
  emit_jump(body, done);
  body->block = done;
}

static void reads(Call *call, uint32_t index, IrOperand size) {
  // Reading a literal has no effect that anyone could see.
  if (!call->inst || index >= LLVMGetNumArgOperands(call->inst) ||
      !lower_string(call->frame->body->lower, LLVMGetOperand(call->inst, index)))
    touch(call->frame->body, (IrInst){.op = IR_SCAN, .a = call->args.items[index], .c = size});
}

static void writes(Body *body, IrOperand address, IrOperand size) {
  touch(body,
        (IrInst){
            .op = IR_CLOBBER, .sub = IR_SOURCE_GUESS, .flags = IR_PARTLY, .a = address, .c = size});
}

typedef struct Conversion {
  char letter;
  unsigned stars;
  bool has_width, has_precision, starred_precision, is_long;
  uint32_t precision;
  unsigned bytes; // of the integer that it names
} Conversion;

// Moves past the next conversion of a printf or scanf format. The letter is 0 at the end, and '$'
// or 'm' for what is too unusual to follow.
static Conversion next_conversion(const char **format, unsigned pointer_bytes) {
  Conversion conversion = {.bytes = 4};
  const char *at = strchr(*format, '%');
  if (!at)
    return conversion;
  for (at++; *at && (isdigit((unsigned char)*at) || strchr("-+ #'.*", *at)); at++) {
    conversion.stars += *at == '*';
    conversion.has_precision |= *at == '.';
    conversion.starred_precision |= conversion.has_precision && *at == '*';
    if (isdigit((unsigned char)*at) && conversion.has_precision)
      conversion.precision = conversion.precision * 10 + (uint32_t)(*at - '0');
    else if (isdigit((unsigned char)*at))
      conversion.has_width = true;
  }
  for (; *at && strchr("hlqLjzt", *at); at++) {
    conversion.is_long |= *at == 'l';
    bool native = *at == 'z' || *at == 't' || (*at == 'l' && at[-1] != 'l');
    conversion.bytes = *at == 'h' ? MAX(conversion.bytes / 2, 1) : native ? pointer_bytes : 8;
  }
  conversion.letter = *at;
  if (*at == '[' && at[1])
    at = strchr(at + 2 + (at[1] == '^' && at[2]), ']');
  *format = at && *at ? at + 1 : "";
  return conversion;
}

// The format at argument `index`, if it is a literal and each later argument is one part. A
// function that takes a va_list has none of the arguments that its format speaks of.
static const char *literal_format(const Call *call, uint32_t index) {
  if (!call->inst || call->args.count != LLVMGetNumArgOperands(call->inst) ||
      (!LLVMIsFunctionVarArg(LLVMGetCalledFunctionType(call->inst)) &&
       index + 1 < call->args.count))
    return NULL;
  const char *format = lower_string(call->frame->body->lower, LLVMGetOperand(call->inst, index));
  return format && !strchr(format, '$') ? format : NULL;
}

static bool is_wide_text(Conversion conversion) {
  return conversion.letter == 'S' || (conversion.letter == 's' && conversion.is_long);
}

// With a precision, the text need not end in a zero. A negative one counts as none.
static void reads_prefix(Call *call, uint32_t index, Conversion conversion) {
  Body *body = call->frame->body;
  IrOperand text = call->args.items[index];
  if (text.kind == IR_CONST || text.width != body->lower->width ||
      lower_string(body->lower, LLVMGetOperand(call->inst, index)))
    return;
  IrOperand most = conversion.starred_precision ? call->args.items[index - 1]
                   : conversion.has_precision   ? ir_const(conversion.precision, 32)
                                                : ir_const(UINT64_MAX, text.width);
  IrBlockId done = ir_add_block(&body->function);
  emit_jump_if(body, IR_EQ, text, ir_const(0, text.width), done);
  lower_model(body, is_wide_text(conversion) ? "__heddle_read_wide" : "strnlen",
              (Parts){(IrOperand[]){text, most}, 2});
  emit_jump(body, done);
  body->block = done;
}

// Whether a call prints to standard output, standard error or the log, and the program does not
// redirect those.
static bool prints_to_user(const Call *call, uint32_t format) {
  static const char *const REDIRECTIONS[] = {"dup", "dup2", "dup3", "freopen", "freopen64", NULL};
  if (lower_uses_one_of(call->frame->body->lower, REDIRECTIONS) && !strstr(call->name, "syslog"))
    return false;
  LLVMValueRef first = format ? LLVMGetOperand(call->inst, 0) : NULL;
  if (first && LLVMIsAConstantInt(first))
    return !strstr(call->name, "dprintf") || LLVMConstIntGetZExtValue(first) <= 2;
  const char *stream = first && LLVMIsALoadInst(first) ? lower_name(LLVMGetOperand(first, 0)) : "";
  return !first || !strcmp(stream, "stdout") || !strcmp(stream, "stderr");
}

// A number that may be an address becomes a message, so that the provers expect it back. That would
// cost every program that prints its results, so what goes to the user is assumed to stay there.
static void prints_number(Call *call, uint32_t format, IrOperand value, char letter) {
  static const char *const READERS[] = {"scanf",
                                        "__isoc99_scanf",
                                        "__isoc23_scanf",
                                        "fscanf",
                                        "__isoc99_fscanf",
                                        "__isoc23_fscanf",
                                        "getchar",
                                        "getc",
                                        "fgetc",
                                        "fgets",
                                        "getline",
                                        "getdelim",
                                        "fread",
                                        "read",
                                        "pread",
                                        "recv",
                                        NULL};
  Body *body = call->frame->body;
  unsigned width = body->lower->width;
  if (value.kind == IR_CONST || value.width < width ||
      !strchr(width == 64 ? "pxXuodi" : "pxXuo", letter))
    return;
  if (prints_to_user(call, format)) {
    if (lower_uses_one_of(body->lower, READERS))
      ir_add_assumption(body->lower->program,
                        "no address that the program prints to standard "
                        "output, standard error or the log comes back as input");
    return;
  }
  IrOperand copy = emit_stack_object(body, width / 8, NULL);
  emit_store(body, copy, (Leaf){.width = width}, value, (IrInst){.flags = IR_INTERNAL});
  emit(body,
       (IrInst){.op = IR_SCAN, .flags = IR_INTERNAL, .a = copy, .c = ir_const(width / 8, width)});
}

// With a format that is not known, each pointer may be to a string. That it is read is optional and
// a guess, so counterexamples go the other way.
static void may_print_strings(Call *call, uint32_t first) {
  Body *body = call->frame->body;
  IrBlockId done = ir_add_block(&body->function);
  emit_jump_if(body, IR_EQ, emit_any(body, IR_SOURCE_SPURIOUS, (Leaf){.width = 1}, NULL),
               ir_const(0, 1), done);
  lower_model(body, "__heddle_guess_the_rest", (Parts){0});
  for (uint32_t i = first; i < call->args.count; i++)
    if (LLVMGetTypeKind(LLVMTypeOf(LLVMGetOperand(call->inst, i))) == LLVMPointerTypeKind)
      reads(call, i, (IrOperand){0});
  emit_jump(body, done);
  body->block = done;
}

// Any argument may then be printed as an address.
static void prints_unknown(Call *call, uint32_t format) {
  ir_add_assumption(call->frame->body->lower->program,
                    "a printf format that is not a plain literal writes to none of the other "
                    "arguments and takes none for a wide string, and one that comes with a va_list "
                    "touches no memory through it and prints no address that is read back");
  if (!call->inst || call->args.count != LLVMGetNumArgOperands(call->inst) ||
      !LLVMIsFunctionVarArg(LLVMGetCalledFunctionType(call->inst)))
    return;
  may_print_strings(call, format + 1);
  for (uint32_t i = format + 1; i < call->args.count; i++)
    prints_number(call, format, call->args.items[i], 'p');
}

static void prints(Call *call, uint32_t format_index) {
  Body *body = call->frame->body;
  uint32_t index = format_index;
  const char *format = literal_format(call, index);
  reads(call, index, (IrOperand){0});
  if (!format && index + 1 < call->args.count)
    prints_unknown(call, index);
  for (index++; format;) {
    Conversion conversion = next_conversion(&format, body->lower->width / 8);
    index += conversion.stars;
    if (!conversion.letter || index >= call->args.count)
      break;
    if (is_wide_text(conversion) || (conversion.letter == 's' && conversion.has_precision))
      reads_prefix(call, index, conversion);
    else if (conversion.letter == 's')
      reads(call, index, (IrOperand){0});
    else if (conversion.letter == 'n')
      writes(body, call->args.items[index], ir_const(conversion.bytes, 32));
    else
      prints_number(call, format_index, call->args.items[index], conversion.letter);
    index += conversion.letter != '%' && conversion.letter != 'm';
  }
}

// Whether the format has a %n, which takes an argument and is not counted as an item.
static bool stores_position(const char *format) {
  for (char letter; (letter = next_conversion(&format, 8).letter);)
    if (letter == 'n')
      return true;
  return false;
}

// Returns how many items were converted; exactly those are written.
static IrOperand scans(Call *call, uint32_t index, IrSource source) {
  Body *body = call->frame->body;
  const char *format = literal_format(call, index);
  reads(call, index, (IrOperand){0});
  // Called through a pointer, the function finds the addresses in a pack.
  if (!call->inst) {
    Parts result = lower_extern(body, call->name, call->args, call->type);
    return result.count ? result.items[0] : ir_const(0, 32);
  }
  bool plain = format && !stores_position(format);
  IrOperand count = emit_value(body, (IrInst){.op = IR_INPUT,
                                              .sub = (uint8_t)(plain ? source : IR_SOURCE_GUESS),
                                              .width = 32,
                                              .a = ir_const(UINT64_MAX, 32),
                                              .b = ir_const(call->args.count - index - 1, 32)});
  IrBlockId done = ir_add_block(&body->function);
  for (uint32_t item = 0; ++index < call->args.count; item++) {
    Conversion conversion = {0};
    while (format && (conversion = next_conversion(&format, body->lower->width / 8)).letter &&
           (conversion.stars || conversion.letter == '%'))
      continue;
    IrOperand address = call->args.items[index];
    if (conversion.letter && strchr("diuxXo", conversion.letter) && plain) {
      emit_jump_if(body, IR_SLE, count, ir_const(item, 32), done);
      // A width limits the values that can come in.
      touch(body, (IrInst){.op = IR_CLOBBER,
                           .sub = (uint8_t)(conversion.has_width ? IR_SOURCE_GUESS : source),
                           .a = address,
                           .c = ir_const(conversion.bytes, 32)});
    } else {
      plain = false;
      // With %p and %m, what comes in is a pointer.
      if (conversion.letter == 'p' || conversion.letter == 'm')
        touch(body, (IrInst){.op = IR_CLOBBER,
                             .sub = IR_SOURCE_GUESS,
                             .flags = IR_PARTLY | IR_POINTER,
                             .a = address,
                             .c = ir_const(body->lower->width / 8, 32)});
      else
        writes(body, address, (IrOperand){0});
    }
  }
  emit_jump(body, done);
  body->block = done;
  return count;
}

// Absent if there is no size, or the call lacks one of its factors.
static IrOperand size_of(Call *call, EffectsSize size) {
  Body *body = call->frame->body;
  if (!size.constant || size.arguments >> MIN(call->args.count, EFFECTS_MOST_ARGUMENTS))
    return (IrOperand){0};
  IrOperand product = ir_const(size.constant, body->lower->width);
  for (uint32_t i = 0; i < EFFECTS_MOST_ARGUMENTS; i++) {
    if (!(size.arguments >> i & 1))
      continue;
    IrOperand factor = emit_resize(body, call->args.items[i], product.width, IR_ZEXT);
    product = product.kind == IR_CONST && product.value == 1
                  ? factor
                  : emit_binary(body, IR_MUL, product, factor);
  }
  return product;
}

static Parts or_null(Body *body, IrOperand pointer) {
  IrOperand failed = emit_any(body, IR_SOURCE_GUESS, (Leaf){.width = 1}, NULL);
  return lower_single(body->lower, emit_select(body, failed, ir_const(0, pointer.width), pointer));
}

static Parts result_of(Call *call, const Effects *effects) {
  Body *body = call->frame->body;
  Lower *lower = body->lower;
  IrOperand size = size_of(call, effects->result_size);
  if (effects->result == RESULT_ZERO)
    return lower_single(lower, ir_const(0, 1));
  if (effects->result == RESULT_EXITS)
    return lower_model(body, "exit", lower_single(lower, ir_const(1, 32)));
  if (effects->result == RESULT_NEW && size.kind != IR_ABSENT)
    return lower_model(body, "__heddle_new_block", lower_single(lower, size));
  if (effects->result != RESULT_ARGUMENT || effects->result_argument >= call->args.count)
    return lower_any(body, call->type,
                     effects->result == RESULT_ANY ? IR_SOURCE_INPUT : IR_SOURCE_GUESS, NULL);
  return or_null(body, call->args.items[effects->result_argument]);
}

// Two calls at once are a race on the first byte of the state. A pointer that the function returns
// leads there too, so the next call overwrites what the last one gave.
static void share_state(Call *call, const Effects *effects) {
  enum { STATE_SIZE = 64 }; // an access beyond it is to memory outside the program
  Body *body = call->frame->body;
  Lower *lower = body->lower;
  const char *name = arena_printf(&lower->scratch, "(the library's %s state)", effects->shares);
  uint64_t key = hash_bytes(name, strlen(name));
  if (map_get(&lower->ids, key) == NO_ID) {
    map_put(&lower->ids, key, ir_add_object(lower->program, name, IR_GLOBAL, STATE_SIZE));
    VEC_LAST(lower->program->objects).external = true;
    VEC_LAST(lower->program->objects).bytes = arena_alloc(&lower->program->arena, STATE_SIZE, 1);
  }
  IrOperand address = {IR_ADDRESS, (uint8_t)lower->width, map_get(&lower->ids, key), 0};
  emit_store(body, address, (Leaf){.width = 8}, ir_const(0, 8), (IrInst){0});
  bool gives_state =
      effects->result == RESULT_GUESS && LLVMGetTypeKind(call->type) == LLVMPointerTypeKind;
  if (!gives_state)
    return;
  emit(body, (IrInst){.op = IR_CLOBBER,
                      .sub = IR_SOURCE_GUESS,
                      .flags = IR_PARTLY | IR_POINTER,
                      .a = address,
                      .c = ir_const(STATE_SIZE, lower->width)});
  call->result = or_null(body, address);
}

static void use_argument(Call *call, uint32_t index, EffectsUse use, IrOperand size) {
  Body *body = call->frame->body;
  IrOperand *argument = &call->args.items[index];
  switch (use) {
  case USE_NONE: break;
  case USE_STRING: reads(call, index, (IrOperand){0}); break;
  case USE_READS: reads(call, index, size.kind == IR_ABSENT ? ir_const(1, 32) : size); break;
  case USE_WRITES: writes(body, *argument, size); break;
  case USE_FREES: lower_model(body, "free", (Parts){argument, 1}); break;
  case USE_PRINTF: prints(call, index); break;
  case USE_SCANF:
  case USE_SSCANF:
    call->result = lower_single(
        body->lower, scans(call, index, use == USE_SCANF ? IR_SOURCE_INPUT : IR_SOURCE_GUESS));
    break;
  case USE_CALLBACK: {
    // The function may be given any pointer that the call was.
    LLVMTypeRef nothing = LLVMVoidTypeInContext(LLVMGetTypeContext(call->type));
    lower_extern(body, call->name, call->args, nothing);
    break;
  }
  }
}

bool lower_effects(Call *call, const EffectsTable *table) {
  Body *body = call->frame->body;
  const Effects *effects = effects_find(table, call->name);
  const char *outer = body->note;
  if (!effects)
    return false;
  if (!outer)
    body->note = arena_string(&body->lower->program->arena, call->name);
  Members members = lower_members_begin(call);
  if (effects->shares)
    share_state(call, effects);
  for (uint32_t i = 0; i < MIN(call->args.count, EFFECTS_MOST_ARGUMENTS); i++)
    use_argument(call, i, effects->arguments[i].use, size_of(call, effects->arguments[i].size));
  lower_members_end(call, &members, strstr(call->name, "printf") != NULL);
  if (!call->result.count)
    call->result = result_of(call, effects);
  if (effects->result != RESULT_ZERO)
    lower_set_errno(body);
  body->note = outer;
  return true;
}
