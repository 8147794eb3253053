// The recorded commands are never run. Only the flags listed here are taken from them, since the
// rest may be for another compiler, write files or load plug-ins. Paths in them are resolved
// against the entry's directory.
#include "frontend/database.h"

#include "base/file.h"
#include "base/map.h"

#include <ctype.h>
#include <jansson.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef VEC(const char *) Words;

// Flags with a value, in the same word or the next.
static const struct {
  const char *name;
  bool is_path;
} VALUED[] = {{"-D", false},       {"-U", false},        {"-I", true},       {"-isystem", true},
              {"-iquote", true},   {"-idirafter", true}, {"-imacros", true}, {"-isysroot", true},
              {"--sysroot", true}, {"-include", true}};

// Prefixes of flags that stand alone. Those in -f also count with -fno-.
static const char *const PLAIN[] = {"-std=",          "-ansi",
                                    "-pthread",       "-nostdinc",
                                    "-trigraphs",     "-m32",
                                    "-m64",           "-mcx16",
                                    "-msse",          "-mssse",
                                    "-mavx",          "-march=",
                                    "-Wp,-D",         "-Wp,-U",
                                    "-fsigned-char",  "-funsigned-char",
                                    "-fwrapv",        "-fstrict-overflow",
                                    "-fshort-enums",  "-fshort-wchar",
                                    "-fpack-struct",  "-fbuiltin",
                                    "-ffreestanding", "-fms-extensions",
                                    "-fopenmp"};

// The path of `name` as seen from `folder`: relative if it lies under the working directory.
static const char *resolve(Arena *arena, const char *folder, const char *name) {
  const char *joined = *name == '/' ? name : arena_printf(arena, "%s/%s", folder, name);
  char real[PATH_MAX], here[PATH_MAX];
  if (!realpath(joined, real))
    return arena_string(arena, joined);
  size_t length = getcwd(here, sizeof here) ? strlen(here) : 0;
  bool below =
      length && text_starts_with(real, here) && real[length] == '/' && real[length + 1] != '-';
  return arena_string(arena, below ? real + length + 1 : real);
}

// Splits a command as a shell would, without expanding anything.
static void split_command(Arena *arena, const char *command, Words *words) {
  while (*(command += strspn(command, " \t\n"))) {
    Text word = {0};
    for (char quote = 0; *command && (quote || !isspace((unsigned char)*command)); command++) {
      if (*command == '\\' && quote != '\'' && command[1] &&
          (!quote || strchr("\"\\$`", command[1])))
        text_append(&word, ++command, 1);
      else if (quote ? *command == quote : *command == '"' || *command == '\'')
        quote = (char)(quote ? 0 : *command);
      else
        text_append(&word, command, 1);
    }
    command += *command != '\0';
    VEC_PUSH(*words, text_finish(&word, arena));
  }
}

static bool is_plain_flag(Arena *arena, const char *word) {
  if (text_starts_with(word, "-fno-"))
    word = arena_printf(arena, "-f%s", word + strlen("-fno-"));
  for (size_t i = 0; i < COUNT_OF(PLAIN); i++)
    if (text_starts_with(word, PLAIN[i]) && !text_starts_with(word, "-msse2avx"))
      return true;
  return false;
}

static void keep_flags(Arena *arena, const char *folder, Words words, Words *flags) {
  for (uint32_t i = 0; i < words.count; i++) {
    const char *word = words.items[i];
    size_t row = 0;
    while (row < COUNT_OF(VALUED) && !text_starts_with(word, VALUED[row].name))
      row++;
    if (!strcmp(word, "-include-pch") || !strcmp(word, "-o") || !strcmp(word, "-Xlinker")) {
      i++;
    } else if (row < COUNT_OF(VALUED)) {
      const char *value = word + strlen(VALUED[row].name);
      value += *value == '=' && word[1] == '-';
      while (!*value && i + 1 < words.count)
        value = strcmp(words.items[++i], "-Xclang") != 0 ? words.items[i] : "";
      const char *path = VALUED[row].is_path ? resolve(arena, folder, value) : value;
      // A forced include that is not in the folder is searched for like any other.
      bool searched = !strcmp(VALUED[row].name, "-include") && access(path, F_OK);
      VEC_PUSH(*flags, VALUED[row].name);
      VEC_PUSH(*flags, searched ? value : path);
    } else if (is_plain_flag(arena, word)) {
      VEC_PUSH(*flags, word);
    }
  }
}

// Puts the words of each "@file" in its place.
static bool expand_responses(Arena *arena, const char *folder, Words *words, Error *error) {
  Words expanded = {0};
  VEC_EACH (word, *words) {
    Text contents = {0};
    if (**word != '@')
      VEC_PUSH(expanded, *word);
    else if (file_read_text(resolve(arena, folder, *word + 1), &contents, error))
      split_command(arena, text_string(&contents), &expanded);
    text_free(&contents);
  }
  VEC_FREE(*words);
  *words = expanded;
  return !error_is_set(error);
}

static bool read_unit(Arena *arena, const json_t *entry, const char *folder, Unit *unit,
                      Error *error) {
  Words words = {0}, flags = {0};
  const json_t *arguments = json_object_get(entry, "arguments");
  for (size_t i = 0; i < json_array_size(arguments); i++)
    if (json_is_string(json_array_get(arguments, i)))
      VEC_PUSH(words, arena_string(arena, json_string_value(json_array_get(arguments, i))));
  if (!json_is_array(arguments))
    split_command(arena, json_string_value(json_object_get(entry, "command")), &words);
  bool valid = expand_responses(arena, folder, &words, error);
  keep_flags(arena, folder, words, &flags);
  unit->flags = arena_copy(arena, flags.items, flags.count, sizeof *flags.items);
  unit->flag_count = flags.count;
  VEC_FREE(words);
  VEC_FREE(flags);
  return valid;
}

typedef struct Selection {
  Intern paths; // the wanted ones first
  uint32_t wanted_count;
  VEC(bool) taken;
} Selection;

static bool read_entries(Units *units, const json_t *entries, const char *path,
                         Selection *selection, Error *error) {
  Arena *arena = &units->arena;
  const char *home = file_folder(arena, path);
  for (size_t i = 0; i < json_array_size(entries); i++) {
    const json_t *entry = json_array_get(entries, i);
    const char *folder = json_string_value(json_object_get(entry, "directory"));
    const char *file = json_string_value(json_object_get(entry, "file"));
    if (!folder || !file ||
        (!json_is_array(json_object_get(entry, "arguments")) &&
         !json_is_string(json_object_get(entry, "command"))))
      return error_at(error, path, 0, 0,
                      "entry %zu needs \"directory\", \"file\", and \"command\" or \"arguments\"",
                      i + 1);
    folder = resolve(arena, home, folder);
    Unit unit = {.path = resolve(arena, folder, file)};
    uint32_t id = intern_add(&selection->paths, unit.path, strlen(unit.path), NULL);
    VEC_RESIZE(selection->taken, selection->paths.entries.count);
    if (selection->taken.items[id] || (selection->wanted_count && id >= selection->wanted_count))
      continue;
    selection->taken.items[id] = true;
    const char *ending = strrchr(file, '.');
    if (!selection->wanted_count &&
        (!ending || (strcmp(ending, ".c") != 0 && strcmp(ending, ".i") != 0))) {
      units->skipped++;
      continue;
    }
    if (!read_unit(arena, entry, folder, &unit, error))
      return false;
    VEC_PUSH(units->units, unit);
  }
  for (uint32_t id = 0; id < selection->wanted_count; id++)
    if (!selection->taken.items[id])
      return error_at(error, selection->paths.entries.items[id].bytes, 0, 0,
                      "%s has no entry for this file", path);
  return units->units.count || error_at(error, path, 0, 0, "there is no entry for a C file");
}

bool database_read(Units *units, const char *place, const FrontendInput *wanted, Error *error) {
  struct stat status;
  bool is_file = !stat(place, &status) && !S_ISDIR(status.st_mode);
  const char *path =
      is_file ? place : arena_printf(&units->arena, "%s/compile_commands.json", place);
  Text text = {0};
  json_error_t failure = {0};
  json_t *entries =
      file_read_text(path, &text, error) ? json_loads(text_string(&text), 0, &failure) : NULL;
  text_free(&text);
  Selection selection = {0};
  for (uint32_t i = 0; i < wanted->file_count; i++) {
    const char *file = resolve(&units->arena, ".", wanted->files[i]);
    intern_add(&selection.paths, file, strlen(file), NULL);
  }
  selection.wanted_count = selection.paths.entries.count;
  VEC_RESIZE(selection.taken, selection.wanted_count);
  bool valid = json_is_array(entries) && read_entries(units, entries, path, &selection, error);
  if (!entries)
    error_at(error, path, (uint32_t)MAX(failure.line, 0), (uint32_t)MAX(failure.column, 0), "%s",
             failure.text);
  else if (!valid)
    error_at(error, path, 1, 0, "expected an array of compile commands");
  json_decref(entries);
  intern_free(&selection.paths);
  VEC_FREE(selection.taken);
  return valid;
}

void database_free(Units *units) {
  VEC_FREE(units->units);
  arena_free(&units->arena);
}
