/* The system's assert, changed so that Clang keeps every assertion. It leaves out code that it can
   see is dead, such as the body of `if (0)`, unless that code contains a label. */
#include_next <assert.h>

#undef assert
#ifdef NDEBUG
void __heddle_skip_assertion(void) __attribute__((__nothrow__));
#define assert(...) __heddle_skip_assertion()
#else
#define assert(...)                                                                                \
  __extension__({                                                                                  \
    __label__ __heddle_failure;                                                                    \
    if (__VA_ARGS__) {                                                                             \
    } else {                                                                                       \
    __heddle_failure:                                                                              \
      __assert_fail(#__VA_ARGS__, __FILE__, __LINE__, "");                                         \
    }                                                                                              \
  })
#endif
