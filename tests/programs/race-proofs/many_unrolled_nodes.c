// The list has more nodes than a pointer can name. Their links are only read, their counts are
// under a lock, and with RACY their marks are not.
// heddle: --engine modular --check race -- -DRACY=0
// heddle: --engine modular --check race -- -DRACY=1
// expect: race proved[-DRACY=0] fails[-DRACY=1]
#include <pthread.h>
#include <stdlib.h>

struct node {
  int count, mark;
  struct node *next;
} *list;
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

void *visit(void *unused) {
  for (struct node *node = list; node; node = node->next) {
    pthread_mutex_lock(&lock);
    node->count++;
    pthread_mutex_unlock(&lock);
#if RACY
    node->mark = 1;
#endif
  }
  return unused;
}

int main(void) {
  pthread_t a, b;
  for (int row = 0; row < 12; row++)
    for (int column = 0; column < 12; column++) {
      struct node *node = calloc(1, sizeof *node);
      node->next = list;
      list = node;
    }
  pthread_create(&a, 0, visit, 0);
  pthread_create(&b, 0, visit, 0);
  pthread_join(a, 0);
  pthread_join(b, 0);
}
