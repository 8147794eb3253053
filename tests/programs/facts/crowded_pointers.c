// The analysis of pointers ends, and loses no store, when sets of targets overflow one after
// another.
// heddle: --engine modular --check assert
#include <assert.h>
#include <stdlib.h>

int __VERIFIER_nondet_int(void);

#define TEN(n)                                                                                     \
  NEW(n##0)                                                                                        \
  NEW(n##1) NEW(n##2) NEW(n##3) NEW(n##4) NEW(n##5) NEW(n##6) NEW(n##7) NEW(n##8) NEW(n##9)
#define NEW(n) add(malloc(sizeof(struct node)));
struct node {
  struct node *next;
  int value;
} *head, first, apart;

static void add(struct node *node) {
  if (__VERIFIER_nondet_int()) {
    node->next = head;
    head = node;
  }
}

int main(void) {
  add(&first);
  TEN(1)
  TEN(2) TEN(3) TEN(4) TEN(5) TEN(6) TEN(7) TEN(8) TEN(9) TEN(10) TEN(11)
      TEN(12) for (struct node *node = head; node; node = node->next) node->value = 1;
  assert(apart.value == 0); // proved
  assert(first.value == 0); // fails
}
