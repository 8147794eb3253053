// Allocation, blocks of bytes, and the atomic operations that Clang leaves to a library.
#include "primitives.h"

static bool allocation_fails(void) {
  if (!__heddle_uses("failing allocation") || !__heddle_range(INPUT, 0, 1))
    return false;
  __heddle_fail(ENOMEM);
  return true;
}

void *malloc(size_t size) { return allocation_fails() ? NULL : __heddle_allocate(size); }
// What a function described as `new` returns.
void *__heddle_new_block(size_t size) {
  void *block = malloc(size);
  if (block)
    __heddle_clobber(GUESS, block, size);
  return block;
}

void free(void *block) { __heddle_free(block); }

void *aligned_alloc(size_t alignment, size_t size) {
  return allocation_fails() ? NULL : __heddle_allocate_aligned(size, alignment);
}

void *memalign(size_t alignment, size_t size) { return aligned_alloc(alignment, size); }
void *valloc(size_t size) { return aligned_alloc(4096, size); }

int posix_memalign(void **block, size_t alignment, size_t size) {
  if (alignment < sizeof(void *) || alignment & (alignment - 1))
    return EINVAL;
  if (allocation_fails())
    return ENOMEM;
  *block = __heddle_allocate_aligned(size, alignment);
  return 0;
}

// A request that does not fit in size_t cannot succeed, so like any failure it is assumed away.
static bool fits(size_t count, size_t size) {
  bool small = !size || count <= SIZE_MAX / size;
  if (!__heddle_uses("failing allocation"))
    __heddle_assume(small);
  return small || !__heddle_uses("failing allocation");
}

void *calloc(size_t count, size_t size) {
  return !fits(count, size) || allocation_fails() ? NULL : __heddle_allocate_zeroed(count * size);
}

// The block always moves, which is the case that a correct program must allow for.
void *realloc(void *block, size_t size) {
  if (!size && block) {
    __heddle_free(block);
    return NULL;
  }
  if (allocation_fails())
    return NULL;
  void *moved = __heddle_allocate(size);
  if (block) {
    size_t old_size = __heddle_size(block);
    __heddle_copy(moved, block, old_size < size ? old_size : size);
    __heddle_free(block);
  }
  return moved;
}

void *reallocarray(void *block, size_t count, size_t size) {
  return fits(count, size) ? realloc(block, count * size) : NULL;
}

void *memmove(void *to, const void *from, size_t size) {
  __heddle_copy(to, from, size);
  return to;
}

void *memset(void *to, int byte, size_t size) {
  __heddle_fill(to, (unsigned char)byte, size);
  return to;
}

void *memcpy(void *to, const void *from, size_t size) { return memmove(to, from, size); }
void *__memcpy_chk(void *to, const void *from, size_t size) { return memmove(to, from, size); }
void *__memmove_chk(void *to, const void *from, size_t size) { return memmove(to, from, size); }
void *__memset_chk(void *to, int byte, size_t size) { return memset(to, byte, size); }
void bcopy(const void *from, void *to, size_t size) { memmove(to, from, size); }
void bzero(void *to, size_t size) { memset(to, 0, size); }
void explicit_bzero(void *to, size_t size) { memset(to, 0, size); }

// All the bytes may be read, also those after the first difference.
int memcmp(const unsigned char *a, const unsigned char *b, size_t size) {
  for (size_t i = 0; i < size; i++) {
    int difference = a[i] - b[i];
    if (!difference)
      continue;
    while (++i < size) {
      int ignored = a[i] ^ b[i];
      (void)ignored;
    }
    return difference;
  }
  return 0;
}

int bcmp(const unsigned char *a, const unsigned char *b, size_t size) { return memcmp(a, b, size); }

const void *memchr(const unsigned char *bytes, int byte, size_t size) {
  for (size_t i = 0; i < size; i++)
    if (bytes[i] == (unsigned char)byte)
      return bytes + i;
  return NULL;
}

// Clang reserves these four names, so they are given through the assembler.
void wide_load(size_t size, const void *object, void *value) __asm__("__atomic_load");
void wide_store(size_t size, void *object, const void *value) __asm__("__atomic_store");
void wide_exchange(size_t size, void *object, const void *value,
                   void *old) __asm__("__atomic_exchange");
bool wide_swap(size_t size, void *object, void *expected,
               const void *value) __asm__("__atomic_compare_exchange");

void wide_load(size_t size, const void *object, void *value) { wide_store(size, value, object); }

void wide_store(size_t size, void *object, const void *value) {
  __heddle_atomic_begin();
  __heddle_copy(object, value, size);
  __heddle_atomic_end();
}

void wide_exchange(size_t size, void *object, const void *value, void *old) {
  unsigned char *bytes = object, *old_bytes = old;
  const unsigned char *new_bytes = value;
  __heddle_atomic_begin();
  if (old != value) {
    __heddle_copy(old, object, size);
    __heddle_copy(object, value, size);
  } else {
    for (size_t i = 0; i < size; i++) {
      unsigned char byte = bytes[i];
      bytes[i] = new_bytes[i];
      old_bytes[i] = byte;
    }
  }
  __heddle_atomic_end();
}

bool wide_swap(size_t size, void *object, void *expected, const void *value) {
  __heddle_atomic_begin();
  bool equal = !memcmp(object, expected, size);
  if (equal)
    __heddle_copy(object, value, size);
  else
    __heddle_copy(expected, object, size);
  __heddle_atomic_end();
  return equal;
}
