// A sum is no product if what is added changes meanwhile, or if updates can be lost.
// heddle: --engine explore --domain polyhedra --check assert
#include <assert.h>
#include <pthread.h>

int __VERIFIER_nondet_int(void);
int rounds, price, step, bill, racy;

void *buy(void *unused) {
  for (int i = 0; i < rounds; i++) {
    bill += price;
    racy += step;
  }
  return unused;
}

void *meddle(void *unused) {
  price++;
  price--;
  racy += step;
  racy -= step;
  return unused;
}

int main(void) {
  pthread_t a, b;
  rounds = __VERIFIER_nondet_int();
  price = __VERIFIER_nondet_int();
  step = __VERIFIER_nondet_int();
  if (rounds < 0)
    return 0;
  pthread_create(&a, 0, buy, 0);
  pthread_create(&b, 0, meddle, 0);
  pthread_join(a, 0);
  pthread_join(b, 0);
  if (__VERIFIER_nondet_int())
    assert(bill == rounds * price); // fails
  assert(racy == rounds * step);    // fails
}
