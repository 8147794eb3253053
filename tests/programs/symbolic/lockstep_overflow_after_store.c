// A store is seen by others, although its thread would overflow in what it does next.
// heddle: --engine explore --domain polyhedra --check assert
#include <assert.h>
#include <limits.h>
#include <pthread.h>

int __VERIFIER_nondet_int(void);
int started, amount, chosen, slots[1000], seen;

void *work(void *unused) {
  int next = amount, slot = chosen;
  started = 1;
  slots[slot] = next + 1;
  seen = slots[slot];
  return unused;
}

int main(void) {
  pthread_t worker;
  amount = __VERIFIER_nondet_int();
  chosen = __VERIFIER_nondet_int();
  if (chosen < 0 || chosen > 999 || amount != INT_MAX)
    return 0;
  __atomic_fetch_add(&slots[chosen], 1, __ATOMIC_SEQ_CST);
  pthread_create(&worker, 0, work, 0);
  assert(!started); // fails
  pthread_join(worker, 0);
  assert(seen != 7);
}
