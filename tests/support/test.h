// What every unit test includes: cmocka, and files to test on.
#ifndef HEDDLE_TESTS_SUPPORT_TEST_H
#define HEDDLE_TESTS_SUPPORT_TEST_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

// How many of a seeded test's rounds to run. Under the sanitizers, which make Z3 and PPL some
// twenty times slower, the first few are enough to find misuse of memory.
#ifdef __SANITIZE_ADDRESS__
#define TEST_ROUNDS(count) (((count) + 9) / 10)
#else
#define TEST_ROUNDS(count) (count)
#endif

// Writes a temporary file whose name has this ending. Give the path to test_remove_file.
char *test_write_file(const char *ending, const void *bytes, size_t size);
void test_remove_file(char *path);
// Fails the test unless `text`, which may be NULL, has `part` in it.
void test_assert_contains(const char *text, const char *part);

#endif
