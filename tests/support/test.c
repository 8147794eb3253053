// Temporary files and comparisons of text, for tests.
#include "support/test.h"

#include "base/text.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

char *test_write_file(const char *ending, const void *bytes, size_t size) {
  const char *folder = getenv("TMPDIR");
  Text path = {0};
  text_printf(&path, "%s/heddle-test-XXXXXX%s", folder ? folder : "/tmp", ending);
  int file = mkstemps(path.bytes, (int)strlen(ending));
  assert_true(file >= 0);
  assert_int_equal(write(file, bytes, size), size);
  close(file);
  return path.bytes;
}

void test_remove_file(char *path) {
  unlink(path);
  free(path);
}

void test_assert_contains(const char *text, const char *part) {
  if (!text || !strstr(text, part))
    fail_msg("\"%s\" is not in:\n%s", part, text ? text : "");
}
