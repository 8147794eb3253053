// The diff, the rules of dependence, and cones.
#include "base/random.h"
#include "incremental/cone.h"
#include "incremental/diff.h"
#include "support/graphs.h"
#include "support/test.h"

enum { LONGEST = 12 };

static uint32_t longest_common(Labels a, Labels b) {
  uint32_t table[LONGEST + 1][LONGEST + 1] = {{0}};
  for (uint32_t i = 0; i < a.count; i++)
    for (uint32_t j = 0; j < b.count; j++)
      table[i + 1][j + 1] =
          a.items[i] == b.items[j] ? table[i][j] + 1 : MAX(table[i][j + 1], table[i + 1][j]);
  return table[a.count][b.count];
}

static void the_diff_finds_a_longest_common_subsequence(void **state) {
  (void)state;
  Random random = {1};
  for (int round = 0; round < 20000; round++) {
    uint64_t items[2][LONGEST];
    for (size_t i = 0; i < (size_t)2 * LONGEST; i++)
      items[i % 2][i / 2] = random_below(&random, 4);
    Labels a = {items[0], random_below(&random, LONGEST + 1)};
    Labels b = {items[1], random_below(&random, LONGEST + 1)};
    uint32_t *matches = diff_match(a, b), count = 0;
    for (uint32_t i = 0, next = 0; i < a.count; i++) {
      if (matches[i] == NO_ID)
        continue;
      assert_true(matches[i] >= next && matches[i] < b.count && a.items[i] == b.items[matches[i]]);
      next = matches[i] + 1;
      count++;
    }
    assert_int_equal(count, longest_common(a, b));
    free(matches);
  }
}

static bool depends(const Facts *facts, unsigned kinds, NodeId node, NodeId source) {
  Dependence dependence;
  dependence_init(&dependence, facts, kinds, MEMORY_RMO, BACKWARD);
  Numbering slice = numbering_new(dependence.vertex_count);
  numbering_add(&slice, node);
  dependence_close(&dependence, &slice, 0);
  bool found = numbering_has(&slice, source);
  numbering_free(&slice);
  dependence_free(&dependence);
  return found;
}

static void barriers_depend_on_what_they_order(void **state) {
  (void)state;
  static const char *const KINDS[] = {"load_load", "load_store", "store_load", "store_store"};
  for (unsigned kind = 0; kind < COUNT_OF(KINDS); kind++) {
    Text source = {0};
    text_printf(&source,
                "#include <heddle.h>\n#include <pthread.h>\nint a, b, c, d;\n"
                "void *one(void *u) { int r = a;\n"
                "  b = 1;\n"
                "  heddle_barrier_%s();\n"
                "  r += c;\n"
                "  d = 1; return (void *)(long)r; }\n"
                "void *other(void *u) { heddle_assume(b); a = c = d; return 0; }\n"
                "int main(void) { pthread_t t;\n"
                "  pthread_create(&t, 0, one, 0); pthread_create(&t, 0, other, 0); }\n",
                KINDS[kind]);
    Facts *facts = test_build_graphs(source.bytes);
    NodeId barrier = test_find_node(facts, NODE_FENCE, 6);
    bool after_stores = kind >= 2, before_stores = kind % 2;
    unsigned alone = DEPENDS_BY_BARRIERS;
    assert_int_equal(depends(facts, alone, barrier, test_find_node(facts, NODE_LOAD, 4)),
                     !after_stores);
    assert_int_equal(depends(facts, alone, barrier, test_find_node(facts, NODE_STORE, 5)),
                     after_stores);
    assert_int_equal(depends(facts, alone, test_find_node(facts, NODE_LOAD, 7), barrier),
                     !before_stores);
    assert_int_equal(depends(facts, alone, test_find_node(facts, NODE_STORE, 8), barrier),
                     before_stores);
    // The other thread's load of b depends on a barrier that flushes b.
    NodeId reader = test_find_node(facts, NODE_ASSUME, 9);
    assert_false(depends(facts, DEPENDS_PLAINLY, reader, barrier));
    assert_int_equal(depends(facts, DEPENDS_PLAINLY | alone, reader, barrier), after_stores);
    test_free_graphs(facts);
    text_free(&source);
  }
}

// The digest of the cone of the assertion in `checker`.
static Digest cone_of(const char *writer, const char *bystander) {
  Text source = {0};
  text_printf(&source,
              "#include <assert.h>\n#include <pthread.h>\nint x, y; pthread_mutex_t m;\n"
              "void *checker(void *u) { pthread_mutex_lock(&m); assert(x < 2); return 0; }\n"
              "void *writer(void *u) { %s return 0; }\nvoid *bystander(void *u) { %s return 0; }\n"
              "int main(void) { pthread_t t; pthread_create(&t, 0, bystander, 0);\n"
              "  pthread_create(&t, 0, checker, 0); pthread_create(&t, 0, writer, 0); }\n",
              writer, bystander);
  Facts *facts = test_build_graphs(source.bytes);
  Cone cone;
  cone_init(&cone, facts, MEMORY_SC, CONE_OF_GRAPHS);
  cone_find(&cone, (IdList){(NodeId[]){test_find_node(facts, NODE_FAIL, 4)}, 1});
  Digest digest = cone_digest(&cone);
  cone_free(&cone);
  test_free_graphs(facts);
  text_free(&source);
  return digest;
}

static void a_cone_has_what_can_hold_a_thread_up(void **state) {
  (void)state;
  Digest plain = cone_of("x = 2;", "y = 1;");
  assert_true(digest_equal(plain, cone_of("x = 2; while (y) {}", "y = 2;")));
  assert_false(digest_equal(plain, cone_of("x = 2;", "x = 1;")));
  assert_false(digest_equal(plain, cone_of("assert(y); x = 2;", "y = 1;")));
  assert_false(digest_equal(plain, cone_of("x = 2;", "int vfork(void); vfork();")));
  assert_false(digest_equal(cone_of("while (y) {} x = 2;", "y = 1;"),
                            cone_of("while (y) {} x = 2;", "y = 2;")));
  assert_false(
      digest_equal(cone_of("pthread_mutex_lock(&m); x = 2;", ""),
                   cone_of("pthread_mutex_lock(&m); x = 2; pthread_mutex_unlock(&m);", "")));
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(the_diff_finds_a_longest_common_subsequence),
                                     cmocka_unit_test(barriers_depend_on_what_they_order),
                                     cmocka_unit_test(a_cone_has_what_can_hold_a_thread_up)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
