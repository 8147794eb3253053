// The load's only rival is blocked, so the thread that it waits for must get its turn first.
// heddle: --engine explore --no-hunt --check assert
#include <assert.h>
#include <pthread.h>

int stage;

void *look(void *arg) {
  assert(stage == 0); // violated
  return 0;
}

void *idle(void *arg) { return 0; }

int main(void) {
  pthread_t looker, idler;
  pthread_create(&looker, 0, look, 0);
  pthread_create(&idler, 0, idle, 0);
  pthread_join(idler, 0);
  stage = 1;
}
