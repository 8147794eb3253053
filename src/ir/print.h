// The IR as text, for people who work on Heddle. The format is not stable.
#ifndef HEDDLE_IR_PRINT_H
#define HEDDLE_IR_PRINT_H

#include "base/text.h"
#include "ir/program.h"

// Such as "udiv" and "slt".
const char *ir_binary_name(IrBinary op);
const char *ir_predicate_name(IrPredicate predicate);

void ir_print_program(Text *out, const IrProgram *program);

#endif
