// Which programs fall into islands, and into how many.
#include "incremental/code.h"
#include "incremental/islands.h"
#include "support/graphs.h"
#include "support/test.h"

#include <string.h>

// Two threads, `one` and `two`, which main starts and joins unless the case says how.
typedef struct Case {
  uint32_t islands; // 0 if there are none
  const char *declarations, *one, *two, *main;
} Case;

#define START "pthread_create(&t[0], 0, one, 0); pthread_create(&t[1], 0, two, 0);"
#define JOIN "pthread_join(t[0], 0); pthread_join(t[1], 0);"

static const Case APART[] = {
    {2, "", "x = 1;", "y = 1;", START JOIN "assert(x == 1 || x == 2); assert(y);"},
    {3, "int z;", "x = 1;", "y = 1;", "z = 1;" START "pthread_exit(0);"},
    {2, "int a[2]; pthread_mutex_t m[2];", "pthread_mutex_lock(&m[0]); a[0]++;",
     "pthread_mutex_lock(&m[1]); a[1]++;",
     START JOIN "for (int i = 0; i < 2; i++) assert(a[i] == 1 || a[i] == 2);"},
    {2, "int limit = 3; void set(int *p) { *p = limit; }", "set(&x);", "set(&y);", NULL},
    {2, "_Thread_local int own;", "x = own++;", "y = own++;", NULL},
    {2, "void *one(void *), *two(void *), *(*table[])(void *) = {one, two};", "x = 1;", "y = 1;",
     "for (int i = 0; i < 2; i++) pthread_create(&t[i], 0, table[i], 0);"
     "for (int i = 0; i < 2; i++) pthread_join(t[i], 0);"},
    {2, "void *one(void *), *two(void *); void both(void) { pthread_t t[2];" START JOIN "}",
     "x = 1;", "y = 1;", "both();"},
};

static const Case TOGETHER[] = {
    {0, "", "x = 1;", "y = x;", NULL},
    {0, "int *p = &x;", "x = 1;", "*p = 2;", NULL},
    {0, "int *const p = &x;", "x = 1;", "y = *p;", NULL},
    {0, "void set(void) { x = 2; } void (*const hook)(void) = set;", "x = 1;", "hook();", NULL},
    {0, "int a[2];", "a[0] = 1;", "a[y] = 2;", NULL},
    {0, "union { int whole; char bytes[4]; } u;", "u.whole = 1;", "u.bytes[3] = 2;", NULL},
    {0, "struct __attribute__((packed)) { char c[3]; int i; } s;", "s.i = 1;", "((char *)&s)[4]++;",
     NULL},
    {0, "pthread_mutex_t m;", "pthread_mutex_lock(&m);", "pthread_mutex_lock(&m);", NULL},
    {0, "pthread_cond_t c;", "pthread_cond_signal(&c);", "pthread_cond_signal(&c);", NULL},
    {0, "int limit; void set(int *p) { *p = 1; }", "x = limit;", "y = limit;",
     "set(&limit);" START},
    {0, "int *shared(void);", "*shared() = 1;", "*shared() = 2;", NULL},
    {0, "extern int *p, *q;", "*p = 1;", "*q = 2;", NULL},
    {0, "", "x = 1;", "y = 1;", START JOIN "if (x) y = 2; x++; x++;"},
    {0, "", "x = 1;", "y = 1;", START JOIN "int most = 0; if (x) most = 1; assert(y == most);"},
    {0, "_Thread_local int own;", "*(int *)arg = 1;", "*(int *)arg = 2;",
     "pthread_create(&t[0], 0, one, &own); pthread_create(&t[1], 0, two, &own);"},
    {0, "", "pthread_join((pthread_t)arg, 0);", "pthread_join((pthread_t)arg, 0);",
     "pthread_create(&t[0], 0, one, (void *)pthread_self());"
     "pthread_create(&t[1], 0, two, (void *)pthread_self());"},
    {0, "", "x = 1;", "y = 1;",
     START "heddle_atomic_begin(); x = 2; pthread_join(t[1], 0); heddle_atomic_end();"},
    {0, "void begin(void) { heddle_atomic_begin(); }", "x = 1;", "y = 1;", START "begin();" JOIN},
    {0, "void leave(void) { if (x) pthread_exit(0); }", "x = 1;", "y = 1;", START "leave();"},
    {0, "void leave(void) { pthread_exit(0); } void (*hook)(void);", "hook = leave;", "y = 1;",
     START "hook();"},
    {0,
     "void *one(void *), *two(void *); int *kept;"
     "void both(void) { int own; pthread_t t[2]; kept = &own;" START "}",
     "x = 1;", "y = 1;", "both(); *kept = 1;"},
};

static Facts *build(Case shape) {
  Text source = {0};
  text_printf(&source,
              "#include <assert.h>\n#include <heddle.h>\n#include <pthread.h>\nint x, y; %s\n"
              "void *one(void *arg) { %s return 0; }\nvoid *two(void *arg) { %s return 0; }\n"
              "int main(void) { pthread_t t[2]; %s }\n",
              shape.declarations, shape.one, shape.two, shape.main ? shape.main : START JOIN);
  Facts *facts = test_build_graphs(source.bytes);
  text_free(&source);
  return facts;
}

static void check_counts(const Case *cases, size_t count) {
  for (size_t i = 0; i < count; i++) {
    Facts *facts = build(cases[i]);
    Islands islands;
    uint32_t found = islands_find(&islands, facts->program, false) ? islands.count : 0;
    if (found != cases[i].islands)
      fail_msg("case %zu has %u islands", i, found);
    islands_free(&islands);
    test_free_graphs(facts);
  }
}

static void threads_that_share_nothing_are_apart(void **state) {
  (void)state;
  check_counts(APART, COUNT_OF(APART));
}

static void whatever_is_shared_keeps_threads_together(void **state) {
  (void)state;
  check_counts(TOGETHER, COUNT_OF(TOGETHER));
}

static Digest digest_of_last(Case shape) {
  Facts *facts = build(shape);
  Islands islands;
  assert_true(islands_find(&islands, facts->program, false));
  Island island = island_cut(&islands, islands.count - 1);
  CodeDigest code = code_digest(island.program);
  code_digest_free(&code);
  island_free(&island);
  islands_free(&islands);
  test_free_graphs(facts);
  return code.digest;
}

static void an_island_has_its_own_code_and_data_only(void **state) {
  (void)state;
  Digest plain = digest_of_last((Case){2, "int a[2] = {1, 2};", "a[0]++;", "a[1]++;", NULL});
  assert_true(digest_equal(
      plain, digest_of_last((Case){2, "int a[3] = {7, 8, 2};", "a[0]--;", "a[2]++;", NULL})));
  assert_false(digest_equal(
      plain, digest_of_last((Case){2, "int a[2] = {1, 3};", "a[0]++;", "a[1]++;", NULL})));
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(threads_that_share_nothing_are_apart),
                                     cmocka_unit_test(whatever_is_shared_keeps_threads_together),
                                     cmocka_unit_test(an_island_has_its_own_code_and_data_only)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
