// Growable typed arrays on the heap.
//
// A zeroed vector is empty. Growing one moves its items, and the macros evaluate their vector
// argument more than once.
#ifndef HEDDLE_BASE_VEC_H
#define HEDDLE_BASE_VEC_H

#include "base/alloc.h"

#include <stdint.h>
#include <stdlib.h>

#define VEC(Type)                                                                                  \
  struct {                                                                                         \
    Type *items;                                                                                   \
    uint32_t count, capacity;                                                                      \
  }

typedef VEC(uint32_t) IdVec;

// The id that names nothing, for every kind of id.
#define NO_ID UINT32_MAX

// Helpers of the macros below.
void *vec_grow(void *items, uint32_t *capacity, size_t needed, size_t size)
    __attribute__((returns_nonnull));
void *vec_resize(void *items, uint32_t *count, uint32_t *capacity, size_t wanted, size_t size);

#define VEC_RESERVE(vec, needed)                                                                   \
  ((void)((size_t)(needed) > (vec).capacity &&                                                     \
          ((vec).items = vec_grow((vec).items, &(vec).capacity, (needed), sizeof *(vec).items))))
// Appends a value, which is computed before the vector grows.
#define VEC_PUSH(vec, ...)                                                                         \
  do {                                                                                             \
    __typeof__(*(vec).items) pushed_ = (__VA_ARGS__);                                              \
    VEC_RESERVE(vec, (size_t)(vec).count + 1);                                                     \
    (vec).items[(vec).count++] = pushed_;                                                          \
  } while (0)
// Sets the count; new items are zeroed.
#define VEC_RESIZE(vec, wanted)                                                                    \
  ((vec).items =                                                                                   \
       vec_resize((vec).items, &(vec).count, &(vec).capacity, (wanted), sizeof *(vec).items))
// Gives `to` items of its own, equal to those of `from`. What it had is not freed.
#define VEC_COPY(to, from)                                                                         \
  ((to).items = alloc_copy((from).items, (from).count, sizeof *(from).items),                      \
   (to).count = (to).capacity = (from).count)
#define VEC_POP(vec) ((vec).items[--(vec).count])
#define VEC_LAST(vec) ((vec).items[(vec).count - 1])
#define VEC_FREE(vec) (free((vec).items), (vec).items = NULL, (vec).count = (vec).capacity = 0)
// Points `item` at each item in turn. The vector must not grow meanwhile.
#define VEC_EACH(item, vec)                                                                        \
  for (__typeof__((vec).items + 0) item = (vec).items; item && item < (vec).items + (vec).count;   \
       item++)

#endif
