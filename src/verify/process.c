// Forks, frames messages on a pipe, and controls the child with signals.
#include "verify/process.h"

#include "base/budget.h"
#include "base/host.h"
#include "base/vec.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#endif

// So that one talkative child cannot keep the parent from its other duties.
enum { READS_AT_ONCE = 64 };

typedef struct Header {
  uint64_t kind, size;
} Header;

static void end_group(int signal_number) {
  (void)signal_number;
  kill(0, SIGKILL);
}

// Sheds the parent's signal handling, and arranges to die with it.
static void become_child(pid_t parent, bool own_group) {
  static const int RESET[] = {
      SIGINT,  SIGTERM, SIGHUP, SIGPIPE, SIGCHLD, SIGABRT,
#ifndef __SANITIZE_ADDRESS__ // its handlers print where it happened
      SIGSEGV, SIGBUS,  SIGFPE, SIGILL,
#endif
  };
  for (size_t i = 0; i < COUNT_OF(RESET); i++)
    signal(RESET[i], SIG_DFL);
  if (own_group) {
    if (setpgid(0, 0))
      _exit(EXIT_FAILURE);
    signal(SIGHUP, end_group);
    signal(SIGPIPE, end_group);
    signal(SIGTTOU, SIG_IGN);
  }
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, NULL);
  prctl(PR_SET_PDEATHSIG, own_group ? SIGHUP : SIGKILL);
  if (getppid() != parent)
    _exit(EXIT_FAILURE);
  // Standard output belongs to the report, whatever a library prints.
  dup2(STDERR_FILENO, STDOUT_FILENO);
}

static _Noreturn void run_child(ProcessBody *body, void *context, Parent parent) {
  body(context, &parent);
#ifdef __SANITIZE_ADDRESS__
  __lsan_do_leak_check();
#endif
  _exit(EXIT_SUCCESS);
}

bool process_start(Process *process, ProcessBody *body, void *context, bool own_group) {
  int ends[2];
  if (pipe2(ends, O_CLOEXEC))
    return false;
  ends[0] = host_spare_standard_streams(ends[0]);
  ends[1] = host_spare_standard_streams(ends[1]);
  atomic_bool *stop =
      mmap(NULL, sizeof *stop, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  fflush(NULL);
  pid_t parent = getpid(), id = stop == MAP_FAILED ? -1 : fork();
  if (id == 0) {
    close(ends[0]);
    become_child(parent, own_group);
    run_child(body, context, (Parent){ends[1], stop});
  }
  int cause = errno;
  close(ends[1]);
  if (id < 0) {
    close(ends[0]);
    if (stop != MAP_FAILED)
      munmap(stop, sizeof *stop);
    errno = cause;
    return false;
  }
  if (own_group)
    setpgid(id, id); // in both processes, since either may run first
  fcntl(ends[0], F_SETFL, O_NONBLOCK);
  *process = (Process){.id = id, .pipe = ends[0], .leads_group = own_group, .stop = stop};
  return true;
}

void process_send(const Parent *parent, uint32_t kind, const void *bytes, size_t size) {
  Text frame = {0};
  text_append(&frame, &(Header){kind, size}, sizeof(Header));
  text_append(&frame, bytes, size);
  for (size_t sent = 0; sent < frame.length;) {
    ssize_t written = write(parent->pipe, frame.bytes + sent, frame.length - sent);
    if (written < 0 && errno != EINTR)
      break;
    sent += (size_t)MAX(written, 0);
  }
  text_free(&frame);
}

void process_wait(Process *const *processes, size_t count, double seconds) {
  struct pollfd *pipes = ALLOC(struct pollfd, count);
  for (size_t i = 0; i < count; i++)
    pipes[i] = (struct pollfd){.fd = processes[i]->pipe, .events = POLLIN};
  poll(pipes, count, seconds > 0 ? (int)(seconds * 1000 + 0.999) : 0);
  free(pipes);
}

bool process_receive(Process *process) {
  Text *inbox = &process->inbox;
  if (process->taken) {
    inbox->length -= process->taken;
    memmove(inbox->bytes, inbox->bytes + process->taken, inbox->length);
    process->taken = 0;
  }
  char chunk[1 << 15];
  for (int reads = 0; reads < READS_AT_ONCE; reads++) {
    ssize_t got = read(process->pipe, chunk, sizeof chunk);
    if (got <= 0)
      return got < 0 && (errno == EAGAIN || errno == EINTR);
    text_append(inbox, chunk, (size_t)got);
  }
  return true;
}

bool process_next(Process *process, Message *message) {
  size_t left = process->inbox.length - process->taken;
  Header header;
  if (left < sizeof header)
    return false;
  const char *next = process->inbox.bytes + process->taken;
  memcpy(&header, next, sizeof header);
  if (left - sizeof header < header.size)
    return false;
  *message = (Message){(uint32_t)header.kind, next + sizeof header, header.size};
  process->taken += sizeof header + header.size;
  return true;
}

void process_pause(const Process *process) { kill(process->id, SIGSTOP); }

void process_resume(const Process *process) { kill(process->id, SIGCONT); }

void process_ask_to_stop(const Process *process) {
  atomic_store(process->stop, true);
  process_resume(process);
}

double process_seconds(const Process *process) {
  clockid_t clock;
  struct timespec used;
  if (clock_getcpuclockid(process->id, &clock) || clock_gettime(clock, &used))
    return 0;
  return (double)used.tv_sec + (double)used.tv_nsec * 1e-9;
}

// Appends the children of a process's first thread. False if the kernel does not list them.
static bool add_children(uint32_t id, IdVec *family) {
  char path[64], word[16];
  snprintf(path, sizeof path, "/proc/%u/task/%u/children", id, id);
  FILE *file = fopen(path, "re");
  if (!file)
    return false;
  while (fscanf(file, "%15s", word) == 1)
    VEC_PUSH(*family, (uint32_t)strtoul(word, NULL, 10));
  fclose(file);
  return true;
}

// Much slower, since it asks every process.
static void add_group(pid_t leader, IdVec *family) {
  DIR *all = opendir("/proc");
  if (!all)
    return;
  for (const struct dirent *entry; (entry = readdir(all));) {
    pid_t id = (pid_t)strtol(entry->d_name, NULL, 10);
    if (id > 0 && id != leader && getpgid(id) == leader)
      VEC_PUSH(*family, (uint32_t)id);
  }
  closedir(all);
}

static bool runs_this_program(uint32_t id) {
  char path[64];
  struct stat ours, theirs;
  snprintf(path, sizeof path, "/proc/%u/exe", id);
  return !stat("/proc/self/exe", &ours) && !stat(path, &theirs) && ours.st_dev == theirs.st_dev &&
         ours.st_ino == theirs.st_ino;
}

size_t process_resident_bytes(const Process *process) {
  size_t total = budget_resident_bytes(process->id);
  if (!process->leads_group)
    return total;
  IdVec family = {0};
  if (!add_children((uint32_t)process->id, &family))
    add_group(process->id, &family);
  for (uint32_t i = 0; i < family.count; i++) {
    uint32_t id = family.items[i];
    total += runs_this_program(id) ? 0 : budget_resident_bytes((int)id);
    add_children(id, &family);
  }
  VEC_FREE(family);
  return total;
}

const char *process_end(Process *process) {
  // A child that is already on its way out keeps the status that it had.
  kill(process->leads_group ? -process->id : process->id, SIGKILL);
  int status = 0;
  while (waitpid(process->id, &status, 0) < 0 && errno == EINTR)
    continue;
  close(process->pipe);
  munmap(process->stop, sizeof *process->stop);
  text_free(&process->inbox);
  *process = (Process){0};
  if (WIFSIGNALED(status))
    return strsignal(WTERMSIG(status));
  return WEXITSTATUS(status) ? "exit with an error" : NULL;
}
