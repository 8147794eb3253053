// Islands: groups of threads that share nothing with the others, each as a program of its own.
//
// The steps of the first thread (incremental/agenda.h) are dealt out so that two steps are on one
// island if they, or the threads that they start, can name the same variable, lock or thread. An
// address is only ever computed from one that is named, so no island can touch another's memory.
// The program of an island is its own steps and then the agenda's ending.
//
// Take any execution of the whole and leave out all that other islands do. What remains is an
// execution of the island's program, under every memory model: the others could only delay its
// threads, order their accesses, or end the execution. So a failed assertion, a race or a fault of
// the whole is one of some island. So is a deadlock. A thread waits only for its own island or for
// the first thread, which waits within one step; hence a cycle lies on one island. And if no thread
// can step, then one waits in an atomic section, or the first thread waits, or it has ended and
// another waits; each of these is a deadlock on the island of that wait.
//
// So what is proved of all islands holds of the whole, provided that none reaches unsupported code
// or makes an address from a number.
// The converse fails, as a step may never be reached in the whole.
#ifndef HEDDLE_INCREMENTAL_ISLANDS_H
#define HEDDLE_INCREMENTAL_ISLANDS_H

#include "base/ids.h"
#include "base/map.h"
#include "incremental/agenda.h"
#include "incremental/numbering.h"

// Bytes of an object that are only ever accessed at constant addresses, and apart from the others.
typedef struct Piece {
  uint32_t object; // as the agenda numbers them
  uint32_t size;
  uint64_t offset;
} Piece;

typedef struct Islands {
  const IrProgram *whole;
  uint32_t count;
  // If the program was instead divided into observers and others (incremental/observers.h): by
  // thing, whether it is the others'. Else NULL.
  bool *is_watched;
  // Private.
  Agenda agenda;
  IdList *steps; // by island
  VEC(Piece) pieces;
  Map piece_at; // from an object and the offset of an access
  // Of the latest program. Things are objects, then pieces.
  Numbering functions, things, regs, assertions;
  uint32_t *blocks; // by instruction of the agenda
  Arena arena;
} Islands;

enum { ISLAND_OF_OTHERS, ISLAND_OF_OBSERVERS };

// False unless at least two islands have threads. The steps that have nothing to do with any thread
// make one more island. Failing that it may, if asked to, find observers. `whole` must outlive the
// islands and their programs; free them either way.
bool islands_find(Islands *islands, const IrProgram *whole, bool or_observers);
void islands_free(Islands *islands);

typedef struct Island {
  // Its last assertion is an extra one that no code fails: a proof of it shows that unsupported
  // code is not reached.
  IrProgram *program;
  IdVec assertions; // for each of the others, its id in the whole
  IdVec things;     // by object
  uint64_t size;    // about the number of its instructions
} Island;

Island island_cut(Islands *islands, uint32_t index);
void island_free(Island *island);

#endif
