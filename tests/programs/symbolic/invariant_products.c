// Threads share a number of jobs in any way, and each job adds the same unknown amount.
// heddle: --engine explore --domain polyhedra --check assert
#include <assert.h>
#include <pthread.h>

int __VERIFIER_nondet_int(void);
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int jobs, left, price, bill;

void *work(void *unused) {
  for (;;) {
    pthread_mutex_lock(&lock);
    int have = left > 0;
    if (have) {
      left--;
      bill += price;
    }
    pthread_mutex_unlock(&lock);
    if (!have)
      return unused;
  }
}

int main(void) {
  pthread_t a, b;
  left = jobs = __VERIFIER_nondet_int();
  price = __VERIFIER_nondet_int();
  pthread_create(&a, 0, work, 0);
  pthread_create(&b, 0, work, 0);
  pthread_join(a, 0);
  pthread_join(b, 0);
  if (jobs >= 0)
    assert(bill == jobs * price); // proved
  if (jobs > 0 && price < 0)
    assert(bill < 0); // proved
  if (__VERIFIER_nondet_int())
    assert(bill == jobs * price); // fails
  if (jobs > 0)
    assert(bill >= price); // fails
}
