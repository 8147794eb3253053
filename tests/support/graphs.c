// Runs the front end and the unfolding with the default settings.
#include "support/graphs.h"

#include "frontend/frontend.h"
#include "support/test.h"

#include <string.h>

IrProgram *test_compile(const char *source, const Settings *settings) {
  char *path = test_write_file(".c", source, strlen(source));
  const char *files[] = {path};
  Error error = {0};
  IrProgram *program = frontend_load_c(&(FrontendInput){.files = files, .file_count = 1}, settings,
                                       &(Budget){0}, &error);
  test_remove_file(path);
  if (!program)
    fail_msg("%s", text_string(&error.message));
  return program;
}

Facts *test_build_graphs(const char *source) {
  Settings settings = settings_default();
  Budget budget = {0};
  IrProgram *program = test_compile(source, &settings);
  Results results;
  results_init(&results, program, &settings);
  Facts *facts = facts_build(&(Job){program, &settings, &budget, &results});
  results_free(&results);
  assert_non_null(facts);
  return facts;
}

void test_free_graphs(Facts *facts) {
  IrProgram *program = (IrProgram *)facts->program;
  facts_free(facts);
  ir_program_free(program);
}

NodeId test_find_node(const Facts *facts, NodeOp op, uint32_t line) {
  NodeId found = NO_ID;
  for (NodeId id = 0; id < facts->nodes.count; id++) {
    if (facts->nodes.items[id].op == op && facts->nodes.items[id].inst->loc.line == line) {
      assert_int_equal(found, NO_ID);
      found = id;
    }
  }
  assert_int_not_equal(found, NO_ID);
  return found;
}
