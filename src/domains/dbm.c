// Closing difference-bound matrices.
//
// Shortest paths, then one pass that rounds and combines the bounds of single dimensions, give the
// tight closure (Bagnara, Hill and Zaffanella, "An Improved Tight Closure Algorithm for Integer
// Octagonal Constraints"). One new constraint is added as in Chawdhary, Robbins and King,
// "Incrementally Closing Octagons".
#include "domains/dbm.h"

#include "domains/domain.h"

#include <assert.h>
#include <string.h>

// The work on a matrix up to this size is part of what any operation of a domain typically costs.
enum { LARGEST_SMALL_SIZE = 24 };

// NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables): a tally, like PPL's own
static _Thread_local uint64_t large_work;

uint64_t domain_octagons_work(void) { return large_work; }

static void count_work(uint32_t size, uint32_t nanoseconds_per_entry) {
  if (size > LARGEST_SMALL_SIZE)
    large_work += (uint64_t)size * size * nanoseconds_per_entry;
}

static Dbm *allocate(uint32_t size, const DbmKernels *kernels) {
  count_work(size, 3); // with filling it and reading it out
  uint32_t stride = (size + DBM_LANES - 1) / DBM_LANES * DBM_LANES;
  assert(size <= DBM_MAX_SIZE);
  Dbm *dbm =
      alloc_resize(NULL, 1, sizeof *dbm + ((size_t)size * stride + DBM_LANES) * sizeof(int32_t));
  int32_t *entries = (int32_t *)(dbm + 1);
  entries += -((uintptr_t)entries / sizeof *entries) % DBM_LANES;
  *dbm = (Dbm){kernels, size, stride, entries};
  return dbm;
}

Dbm *dbm_new(uint32_t dimensions, const DbmKernels *kernels) {
  Dbm *dbm = allocate(2 * dimensions, kernels);
  uint32_t size = dbm->size, stride = dbm->stride;
  for (uint32_t j = 0; j < stride; j++)
    dbm->entries[j] = DBM_NONE;
  for (uint32_t i = 1; i < size; i++)
    memcpy(dbm_row(dbm, i), dbm->entries, stride * sizeof(int32_t));
  for (uint32_t i = 0; i < size; i++)
    dbm_row(dbm, i)[i] = 0;
  return dbm;
}

Dbm *dbm_copy(const Dbm *dbm) {
  Dbm *copy = allocate(dbm->size, dbm->kernels);
  memcpy(copy->entries, dbm->entries, dbm_length(dbm) * sizeof(int32_t));
  return copy;
}

static int32_t sum(int32_t a, int32_t b) { return dbm_bound((Wide)a + b); }

static void relax(Dbm *dbm, uint32_t i, const int32_t *via, int32_t bias) {
  if (bias != DBM_NONE)
    dbm->kernels->relax(dbm_row(dbm, i), via, bias, dbm->stride);
}

static void pivot(Dbm *dbm, uint32_t k) {
  for (uint32_t i = 0; i < dbm->size; i++)
    if (i != k)
      relax(dbm, i, dbm_row(dbm, k), dbm_at(dbm, i, k));
}

static bool has_no_negative_cycle(const Dbm *dbm) {
  for (uint32_t i = 0; i < dbm->size; i++)
    if (dbm_at(dbm, i, i) < 0)
      return false;
  return true;
}

bool dbm_strengthen(Dbm *dbm) {
  count_work(dbm->size, 1);   // with the incremental closure before it
  int32_t most[DBM_MAX_SIZE]; // of each signed form
  for (uint32_t j = 0; j < dbm->stride; j++) {
    int32_t twice = j < dbm->size ? dbm_at(dbm, j ^ 1, j) : DBM_NONE;
    most[j] = twice == DBM_NONE ? DBM_NONE : (twice - (twice & 1)) / 2;
  }
  for (uint32_t i = 0; i < dbm->size; i++)
    relax(dbm, i, most, most[i ^ 1]);
  return has_no_negative_cycle(dbm);
}

// Whether no path without a cycle can come near -DBM_LIMIT.
static bool is_shallow(const Dbm *dbm) {
  int32_t least[DBM_MAX_SIZE] = {0};
  for (uint32_t i = 0; i < dbm->size; i++)
    dbm->kernels->minimum(least, dbm->entries + (size_t)i * dbm->stride, dbm->stride);
  int64_t total = 0;
  for (uint32_t j = 0; j < dbm->size; j++)
    total += least[j];
  return total > -DBM_LIMIT / 2;
}

// In a shallow matrix the limit need be minded only at the end, as long as a negative cycle is
// caught before its last form is pivoted on.
bool dbm_close(Dbm *dbm) {
  count_work(dbm->size, dbm->size / DBM_LANES);
  bool shallow = is_shallow(dbm);
  for (uint32_t k = 0; k < dbm->size; k++) {
    if (dbm_at(dbm, k, k) < 0)
      return false;
    if (shallow)
      dbm->kernels->pivot(dbm->entries, dbm->size, dbm->stride, k);
    else
      pivot(dbm, k);
  }
  for (int32_t *entry = dbm->entries, *end = entry + dbm_length(dbm); entry < end; entry++)
    *entry = *entry > DBM_LIMIT ? DBM_NONE : *entry;
  return dbm_strengthen(dbm);
}

bool dbm_close_dimension(Dbm *dbm, uint32_t dimension) {
  uint32_t first = 2 * dimension;
  // First the paths that start at this dimension and do not pass through it again.
  for (uint32_t v = first; v < first + 2; v++)
    for (uint32_t k = 0; k < dbm->size; k++)
      if (k / 2 != dimension)
        relax(dbm, v, dbm_row(dbm, k), dbm_at(dbm, v, k));
  for (uint32_t v = first; v < first + 2; v++)
    for (uint32_t k = 0; k < dbm->size; k++)
      if (k / 2 != dimension)
        dbm_set(dbm, v, k, dbm_at(dbm, v, k));
  for (uint32_t v = first; v < first + 2; v++) {
    int32_t *row = dbm_row(dbm, v);
    for (uint32_t k = 0; k < dbm->size; k++)
      row[v ^ 1] = MIN(row[v ^ 1], sum(row[k], dbm_at(dbm, k, v ^ 1)));
  }
  pivot(dbm, first);
  pivot(dbm, first + 1);
  return dbm_strengthen(dbm);
}

bool dbm_add(Dbm *dbm, uint32_t i, uint32_t j, int32_t bound) {
  if (bound >= dbm_at(dbm, i, j))
    return true;
  // A new shortest path uses the edge i -> j, its twin, or both.
  int32_t after_edge[DBM_MAX_SIZE], after_twin[DBM_MAX_SIZE];
  memcpy(after_edge, dbm_row(dbm, j), dbm->stride * sizeof(int32_t));
  memcpy(after_twin, dbm_row(dbm, i ^ 1), dbm->stride * sizeof(int32_t));
  int32_t edge_to_twin = sum(after_edge[j ^ 1], bound), twin_to_edge = sum(after_twin[i], bound);
  for (uint32_t k = 0; k < dbm->size; k++) {
    int32_t edge = sum(dbm_at(dbm, k, i), bound), twin = sum(dbm_at(dbm, k, j ^ 1), bound);
    relax(dbm, k, after_edge, MIN(edge, sum(twin, twin_to_edge)));
    relax(dbm, k, after_twin, MIN(twin, sum(edge, edge_to_twin)));
  }
  return dbm_strengthen(dbm);
}
