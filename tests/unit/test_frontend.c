// The C front end: what it refuses and why, and the shape of the IR that it makes.
#include "support/test.h"

#include "frontend/effects.h"
#include "frontend/frontend.h"
#include "frontend/sites.h"
#include "ir/live.h"
#include "ir/print.h"
#include "support/generate.h"

#include <string.h>

static char *write_text(const char *ending, const char *text) {
  return test_write_file(ending, text, strlen(text));
}

static void check_widths(const IrProgram *program, const IrFunction *function, const IrInst *inst) {
  for (uint32_t i = 0; i < ir_operand_count(inst); i++)
    if (ir_operand(inst, i)->kind == IR_REG)
      assert_int_equal(ir_operand(inst, i)->width,
                       function->regs.items[ir_operand(inst, i)->id].width);
  if (inst->dst != NO_ID)
    assert_int_equal(inst->width, function->regs.items[inst->dst].width);
  if (inst->op == IR_BINARY || inst->op == IR_COMPARE || inst->op == IR_BRANCH)
    assert_int_equal(inst->a.width, inst->b.width);
  if (inst->op >= IR_LOAD && inst->op <= IR_CAS)
    assert_int_equal(inst->a.width, program->pointer_width);
  if (inst->op >= IR_STORE && inst->op <= IR_CAS)
    assert_int_equal(inst->b.width, inst->width);
}

// The promises of ir/program.h and ir/inst.h.
static void check_well_formed(const IrProgram *program) {
  VEC_EACH (function, program->functions) {
    VEC_EACH (block, function->blocks) {
      VEC_EACH (inst, block->insts) {
        assert_int_equal(ir_is_terminator(inst), inst == ir_terminator(block));
        for (unsigned i = 0; i < ir_target_count(inst); i++)
          assert_in_range(inst->target[i], 1, function->blocks.count - 1);
        check_widths(program, function, inst);
      }
    }
    IrLiveness liveness = ir_liveness(function);
    BITS_EACH (column, liveness.live_in, liveness.words)
      assert_true(liveness.columns.items[column] < function->param_count);
    ir_liveness_free(&liveness);
  }
}

// Checks that the printed program and its assumptions, or else the error, contain each of `parts`.
// A part that starts with ! must be absent. The files are removed.
static void expect(char *first, char *second, Settings settings, const char *const *parts) {
  Error error = {0};
  FrontendInput input = {.files = (const char *[]){first, second},
                         .file_count = second ? 2 : first != NULL};
  IrProgram *program = frontend_load_c(&input, &settings, &(Budget){0}, &error);
  assert_int_equal(!program, error_is_set(&error));
  if (program) {
    check_well_formed(program);
    ir_print_program(&error.message, program);
    VEC_EACH (assumption, program->assumptions)
      text_printf(&error.message, "assumes %s\n", *assumption);
    VEC_EACH (assertion, program->assertions)
      text_printf(&error.message, "asserts %s at %u\n", assertion->text ? assertion->text : "?",
                  assertion->loc.line);
  }
  for (; *parts; parts++) {
    if (**parts == '!')
      assert_null(strstr(error.message.bytes, *parts + 1));
    else
      test_assert_contains(error.message.bytes, *parts);
  }
  ir_program_free(program);
  error_free(&error);
  if (first)
    test_remove_file(first);
  if (second)
    test_remove_file(second);
}

#define PARTS(...) ((const char *const[]){__VA_ARGS__, NULL})
#define EXPECT_C(source, ...)                                                                      \
  expect(write_text(".c", source), NULL, settings_default(), PARTS(__VA_ARGS__))

static void refuses_bad_input(void **state) {
  (void)state;
  EXPECT_C("int main(void) {\n  return missing;\n}",
           ".c:2:10: error: use of undeclared identifier");
  EXPECT_C("int other(void) { return 0; }", "defines no function 'main'");
  expect(write_text(".ll", "define i32 @main() {\n  ret nonsense\n}"), NULL, settings_default(),
         PARTS(".ll:2:7: error: expected type"));
  expect(write_text(".ll", "define i32 @main() {\n  %x = add i32 %x, 1\n  ret i32 0\n}"), NULL,
         settings_default(), PARTS("invalid LLVM module"));
  expect(write_text(".bc", "BC\xc0\xde truncated"), NULL, settings_default(), PARTS(".bc: error:"));
  expect(write_text(".c", "int main(void) { return 0; }"),
         write_text(".c", "int main(void) { return 1; }"), settings_default(),
         PARTS("cannot link", "'main'"));
  Settings settings = settings_default();
  settings.clang = "/nonexistent/clang";
  expect(write_text(".c", "int main(void) { return 0; }"), NULL, settings,
         PARTS("cannot run Clang as '/nonexistent/clang'"));
}

static void keeps_shared_accesses_and_dependences(void **state) {
  (void)state;
  EXPECT_C("int g, h;\nint main(void) { g = 1; g = 1; int r = g; h = r ^ r; if (r) goto next; "
           "next: (void)(h + 1); }",
           "store i32 &g, 1\n     2  store i32 &g, 1\n     2  r%0 = load i32 &g",
           "binary.xor i32 r%0, r%0", "branch.ne r%0, 0", "load i32 &h");
}

static void promotes_only_private_slots(void **state) {
  (void)state;
  EXPECT_C("int *p, g;\nint main(void) { struct { int a, b; } own = {g, 2}; int shown = 1; p = "
           "&shown; g = own.a; }",
           "own.a%", "stack shown", "!stack own");
  EXPECT_C("int g;\nint main(void) { int x; if (g) x = 5; g = x; }", "any.uninitialised i32 (x)");
}

static void tests_variables_directly(void **state) {
  (void)state;
  EXPECT_C("char c; int n;\nint main(void) { int i = n; while (i < 10 && !(c == 42)) i++; }",
           "branch.slt i%0, 10", "42 ->", "!compare", "!cast");
}

static void links_files(void **state) {
  (void)state;
  expect(write_text(".c", "inline int one(void) { return 1; }\nint two(void);\nint main(void) { "
                          "return one() + two(); }"),
         write_text(".c", "#include <assert.h>\ninline int one(void) { return 1; }\nstatic void "
                          "unused(int n) { assert(n); }\nint two(void) { return one() + 1; }"),
         settings_default(), PARTS("function two", "asserts n at 3", "!has no body"));
}

static void reads_utf16(void **state) {
  (void)state;
  const char *source = "#include <assert.h>\r\nint main(void) {\r\nassert(1 < 2); }";
  Text wide = {0};
  text_add(&wide, "\xff\xfe");
  for (; *source; source++)
    text_append(&wide, (char[]){*source, 0}, 2);
  expect(test_write_file(".C", wide.bytes, wide.length), NULL, settings_default(),
         PARTS("asserts 1 < 2 at 3"));
  text_free(&wide);
}

static void names_what_it_does_not_know(void **state) {
  (void)state;
  EXPECT_C("int probe(int *), idle(void);\nvoid dead(void) { idle(); }\nint main(void) { int x; "
           "__asm__(\"cli\"); return probe(&x); }",
           "assumes probe has no body", "assumes the inline assembly at", "!idle");
}

static void follows_svcomp(void **state) {
  (void)state;
  Settings settings = settings_default();
  settings.svcomp = true;
  expect(write_text(".c", "#include <assert.h>\nvoid reach_error(void) { assert(0); }\nint g;\nint "
                          "main(void) {\nassert(g);\nreach_error(); }"),
         NULL, settings,
         PARTS("asserts ? at 6", "!asserts g", "!asserts 0", "halt (__assert_fail)"));
}

static void uses_descriptions(void **state) {
  (void)state;
  Settings settings = settings_default();
  char *path =
      write_text(".txt", "# ours\nfill: zero(writes $2 * 4)  shares pool\nmake: new $1()\n");
  settings.functions = path;
  expect(
      write_text(
          ".c", "int fill(int *, int), *make(long);\nint main(void) { return fill(make(12), 3); }"),
      NULL, settings,
      PARTS("alloc i64 12", ", 12 partly (fill)", "(the library's pool state)",
            "assumes fill does only what", "!has no body"));
  test_remove_file(path);
  static const char *const BAD[][2] = {
      {"f guess()", "1:8: error: expected ':'"},
      {"\nf: maybe()", "2:4: error: expected a result"},
      {"f: any(reads $17)", "from 1 to 16"},
      {"f: any(string string)", "expected ',' or ')'"},
      {"f: new()", "the size of the new block"},
      {"f: any() extra", "the end of the line"},
      {"f: any(writes 65536 * 65536)", "below 4 GiB"},
  };
  for (size_t i = 0; i < COUNT_OF(BAD); i++) {
    EffectsTable table = {0};
    Error error = {0};
    assert_false(effects_parse(&table, BAD[i][0], "f.txt", &error));
    test_assert_contains(error.message.bytes, BAD[i][1]);
    error_free(&error);
    effects_free(&table);
  }
}

static void expect_database(const char *json, const char *const *parts) {
  Settings settings = settings_default();
  char *path = write_text(".json", json);
  settings.build_dir = path;
  expect(NULL, NULL, settings, parts);
  test_remove_file(path);
}

static void reads_compile_commands(void **state) {
  (void)state;
  char *header = write_text(".h", "#define FROM_HEADER 11\n");
  char *first = write_text(
      ".c", "int g; void f(void);\nint main(void) { g = FROM_HEADER; g = sizeof TEXT; f(); }");
  char *second = write_text(".c", "extern int g;\nvoid f(void) { g = VALUE; }");
  Text json = {0};
  text_printf(
      &json,
      "[{\"directory\": \".\", \"file\": \"%s\", \"command\": \"gcc -fgcc-only '-DTEXT=\\\"a "
      "b\\\"' -include %s -o x.o\"},"
      " {\"directory\": \"/\", \"file\": \"%s\", \"arguments\": [\"cc\", \"-D\", \"VALUE=33\"]},"
      " {\"directory\": \"/\", \"file\": \"%s\", \"arguments\": [\"cc\", \"-DVALUE=44\"]},"
      " {\"directory\": \"/\", \"file\": \"other.cpp\", \"command\": \"c++\"}]",
      strrchr(first, '/') + 1, strrchr(header, '/') + 1, second, second);
  expect_database(json.bytes, PARTS("&g, 11", "&g, 4\n", "&g, 33",
                                    "assumes the files of the build that are not C"));
  expect_database("[{\"file\": \"a.c\"}]", PARTS("entry 1 needs"));
  expect_database("[\n{", PARTS(".json:2:"));
  expect_database("[]", PARTS("no entry for a C file"));
  text_free(&json);
  test_remove_file(header);
  test_remove_file(first);
  test_remove_file(second);
}

// Each line ends in the kind of site before it, or in a dash.
static void expect_sites(const char *source) {
  SiteVec sites = {0};
  Text marked = {0};
  sites_mark(source, 0, &sites, &marked);
  uint32_t line = 0, found = 0;
  for (const char *end = strchr(source, '\n'); end; end = strchr(end + 1, '\n')) {
    line++;
    if (end[-1] == '-')
      continue;
    assert_true(found < sites.count);
    assert_int_equal(sites.items[found].loc.line, line);
    assert_int_equal(sites.items[found++].kind, end[-1] - '0');
  }
  assert_int_equal(found, sites.count);
  VEC_FREE(sites);
  text_free(&marked);
}

static void finds_sites(void **state) {
  (void)state;
  expect_sites(
      "struct s { //-\n int a; //-\n}; //-\nvoid f(void) //-\n{ //-\n"
      " int a[] = { //0\n 1, '}' }; //-\n#define X ; \\\\ //-\n"
      " if (a[0] && //0\n a[1]) //-\n g(\"(\"); //2\n else //-\n g(0); //2\n"
      " do { //0\n /* ; */ g(1); //0\n } //1\n while (0); //-\n again: //0\n return; //0\n} //1\n");
}

static void marks_no_member_of_a_type(void **state) {
  (void)state;
  expect_sites("struct __attribute__((packed)) { //-\n int a; //-\n} s; //-\n"
               "struct s *f(struct s *p) { //-\n return p; //0\n} //1\n");
}

// A plain mark in the place of a body would push the real one out of its `if`.
static void marks_no_body_as_a_statement(void **state) {
  (void)state;
  expect_sites("void f(void) { //-\n if (a) //0\n#if A //-\n g(0); //2\n# elif B //-\n g(1); //2\n"
               "#else //-\n g(2); //2\n#endif //-\n g(3); //0\n} //1\n");
  expect_sites("void f(void) { //-\n if (a) //0\n#ifdef A //-\n g(0); //2\n#endif //-\n"
               " g(1); //2\n#if A //-\n if (a) //0\n#else //-\n g(2); //0\n#endif //-\n"
               " g(3); //2\n} //1\n");
  expect_sites("void f(void) { //-\n#if A //-\n if (a) { //0\n#else //-\n if (b) { //0\n"
               "#endif //-\n } //1\n} //1\nint c; //-\n");
  expect_sites("void f(void) { //-\n if (a) //0\n again: //2\n g(0); //2\n"
               " do //0\n g(1); //-\n while (a); //-\n g(2); //0\n} //1\n");
}

static void generated_programs_are_well_formed(void **state) {
  (void)state;
  Text source = {0}, calls = {0};
  text_add(&source, GENERATE_PRELUDE);
  for (unsigned seed = 0; seed < 60; seed++) {
    Text prefix = {0};
    text_printf(&prefix, "p%u_", seed);
    generate_program(&source, seed, prefix.bytes, seed % 2);
    text_printf(&calls, "%smain();\n", prefix.bytes);
    text_free(&prefix);
  }
  text_printf(&source, "int main(void) {\n%s}\n", calls.bytes);
  EXPECT_C(source.bytes, "function p59_main");
  text_free(&source);
  text_free(&calls);
}

static void distrusts_optimised_code(void **state) {
  (void)state;
  expect(write_text(".ll", "declare i32 @get()\n"
                           "declare i32 @pthread_mutex_lock(ptr)\n"
                           "@mutex = global [40 x i8] zeroinitializer\n"
                           "define i32 @main() local_unnamed_addr {\n"
                           "  %x = call i32 @get()\n"
                           "  %sum = add nsw i32 %x, 1\n"
                           "  store i32 %sum, ptr getelementptr (i8, ptr @mutex, i64 16)\n"
                           "  call i32 @pthread_mutex_lock(ptr @mutex)\n"
                           "  ret i32 0\n}"),
         NULL, settings_default(), PARTS("add", "!no_overflow", "reentrant"));
}

static void tells_what_it_leaves_out(void **state) {
  (void)state;
  EXPECT_C("#define NDEBUG\n#include <assert.h>\n_Noreturn void die(void);\n"
           "int main(void) { assert(0); die(); }",
           "assumes NDEBUG is defined", "!asserts", "assumes die does not return");
}

static void assigns_registers_on_the_way_to_setjmp(void **state) {
  (void)state;
  EXPECT_C("#include <setjmp.h>\njmp_buf place; int size;\n"
           "void jump(void) { if (size) longjmp(place, 1); }\n"
           "int main(void) { jump(); int array[size]; setjmp(place); array[0] = 1; jump(); }",
           "!unsupported");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(refuses_bad_input),
      cmocka_unit_test(keeps_shared_accesses_and_dependences),
      cmocka_unit_test(promotes_only_private_slots),
      cmocka_unit_test(tests_variables_directly),
      cmocka_unit_test(links_files),
      cmocka_unit_test(reads_utf16),
      cmocka_unit_test(names_what_it_does_not_know),
      cmocka_unit_test(distrusts_optimised_code),
      cmocka_unit_test(tells_what_it_leaves_out),
      cmocka_unit_test(assigns_registers_on_the_way_to_setjmp),
      cmocka_unit_test(follows_svcomp),
      cmocka_unit_test(uses_descriptions),
      cmocka_unit_test(reads_compile_commands),
      cmocka_unit_test(finds_sites),
      cmocka_unit_test(marks_no_member_of_a_type),
      cmocka_unit_test(marks_no_body_as_a_statement),
      cmocka_unit_test(generated_programs_are_well_formed),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
