// Random edits to the programs of support/generate.h.
#ifndef HEDDLE_TESTS_SUPPORT_EDIT_H
#define HEDDLE_TESTS_SUPPORT_EDIT_H

#include "base/random.h"
#include "base/text.h"

typedef VEC(const char *) EditLines;

// A program in two files. Edits keep it valid C, but may well give it bugs.
typedef struct Editable {
  const char *prefix;
  EditLines header, source;
  Random random;
  Arena arena;
} Editable;

typedef enum EditShape {
  EDIT_GENERATED,
  EDIT_WITH_PIPELINE, // main also starts three threads that share nothing with the others
  EDIT_PIPELINE,      // only those three, the last of which has the assertions
  EDIT_GROUPS,        // small groups of threads that share nothing, until edits tie them
} EditShape;

void edit_init(Editable *program, uint64_t seed, const char *prefix, bool for_weak_memory,
               EditShape shape);
void edit_free(Editable *program);
// Changes a constant or a condition; adds or removes a store, fence, lock, creation or join; or
// adds a comment.
void edit_at_random(Editable *program, bool only_header);
// Appends the lines, and returns how many there are.
uint32_t edit_write(Text *out, const EditLines *lines);

#endif
