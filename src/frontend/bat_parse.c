// A recursive-descent parser for .bat files.
//
// After the first error the input seems to end, and every function returns a harmless tree, so
// that the grammar reads without checks.
#include "frontend/bat_syntax.h"

#include "base/map.h"

#include <string.h>

typedef enum TokenKind { TOKEN_END, TOKEN_WORD, TOKEN_NUMBER, TOKEN_SYMBOL } TokenKind;

typedef struct Token {
  TokenKind kind;
  const char *start;
  size_t length;
  IrLoc loc;
} Token;

typedef struct Parser {
  const char *path, *next, *line_start, *previous_end;
  uint32_t line, depth;
  Token token;
  Intern variables, threads; // names, numbered as in the file
  BatFile *file;
  Error *error;
} Parser;

static const char *const KEYWORDS[] = {
    "var",   "int", "bool", "initial", "thread", "begin",  "end",  "if",    "then", "else", "endif",
    "while", "do",  "done", "skip",    "assume", "assert", "true", "false", "not",  "and",  "or"};

static void stop(Parser *parser) {
  parser->next = "";
  parser->token = (Token){TOKEN_END, parser->token.start, 0, parser->token.loc};
}

#define FAIL(parser, loc, ...)                                                                     \
  (error_at((parser)->error, (parser)->path, (loc).line, (loc).column, __VA_ARGS__), stop(parser))

static IrLoc here(const Parser *parser) {
  return (IrLoc){0, parser->line, (uint32_t)(parser->next - parser->line_start) + 1};
}

static void skip_to(Parser *parser, const char *end) {
  for (; parser->next < end; parser->next++) {
    if (*parser->next == '\n') {
      parser->line++;
      parser->line_start = parser->next + 1;
    }
  }
}

// False at a comment that does not end.
static bool skip_space(Parser *parser) {
  for (;;) {
    skip_to(parser, parser->next + strspn(parser->next, " \t\n\f\v"));
    if (text_starts_with(parser->next, "\xc2\xa0")) { // a no-break space
      parser->next += 2;
    } else if (text_starts_with(parser->next, "//")) {
      parser->next += strcspn(parser->next, "\n");
    } else if (text_starts_with(parser->next, "/*")) {
      const char *end = strstr(parser->next + 2, "*/");
      if (!end)
        return false;
      skip_to(parser, end + 2);
    } else {
      return true;
    }
  }
}

static bool is_digit(char c) { return c >= '0' && c <= '9'; }
static bool is_letter(char c) { return c == '_' || ((c | 32) >= 'a' && (c | 32) <= 'z'); }

static void advance(Parser *parser) {
  if (error_is_set(parser->error))
    return;
  parser->previous_end = parser->next;
  bool closed = skip_space(parser);
  const char *start = parser->next, *end = start;
  Token token = {*start ? TOKEN_SYMBOL : TOKEN_END, start, 0, here(parser)};
  if (is_digit(*start) || is_letter(*start)) {
    token.kind = is_digit(*start) ? TOKEN_NUMBER : TOKEN_WORD;
    while (is_digit(*end) || (token.kind == TOKEN_WORD && is_letter(*end)))
      end++;
  } else if (*start) {
    end += strchr("=!<>", *start) && start[1] == '=' ? 2 : 1;
  }
  token.length = (size_t)(end - start);
  parser->token = token;
  parser->next = end;
  if (!closed)
    FAIL(parser, token.loc, "expected '*/' to end this comment");
}

static bool at(const Parser *parser, const char *spelling) {
  return parser->token.length == strlen(spelling) &&
         memcmp(parser->token.start, spelling, parser->token.length) == 0;
}

static bool accept(Parser *parser, const char *spelling) {
  if (!at(parser, spelling))
    return false;
  advance(parser);
  return true;
}

static void expected(Parser *parser, const char *what) {
  Token token = parser->token;
  if (token.kind == TOKEN_END)
    FAIL(parser, token.loc, "expected %s, found the end of the file", what);
  else if (*token.start < ' ' || *token.start > '~')
    FAIL(parser, token.loc, "expected %s, found byte 0x%02x", what, (unsigned char)*token.start);
  else
    FAIL(parser, token.loc, "expected %s, found '%.*s'", what, (int)MIN(token.length, 40),
         token.start);
}

static void expect(Parser *parser, const char *spelling) {
  if (!accept(parser, spelling))
    expected(parser, arena_printf(&parser->file->arena, "'%s'", spelling));
}

static bool at_name(const Parser *parser) {
  for (size_t i = 0; i < COUNT_OF(KEYWORDS); i++)
    if (at(parser, KEYWORDS[i]))
      return false;
  return parser->token.kind == TOKEN_WORD;
}

static const char *declare(Parser *parser, Intern *names, const char *what) {
  Token token = parser->token;
  const char *name = arena_substring(&parser->file->arena, token.start, token.length);
  bool is_new;
  intern_add(names, name, token.length, &is_new);
  if (!at_name(parser))
    expected(parser, arena_printf(&parser->file->arena, "the name of a %s", what));
  else if (!is_new)
    FAIL(parser, token.loc, "there is already a %s named '%s'", what, name);
  advance(parser);
  return name;
}

static bool descend(Parser *parser) {
  if (++parser->depth > BAT_MAX_DEPTH)
    FAIL(parser, parser->token.loc, "nested more than %d deep", BAT_MAX_DEPTH);
  return !error_is_set(parser->error);
}

static const BatExpr *make(Parser *parser, BatExpr expr) {
  expr.depth = 1 + MAX(expr.left ? expr.left->depth : 0, expr.right ? expr.right->depth : 0);
  if (expr.depth > BAT_MAX_DEPTH)
    FAIL(parser, parser->token.loc, "an expression has more than %d levels", BAT_MAX_DEPTH);
  return arena_copy(&parser->file->arena, &expr, 1, sizeof expr);
}

static const BatExpr *typed(Parser *parser, const BatExpr *expr, bool is_bool) {
  if (expr->is_bool != is_bool)
    FAIL(parser, expr->loc, "expected %s expression, found %s one", is_bool ? "a bool" : "an int",
         is_bool ? "an int" : "a bool");
  return expr;
}

static int64_t parse_number(Parser *parser) {
  bool negative = accept(parser, "-");
  Token token = parser->token;
  int64_t value = 0;
  if (token.kind != TOKEN_NUMBER)
    expected(parser, "a number");
  for (size_t i = 0; i < token.length && !error_is_set(parser->error); i++)
    if (__builtin_mul_overflow(value, 10, &value) ||
        __builtin_add_overflow(value, token.start[i] - '0', &value) || value == INT64_MAX)
      FAIL(parser, token.loc, "a number must be below 2^63 - 1");
  advance(parser);
  return error_is_set(parser->error) ? 0 : negative ? -value : value;
}

static const BatExpr *parse_variable(Parser *parser) {
  Token token = parser->token;
  uint32_t id = intern_find(&parser->variables, token.start, token.length);
  if (id == NO_ID)
    FAIL(parser, token.loc, "'%.*s' is not declared", (int)MIN(token.length, 80), token.start);
  advance(parser);
  return make(parser,
              (BatExpr){BAT_VARIABLE, id != NO_ID && parser->file->variables.items[id].is_bool,
                        .variable = id, .loc = token.loc});
}

// From the loosest binding to the tightest.
typedef enum Level {
  LEVEL_OR,
  LEVEL_AND,
  LEVEL_COMPARE,
  LEVEL_SUM,
  LEVEL_PRODUCT,
  LEVEL_ATOM
} Level;

typedef struct Operator {
  const char *spelling;
  Level level;
  BatExprKind kind;
  uint8_t op;
} Operator;

static const Operator OPERATORS[] = {
    {"or", LEVEL_OR, BAT_OR, 0},
    {"and", LEVEL_AND, BAT_AND, 0},
    {"==", LEVEL_COMPARE, BAT_COMPARISON, IR_EQ},
    {"!=", LEVEL_COMPARE, BAT_COMPARISON, IR_NE},
    {"<", LEVEL_COMPARE, BAT_COMPARISON, IR_SLT},
    {"<=", LEVEL_COMPARE, BAT_COMPARISON, IR_SLE},
    {">", LEVEL_COMPARE, BAT_COMPARISON, IR_SGT},
    {">=", LEVEL_COMPARE, BAT_COMPARISON, IR_SGE},
    {"+", LEVEL_SUM, BAT_ARITHMETIC, IR_ADD},
    {"-", LEVEL_SUM, BAT_ARITHMETIC, IR_SUB},
    {"*", LEVEL_PRODUCT, BAT_ARITHMETIC, IR_MUL},
    {"/", LEVEL_PRODUCT, BAT_ARITHMETIC, IR_SDIV},
    {"%", LEVEL_PRODUCT, BAT_ARITHMETIC, IR_SREM},
};

static const BatExpr *parse_expr(Parser *parser, Level least);

static const BatExpr *parse_atom(Parser *parser) {
  BatExpr expr = {BAT_CONSTANT, .loc = parser->token.loc};
  if (at_name(parser))
    return parse_variable(parser);
  if (accept(parser, "(")) {
    const BatExpr *inner = parse_expr(parser, LEVEL_OR);
    expect(parser, ")");
    return inner;
  }
  if (accept(parser, "not")) {
    const BatExpr *operand = typed(parser, parse_expr(parser, LEVEL_COMPARE), true);
    expr = (BatExpr){BAT_NOT, true, .left = operand, .loc = expr.loc};
  } else if (accept(parser, "-")) {
    const BatExpr *operand = typed(parser, parse_expr(parser, LEVEL_ATOM), false);
    if (operand->kind == BAT_CONSTANT)
      expr.low = -operand->low;
    else
      expr = (BatExpr){BAT_ARITHMETIC, .op = IR_SUB, .left = make(parser, expr), .right = operand,
                       .loc = expr.loc};
  } else if (accept(parser, "[")) {
    expr.kind = BAT_RANDOM;
    expr.low = parse_number(parser);
    expect(parser, ",");
    expr.high = parse_number(parser);
    expect(parser, "]");
    if (expr.low > expr.high)
      FAIL(parser, expr.loc, "this range is empty");
  } else if (at(parser, "true") || at(parser, "false")) {
    expr.is_bool = true;
    expr.low = at(parser, "true");
    advance(parser);
  } else if (parser->token.kind == TOKEN_NUMBER) {
    expr.low = parse_number(parser);
  } else {
    expected(parser, "an expression");
  }
  return make(parser, expr);
}

static const Operator *find_operator(const Parser *parser, Level least) {
  for (size_t i = 0; i < COUNT_OF(OPERATORS); i++)
    if (OPERATORS[i].level >= least && at(parser, OPERATORS[i].spelling))
      return &OPERATORS[i];
  return NULL;
}

static const BatExpr *parse_expr(Parser *parser, Level least) {
  const BatExpr *left = descend(parser) ? parse_atom(parser) : make(parser, (BatExpr){0});
  for (const Operator *found; (found = find_operator(parser, least));) {
    bool equality = found->kind == BAT_COMPARISON && found->op <= IR_NE;
    bool on_bools = found->level <= LEVEL_AND || (equality && left->is_bool);
    typed(parser, left, on_bools);
    advance(parser);
    const BatExpr *right = typed(parser, parse_expr(parser, (Level)(found->level + 1)), on_bools);
    left = make(parser, (BatExpr){found->kind, found->level <= LEVEL_COMPARE, found->op,
                                  .left = left, .right = right, .loc = left->loc});
  }
  parser->depth--;
  return left;
}

static const BatExpr *parse_condition(Parser *parser) {
  return typed(parser, parse_expr(parser, LEVEL_OR), true);
}

// The text from `start` to the last token, without one pair of parentheses around it all.
static const char *text_since(Parser *parser, const char *start) {
  if (error_is_set(parser->error))
    return NULL;
  size_t length = (size_t)(parser->previous_end - start), closes = 0;
  for (int depth = 0; closes < length; closes++)
    if ((depth += (start[closes] == '(') - (start[closes] == ')')) == 0)
      break;
  size_t strip = length > 1 && closes == length - 1;
  return arena_substring(&parser->file->arena, start + strip, length - 2 * strip);
}

static const BatStatement *parse_block(Parser *parser);

static void parse_statement(Parser *parser, BatStatement *statement) {
  statement->labelled = accept(parser, "@");
  statement->loc = parser->token.loc;
  if (at_name(parser)) {
    const BatExpr *target = parse_variable(parser);
    expect(parser, "=");
    statement->kind = BAT_ASSIGN;
    statement->variable = target->variable;
    statement->expr = typed(parser, parse_expr(parser, LEVEL_OR), target->is_bool);
  } else if (at(parser, "assume") || at(parser, "assert")) {
    statement->kind = at(parser, "assume") ? BAT_ASSUME : BAT_ASSERT;
    advance(parser);
    const char *start = parser->token.start;
    statement->expr = parse_condition(parser);
    statement->text = text_since(parser, start);
  } else if (accept(parser, "if")) {
    statement->kind = BAT_IF;
    statement->expr = parse_condition(parser);
    expect(parser, "then");
    statement->body = parse_block(parser);
    statement->otherwise = accept(parser, "else") ? parse_block(parser) : NULL;
    expect(parser, "endif");
  } else if (accept(parser, "while")) {
    statement->kind = BAT_WHILE;
    statement->expr = parse_condition(parser);
    expect(parser, "do");
    statement->body = parse_block(parser);
    expect(parser, "done");
  } else if (!accept(parser, "skip")) {
    expected(parser, "a statement");
  }
  expect(parser, ";");
}

static const BatStatement *parse_block(Parser *parser) {
  const BatStatement *first = NULL, **link = &first;
  descend(parser);
  while (parser->token.kind != TOKEN_END && !at(parser, "end") && !at(parser, "else") &&
         !at(parser, "endif") && !at(parser, "done")) {
    BatStatement *statement = ARENA_NEW(&parser->file->arena, BatStatement, 1);
    parse_statement(parser, statement);
    *link = statement;
    link = &statement->next;
  }
  parser->depth--;
  return first;
}

static void parse_declarations(Parser *parser) {
  do {
    BatVariable variable = {.loc = parser->token.loc};
    variable.name = declare(parser, &parser->variables, "variable");
    expect(parser, ":");
    variable.is_bool = accept(parser, "bool");
    if (!variable.is_bool && !accept(parser, "int"))
      expected(parser, "'int' or 'bool'");
    VEC_PUSH(parser->file->variables, variable);
  } while (accept(parser, ","));
  expect(parser, ";");
}

static void parse_thread(Parser *parser) {
  BatThread thread = {.loc = parser->token.loc};
  expect(parser, "thread");
  thread.name = declare(parser, &parser->threads, "thread");
  expect(parser, ":");
  expect(parser, "begin");
  thread.body = parse_block(parser);
  thread.end = parser->token.loc;
  expect(parser, "end");
  VEC_PUSH(parser->file->threads, thread);
}

bool bat_parse(const char *path, const char *text, BatFile *file, Error *error) {
  Parser parser = {path, text, text, .line = 1, .file = file, .error = error};
  advance(&parser);
  expect(&parser, "var");
  do
    parse_declarations(&parser);
  while (accept(&parser, "var"));
  if (accept(&parser, "initial")) {
    file->initial = parse_condition(&parser);
    expect(&parser, ";");
  }
  do
    parse_thread(&parser);
  while (parser.token.kind != TOKEN_END);
  intern_free(&parser.variables);
  intern_free(&parser.threads);
  return !error_is_set(error);
}

void bat_free(BatFile *file) {
  VEC_FREE(file->variables);
  VEC_FREE(file->threads);
  arena_free(&file->arena);
}
