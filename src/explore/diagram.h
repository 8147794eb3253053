// Binary decision diagrams over the bits of a few words, through BuDDy.
//
// A word lives in a slot. Bits of one weight are next to each other in the order, the highest
// first, so sums and comparisons of words are small diagrams.
//
// Diagrams are made only inside diagram_try, which abandons work that makes too many nodes. They
// last until it returns, unless they are kept. BuDDy has one global table, so only one Diagrams is
// open in a process at a time; a second waits.
#ifndef HEDDLE_EXPLORE_DIAGRAM_H
#define HEDDLE_EXPLORE_DIAGRAM_H

#include "base/budget.h"

#include <stdbool.h>
#include <stdint.h>

// Equal functions are equal Diagrams.
typedef int Diagram;
enum { DIAGRAM_FALSE, DIAGRAM_TRUE };

enum { DIAGRAM_SLOTS = 32 };
typedef uint32_t SlotSet;

typedef struct Diagrams Diagrams;

Diagrams *diagrams_open(void);
// For the thread that opened it. Every diagram goes.
void diagrams_close(Diagrams *d);

// Runs `work`. False if it was abandoned: it is then left by a jump, so it must own no memory.
// What it took is counted in `budget`.
bool diagram_try(Diagrams *d, const Budget *budget, void (*work)(void *context), void *context);
_Noreturn void diagram_abandon(Diagrams *d);
// Makes it last until the diagrams are closed.
void diagram_keep(Diagram a);

Diagram diagram_bit(unsigned slot, unsigned bit);
Diagram diagram_not(Diagrams *d, Diagram a);
Diagram diagram_and(Diagrams *d, Diagram a, Diagram b);
Diagram diagram_or(Diagrams *d, Diagram a, Diagram b);
Diagram diagram_xor(Diagrams *d, Diagram a, Diagram b);
Diagram diagram_select(Diagrams *d, Diagram test, Diagram a, Diagram b);
bool diagram_implies(Diagrams *d, Diagram a, Diagram b);
// A diagram that agrees with `a` wherever `care` holds, and is usually smaller.
Diagram diagram_simplify(Diagrams *d, Diagram a, Diagram care);

// Quantifies these slots existentially: all their bits, or all but the lowest.
Diagram diagram_forget(Diagrams *d, Diagram a, SlotSet slots);
Diagram diagram_forget_high(Diagrams *d, Diagram a, SlotSet slots);
// Moves each slot i below `count` to slot to[i]. The targets are distinct, and `a` has no others.
Diagram diagram_move(Diagrams *d, Diagram a, const uint8_t *to, unsigned count);
// The words, by slot, of one assignment that satisfies `a`, which is not false.
void diagram_sample(Diagram a, uint64_t words[DIAGRAM_SLOTS]);

#endif
