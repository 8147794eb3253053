// Finds the islands by following names, from the steps through functions and initial pointers.
//
// Some things have *state* that two users would share: variables that are written, registers of the
// agenda, outside memory, and the first thread's id and thread-local objects. Whatever leads to
// such a thing is on its island. The rest, such as a function that only works on its arguments or a
// table that is only read, is copied to each island that names it.
#include "incremental/islands.h"

#include "base/union_find.h"

// Things are numbered: these, then steps, registers, functions, objects and pieces.
enum { OUTSIDE_MEMORY, FIRST_THREAD, FIRST_STEP };
enum { WORD = 8, OTHERS_FOR_OBSERVER = 2 };

// An access at a constant address.
typedef struct Touch {
  uint32_t user;
  Piece bytes;
  bool only_reads; // and from a global
} Touch;

typedef struct Finder {
  Islands *islands;
  const Usage *usage;
  uint32_t first_reg, first_function, first_object, first_piece;
  Numbering reached; // functions and objects
  Links links, ties; // all names; and those that are not only read at a constant address
  IdVec asserting;   // steps and functions
  VEC(Touch) touches;
  bool *is_whole;    // by object: it is not cut into pieces
  bool *has_threads; // by step, as a thing
} Finder;

static const IrObject *object_of(const Finder *f, uint32_t id) {
  const IrProgram *whole = f->islands->whole;
  if (id >= whole->objects.count)
    id = f->islands->agenda.locals.items[id - whole->objects.count].id;
  return &whole->objects.items[id];
}

static uint64_t size_of(const Finder *f, uint32_t id) {
  uint32_t count = f->islands->whole->objects.count;
  return id < count ? object_of(f, id)->size : f->islands->agenda.locals.items[id - count].a.value;
}

// Each thread has its own thread-local objects, and only the first thread is on several islands.
static bool has_state(const Finder *f, uint32_t id) {
  return id >= f->islands->whole->objects.count ||
         (object_of(f, id)->storage == IR_GLOBAL && !f->usage->read_only[id]);
}

static void tie(Finder *f, uint32_t user, uint32_t thing) {
  links_add(&f->links, user, thing);
  links_add(&f->ties, user, thing);
}

static void name(Finder *f, uint32_t user, IrOperand operand) {
  if (operand.kind != IR_FUNCTION && operand.kind != IR_ADDRESS)
    return;
  uint32_t thing = operand.id + (operand.kind == IR_FUNCTION ? f->first_function : f->first_object);
  if (operand.kind == IR_ADDRESS)
    f->is_whole[operand.id] = true;
  numbering_add(&f->reached, thing);
  tie(f, user, thing);
}

// Whether the instruction is an aligned access within an object that may be cut into pieces.
static bool touch(Finder *f, uint32_t user, const IrInst *inst) {
  uint32_t size = (inst->op >= IR_LOAD && inst->op <= IR_CAS) || inst->op == IR_AWAIT
                      ? inst->width / 8U
                      : inst->op >= IR_LOCK && inst->op <= IR_NOTIFY;
  if (!size || inst->a.kind != IR_ADDRESS)
    return false;
  const IrObject *object = object_of(f, inst->a.id);
  uint64_t offset = inst->a.value;
  if (!has_state(f, inst->a.id) || object->pointers.count || object->external || offset % size ||
      offset >= UINT32_MAX || offset + size > size_of(f, inst->a.id))
    return false;
  bool only_reads = inst->op == IR_LOAD && inst->a.id < f->islands->whole->objects.count;
  VEC_PUSH(f->touches, (Touch){user, {inst->a.id, size, offset}, only_reads});
  return true;
}

// Whether it may get a pointer from outside the program, or hand one out, as in a message.
static bool meets_outside(const Finder *f, const IrInst *inst) {
  switch (inst->op) {
  case IR_EXTERN:
    return inst->arg_count || (inst->dst != NO_ID &&
                               (!inst->width || inst->width >= f->islands->whole->pointer_width));
  case IR_INPUT: return inst->flags & IR_POINTER && inst->sub != IR_SOURCE_UNINITIALISED;
  case IR_CLOBBER: return inst->flags & (IR_POINTER | IR_PARTLY);
  case IR_SCAN: return inst->c.kind != IR_ABSENT;
  default: return false;
  }
}

static void scan_inst(Finder *f, uint32_t user, const IrInst *inst) {
  for (uint32_t i = touch(f, user, inst); i < ir_operand_count(inst); i++)
    name(f, user, *ir_operand(inst, i));
  if (inst->op == IR_FAIL)
    VEC_PUSH(f->asserting, user);
  if (meets_outside(f, inst))
    tie(f, user, OUTSIDE_MEMORY);
}

static void scan_steps(Finder *f) {
  const Agenda *agenda = &f->islands->agenda;
  for (uint32_t step = 0, at = 0; step < agenda->ends.count; step++) {
    for (uint32_t user = FIRST_STEP + step; at < agenda->ends.items[step]; at++) {
      const IrInst *inst = &agenda->insts.items[at];
      scan_inst(f, user, inst);
      for (uint32_t i = 0; i < ir_operand_count(inst); i++)
        if (ir_operand(inst, i)->kind == IR_REG)
          tie(f, user, f->first_reg + ir_operand(inst, i)->id);
      if (inst->dst != NO_ID)
        tie(f, user, f->first_reg + inst->dst);
      unsigned effects = usage_effects(f->usage, inst);
      if (effects & EFFECT_OWN)
        tie(f, user, FIRST_THREAD);
      f->has_threads[user] |= (effects & EFFECT_THREADS) != 0;
    }
  }
}

static void scan_reached(Finder *f) {
  for (uint32_t done = 0; done < f->reached.ids.count; done++) {
    uint32_t thing = f->reached.ids.items[done];
    if (thing < f->first_object) {
      VEC_EACH (block, f->islands->whole->functions.items[thing - f->first_function].blocks)
        VEC_EACH (inst, block->insts)
          scan_inst(f, thing, inst);
      continue;
    }
    const IrObject *object = object_of(f, thing - f->first_object);
    VEC_EACH (pointer, object->pointers)
      name(f, thing, pointer->value);
    if (object->external)
      tie(f, thing, OUTSIDE_MEMORY);
  }
}

static void add_touch(Finder *f, const Touch *access, uint32_t thing) {
  links_add(&f->links, access->user, thing);
  if (!access->only_reads)
    links_add(&f->ties, access->user, thing);
}

static uint64_t key_of(uint32_t object, uint64_t offset) {
  return map_pair(object, (uint32_t)offset);
}

// Aligned accesses are nested or apart, so a piece is the widest access that has some byte.
static void cut_pieces(Finder *f) {
  Islands *islands = f->islands;
  Map widest = {0};                                                     // by where it starts
  uint32_t *firsts = ALLOC(uint32_t, f->first_piece - f->first_object); // offsets, plus 1
  VEC_EACH (access, f->touches) {
    Piece bytes = access->bytes;
    uint32_t known = map_get(&widest, key_of(bytes.object, bytes.offset));
    if (known == NO_ID || known < bytes.size)
      map_put(&widest, key_of(bytes.object, bytes.offset), bytes.size);
    uint32_t *first = &firsts[bytes.object];
    *first = !*first || *first == bytes.offset + 1 ? (uint32_t)bytes.offset + 1 : NO_ID;
  }
  VEC_EACH (access, f->touches) {
    Piece piece = access->bytes;
    if (f->is_whole[piece.object] || firsts[piece.object] != NO_ID) {
      add_touch(f, access, f->first_object + piece.object);
      continue;
    }
    for (uint32_t size = piece.size; size <= WORD; size *= 2)
      if (map_get(&widest, key_of(piece.object, piece.offset / size * size)) == size)
        piece = (Piece){piece.object, size, piece.offset / size * size};
    uint32_t id = map_get(&islands->piece_at, key_of(piece.object, piece.offset));
    if (id == NO_ID) {
      map_put(&islands->piece_at, key_of(piece.object, piece.offset), id = islands->pieces.count);
      VEC_PUSH(islands->pieces, piece);
    }
    map_put(&islands->piece_at, key_of(piece.object, access->bytes.offset), id);
    add_touch(f, access, f->first_piece + id);
  }
  map_free(&widest);
  free(firsts);
}

static uint32_t count_things(const Finder *f) { return f->first_piece + f->islands->pieces.count; }

static bool is_stateful(const Finder *f, uint32_t thing) {
  return thing < f->first_function || thing >= f->first_piece ||
         (thing >= f->first_object && has_state(f, thing - f->first_object));
}

// The forest of things that go together by these links.
static uint32_t *unite_things(const Finder *f, const Links *links) {
  uint8_t *bits = ALLOC(uint8_t, count_things(f));
  uint32_t *leaders = union_find_new(count_things(f));
  for (uint32_t id = 0; id < count_things(f); id++)
    bits[id] = is_stateful(f, id);
  links_gather(links, bits, count_things(f));
  for (uint32_t i = 0; i < links->to.count; i++)
    if (bits[links->to.items[i]])
      union_find_unite(leaders, links->from.items[i], links->to.items[i]);
  free(bits);
  return leaders;
}

// Returns how many islands have threads.
static uint32_t deal_steps(Finder *f) {
  Islands *islands = f->islands;
  uint32_t *leaders = unite_things(f, &f->links);
  bool *has_threads = ALLOC(bool, f->first_reg);
  // A leader is the least of its things, so that of a step comes before the registers.
  for (uint32_t step = FIRST_STEP; step < f->first_reg; step++)
    has_threads[union_find_root(leaders, step)] |= f->has_threads[step];
  Numbering found = numbering_new(f->first_reg + 1);
  IdVec numbers = {0}, steps = {0};
  for (uint32_t step = FIRST_STEP; step < f->first_reg; step++) {
    uint32_t leader = union_find_root(leaders, step);
    VEC_PUSH(numbers, numbering_add(&found, has_threads[leader] ? leader : f->first_reg));
    VEC_PUSH(steps, step - FIRST_STEP);
  }
  islands->count = found.ids.count;
  islands->steps = ids_group(&islands->arena, &numbers, &steps, islands->count);
  uint32_t with_threads = islands->count - numbering_has(&found, f->first_reg);
  numbering_free(&found);
  VEC_FREE(numbers);
  VEC_FREE(steps);
  free(leaders);
  free(has_threads);
  return with_threads;
}

// By thing, whether it goes with a thread that has assertions, if mere reading ties nothing
// together. NULL if the first thread has assertions of its own.
static uint8_t *mark_observers(const Finder *f) {
  uint8_t *asserts = ALLOC(uint8_t, count_things(f)), *marks = ALLOC(uint8_t, count_things(f));
  VEC_EACH (thing, f->asserting)
    asserts[*thing] = true;
  links_gather(&f->links, asserts, count_things(f));
  uint32_t *leaders = unite_things(f, &f->ties);
  bool fits = true;
  for (uint32_t step = FIRST_STEP; step < f->first_reg; step++) {
    fits &= !asserts[step] || f->has_threads[step];
    marks[union_find_root(leaders, step)] |= asserts[step];
  }
  for (uint32_t id = 0; id < count_things(f); id++)
    marks[id] = marks[union_find_root(leaders, id)];
  free(asserts);
  free(leaders);
  if (fits)
    return marks;
  free(marks);
  return NULL;
}

// False unless the observers are few, and none of the others reads what they write.
static bool deal_observers(Finder *f) {
  Islands *islands = f->islands;
  uint8_t *marks = mark_observers(f);
  if (!marks)
    return false;
  uint8_t *influenced = alloc_copy(marks, count_things(f), 1);
  links_gather(&f->links, influenced, count_things(f));
  IdVec numbers = {0}, steps = {0};
  uint32_t threads[2] = {0};
  bool fits = true;
  for (uint32_t step = FIRST_STEP; step < f->first_reg; step++) {
    fits &= influenced[step] == marks[step];
    VEC_PUSH(numbers, marks[step] ? ISLAND_OF_OBSERVERS : ISLAND_OF_OTHERS);
    VEC_PUSH(steps, step - FIRST_STEP);
    threads[VEC_LAST(numbers)] += f->has_threads[step];
  }
  free(islands->steps);
  islands->steps = ids_group(&islands->arena, &numbers, &steps, islands->count = 2);
  islands->is_watched = ALLOC(bool, count_things(f) - f->first_object);
  for (uint32_t id = f->first_object; id < count_things(f); id++)
    islands->is_watched[id - f->first_object] = is_stateful(f, id) && !marks[id];
  VEC_FREE(numbers);
  VEC_FREE(steps);
  free(influenced);
  free(marks);
  return fits && threads[ISLAND_OF_OBSERVERS] &&
         OTHERS_FOR_OBSERVER * threads[ISLAND_OF_OBSERVERS] <= threads[ISLAND_OF_OTHERS];
}

static bool divide(Islands *islands, const Usage *usage, bool or_observers) {
  const IrProgram *whole = islands->whole;
  const Agenda *agenda = &islands->agenda;
  uint32_t objects = whole->objects.count + agenda->locals.count;
  Finder f = {islands, usage, .first_reg = FIRST_STEP + agenda->ends.count};
  f.first_function = f.first_reg + agenda->regs.count;
  f.first_object = f.first_function + whole->functions.count;
  f.first_piece = f.first_object + objects;
  f.reached = numbering_new(f.first_piece);
  f.is_whole = ALLOC(bool, objects);
  f.has_threads = ALLOC(bool, f.first_reg);
  scan_steps(&f);
  scan_reached(&f);
  cut_pieces(&f);
  bool divided = deal_steps(&f) >= 2 || (or_observers && deal_observers(&f));
  numbering_free(&f.reached);
  links_free(&f.links);
  links_free(&f.ties);
  VEC_FREE(f.asserting);
  VEC_FREE(f.touches);
  free(f.is_whole);
  free(f.has_threads);
  islands->functions = numbering_new(whole->functions.count);
  islands->things = numbering_new((size_t)objects + islands->pieces.count);
  islands->regs = numbering_new(agenda->regs.count);
  islands->assertions = numbering_new(whole->assertions.count);
  islands->blocks = ALLOC(uint32_t, agenda->insts.count + 1);
  return divided;
}

bool islands_find(Islands *islands, const IrProgram *whole, bool or_observers) {
  *islands = (Islands){.whole = whole};
  Usage usage = usage_of(whole);
  bool found = usage.effects[whole->entry] & EFFECT_THREADS &&
               agenda_write(&islands->agenda, &usage) && divide(islands, &usage, or_observers);
  usage_free(&usage);
  return found;
}

void islands_free(Islands *islands) {
  agenda_free(&islands->agenda);
  free(islands->steps);
  free(islands->is_watched);
  VEC_FREE(islands->pieces);
  map_free(&islands->piece_at);
  numbering_free(&islands->functions);
  numbering_free(&islands->things);
  numbering_free(&islands->regs);
  numbering_free(&islands->assertions);
  free(islands->blocks);
  arena_free(&islands->arena);
}
