// A copy may read all the members in a word before it writes the first.
// heddle: --engine modular --check assert
// heddle: --engine relational --check assert
// heddle: --engine explore --check assert
#include <assert.h>
#include <pthread.h>
#include <string.h>

struct {
  int first, second, rest;
} from = {1}, to;
int seen;

static void *observer(void *arg) {
  from.second = 1;
  seen = to.first;
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, observer, 0);
  memcpy(&to, &from, 2 * sizeof(int));
  pthread_join(thread, 0);
  assert(seen || to.second); // fails[modular,relational] violated[explore]
}
