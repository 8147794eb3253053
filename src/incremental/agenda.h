// The first thread as a plain sequence of steps, so that each can be told from the others.
//
// Loops with constant counts are unrolled, tables that nothing writes are read, and the calls that
// create or join threads are inlined. A step is then one instruction, an atomic section, or a
// branch with all that lies between it and the place where its sides meet. Control enters a step at
// its start, and either leaves it at its end, stays in it, or ends the whole execution there. The
// agenda has every execution that the entry has.
#ifndef HEDDLE_INCREMENTAL_AGENDA_H
#define HEDDLE_INCREMENTAL_AGENDA_H

#include "incremental/usage.h"

typedef struct Agenda {
  // A target is the place in here of the instruction after some terminator of the same step.
  VEC(IrInst) insts;
  IdVec ends; // by step: the instruction after its last
  VEC(IrReg) regs;
  // The IR_ALLOCs of stack objects that are made once, with a constant size. They are in no step.
  // An IR_ADDRESS names one by its place in here plus the number of the program's objects.
  VEC(IrInst) locals;
  IrInst ending; // the terminator after the last step; it has no variable operand
  Arena arena;
} Agenda;

// False if the first thread has no such form, or only a very long one. Free it either way.
bool agenda_write(Agenda *agenda, const Usage *usage);
void agenda_free(Agenda *agenda);

#endif
