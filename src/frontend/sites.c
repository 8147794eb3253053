// Follows brackets and a few keywords through source that has not been preprocessed.
//
// Macros can mislead this. The worst that follows is a missed site, or a copy that does not
// compile. A mark must never become the body of an `if` or a loop, which would change the program.
// So each branch of a conditional directive starts from the place before it, and a plain mark
// follows the directive only if a statement may start after every branch.
#include "frontend/sites.h"

#include <ctype.h>
#include <string.h>

// Where branches disagree, the later of these is the safe one.
typedef enum Position {
  AT_STATEMENT, // where a statement of a block may start
  AT_BODY,      // where the one statement that a keyword governs starts
  AT_DO_BODY,
  AT_DO_TAIL, // before the `while` of a do loop
  IN_HEADER,  // after if, for, while or switch
  IN_STATEMENT,
  IN_EXPRESSION, // a brace here opens an initialiser, and a colon ends no label
} Position;

typedef struct Block {
  Position after;
  uint32_t outer; // as Place.block
} Block;

typedef struct Place {
  Position position;
  Position start;    // of the current statement
  uint32_t block;    // the innermost open one in Scanner.blocks, plus one; or 0
  unsigned brackets; // open parentheses, and braces that are no blocks
  bool after_call;   // the last token closed a parenthesis, and not that of a type's attribute
  bool before_tag;   // only attributes have come since struct, union or enum
} Place;

typedef struct Conditional {
  Place before;
  Position after; // the branches that have ended
  bool has_else;
} Conditional;

typedef struct Scanner {
  Place place;
  VEC(Block) blocks;
  VEC(Conditional) conditionals; // that are open
} Scanner;

// The length of the token, comment or directive at `text`.
static size_t token_length(const char *text) {
  const char *end = text + 1;
  if (text_starts_with(text, "/*")) {
    end = strstr(text + 2, "*/");
    return end ? (size_t)(end - text) + 2 : strlen(text);
  }
  if (*text == '#' || text_starts_with(text, "//") || *text == '"' || *text == '\'') {
    int close = *text == '"' || *text == '\'' ? *text : '\n';
    while (*end && *end != close && *end != '\n')
      end += *text == '#' && text_starts_with(end, "/*") ? token_length(end)
             : *end == '\\' && end[1]                    ? 2
                                                         : 1;
    end += *end == close && close != '\n';
  }
  while (text_is_name_part(*text) && text_is_name_part(*end))
    end++;
  return (size_t)(end - text);
}

static bool is_word(const char *token, const char *word) {
  return text_starts_with(token, word) && !text_is_name_part(token[strlen(word)]);
}

static void advance(Scanner *scanner, const char *token) {
  Place *place = &scanner->place;
  Position at = place->position;
  place->start = at < IN_HEADER ? at : place->start;
  bool opens_block =
      *token == '{' && (at <= AT_DO_BODY || (at == IN_STATEMENT && place->after_call));
  place->after_call = *token == ')' && !place->before_tag;
  if (!place->brackets && *token != '(' && !is_word(token, "__attribute__"))
    place->before_tag =
        is_word(token, "struct") || is_word(token, "union") || is_word(token, "enum");
  if (place->brackets) {
    place->brackets += *token == '(' || *token == '{';
    place->brackets -= *token == ')' || *token == '}';
    if (!place->brackets && at == IN_HEADER)
      place->position = AT_BODY;
  } else if (opens_block) {
    VEC_PUSH(scanner->blocks, (Block){at == AT_DO_BODY ? AT_DO_TAIL : AT_STATEMENT, place->block});
    place->block = scanner->blocks.count;
    place->position = AT_STATEMENT;
  } else if (*token == '(' || *token == '{') {
    place->brackets = 1;
    place->position = at < IN_HEADER ? IN_EXPRESSION : at;
  } else if (*token == '}' && place->block) {
    place->position = scanner->blocks.items[place->block - 1].after;
    place->block = scanner->blocks.items[place->block - 1].outer;
  } else if (*token == ';') {
    place->position = place->start == AT_DO_BODY ? AT_DO_TAIL : AT_STATEMENT;
  } else if (*token == ':' && at == IN_STATEMENT) {
    place->position = place->start; // a label and its statement are one body
  } else if (*token == '=' || *token == '?' || is_word(token, "return") || at == AT_DO_TAIL) {
    place->position = IN_EXPRESSION;
  } else if (is_word(token, "if") || is_word(token, "for") || is_word(token, "while") ||
             is_word(token, "switch")) {
    place->position = IN_HEADER;
  } else if (is_word(token, "else") || is_word(token, "do")) {
    place->position = *token == 'e' ? AT_BODY : AT_DO_BODY;
  } else if (at != IN_EXPRESSION) {
    place->position = IN_STATEMENT;
  }
}

// `name` is what follows the `#`.
static void follow_directive(Scanner *scanner, const char *name) {
  Place *place = &scanner->place;
  while (*name == ' ' || *name == '\t' || text_starts_with(name, "/*"))
    name += token_length(name);
  if (text_starts_with(name, "if"))
    VEC_PUSH(scanner->conditionals, (Conditional){.before = *place});
  if (!scanner->conditionals.count)
    return;
  Conditional *open = &VEC_LAST(scanner->conditionals);
  if (text_starts_with(name, "el")) {
    open->after = MAX(open->after, place->position);
    open->has_else |= is_word(name, "else");
    *place = open->before;
  } else if (is_word(name, "endif")) {
    Position skipped = open->has_else ? AT_STATEMENT : open->before.position;
    place->position = MAX(place->position, MAX(open->after, skipped));
    scanner->conditionals.count--;
  }
}

static bool is_site(const Place *place, const char *token, SiteKind *kind) {
  if (!place->block || place->brackets || is_word(token, "else") || is_word(token, "__label__"))
    return false;
  *kind = place->position == AT_BODY ? SITE_BARE_BODY
          : *token == '}'            ? SITE_BLOCK_END
                                     : SITE_STATEMENT;
  return place->position == AT_STATEMENT || (place->position == AT_BODY && *token != '{');
}

void sites_mark(const char *source, uint32_t file, SiteVec *sites, Text *marked) {
  Scanner scanner = {0};
  uint32_t line = 1, line_of_last_token = 0;
  for (size_t length; *source; source += length) {
    length = token_length(source);
    bool is_comment = *source == '/' && length > 1;
    if (*source == '#') {
      follow_directive(&scanner, source + 1);
    } else if (!is_comment && *source != '\\' && !isspace((unsigned char)*source)) {
      SiteKind kind;
      if (line != line_of_last_token && is_site(&scanner.place, source, &kind)) {
        // The second form and the statement after it are one statement, as braces would make them.
        text_printf(marked,
                    kind == SITE_BARE_BODY ? "if (({ __asm__ __volatile__(\"" SITE_MARK
                                             " %u\"); 0; })) {} else "
                                           : "__asm__ __volatile__(\"" SITE_MARK " %u\"); ",
                    sites->count);
        VEC_PUSH(*sites, (Site){{file, line, 0}, kind});
      }
      line_of_last_token = line;
      advance(&scanner, source);
    }
    text_append(marked, source, length);
    for (size_t i = 0; i < length; i++)
      line += source[i] == '\n';
  }
  VEC_FREE(scanner.blocks);
  VEC_FREE(scanner.conditionals);
}
