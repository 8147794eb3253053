// A counterexample may not choose what the C library computes, nor rest on the limits of a model.
// heddle: --engine explore --check assert
#include <assert.h>
#include <error.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <time.h>
#include <wchar.h>

int read_sensor(void);

int main(void) {
  struct timespec now;
  pthread_key_t key;
  int way = rand();
  if (way == 9)
    error(1, 0, "no such way");
  assert(way != 9); // proved
  if (way == 0)
    assert(wcslen(L"ab") == 2); // unknown
  if (way == 1)
    assert(timespec_get(&now, TIME_UTC) == TIME_UTC); // unknown
  if (way == 2)
    assert(!__atomic_is_lock_free(24, 0)); // unknown
  for (int i = 0; way == 3 && i < 200; i++) {
    assert(!pthread_key_create(&key, 0)); // unknown
    pthread_key_delete(key);
  }
  if (way == 4)
    assert(read_sensor()); // violated
}
