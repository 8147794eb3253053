// Works on lines, since the generator writes one statement on each.
#include "support/generate_slips.h"

#include <ctype.h>
#include <string.h>

static bool line_has(const char *line, const char *part) {
  const char *found = strstr(line, part);
  return found && found < line + strcspn(line, "\n");
}

static bool opens_block(const char *line) {
  return (text_starts_with(line, "if (") || text_starts_with(line, "for (") ||
          text_starts_with(line, "while (") || text_starts_with(line, "do {")) &&
         line[strcspn(line, "\n") - 1] == '{';
}

// Whether the line is a whole statement of a block that declares nothing, and that nothing needs in
// order to compile.
static bool is_movable(const char *line) {
  size_t length = strcspn(line, "\n"), word = strspn(line, "abcdefghijklmnopqrstuvwxyz_");
  bool declares = word && line[word] == ' ' &&
                  (isalpha((unsigned char)line[word + 1]) || strchr("*($", line[word + 1]));
  return length > 1 && line[length - 1] == ';' && line[length - 2] != ':' && *line != '}' &&
         strchr(";{}", line[-2]) && !declares && !text_starts_with(line, "pthread_cleanup");
}

static void change_digit(Text *text, size_t from, Random *random) {
  char *chosen = NULL;
  unsigned seen = 0;
  for (char *end = strchr(text->bytes + from, '\n'); end; end = strchr(end + 1, '\n')) {
    char *line = end + 1;
    // A null pointer would turn into a number.
    if (!*line || !(is_movable(line) || opens_block(line)) || line_has(line, "pthread_") ||
        line_has(line, "spawn") || line_has(line, "return") || line_has(line, "probe("))
      continue;
    for (char *at = line; *at != '\n'; at++)
      if (*at >= '0' && *at <= '3' && strchr(" ([", at[-1]) && strchr(" )];,", at[1]) &&
          !random_below(random, ++seen))
        chosen = at;
  }
  if (chosen)
    *chosen = (char)(*chosen == '0' || random_below(random, 2) ? *chosen + 1 : *chosen - 1);
}

static void move_statement(Text *text, size_t from, Random *random) {
  const char *line = NULL;
  unsigned seen = 0;
  for (const char *end = strchr(text->bytes + from, '\n'); end; end = strchr(end + 1, '\n'))
    if (is_movable(end + 1) && !random_below(random, ++seen))
      line = end + 1;
  if (!line)
    return;
  const char *next = strchr(line, '\n') + 1;
  int length = (int)(next - line), other = (int)strcspn(next, "\n") + 1;
  Text changed = {0};
  text_append(&changed, text->bytes, (size_t)(line - text->bytes));
  if ((is_movable(next) || opens_block(next)) && random_below(random, 4))
    text_printf(&changed, "%.*s%.*s%s", other, next, length, line, next + other);
  else if (random_below(random, 3))
    text_add(&changed, next);
  else
    text_printf(&changed, "%.*s%s", length, line, line);
  text_free(text);
  *text = changed;
}

void generate_slip(Text *text, size_t from, Random *random) {
  (random_below(random, 3) ? move_statement : change_digit)(text, from, random);
}
