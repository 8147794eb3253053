// Copies the steps of one island, and all that they name, into a program with ids of its own.
#include "incremental/islands.h"

#include "frontend/tidy/tidy.h"
#include "ir/names.h"

enum { BYTES_PER_INST = 256 }; // of initial contents, for Island.size

typedef struct Cutter {
  Islands *islands;
  IrProgram *program;
  IrFunction entry;
  Map addresses; // from a local of the agenda, as a thing, to the register of its address
  uint64_t size;
} Cutter;

static uint32_t first_piece(const Islands *islands) {
  return islands->whole->objects.count + islands->agenda.locals.count;
}

// All of an object has size 0 here.
static Piece piece_of(const Islands *islands, uint32_t thing) {
  return thing < first_piece(islands) ? (Piece){.object = thing}
                                      : islands->pieces.items[thing - first_piece(islands)];
}

// NULL if it is an object of the program.
static const IrInst *local_of(const Islands *islands, uint32_t object) {
  uint32_t count = islands->whole->objects.count;
  return object < count ? NULL : &islands->agenda.locals.items[object - count];
}

static void append(Cutter *c, IrInst inst) { VEC_PUSH(VEC_LAST(c->entry.blocks).insts, inst); }

// The first block of the entry makes the locals.
static IrOperand address_of_local(Cutter *c, uint32_t thing, IrOperand operand) {
  Piece piece = piece_of(c->islands, thing);
  IrInst alloc = *local_of(c->islands, piece.object);
  if (map_get(&c->addresses, thing) == NO_ID) {
    alloc.id = operand.id;
    alloc.a.value = piece.size ? piece.size : alloc.a.value;
    map_put(&c->addresses, thing, alloc.dst = ir_add_reg(&c->entry, operand.width));
    VEC_PUSH(c->entry.blocks.items[0].insts, alloc);
  }
  IrOperand start = ir_reg(map_get(&c->addresses, thing), operand.width);
  if (!operand.value)
    return start;
  IrInst index = tidy_move(&alloc, ir_add_reg(&c->entry, operand.width), start);
  index.op = IR_INDEX;
  index.b = ir_const(operand.value, operand.width);
  index.c = ir_const(1, operand.width);
  append(c, index);
  return ir_reg(index.dst, operand.width);
}

static IrOperand copy_constant(Cutter *c, IrOperand operand) {
  Islands *islands = c->islands;
  if (operand.kind == IR_FUNCTION)
    operand.id = numbering_add(&islands->functions, operand.id);
  if (operand.kind != IR_ADDRESS)
    return operand;
  uint32_t found = map_get(&islands->piece_at, map_pair(operand.id, (uint32_t)operand.value));
  uint32_t thing = found == NO_ID ? operand.id : first_piece(islands) + found;
  bool is_local = local_of(islands, operand.id) != NULL;
  operand.id = numbering_add(&islands->things, thing);
  operand.value -= piece_of(islands, thing).offset;
  return is_local ? address_of_local(c, thing, operand) : operand;
}

static void copy_names(Cutter *c, IrInst *inst) {
  c->size++;
  if (inst->op == IR_ALLOC)
    inst->id = numbering_add(&c->islands->things, inst->id);
  if (inst->op == IR_FAIL)
    inst->id = numbering_add(&c->islands->assertions, inst->id);
  for (uint32_t i = 0; i < ir_operand_count(inst); i++)
    *tidy_operand(inst, i) = copy_constant(c, *ir_operand(inst, i));
}

static void own_arguments(Cutter *c, IrInst *inst) {
  if (inst->arg_count)
    inst->args = arena_copy(&c->program->arena, inst->args, inst->arg_count, sizeof *inst->args);
}

// The agenda's registers come first in the entry.
static void number_registers(Cutter *c, uint32_t first, uint32_t end) {
  Islands *islands = c->islands;
  for (const IrInst *inst = islands->agenda.insts.items + first; first++ < end; inst++)
    if (numbering_add(&islands->regs, inst->dst) == c->entry.regs.count)
      VEC_PUSH(c->entry.regs, islands->agenda.regs.items[inst->dst]);
}

static void copy_step(Cutter *c, uint32_t first, uint32_t end) {
  Islands *islands = c->islands;
  for (uint32_t at = first, block = c->entry.blocks.count; at < end; at++)
    if (ir_is_terminator(&islands->agenda.insts.items[at]))
      islands->blocks[at + 1] = block++;
  for (uint32_t at = first; at < end; at++) {
    IrInst inst = islands->agenda.insts.items[at];
    own_arguments(c, &inst);
    inst.dst = numbering_find(&islands->regs, inst.dst);
    for (uint32_t i = 0; i < ir_operand_count(&inst); i++)
      if (ir_operand(&inst, i)->kind == IR_REG)
        tidy_operand(&inst, i)->id = numbering_find(&islands->regs, ir_operand(&inst, i)->id);
    for (unsigned slot = 0; slot < ir_target_count(&inst); slot++)
      inst.target[slot] = islands->blocks[inst.target[slot]];
    copy_names(c, &inst);
    append(c, inst);
    if (ir_is_terminator(&inst))
      ir_add_block(&c->entry);
  }
}

static void copy_entry(Cutter *c, IdList steps) {
  const Agenda *agenda = &c->islands->agenda;
  ir_add_block(&c->entry);
  ir_add_block(&c->entry);
  for (unsigned pass = 0; pass < 2; pass++) {
    for (uint32_t i = 0; i < steps.count; i++) {
      uint32_t step = steps.items[i], first = step ? agenda->ends.items[step - 1] : 0;
      (pass ? copy_step : number_registers)(c, first, agenda->ends.items[step]);
    }
  }
  append(c, agenda->ending);
  VEC_PUSH(c->entry.blocks.items[0].insts,
           (IrInst){.op = IR_JUMP, .dst = NO_ID, .target = {1}, .loc = c->entry.loc});
  ir_order_blocks(&c->entry);
}

static IrFunction copy_function(Cutter *c, IrFunction function) {
  VEC_COPY(function.regs, function.regs);
  VEC_COPY(function.blocks, function.blocks);
  VEC_EACH (block, function.blocks) {
    VEC_COPY(block->insts, block->insts);
    VEC_EACH (inst, block->insts) {
      own_arguments(c, inst);
      copy_names(c, inst);
    }
  }
  return function;
}

// A piece becomes an object: its address is never seen, and every access to it is within it.
static IrObject copy_object(Cutter *c, uint32_t thing) {
  Piece piece = piece_of(c->islands, thing);
  const IrInst *local = local_of(c->islands, piece.object);
  IrObject object = c->islands->whole->objects.items[local ? local->id : piece.object];
  VEC_COPY(object.pointers, object.pointers);
  VEC_EACH (pointer, object.pointers)
    pointer->value = copy_constant(c, pointer->value);
  if (piece.size) {
    Text name = {0};
    object.type = local ? NULL : ir_name_place(&name, &object, piece.offset, piece.size);
    object.name = name.length ? text_finish(&name, &c->program->arena) : object.name;
    object.size = piece.size;
    object.bytes = object.bytes ? object.bytes + piece.offset : NULL;
  }
  c->size += object.pointers.count + (object.bytes ? object.size / BYTES_PER_INST : 0);
  return object;
}

Island island_cut(Islands *islands, uint32_t index) {
  const IrProgram *whole = islands->whole;
  const IrFunction *entry = &whole->functions.items[whole->entry];
  IrProgram *program = ir_program_new(whole->pointer_width);
  program->unbounded_integers = whole->unbounded_integers;
  program->files = whole->files;
  Cutter c = {islands, program, .entry = {.name = entry->name, .loc = entry->loc}};
  numbering_clear(&islands->functions);
  numbering_clear(&islands->things);
  numbering_clear(&islands->regs);
  numbering_clear(&islands->assertions);
  program->entry = numbering_add(&islands->functions, whole->entry);
  copy_entry(&c, islands->steps[index]);
  VEC_PUSH(program->functions, c.entry);
  for (;;) {
    uint32_t function = program->functions.count, object = program->objects.count;
    if (function < islands->functions.ids.count)
      VEC_PUSH(program->functions,
               copy_function(&c, whole->functions.items[islands->functions.ids.items[function]]));
    else if (object < islands->things.ids.count)
      VEC_PUSH(program->objects, copy_object(&c, islands->things.ids.items[object]));
    else
      break;
  }
  Island island = {program, .size = c.size};
  VEC_EACH (id, islands->assertions.ids) {
    VEC_PUSH(program->assertions, whole->assertions.items[*id]);
    VEC_PUSH(island.assertions, *id);
  }
  VEC_EACH (thing, islands->things.ids)
    VEC_PUSH(island.things, *thing);
  VEC_PUSH(program->assertions, (IrAssertion){entry->loc, NULL});
  map_free(&c.addresses);
  return island;
}

void island_free(Island *island) {
  if (island->program)
    island->program->files.items = NULL; // the whole's
  ir_program_free(island->program);
  VEC_FREE(island->assertions);
  VEC_FREE(island->things);
}
