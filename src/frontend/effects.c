// Parses descriptions of functions, one to a line.
#include "frontend/effects.h"

#include <ctype.h>
#include <string.h>

static const char *const RESULT_WORDS[] = {"guess", "any", "zero", "new", "exits", NULL};
static const char *const USE_WORDS[] = {"_",      "string", "reads",  "writes",   "frees",
                                        "printf", "scanf",  "sscanf", "callback", NULL};

typedef struct Parser {
  const char *path, *line_start, *at;
  uint32_t line;
  Error *error;
} Parser;

// Moves to the next token and returns its length as a word.
static size_t peek_word(Parser *parser) {
  parser->at += strspn(parser->at, " \t");
  if (*parser->at == '#')
    parser->at += strcspn(parser->at, "\n");
  size_t length = 0;
  while (text_is_name_part(parser->at[length]))
    length++;
  return length;
}

static bool expected(Parser *parser, const char *what) {
  return error_at(parser->error, parser->path, parser->line,
                  (uint32_t)(parser->at - parser->line_start) + 1, "expected %s", what);
}

static bool take(Parser *parser, char symbol) {
  peek_word(parser);
  bool found = *parser->at == symbol;
  parser->at += found;
  return found;
}

// The index of the next word in `words`, or -1.
static int take_word(Parser *parser, const char *const *words) {
  size_t length = peek_word(parser);
  for (int i = 0; words[i]; i++) {
    if (strlen(words[i]) == length && text_starts_with(parser->at, words[i])) {
      parser->at += length;
      return i;
    }
  }
  return -1;
}

static bool take_number(Parser *parser, uint32_t most, uint32_t *number) {
  char *end = NULL;
  unsigned long value = isdigit((unsigned char)*parser->at) ? strtoul(parser->at, &end, 10) : 0;
  if (!value || value > most)
    return expected(parser, most == EFFECTS_MOST_ARGUMENTS ? "an argument's number, from 1 to 16"
                                                           : "a positive size below 4 GiB");
  parser->at = end;
  *number = (uint32_t)value;
  return true;
}

static bool parse_size(Parser *parser, EffectsSize *size) {
  if (!peek_word(parser) && *parser->at != '$')
    return true;
  size->constant = 1;
  do {
    bool is_argument = take(parser, '$');
    uint32_t number = 1;
    if (!take_number(parser, is_argument ? EFFECTS_MOST_ARGUMENTS : UINT32_MAX / size->constant,
                     &number))
      return false;
    if (is_argument && size->arguments >> (number - 1) & 1)
      return expected(parser, "each argument at most once in a size");
    if (is_argument)
      size->arguments |= 1U << (number - 1);
    else
      size->constant *= number;
  } while (take(parser, '*'));
  return true;
}

static bool parse_result(Parser *parser, Effects *effects) {
  if (take(parser, '$')) {
    effects->result = RESULT_ARGUMENT;
    bool valid = take_number(parser, EFFECTS_MOST_ARGUMENTS, &effects->result_argument);
    effects->result_argument--;
    return valid;
  }
  int word = take_word(parser, RESULT_WORDS);
  if (word < 0)
    return expected(parser, "a result: guess, any, zero, new, exits, or an argument such as $1");
  effects->result = (EffectsResult)word;
  return word != RESULT_NEW ||
         (parse_size(parser, &effects->result_size) &&
          (effects->result_size.constant || expected(parser, "the size of the new block")));
}

static bool parse_arguments(Parser *parser, Effects *effects) {
  if (!take(parser, '('))
    return expected(parser, "'('");
  for (size_t i = 0; !take(parser, ')'); i++) {
    if (i == EFFECTS_MOST_ARGUMENTS)
      return expected(parser, "')', since at most 16 arguments can be described");
    if (i && !take(parser, ','))
      return expected(parser, "',' or ')'");
    int word = take_word(parser, USE_WORDS);
    if (word < 0)
      return expected(parser, "_, string, reads, writes, frees, printf, scanf, sscanf or callback");
    effects->arguments[i].use = (EffectsUse)word;
    if ((word == USE_READS || word == USE_WRITES) &&
        !parse_size(parser, &effects->arguments[i].size))
      return false;
  }
  return true;
}

static bool parse_row(Parser *parser, EffectsTable *table) {
  uint32_t row = table->rows.count;
  VEC_RESIZE(table->rows, row + 1);
  Effects *effects = &VEC_LAST(table->rows);
  if (!peek_word(parser))
    return expected(parser, "a function's name");
  for (size_t length; (length = peek_word(parser)); parser->at += length) {
    uint32_t name = intern_add(&table->names, parser->at, length, NULL);
    VEC_RESIZE(table->row_of_name, table->names.entries.count);
    table->row_of_name.items[name] = row;
  }
  if (!take(parser, ':'))
    return expected(parser, "':' after the names");
  if (!parse_result(parser, effects) || !parse_arguments(parser, effects))
    return false;
  if (take_word(parser, (const char *const[]){"shares", NULL}) < 0)
    return true;
  size_t length = peek_word(parser);
  effects->shares = arena_substring(&table->names.arena, parser->at, length);
  parser->at += length;
  return length || expected(parser, "a name for the shared state");
}

bool effects_parse(EffectsTable *table, const char *text, const char *path, Error *error) {
  Parser parser = {.path = path, .at = text, .error = error};
  while (*parser.at) {
    parser.line++;
    parser.line_start = parser.at;
    peek_word(&parser);
    if (*parser.at && *parser.at != '\n' && !parse_row(&parser, table))
      return false;
    if (!take(&parser, '\n') && *parser.at)
      return expected(&parser, "the end of the line");
  }
  return true;
}

const Effects *effects_find(const EffectsTable *table, const char *name) {
  uint32_t id = intern_find(&table->names, name, strlen(name));
  return id == NO_ID ? NULL : &table->rows.items[table->row_of_name.items[id]];
}

void effects_free(EffectsTable *table) {
  intern_free(&table->names);
  VEC_FREE(table->row_of_name);
  VEC_FREE(table->rows);
}
