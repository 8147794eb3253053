// Whole-file reads, and the one place where encodings and line ends are normalised.
#include "base/file.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

bool file_read(const char *path, Text *contents, Error *error) {
  FILE *file = fopen(path, "rbe");
  if (!file)
    return error_at(error, path, 0, 0, "cannot read the file: %s", strerror(errno));
  char chunk[1 << 16];
  size_t total = 0;
  while (total <= FILE_MAX_BYTES && !feof(file) && !ferror(file)) {
    size_t got = fread(chunk, 1, sizeof chunk, file);
    text_append(contents, chunk, got);
    total += got;
  }
  int cause = ferror(file) ? errno : 0;
  fclose(file);
  if (cause)
    return error_at(error, path, 0, 0, "cannot read the file: %s", strerror(cause));
  if (total > FILE_MAX_BYTES)
    return error_at(error, path, 0, 0, "the file is larger than the limit of %zu MiB",
                    FILE_MAX_BYTES >> 20);
  return true;
}

static const char *utf16_encoding(const Text *contents) {
  const unsigned char *bytes = (const unsigned char *)contents->bytes;
  if (contents->length < 2)
    return NULL;
  if ((bytes[0] == 0xff && bytes[1] == 0xfe) || (bytes[0] && !bytes[1]))
    return "UTF-16LE";
  if ((bytes[0] == 0xfe && bytes[1] == 0xff) || (!bytes[0] && bytes[1]))
    return "UTF-16BE";
  return NULL;
}

bool file_is_utf16(const Text *contents) { return utf16_encoding(contents) != NULL; }

static bool convert_to_utf8(Text *contents, const char *encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if ((intptr_t)converter == -1)
    return false;
  size_t in_left = contents->length, size = contents->length * 2, out_left = size;
  char *in = contents->bytes, *converted = ALLOC(char, size), *out = converted;
  bool valid = iconv(converter, &in, &in_left, &out, &out_left) != (size_t)-1;
  iconv_close(converter);
  contents->length = 0;
  text_append(contents, converted, size - out_left);
  free(converted);
  return valid;
}

bool file_read_text(const char *path, Text *contents, Error *error) {
  if (!file_read(path, contents, error))
    return false;
  const char *encoding = utf16_encoding(contents);
  if (encoding && !convert_to_utf8(contents, encoding))
    return error_at(error, path, 0, 0, "the file starts like %s text but is not", encoding);
  char *bytes = contents->bytes;
  size_t kept = 0;
  uint32_t line = 1;
  for (size_t i = text_starts_with(bytes, "\xef\xbb\xbf") ? 3 : 0; i < contents->length; i++) {
    if (!bytes[i])
      return error_at(error, path, line, 0, "a zero byte: this is not a text file");
    if (bytes[i] == '\r' && bytes[i + 1] == '\n')
      continue;
    bytes[kept] = bytes[i];
    if (bytes[kept] == '\r')
      bytes[kept] = '\n';
    line += bytes[kept++] == '\n';
  }
  contents->length = kept;
  bytes[kept] = '\0';
  return true;
}

const char *file_base_name(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash ? slash + 1 : path;
}

const char *file_folder(Arena *arena, const char *path) {
  size_t length = (size_t)(file_base_name(path) - path);
  return length ? arena_substring(arena, path, length) : ".";
}

bool file_has_ending(const char *path, const char *ending) {
  size_t length = strlen(path), tail = strlen(ending);
  return length >= tail && !strcasecmp(path + length - tail, ending);
}
