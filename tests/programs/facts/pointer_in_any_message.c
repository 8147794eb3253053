// A pointer that leaves the program comes back, however the message is cut up or spelled.
// heddle: --engine modular --check assert,race -- -DWAY=0
// heddle: --engine modular --check assert,race -- -DWAY=1
// heddle: --engine modular --check assert,race -- -DWAY=2
// heddle: --engine modular --check assert,race -- -DWAY=3
// heddle: --engine modular --check assert,race -- -DWAY=4
// heddle: --engine modular --check assert,race -- -DWAY=5
// heddle: --engine modular --check assert,race -- -DWAY=6
// heddle: --engine modular --check assert,race -- -DWAY=7
#include <assert.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <unistd.h>

void put(int *), send_all(int, void *);
int *get(void);

int idle, channel;
char text[32];

static void send_job(int *job) {
  struct epoll_event event = {.data.ptr = job};
  switch (WAY) {
  case 0: write(channel, &job, (size_t)rand()); break;
  case 1:
    for (size_t i = 0; i < sizeof job; i++)
      write(channel, (char *)&job + i, 1);
    break;
  case 2: epoll_ctl(channel, EPOLL_CTL_ADD, 0, &event); break;
  case 3: sprintf(text, "%p", (void *)job); break;
  case 4:
  case 5: sprintf(text, "%lx", (unsigned long)job); break;
  case 6: put(job); break;
  default: send_all(channel, &job);
  }
}

static int *receive_job(void) {
  int *job = &idle;
  struct epoll_event event = {.data.ptr = job};
  unsigned long number;
  switch (WAY) {
  case 0: read(channel, &job, (size_t)rand()); return job;
  case 2: epoll_wait(channel, &event, 1, -1); return event.data.ptr;
  case 3: sscanf(text, "%p", (void **)&job); return job;
  case 4: return sscanf(text, "%lx", &number) == 1 ? (int *)number : job;
  case 5: return *text ? (int *)strtoul(text, 0, 16) : job;
  case 6: return get();
  default: read(channel, &job, sizeof job); return job;
  }
}

static void *worker(void *unused) {
  *receive_job() = 1; // race
  return unused;
}

int main(void) {
  int *job = calloc(1, sizeof *job);
  send_job(job);
  pthread_t thread;
  pthread_create(&thread, 0, worker, 0);
  int early = *job; // race
  pthread_join(thread, 0);
  assert(early == 0); // fails
}
