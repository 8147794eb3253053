// A jump returns to the call of the function whose setjmp filled the buffer, and to no other.
// heddle: --check assert --engine explore
// heddle: --check assert --engine explore --data-model ILP32 -- -O2
// heddle: --check assert --engine modular
#include <assert.h>
#include <setjmp.h>
#include <stdlib.h>

int __VERIFIER_nondet_int(void);

jmp_buf outer, *innermost;
int passed;

static int compare(const void *a, const void *b) { longjmp(*innermost, 0); }

static int descend(int depth) {
  jmp_buf here;
  if (depth == 1)
    innermost = &here;
  if (setjmp(depth == 1 ? here : outer))
    return depth;
  int pair[] = {2, 1};
  if (!depth)
    qsort(pair, 2, sizeof *pair, compare);
  return 10 + descend(depth - 1);
}

static void fail(int code) {
  if (code)
    longjmp(outer, code);
  passed = 1;
}

int main(void) {
  assert(descend(2) == 11); // proved[explore] unknown[modular]
  volatile int rounds = 0;
  int code = __VERIFIER_nondet_int(), lengths[1 + (code & 1)];
  lengths[0] = 5;
  switch (setjmp(outer)) {
  case 0:
    rounds++;
    fail(code);
    assert(passed && !code); // proved[explore] unknown[modular]
    return 0;
  case 7:
    assert(rounds == 1 && !passed && lengths[0] == 5); // proved[explore] unknown[modular]
    assert(code != 7); // violated[explore] fails[modular]
  }
}
