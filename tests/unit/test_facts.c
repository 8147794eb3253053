// The building blocks of the per-thread graphs against their definitions, and the promises of
// facts/facts.h on generated programs.
#include "base/random.h"
#include "facts/place_set.h"
#include "facts/wto.h"
#include "support/generate.h"
#include "support/graphs.h"
#include "support/test.h"

#include <string.h>

static bool in_loop(const Wto *wto, uint32_t head, uint32_t position) {
  return wto->order.items[head].loop_end != NO_ID && head <= position &&
         position < wto->order.items[head].loop_end;
}

static void check_order(const WtoEdges *edges, const Wto *wto) {
  for (uint32_t position = 0; position < wto->order.count; position++) {
    WtoEntry entry = wto->order.items[position];
    assert_int_equal(wto->position[entry.vertex], position);
    uint32_t innermost = NO_ID;
    for (uint32_t head = 0; head < position; head++)
      if (in_loop(wto, head, position))
        innermost = head;
    assert_int_equal(entry.loop, innermost);
    for (unsigned slot = 0; slot < 2; slot++) {
      uint32_t next = edges[entry.vertex].next[slot];
      if (next == NO_ID)
        continue;
      assert_int_not_equal(wto->position[next], NO_ID);
      assert_true(wto->position[next] > position || in_loop(wto, wto->position[next], position));
    }
  }
}

static void random_graphs_get_a_weak_topological_order(void **state) {
  (void)state;
  Random random = {1};
  for (unsigned round = 0; round < 3000; round++) {
    WtoEdges edges[24];
    uint32_t count = 1 + random_below(&random, COUNT_OF(edges)), root = 0;
    for (uint32_t i = 0; i < 2 * count; i++)
      edges[i / 2].next[i % 2] = random_below(&random, 4) ? random_below(&random, count) : NO_ID;
    Wto wto = wto_compute(edges, count, &root, 1);
    check_order(edges, &wto);
    wto_free(&wto);
  }
}

static FactsPlace random_place(Random *random) {
  FactsPlace start = place_at(2, (int64_t)random_below(random, 40) - 8);
  return place_moved(start,
                     place_elements(1 + random_below(random, 12), 1 + random_below(random, 4)));
}

static bool has(FactsPlace place, int64_t offset) {
  return place.first <= offset && offset <= place.last &&
         (offset - place.first) % MAX(place.stride, 1) == 0;
}

static void places_keep_every_offset(void **state) {
  (void)state;
  Random random = {2};
  const FactsObject object = {.kind = OBJECT_DATA, .size = 30};
  for (unsigned round = 0; round < 20000; round++) {
    FactsPlace a = random_place(&random), b = random_place(&random), clipped = a, part = a;
    uint32_t a_size = 1 + random_below(&random, 8), b_size = 1 + random_below(&random, 8);
    FactsPlace joined = place_join(a, b, round % 2), sum = place_moved(joined, b);
    bool fits = place_clip(&clipped, &a_size, &object);
    bool is_left = place_restrict(&part, b.first, b.last);
    for (int64_t x = a.first; x <= a.last; x += MAX(a.stride, 1)) {
      assert_int_equal(fits && has(clipped, x), x >= 0 && x + a_size <= 30);
      assert_int_equal(is_left && has(part, x), x >= b.first && x <= b.last);
      for (int64_t y = b.first; y <= b.last; y += MAX(b.stride, 1)) {
        assert_true(has(joined, x) && has(joined, y) && has(sum, x + y));
        assert_true(x >= y + b_size || y >= x + a_size || place_overlaps(a, a_size, b, b_size));
      }
    }
  }
}

// Otherwise a set could swing between listing an object and leaving it to the crowd.
static void a_union_does_not_bring_back_what_is_in_the_crowd(void **state) {
  (void)state;
  Facts facts = {0};
  VEC_RESIZE(facts.objects, 400);
  facts.objects.items[CROWD_OBJECT].kind = OBJECT_CROWD;
  PlaceSets sets;
  place_sets_init(&sets, &facts);
  PlaceSetId crowd = place_set_of(&sets, place_at(CROWD_OBJECT, 0));
  PlaceSetId one = place_set_of(&sets, place_at(2, 0)), all = one;
  assert_int_not_equal(place_set_union(&sets, crowd, one, false), crowd);
  for (ObjectId id = 3; id < facts.objects.count; id++)
    all = place_set_union(&sets, all, place_set_of(&sets, place_at(id, 0)), false);
  assert_true(facts.objects.items[2].crowded);
  assert_int_equal(place_set_union(&sets, crowd, one, false), crowd);
  place_sets_free(&sets);
  VEC_FREE(facts.objects);
}

typedef struct Built {
  IrProgram *program;
  Facts *facts;
  bool assumes_of_locks;
} Built;

static Built build(const char *source) {
  Settings settings = settings_default();
  Budget budget = {0};
  Built built = {.program = test_compile(source, &settings)};
  Results results;
  results_init(&results, built.program, &settings);
  built.facts = facts_build(&(Job){built.program, &settings, &budget, &results});
  VEC_EACH (assumption, results.assumptions)
    built.assumes_of_locks |= strstr(*assumption, "can reach a lock") != NULL;
  results_free(&results);
  assert_non_null(built.facts);
  return built;
}

static void release(Built built) {
  facts_free(built.facts);
  ir_program_free(built.program);
}

// Marks what `from` reaches without entering `barrier` or leaving a node that assigns `var`.
static bool *reach(const Facts *facts, NodeId from, NodeId barrier, VarId var) {
  bool *seen = ALLOC(bool, facts->nodes.count);
  IdVec work = {0};
  VEC_PUSH(work, from);
  while (work.count) {
    NodeId id = VEC_POP(work);
    if (id == NO_ID || id == barrier || seen[id])
      continue;
    seen[id] = true;
    for (unsigned slot = 0; slot < 2 && (var == NO_ID || facts->nodes.items[id].dst != var); slot++)
      VEC_PUSH(work, facts->nodes.items[id].next[slot]);
  }
  VEC_FREE(work);
  return seen;
}

static void check_node(const Facts *facts, const FactsThread *thread, NodeId id) {
  const FactsNode *node = &facts->nodes.items[id];
  assert_in_range(node->op, NODE_SKIP, NODE_UNSUPPORTED);
  assert_true(node->a.kind <= IR_CONST && node->b.kind <= IR_CONST && node->c.kind <= IR_CONST);
  assert_true(node->op == NODE_SKIP || node->op > NODE_HAVOC || node->dst != NO_ID);
  bool *avoiding = reach(facts, thread->entry, id, NO_ID);
  for (NodeId other = thread->entry; other < thread->end; other++)
    assert_int_equal(facts_dominates(facts, id, other), !avoiding[other]);
  free(avoiding);
  for (uint32_t i = 0; i < node->dead.count; i++) {
    bool *exposed = reach(facts, id, NO_ID, node->dead.items[i]);
    for (NodeId other = thread->entry; other < thread->end; other++) {
      VarId used[4];
      for (unsigned k = facts_uses(&facts->nodes.items[other], used); k--;) {
        assert_in_range(used[k], thread->first_var, thread->end_var - 1);
        assert_false(exposed[other] && used[k] == node->dead.items[i]);
      }
    }
    free(exposed);
  }
}

static void check_graphs(const Facts *facts) {
  VEC_EACH (thread, facts->threads)
    for (NodeId id = thread->entry; id < thread->end; id++)
      check_node(facts, thread, id);
}

static void generated_programs_and_their_slices_are_well_formed(void **state) {
  (void)state;
  for (uint64_t seed = 0; seed < 10; seed++) {
    Text source = {0};
    text_add(&source, GENERATE_PRELUDE);
    generate_program(&source, seed, "", false);
    Built built = build(text_string(&source));
    text_free(&source);
    check_graphs(built.facts);
    bool *wanted = ALLOC(bool, built.program->assertions.count + 1);
    wanted[0] = true;
    Facts *slice = facts_slice(built.facts, wanted);
    check_graphs(slice);
    facts_free(slice);
    free(wanted);
    release(built);
  }
}

static void threads_are_told_apart_up_to_the_limit(void **state) {
  (void)state;
  Built built =
      build("#include <pthread.h>\n"
            "volatile long last;\n"
            "void *work(void *arg) { last = (long)arg; return 0; }\n"
            "int main(void) {\n"
            "  pthread_t t;\n"
            "  for (long i = 0; i < 300; i++) pthread_create(&t, 0, work, (void *)(i % 2));\n"
            "  for (long i = 0; i < 10000; i++) pthread_create(&t, 0, work, (void *)i);\n"
            "}\n");
  const Facts *facts = built.facts;
  assert_int_equal(facts->threads.count, 302);
  for (ThreadId id = 1; id <= 300; id++) {
    assert_false(facts->threads.items[id].many);
    assert_int_equal(facts->threads.items[id].twin, 2 - id % 2);
  }
  assert_true(facts->threads.items[301].many);
  assert_true(facts_may_overlap(facts, facts->threads.items[301].entry, 301));
  assert_false(facts_may_overlap(facts, facts->threads.items[1].entry, 1));
  release(built);
}

static void a_huge_call_tree_stays_small_and_keeps_its_failure(void **state) {
  (void)state;
  Text source = {0};
  text_add(&source, "#include <assert.h>\nvolatile int x;\nvoid f0(void) { assert(x++ < 9); }\n");
  for (unsigned i = 1; i <= 40; i++)
    text_printf(&source, "void f%u(void) { f%u(); f%u(); }\n", i, i - 1, i - 1);
  text_add(&source, "int main(void) { f40(); }\n");
  Built built = build(text_string(&source));
  text_free(&source);
  assert_in_range(built.facts->nodes.count, 1, 20000);
  bool fails = false;
  VEC_EACH (node, built.facts->nodes)
    fails |= node->op == NODE_FAIL;
  assert_true(fails);
  release(built);
}

static void a_slice_drops_what_no_wanted_assertion_depends_on(void **state) {
  (void)state;
  Built built =
      build("#include <assert.h>\n#include <pthread.h>\n"
            "volatile int a, b;\n"
            "void *first(void *arg) { a++; assert(a); return arg; }\n"
            "void *second(void *arg) { while (b < 5) b++; assert(b); return arg; }\n"
            "int main(void) {\n"
            "  pthread_t t;\n"
            "  for (int i = 0; i < 4; i++) pthread_create(&t, 0, i % 2 ? first : second, 0);\n"
            "}\n");
  const IrAssertion *assertions = built.program->assertions.items;
  bool wanted[] = {assertions[0].loc.line == 4, assertions[1].loc.line == 4};
  Facts *slice = facts_slice(built.facts, wanted);
  assert_int_equal(slice->cells.count, 2);
  VEC_EACH (cell, slice->cells)
    assert_int_equal(cell->stores.count, strcmp(cell->name, "a") == 0 ? 2 : 0);
  facts_free(slice);
  release(built);
}

static void a_lock_given_to_code_without_a_body_is_reported(void **state) {
  (void)state;
  for (unsigned gives_lock = 0; gives_lock < 2; gives_lock++) {
    Text source = {0};
    text_printf(&source,
                "#include <pthread.h>\n"
                "pthread_mutex_t lock; long data; void outside(void *);\n"
                "int main(void) { pthread_mutex_lock(&lock); outside(&%s); }\n",
                gives_lock ? "lock" : "data");
    Built built = build(text_string(&source));
    text_free(&source);
    assert_int_equal(built.assumes_of_locks, gives_lock);
    release(built);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(random_graphs_get_a_weak_topological_order),
      cmocka_unit_test(places_keep_every_offset),
      cmocka_unit_test(a_union_does_not_bring_back_what_is_in_the_crowd),
      cmocka_unit_test(generated_programs_and_their_slices_are_well_formed),
      cmocka_unit_test(threads_are_told_apart_up_to_the_limit),
      cmocka_unit_test(a_huge_call_tree_stays_small_and_keeps_its_failure),
      cmocka_unit_test(a_slice_drops_what_no_wanted_assertion_depends_on),
      cmocka_unit_test(a_lock_given_to_code_without_a_body_is_reported),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
