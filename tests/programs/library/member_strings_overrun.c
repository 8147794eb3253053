// A string that leaves its member array is a fault, even inside the struct. One that fills it is
// not.
// heddle: --engine explore --check fault
#include <stdlib.h>
#include <string.h>

struct record {
  char name[4];
  int count;
};

int main(void) {
  struct record *record = calloc(1, sizeof *record);
  strcpy(record->name, "123");
  strncpy(record->name, "123456", 4);
  if (rand() == 1)
    strcpy(record->name, "1234"); // fault
  else
    strncpy(record->name, "1", 6); // fault
}
