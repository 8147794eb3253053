// Clang says which files it read and which folders it searches, but not which names it looked up.
//
// So every way to split a file's path into such a folder and a name counts as a look-up of that
// name, and so does the operand of each __has_include. Each name may then have been tried in each
// folder: those on the search path, those of the files read, and the current one.
#include "frontend/footprint.h"

#include "base/file.h"

#include <string.h>
#include <unistd.h>

typedef struct Finder {
  Footprint *footprint;
  Intern folders; // each ends in a slash, or is empty for the current one
  Intern names;
} Finder;

static const char *text_at(const Intern *table, uint32_t id) {
  return table->entries.items[id].bytes;
}

// Clang leaves a leading "./" out of the files that it lists.
static const char *without_dots(const char *path) {
  while (text_starts_with(path, "./"))
    path += 1 + strspn(path + 1, "/");
  return path;
}

static void add_folder(Finder *finder, const char *path, size_t length) {
  Text folder = {0};
  text_append(&folder, path, length);
  if (length && path[length - 1] != '/')
    text_add(&folder, "/");
  const char *plain = without_dots(text_string(&folder));
  intern_add(&finder->folders, plain, strlen(plain), NULL);
  text_free(&folder);
}

bool footprint_mentions_time(const char *text, size_t length) {
  static const char *const WORDS[] = {"__DATE__", "__TIME__", "__TIMESTAMP__"};
  for (size_t i = 0; i < COUNT_OF(WORDS); i++)
    if (memmem(text, length, WORDS[i], strlen(WORDS[i])))
      return true;
  return false;
}

static bool follows_word(const char *start, const char *at, const char *word) {
  while (at > start && (at[-1] == ' ' || at[-1] == '\t'))
    at--;
  size_t length = strlen(word);
  return (size_t)(at - start) >= length && !strncmp(at - length, word, length);
}

static bool is_in_definition(const char *start, const char *at) {
  const char *line = memrchr(start, '\n', (size_t)(at - start));
  line = line ? line : start;
  return memmem(line, (size_t)(at - line), "define ", strlen("define ")) != NULL;
}

static void scan_for_tests(Finder *finder, const Text *contents) {
  static const char TEST[] = "__has_include";
  const char *start = text_string(contents), *end = start + contents->length;
  for (const char *at = start; (at = memmem(at, (size_t)(end - at), TEST, strlen(TEST))); at++) {
    const char *next = at + strlen(TEST);
    next += text_starts_with(next, "_next") ? strlen("_next") : 0;
    next += strspn(next, " \t");
    if (follows_word(start, at, "define")) // a stand-in for other compilers
      continue;
    if (*next != '(') {
      finder->footprint->is_open_ended |= is_in_definition(start, at);
      continue;
    }
    next += 1 + strspn(next + 1, " \t");
    if (*next == '<' || *next == '"')
      intern_add(&finder->names, next + 1, strcspn(next + 1, ">\"\n"), NULL);
    else
      finder->footprint->is_open_ended = true;
  }
  finder->footprint->is_open_ended |=
      footprint_mentions_time(start, contents->length) ||
      memmem(start, contents->length, "__has_embed", strlen("__has_embed"));
}

static void add_file(Finder *finder, const char *path) {
  Footprint *footprint = finder->footprint;
  if (text_starts_with(path, CLANG_HEADER_FOLDER "/")) { // part of Heddle's build
    path += strlen(CLANG_HEADER_FOLDER "/");
    intern_add(&finder->names, path, strlen(path), NULL);
    return;
  }
  path = without_dots(path);
  if (text_starts_with(path, CLANG_MEMORY_FOLDER) ||
      intern_find(&footprint->paths, path, strlen(path)) != NO_ID)
    return;
  intern_add(&footprint->paths, path, strlen(path), NULL);
  add_folder(finder, path, (size_t)(file_base_name(path) - path));
  Text contents = {0};
  Error error = {0};
  footprint->is_open_ended |= !file_read(path, &contents, &error);
  VEC_PUSH(footprint->contents, digest_bytes(contents.bytes, contents.length));
  // Clang gets a UTF-16 file as a converted copy.
  if (file_is_utf16(&contents)) {
    text_free(&contents);
    file_read_text(path, &contents, &error);
  }
  scan_for_tests(finder, &contents);
  text_free(&contents);
  error_free(&error);
}

// The rule is for Make: a target, a colon, and paths with spaces between.
static void read_rule(Finder *finder, const char *rule) {
  const char *next = strchr(rule, ':');
  Text path = {0};
  for (next = next ? next + 1 : ""; *next || path.length; next += *next != '\0') {
    bool is_escape =
        (*next == '\\' && (next[1] == ' ' || next[1] == '#')) || (*next == '$' && next[1] == '$');
    if (is_escape) {
      text_append(&path, ++next, 1);
    } else if (*next && *next != ' ' && *next != '\n' && !text_starts_with(next, "\\\n")) {
      text_append(&path, next, 1);
    } else if (path.length) {
      add_file(finder, path.bytes);
      path.length = 0;
    }
  }
  text_free(&path);
}

static void read_log(Finder *finder, const char *log) {
  static const char MISSING[] = "ignoring nonexistent directory \"";
  static const char CONFIGURATION[] = "Configuration file: ";
  bool in_list = false;
  for (const char *line = log; *line; line += *line == '\n') {
    size_t length = strcspn(line, "\n");
    if (text_starts_with(line, MISSING))
      add_folder(finder, line + strlen(MISSING), MAX(length - strlen(MISSING), 1) - 1);
    if (in_list && *line == ' ')
      add_folder(finder, line + 1, length - 1);
    in_list = text_starts_with(line, "#include ") || (in_list && *line == ' ');
    finder->footprint->is_open_ended |= text_starts_with(line, CONFIGURATION);
    line += length;
  }
}

static void add_names(Finder *finder) {
  for (uint32_t file = 0; file < finder->footprint->contents.count; file++) {
    const char *path = footprint_path(finder->footprint, file);
    for (uint32_t i = 0; i < finder->folders.entries.count; i++) {
      const char *folder = text_at(&finder->folders, i);
      if (!text_starts_with(path, folder) || (!*folder && *path == '/'))
        continue;
      const char *name = path + strlen(folder);
      intern_add(&finder->names, name, strlen(name), NULL);
    }
  }
}

// A missing folder on the way stands for all that would be in it.
static void add_probe(Finder *finder, const char *folder, const char *name) {
  Text path = {0};
  text_printf(&path, "%s%s", *name == '/' ? "" : folder, name);
  char *slash = *name && *name != '/' ? strchr(path.bytes + strlen(folder), '/') : NULL;
  if (slash) {
    *slash = '\0';
    if (!access(path.bytes, F_OK))
      *slash = '/';
  }
  intern_add(&finder->footprint->paths, path.bytes, strlen(path.bytes), NULL);
  text_free(&path);
}

Footprint footprint_of(const char *path, const ClangTrace *trace) {
  Footprint footprint = {0};
  Finder finder = {.footprint = &footprint};
  add_folder(&finder, "", 0);
  add_file(&finder, path);
  read_rule(&finder, text_string(&trace->rule));
  read_log(&finder, text_string(&trace->log));
  footprint.is_open_ended |= !trace->rule.length && !file_has_ending(path, ".i");
  add_names(&finder);
  for (uint32_t folder = 0; folder < finder.folders.entries.count; folder++)
    for (uint32_t name = 0; name < finder.names.entries.count; name++)
      add_probe(&finder, text_at(&finder.folders, folder), text_at(&finder.names, name));
  intern_free(&finder.folders);
  intern_free(&finder.names);
  return footprint;
}

void footprint_free(Footprint *footprint) {
  intern_free(&footprint->paths);
  VEC_FREE(footprint->contents);
}
