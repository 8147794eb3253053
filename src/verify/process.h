// A function running in a forked process, and the pipe on which it sends messages to its parent.
//
// The child starts with a copy of the parent's memory, so it needs no input. Whatever happens to it
// (a crash, a call that never returns) leaves the parent intact, and it never outlives the parent.
#ifndef HEDDLE_VERIFY_PROCESS_H
#define HEDDLE_VERIFY_PROCESS_H

#include "base/text.h"

#include <stdatomic.h>
#include <stdint.h>
#include <sys/types.h>

// The child's end.
typedef struct Parent {
  int pipe;
  const atomic_bool *stop; // set by process_ask_to_stop; fits Budget.cancel
} Parent;

typedef struct Message {
  uint32_t kind;
  const char *bytes; // valid until the next process_receive
  size_t size;
} Message;

// The parent's end. Not running when zeroed.
typedef struct Process {
  pid_t id;
  int pipe;
  bool leads_group;
  atomic_bool *stop; // in memory that both share
  Text inbox;
  size_t taken; // bytes of the inbox that were handed out
} Process;

typedef void ProcessBody(void *context, const Parent *parent);

// Runs `body` in a child. With `own_group` it leads a process group, so that the terminal's Ctrl-C
// does not reach it and all its descendants end with it. False, with errno set, if it cannot start.
bool process_start(Process *process, ProcessBody *body, void *context, bool own_group);
void process_send(const Parent *parent, uint32_t kind, const void *bytes, size_t size);

// Sleeps until one of the processes has sent something or ended, a signal comes, or time is up.
void process_wait(Process *const *processes, size_t count, double seconds);
// Reads what has arrived, without waiting. False once the child has ended and all has been read.
bool process_receive(Process *process);
// Takes the next whole message that was received.
bool process_next(Process *process, Message *message);

void process_pause(const Process *process);
void process_resume(const Process *process);
// Sets the child's stop flag and lets it run.
void process_ask_to_stop(const Process *process);
// The processor time that it has used.
double process_seconds(const Process *process);
// Resident bytes of the child. If it leads a group, the other programs that it runs count too, such
// as Clang, but not its forks: it has to look after those itself.
size_t process_resident_bytes(const Process *process);

// Kills the child if it still runs and releases everything. Returns NULL if it had returned from
// its body, else how it ended, such as "Segmentation fault".
const char *process_end(Process *process);

#endif
