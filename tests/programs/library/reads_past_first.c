// memcmp may read past the first difference, and %ls reads past the first character.
// heddle: --check race --engine explore --keep-going
// heddle: --check race --engine modular
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <wchar.h>

char left[4] = "abc", right[4] = "xbc";
wchar_t text[4] = L"abc", cut[4] = L"abc";

void *edit(void *unused) {
  left[2] = 'd'; // race
  text[2] = 'd'; // race
  cut[1] = 'd';  // race
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, edit, 0);
  int order = memcmp(left, right, 3); // race
  printf("%ls", text);                // race
  printf("%.2ls", cut);               // race
  pthread_join(thread, 0);
  return order;
}
