// setjmp and longjmp. A jump is noted in two variables of the thread, and then each function
// returns at once until the one that called setjmp sees that it is meant (see lower/jumps.c).
#include "primitives.h"

static _Thread_local const volatile char *volatile jump_target;
static _Thread_local volatile int jump_value; // 0 unless a jump is under way

// The buffer holds the address of a variable, which names this place in this call of the function.
int setjmp(const volatile char **buffer) {
  if (!__heddle_uses("jumps"))
    return 0;
  volatile char place = 0;
  *buffer = &place;
  if (!__heddle_catch())
    return 0;
  if (jump_target != &place)
    __heddle_pass_on();
  int value = jump_value;
  jump_value = 0;
  return value;
}

_Noreturn void longjmp(const volatile char *const *buffer, int value) {
  if (__heddle_in_signal_handler())
    __heddle_unsupported("longjmp in a signal handler");
  const volatile char *target = *buffer;
  (void)*target; // a fault if its function has returned
  jump_target = target;
  jump_value = value ? value : 1;
  __heddle_unwind();
}

// The front end calls this after each call that a jump may come out of.
void __heddle_after_call(void) {
  if (jump_value)
    __heddle_unwind();
}

// Signal masks have no effect here, so the variants are all alike.
int _setjmp(const volatile char **buffer) { return setjmp(buffer); }
int sigsetjmp(const volatile char **buffer) { return setjmp(buffer); }
int __sigsetjmp(const volatile char **buffer) { return setjmp(buffer); }
_Noreturn void _longjmp(const volatile char *const *buffer, int value) { longjmp(buffer, value); }
_Noreturn void siglongjmp(const volatile char *const *buffer, int value) { longjmp(buffer, value); }
_Noreturn void __longjmp_chk(const volatile char *const *buffer, int value) {
  longjmp(buffer, value);
}
