// Each thread finds the largest element of its part of an array.
// heddle: --engine explore --domain polyhedra --check assert
#include <assert.h>
#include <pthread.h>
#include <stdlib.h>

int __VERIFIER_nondet_int(void);
int *data, size, middle, left, right;

void *first_half(void *unused) {
  for (int i = 0; i < middle; i++)
    if (data[i] > left)
      left = data[i];
  return unused;
}

void *second_half(void *unused) {
  for (int i = middle; i < size; i++)
    if (data[i] > right)
      right = data[i];
  return unused;
}

int main(void) {
  pthread_t a, b;
  size = __VERIFIER_nondet_int();
  middle = __VERIFIER_nondet_int();
  int any = __VERIFIER_nondet_int();
  if (size > 100000000 || middle < 0 || middle > size || any < 0 || any >= size)
    return 0;
  data = malloc(size * sizeof *data);
  for (int i = 0; i < size; i++)
    data[i] = __VERIFIER_nondet_int();
  pthread_create(&a, 0, first_half, 0);
  pthread_create(&b, 0, second_half, 0);
  pthread_join(a, 0);
  pthread_join(b, 0);
  assert(data[any] <= left || data[any] <= right); // proved
  assert(data[any] <= left);                       // fails
}
