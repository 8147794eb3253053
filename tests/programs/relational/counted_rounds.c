// Loops over global counters are not unrolled, so their rounds are counted. A loop that runs for
// longer than its test suggests is still covered.
// heddle: --engine relational --check assert --control all --domain octagon
#include <assert.h>
#include <pthread.h>

int p, q, r, longer;
_Atomic int x;

void *twice(void *unused) {
  for (p = 0; p < 5; p++)
    x += 2;
  return unused;
}

void *thrice(void *unused) {
  for (q = 0; q < 4; q++)
    x += 3;
  return unused;
}

int main(void) {
  pthread_t a, b;
  pthread_create(&a, 0, twice, 0);
  pthread_create(&b, 0, thrice, 0);
  pthread_join(a, 0);
  pthread_join(b, 0);
  assert(x == 22); // proved
  for (r = -50; r < 3; r++)
    longer += 2;
  assert(longer < 100); // fails
}
