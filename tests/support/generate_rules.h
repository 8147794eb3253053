// The grammar that generated programs are grown from.
//
// A rule is one way to write a symbol. Each program draws a few features and uses only the rules
// that need no others. That keeps a feature frequent where it occurs, so that its uses meet.
//
// In the text of a rule,
//   $          is the prefix of a global name;
//   @name      is a new draw of that symbol;
//   @Name      repeats the last draw of @name in this rule;
//   @[a b c]   is one of those words, and @Word repeats it.
//
// All fitting rules of these symbols are written, not just one:
//   globals    declarations        helpers   functions, in the order of the tables
//   locals     of every function   setup     the first statements of main
// And these symbols have no rules:
//   block      a few statements    held      the same under a lock
//   round      a loop's body       endless   that of a loop that may never end
//   section    an atomic block     body      the statements of a helper
//   label      a new label         place     a `fresh` place, or mostly one drawn before
//   global     one of the ints $x, $y and $z      slot   the number of one of main's threads
//
// Every function has the ints r0, r1 and i, the int `me` from 0 to 2, and a valid `int *mine`.
#ifndef HEDDLE_TESTS_SUPPORT_GENERATE_RULES_H
#define HEDDLE_TESTS_SUPPORT_GENERATE_RULES_H

#include <stdint.h>

typedef uint64_t Features;

#define FEATURE(bit) (UINT64_C(1) << (bit))

// The basic features.
#define LOOPS FEATURE(0)
#define WAITING FEATURE(1)
#define MUTEXES FEATURE(2)
#define OTHER_LOCKS FEATURE(3)
#define SECTIONS FEATURE(4)
#define ATOMICS FEATURE(5)
#define FENCES FEATURE(6)
#define ARRAYS FEATURE(7)
#define POINTERS FEATURE(8)
#define HEAP FEATURE(9)
#define CALLS FEATURE(10)
#define NARROW FEATURE(11)
#define INPUTS FEATURE(12)
#define SIGNALS FEATURE(13)
#define NESTING FEATURE(14)
#define SPAWN_LOOPS FEATURE(15)
// The others.
#define ARITHMETIC FEATURE(16) // at every width and sign
#define BIT_FIELDS FEATURE(17)
#define PUNNING FEATURE(18)
#define RECORDS FEATURE(19) // nested structs and arrays
#define CURSORS FEATURE(20) // pointer arithmetic, pointers to pointers, pointers in integers
#define LISTS FEATURE(21)
#define BLOCKS FEATURE(22) // heap blocks that are freed, replaced and resized
#define ESCAPES FEATURE(23)
#define STRINGS FEATURE(24)
#define RECURSION FEATURE(25)
#define JUMPS FEATURE(26)
#define COUNTING FEATURE(27)
#define THREAD_LOCALS FEATURE(28)
#define HANDLES FEATURE(29)
#define ARGUMENTS FEATURE(30) // a thread is given a pointer
#define ACCOUNTS FEATURE(31)  // data with a lock of its own
#define HOME_MADE FEATURE(32) // locks and hand-overs made of flags and counters
#define GUARDED FEATURE(33)   // most statements are under a lock
#define SYMBOLIC FEATURE(34)  // inputs with many values
#define ENDINGS FEATURE(35)
#define CYCLES FEATURE(36)  // endless loops around counters that bound each other
#define POOL FEATURE(37)    // a loop creates workers, and each has an element or a block of its own
#define PACED FEATURE(38)   // loops over an array of unknown length
#define OUTSIDE FEATURE(39) // functions whose bodies can be hidden
#define RANGES FEATURE(40)  // copies and fills without a type
enum { BASIC_FEATURE_COUNT = 16, FEATURE_COUNT = 41 };

// True of the whole program.
#define WHOLE_FILE FEATURE(46) // it may use calls that change the models for the whole file
#define PROBES FEATURE(47)
#define GUESSES FEATURE(48)   // no probes
#define BY_NUMBER FEATURE(49) // no ARGUMENTS
#define WEAK FEATURE(50)
#define STRONG FEATURE(51)
#define ALONE FEATURE(52)    // main creates no thread
#define LITMUS FEATURE(53)   // short threads, and main looks at all that they saw
#define RECKLESS FEATURE(54) // it may wait in an atomic section, and leave one or a lock behind
// True of the place that is being written.
#define MAY_NEST FEATURE(55)   // another level of blocks is allowed
#define MAY_DEEPEN FEATURE(56) // another level of expressions is
#define MAY_BLOCK FEATURE(57)  // not in an atomic section
#define MAY_GROW FEATURE(58)   // not in an endless loop, so counting keeps the state space finite
#define MAY_CALL FEATURE(59)   // not in a helper
#define MAY_LEAVE FEATURE(60)  // in a thread's function, outside every block that holds a lock
#define MAY_BREAK FEATURE(61)  // in a loop, and no lock has been taken since
#define UNLOCKED FEATURE(62)   // outside every block that holds a lock

typedef struct Rule {
  const char *symbol; // NULL ends a table
  unsigned weight;
  Features needs;
  const char *text;
} Rule;

extern const Rule VALUE_RULES[], MEMORY_RULES[], CONTROL_RULES[], LOCK_RULES[], THREAD_RULES[];

#endif
