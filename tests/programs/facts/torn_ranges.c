// A copy or a fill may tear a value that is wider than a pointer, or not aligned at either end.
// heddle: --engine modular --check assert --data-model ILP32
// heddle: --engine relational --check assert --data-model ILP32
// heddle: --engine explore --check assert --data-model ILP32
#include <assert.h>
#include <pthread.h>
#include <string.h>

struct {
  long long wide;
  int whole, rest[2];
} filled, copied, ones = {-1, -1}, changing, snapshot;
struct __attribute__((packed)) {
  char tag;
  int odd;
  char rest[4];
} packed = {0, -1};
int aligned[2];

static void *writer(void *arg) {
  memset(&filled, -1, 12);
  memcpy(&copied, &ones, 12);
  memcpy(aligned, (char *)&packed + 1, 5);
  changing.wide = -1;
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, writer, 0);
  long long wide = filled.wide;
  assert(wide >= -1 && wide <= 0); // fails[modular,relational] violated[explore]
  wide = copied.wide;
  assert(wide >= -1 && wide <= 0); // fails[modular,relational] violated[explore]
  int narrow = aligned[0];
  assert(narrow >= -1 && narrow <= 0); // fails[modular,relational] violated[explore]
  memcpy(&snapshot, &changing, 12);
  assert(snapshot.wide >= -1 && snapshot.wide <= 0); // fails[modular,relational] violated[explore]
  narrow = copied.whole;
  assert(narrow >= -1 && narrow <= 0); // proved
  pthread_join(thread, 0);
  assert(filled.wide == -1 && copied.wide == -1); // proved
}
