// Edits go line by line, which works because the generator writes one statement on each.
#include "support/edit.h"

#include "support/generate.h"

#include <string.h>

// In these, $ is the prefix.
static const char EXTRAS[] = "int $raw = 1, $scaled = 1, $done;\n"
                             "void *$extra(void *arg) {\n$y = 2;\nreturn 0;\n}\n"
                             "void *$sensor(void *arg) {\n$raw = 0;\n$raw = 2;\n$done = 1;\n"
                             "return 0;\n}\n";
static const char PIPELINE[] =
    "void *$filter(void *arg) {\nint seen = $raw;\nif (seen <= 2)\n$scaled = seen + 1;\n"
    "return 0;\n}\n"
    "void *$monitor(void *arg) {\nint seen = $scaled;\nassert(seen <= 3);\nif ($done == 1)\n"
    "assert($raw != 0);\nreturn 0;\n}\n";
static const char PIPELINE_START[] = "pthread_t stages[3];\n"
                                     "pthread_create(&stages[0], 0, $sensor, 0);\n"
                                     "pthread_create(&stages[1], 0, $filter, 0);\n"
                                     "pthread_create(&stages[2], 0, $monitor, 0);\n";

// The code of two threads, and what main does once it has joined them. In these, # is the group's
// variable: x, y or z.
static const struct {
  const char *first, *second, *after;
} GROUPS[] = {
    {"pthread_mutex_lock(&$lock_#);\n$# = $# + 1;\npthread_mutex_unlock(&$lock_#);\n",
     "pthread_mutex_lock(&$lock_#);\n$# = $# + 2;\nassert($# >= "
     "2);\npthread_mutex_unlock(&$lock_#);\n",
     "assert($# >= 3 || $# == 0);\n"},
    {"$# = 2;\n$flag_# = 1;\n", "if ($flag_# == 1)\nassert($# == 2);\n", "assert($flag_# == 1);\n"},
    {"$flag_# = $flag_# * $flag_# + 2;\nassert($flag_# % 2 == 0);\n",
     "$flag_# = $flag_# * 6 + 2;\n", "if ($flag_# == 1)\n$# = 3;\n"},
    {"$cells['#' - 'x'] = 1;\nheddle_barrier_store_store();\n$# = 1;\n",
     "while ($# == 0) {}\nheddle_barrier_load_load();\nassert($cells['#' - 'x'] <= 1);\n",
     "for (int i = 0; i < 2; i++)\nassert($cells['#' - 'x'] + i >= 1);\n"},
    {"int own = 2;\n$flag_# = 6 / own;\nif (own == 3)\npthread_mutex_lock(&$lock_#);\n",
     "pthread_mutex_lock(&$lock_#);\n$# = 1;\npthread_mutex_unlock(&$lock_#);\n",
     "heddle_atomic_begin();\n$flag_# = 0;\nheddle_atomic_end();\nassert($# == 1);\n"},
    {"while ($flag_# == 1) {}\n$# = 1;\n", "if ($flag_# != 0)\nabort();\n",
     "if ($# == 3)\npthread_exit(0);\nassert($# <= 1);\n"},
};

typedef struct Spot {
  Editable *program;
  EditLines *lines;
  uint32_t index;
  const char *text; // of the line, without its indentation
} Spot;

static uint32_t below(Editable *program, size_t bound) {
  return random_below(&program->random, (uint32_t)bound);
}

// Puts the lines of `text` before line `index`.
static void insert(Editable *program, EditLines *lines, uint32_t index, const char *text) {
  Text line = {0};
  for (; *text; text++) {
    if (*text == '$') {
      text_add(&line, program->prefix);
    } else if (*text != '\n') {
      text_append(&line, text, 1);
    } else {
      VEC_PUSH(*lines, NULL);
      memmove(lines->items + index + 1, lines->items + index,
              (lines->count - 1 - index) * sizeof *lines->items);
      lines->items[index++] = text_finish(&line, &program->arena);
    }
  }
}

static uint32_t find(const EditLines *lines, uint32_t from, const char *part) {
  while (from < lines->count && !strstr(lines->items[from], part))
    from++;
  return from;
}

// Appends the text to the source, as that of a group.
static void add_for_group(Editable *program, uint32_t index, char variable, const char *text) {
  char *copy = arena_string(&program->arena, text);
  for (char *mark = strchr(copy, '#'); mark; mark = strchr(mark, '#'))
    *mark = variable;
  insert(program, &program->source, index, copy);
}

// Main starts each group in turn, and joins it at once, at the end, or never.
static void add_groups(Editable *program) {
  EditLines *source = &program->source;
  uint32_t late = 0; // lines at the end
  for (char variable = below(program, 3) ? 'y' : 'z'; variable >= 'x'; variable--) {
    uint32_t kind = below(program, COUNT_OF(GROUPS)), joining = below(program, 5);
    add_for_group(program, 0, variable,
                  arena_printf(&program->arena,
                               "_Atomic int $flag_#;\npthread_mutex_t $lock_#;\n"
                               "void *$first_#(void *arg) {\n%sreturn 0;\n}\n"
                               "void *$second_#(void *arg) {\n%sreturn 0;\n}\n",
                               GROUPS[kind].first, GROUPS[kind].second));
    add_for_group(program, source->count - late, variable,
                  "pthread_t #[2];\npthread_create(&#[0], 0, $first_#, 0);\n"
                  "pthread_create(&#[1], 0, $second_#, 0);\n");
    uint32_t before = source->count;
    if (joining)
      add_for_group(program, source->count - late, variable,
                    arena_printf(&program->arena,
                                 "pthread_join(#[0], 0);\npthread_join(#[1], 0);\n%s",
                                 GROUPS[kind].after));
    late += joining > 2 ? source->count - before : 0;
  }
  insert(program, source, 0, "int $cells[3];\n");
}

void edit_init(Editable *program, uint64_t seed, const char *prefix, bool for_weak_memory,
               EditShape shape) {
  *program = (Editable){.random = {~seed}};
  program->prefix = arena_string(&program->arena, prefix);
  Text text = {0};
  generate_program(&text, seed, prefix, for_weak_memory);
  insert(program, &program->source, 0, text.bytes);
  text_free(&text);
  EditLines *source = &program->source;
  uint32_t declarations = find(source, 0, "setter)(int *, int)") + 1;
  for (uint32_t i = 0; i < declarations; i++)
    VEC_PUSH(program->header, source->items[i]);
  source->count -= declarations;
  memmove(source->items, source->items + declarations, source->count * sizeof *source->items);
  insert(program, &program->header, program->header.count, EXTRAS);
  if (shape >= EDIT_PIPELINE) {
    source->count = 0;
    insert(program, source, 0, "int $main(void) {\n");
    if (shape == EDIT_GROUPS)
      add_groups(program);
    insert(program, source, source->count,
           below(program, 2) ? "exit(0);\n}\n" : "pthread_exit(0);\n}\n");
  }
  if (shape == EDIT_WITH_PIPELINE || shape == EDIT_PIPELINE) {
    insert(program, source, find(source, 0, "main(void)") + 1, PIPELINE_START);
    insert(program, source, 0, PIPELINE);
  }
}

void edit_free(Editable *program) {
  VEC_FREE(program->header);
  VEC_FREE(program->source);
  arena_free(&program->arena);
}

uint32_t edit_write(Text *out, const EditLines *lines) {
  VEC_EACH (line, *lines)
    text_printf(out, "%s\n", *line);
  return lines->count;
}

static bool replace(Spot spot, const char *at, size_t length, const char *with) {
  spot.lines->items[spot.index] = arena_printf(&spot.program->arena, "%.*s%s%s",
                                               (int)(at - spot.text), spot.text, with, at + length);
  return true;
}

// Changing these would mostly give undefined behaviour.
static bool is_delicate(const char *text) {
  static const char *const WORDS[] = {"for (", "pthread_", "me = ", "count", "depth", "mine ="};
  for (size_t i = 0; i < COUNT_OF(WORDS); i++)
    if (strstr(text, WORDS[i]))
      return true;
  return false;
}

static bool change_constant(Spot spot) {
  const char *at = spot.text + below(spot.program, strlen(spot.text) + 1);
  for (; *at && !is_delicate(spot.text); at++)
    if (at >= spot.text + 2 && *at >= '0' && *at <= '3' && at[-1] == ' ' && strchr("=<+", at[-2]))
      return replace(spot, at, 1,
                     (char[]){(char)('0' + (((unsigned)*at + 1 + below(spot.program, 3)) & 3)), 0});
  return false;
}

static bool change_condition(Spot spot) {
  static const char *const TESTS[] = {" == ", " != ", " <= ", " < ", " >= "};
  size_t from = below(spot.program, COUNT_OF(TESTS));
  const char *at = strstr(spot.text, TESTS[from]);
  return at && !is_delicate(spot.text) &&
         replace(spot, at, strlen(TESTS[from]),
                 TESTS[(from + 1 + below(spot.program, COUNT_OF(TESTS) - 1)) % COUNT_OF(TESTS)]);
}

static bool is_in_function(Spot spot) {
  int depth = 0;
  bool in_function = false;
  for (uint32_t i = 0; i < spot.index; i++) {
    const char *line = spot.lines->items[i];
    in_function = depth ? in_function : strstr(line, ") {") != NULL;
    for (; *line; line++)
      depth += (*line == '{') - (*line == '}');
  }
  return depth && in_function;
}

// Whether the line is a whole statement of a block, so that others can stand before and after it.
static bool is_statement(Spot spot) {
  const char *before = spot.index ? spot.lines->items[spot.index - 1] : "";
  return *before && *spot.text && strchr(";{}", before[strlen(before) - 1]) &&
         spot.text[strlen(spot.text) - 1] == ';' && !text_starts_with(spot.text, "while") &&
         *spot.text != '}' && is_in_function(spot);
}

static bool is_store(Spot spot) {
  return text_starts_with(spot.text, spot.program->prefix) && strstr(spot.text, " = ") &&
         is_in_function(spot);
}

static bool add_one_of(Spot spot, const char *const *choices, size_t count) {
  if (!is_statement(spot))
    return false;
  insert(spot.program, spot.lines, spot.index, choices[below(spot.program, count)]);
  return true;
}

static bool add_store(Spot spot) {
  static const char *const STORES[] = {"$x = 0;\n", "$x = 3;\n", "$y = 1;\n", "$z = 2;\n",
                                       "$raw = 3;\n"};
  bool raw_is_declared = spot.lines == &spot.program->source;
  return add_one_of(spot, STORES, COUNT_OF(STORES) - !raw_is_declared);
}

static bool add_fence(Spot spot) {
  static const char *const FENCES[] = {
      "heddle_barrier_full();\n", "heddle_barrier_store_store();\n",
      "heddle_barrier_store_load();\n", "heddle_barrier_load_load();\n"};
  return add_one_of(spot, FENCES, COUNT_OF(FENCES));
}

static bool add_creation(Spot spot) {
  static const char *const STARTS[] = {
      "{ pthread_t more; pthread_create(&more, 0, $extra, 0); }\n",
      "{\npthread_t more;\npthread_create(&more, 0, $extra, 0);\npthread_join(more, 0);\n}\n"};
  return spot.lines == &spot.program->source && add_one_of(spot, STARTS, COUNT_OF(STARTS));
}

static bool add_lock(Spot spot) {
  if (!is_statement(spot) || !is_store(spot))
    return false;
  insert(spot.program, spot.lines, spot.index + 1, "pthread_mutex_unlock(&$m[0]);\n");
  insert(spot.program, spot.lines, spot.index, "pthread_mutex_lock(&$m[0]);\n");
  return true;
}

static bool remove_if(Spot spot, bool condition) {
  return condition && replace(spot, spot.text, strlen(spot.text), ";");
}

static bool remove_store(Spot spot) { return remove_if(spot, is_store(spot)); }

static bool remove_fence(Spot spot) {
  return remove_if(spot, text_starts_with(spot.text, "heddle_barrier"));
}

static bool remove_join(Spot spot) {
  return remove_if(spot, text_starts_with(spot.text, "pthread_join"));
}

// Removes the line if it starts with `call`, and the next with `partner` and the same first
// argument.
static bool remove_pair(Spot spot, const char *call, const char *partner) {
  if (!text_starts_with(spot.text, call))
    return false;
  const char *argument = spot.text + strlen(call);
  uint32_t other = find(spot.lines, spot.index,
                        arena_printf(&spot.program->arena, "%s%.*s", partner,
                                     (int)strcspn(argument, ",)"), argument));
  if (other < spot.lines->count)
    spot.lines->items[other] = ";";
  return remove_if(spot, true);
}

static bool remove_lock(Spot spot) {
  return remove_pair(spot, "pthread_mutex_lock(", "pthread_mutex_unlock(");
}

static bool remove_creation(Spot spot) {
  return remove_pair(spot, "pthread_create(&", "pthread_join(");
}

// Joins a thread at once, in place of any later join.
static bool add_join(Spot spot) {
  static const char CALL[] = "pthread_create(&";
  if (!is_statement(spot) || !remove_pair(spot, CALL, "pthread_join("))
    return false;
  const char *handle = spot.text + strlen(CALL);
  spot.lines->items[spot.index] = spot.text;
  insert(spot.program, spot.lines, spot.index + 1,
         arena_printf(&spot.program->arena, "pthread_join(%.*s, 0);\n", (int)strcspn(handle, ","),
                      handle));
  return true;
}

static bool add_comment(Spot spot) {
  insert(spot.program, spot.lines, spot.index, "// a remark\n");
  return true;
}

void edit_at_random(Editable *program, bool only_header) {
  static bool (*const EDITS[])(Spot) = {
      change_constant, change_constant, change_condition, change_condition, add_store,
      remove_store,    add_fence,       remove_fence,     add_lock,         remove_lock,
      add_creation,    remove_creation, add_join,         remove_join,      add_comment};
  for (;;) {
    bool (*edit)(Spot) = EDITS[below(program, COUNT_OF(EDITS))];
    EditLines *lines = only_header || !below(program, 8) ? &program->header : &program->source;
    for (uint32_t tries = 0; tries < 2 * lines->count; tries++) {
      uint32_t index = below(program, lines->count);
      const char *line = lines->items[index];
      if (edit((Spot){program, lines, index, line + strspn(line, " ")}))
        return;
    }
  }
}
