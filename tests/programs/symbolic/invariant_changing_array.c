// Two sums over an array differ if it is written between them, and so may its elements' bounds.
// heddle: --engine explore --domain polyhedra --check assert
#include <assert.h>
#include <pthread.h>
#include <stdlib.h>

int __VERIFIER_nondet_int(void);
int *data, size, total, most;

void *add(void *unused) {
  for (int i = 0; i < size; i++) {
    int value = data[i];
    total += value;
    if (value > most)
      most = value;
  }
  return unused;
}

void *spoil(void *unused) {
  data[size - 1]++;
  return unused;
}

int main(void) {
  pthread_t a, b;
  size = __VERIFIER_nondet_int();
  int any = __VERIFIER_nondet_int();
  if (size < 1 || size > 100000000 || any < 0 || any >= size)
    return 0;
  data = calloc(size, sizeof *data);
  pthread_create(&a, 0, add, 0);
  pthread_create(&b, 0, spoil, 0);
  pthread_join(a, 0);
  pthread_join(b, 0);
  if (__VERIFIER_nondet_int())
    assert(data[any] <= most); // fails
  int check = 0;
  for (int i = 0; i < size; i++)
    check += data[i];
  assert(total == check); // fails
}
