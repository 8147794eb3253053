// A growing string. A zeroed Text is empty.
#ifndef HEDDLE_BASE_TEXT_H
#define HEDDLE_BASE_TEXT_H

#include "base/arena.h"

#include <stdbool.h>

typedef struct Text {
  char *bytes; // terminated once anything was added
  size_t length, capacity;
} Text;

void text_append(Text *text, const void *bytes, size_t length);
void text_add(Text *text, const char *string);
// Adds a string that must not steer a terminal: control characters but the tab become '?'.
void text_add_printable(Text *text, const char *string);
void text_printf(Text *text, const char *format, ...) PRINTF_LIKE(2, 3);
void text_vprintf(Text *text, const char *format, va_list args) PRINTF_LIKE(2, 0);
// The contents, valid until the next change.
const char *text_string(const Text *text);
// Moves the contents into `arena` and frees the text.
char *text_finish(Text *text, Arena *arena);
void text_free(Text *text);

bool text_starts_with(const char *string, const char *prefix);
// Whether a byte may be part of a name: a letter, a digit, '_', or anything beyond ASCII.
bool text_is_name_part(char byte);

#endif
