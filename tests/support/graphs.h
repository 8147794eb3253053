// A C program given as text, compiled or as thread graphs.
#ifndef HEDDLE_TESTS_SUPPORT_GRAPHS_H
#define HEDDLE_TESTS_SUPPORT_GRAPHS_H

#include "facts/facts.h"

// Both fail the test if the program does not compile. The caller owns the program.
IrProgram *test_compile(const char *source, const Settings *settings);
// Give the result to test_free_graphs.
Facts *test_build_graphs(const char *source);
void test_free_graphs(Facts *facts);
// The only node with this operation on this line.
NodeId test_find_node(const Facts *facts, NodeOp op, uint32_t line);

#endif
