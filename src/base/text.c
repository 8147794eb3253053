// String building on the heap.
#include "base/text.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *make_room(Text *text, size_t length) {
  if (text->length + length >= text->capacity) {
    text->capacity = (text->length + length) * 2 + 32;
    text->bytes = alloc_resize(text->bytes, text->capacity, 1);
  }
  char *room = text->bytes + text->length;
  text->length += length;
  room[length] = '\0';
  return room;
}

void text_append(Text *text, const void *bytes, size_t length) {
  char *room = make_room(text, length);
  if (length)
    memcpy(room, bytes, length);
}

void text_add(Text *text, const char *string) { text_append(text, string, strlen(string)); }

void text_add_printable(Text *text, const char *string) {
  for (const unsigned char *next = (const unsigned char *)string; *next; next++) {
    bool is_high_control = next[0] == 0xc2 && next[1] >= 0x80 && next[1] < 0xa0;
    bool is_control = (*next < ' ' && *next != '\t') || *next == 0x7f || is_high_control;
    text_append(text, is_control ? "?" : (const char *)next, 1);
    next += is_high_control;
  }
}

void text_vprintf(Text *text, const char *format, va_list args) {
  va_list again;
  va_copy(again, args);
  int length = vsnprintf(NULL, 0, format, again);
  va_end(again);
  if (length > 0)
    vsnprintf(make_room(text, (size_t)length), (size_t)length + 1, format, args);
}

void text_printf(Text *text, const char *format, ...) {
  va_list args;
  va_start(args, format);
  text_vprintf(text, format, args);
  va_end(args);
}

const char *text_string(const Text *text) { return text->bytes ? text->bytes : ""; }

char *text_finish(Text *text, Arena *arena) {
  char *copy = arena_substring(arena, text->bytes, text->length);
  text_free(text);
  return copy;
}

void text_free(Text *text) {
  free(text->bytes);
  *text = (Text){0};
}

bool text_starts_with(const char *string, const char *prefix) {
  return !strncmp(string, prefix, strlen(prefix));
}

bool text_is_name_part(char byte) {
  return isalnum((unsigned char)byte) || byte == '_' || byte & 0x80;
}
