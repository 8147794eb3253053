// Small mistakes in a generated program, such as a programmer might make.
//
// They break each idiom in more ways than its rule foresees. The program still compiles.
#ifndef HEDDLE_TESTS_SUPPORT_GENERATE_SLIPS_H
#define HEDDLE_TESTS_SUPPORT_GENERATE_SLIPS_H

#include "base/random.h"
#include "base/text.h"

// Drops, repeats or moves a statement, or changes a digit, in a line that starts after byte `from`.
// The text is not indented yet and has no empty line.
void generate_slip(Text *text, size_t from, Random *random);

#endif
