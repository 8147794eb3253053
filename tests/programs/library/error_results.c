// Results that are easy to take for granted.
// heddle: --check assert
#include <assert.h>
#include <ctype.h>
#include <errno.h>
#include <pthread.h>
#include <stdlib.h>

int main(void) {
  pthread_attr_t attributes;
  void *block;
  pthread_attr_init(&attributes);
  assert(!pthread_attr_setstacksize(&attributes, 1 << 20));                     // proved
  assert(pthread_attr_setstacksize(&attributes, 4096) == EINVAL);               // proved
  assert(pthread_attr_setscope(&attributes, PTHREAD_SCOPE_PROCESS) == ENOTSUP); // proved
  assert(posix_memalign(&block, 24, 8) == EINVAL);                              // proved
  assert((isalpha)('a') && !(isalpha)('1'));                                    // proved
  char is_letter = (char)(isalpha)('a');
  assert(is_letter); // violated
}
