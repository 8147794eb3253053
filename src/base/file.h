// Reading the user's text files, however they were saved, and taking their paths apart.
#ifndef HEDDLE_BASE_FILE_H
#define HEDDLE_BASE_FILE_H

#include "base/error.h"

// Larger inputs are refused.
#define FILE_MAX_BYTES ((size_t)256 << 20)

// Appends the bytes of a file to `contents`.
bool file_read(const char *path, Text *contents, Error *error);
// Reads a file into an empty Text: UTF-16 becomes UTF-8, a byte-order mark is dropped, and CRLF
// and CR become LF. Other bytes stay as they are. A file with a zero character is refused.
bool file_read_text(const char *path, Text *contents, Error *error);
// Whether the bytes are UTF-16, by their byte-order mark or by the zero half of an ASCII character.
bool file_is_utf16(const Text *contents);
// What follows the last slash of `path`, or all of it.
const char *file_base_name(const char *path);
// The folder of `path` with its last slash, or "." if it names none.
const char *file_folder(Arena *arena, const char *path);
// Whether `path` ends in `ending` (such as ".c"), in either case.
bool file_has_ending(const char *path, const char *ending);

#endif
