// Reads a .spec file by recursive descent, and turns each guarded command into a rule.
//
// A command `guards -> updates` becomes: take what the guards ask for, move the other tokens as the
// sums on the right-hand sides say, and give what the updates make of the tokens taken.
#include "frontend/spec.h"

#include "base/file.h"
#include "base/map.h"

#include <ctype.h>
#include <string.h>

typedef struct Token {
  const char *text;
  uint32_t length; // 0 at the end of the file
  uint32_t line, column;
} Token;

// What the command being read does to one place.
typedef struct Effect {
  bool mentioned, updated;
  uint32_t guard;
  int64_t constant;     // in its update
  uint32_t destination; // the place whose update adds this one, or NO_ID
  uint32_t sources;     // how many places its update adds
  uint32_t last_source;
} Effect;

typedef struct Parser {
  Net *net;
  Error *error;
  const char *at, *line_start;
  uint32_t line;
  Token token;
  Intern names;    // numbers the places
  Effect *effects; // by place
  IdVec mentioned; // the places whose effect is in use
  NetTokenVec tokens;
  NetTransfer moves;
} Parser;

// The values that a constraint allows.
typedef struct Range {
  uint32_t place, low, high; // `high` is NET_MANY if there is no upper bound
  Token start;
} Range;

static bool is_no_break_space(const char *at) { return at[0] == '\xc2' && at[1] == '\xa0'; }

static void advance(Parser *parser) {
  const char *at = parser->at;
  while (isspace((unsigned char)*at) || *at == '#' || is_no_break_space(at)) {
    if (*at == '\n') {
      parser->line++;
      parser->line_start = at + 1;
    }
    at += *at == '#' ? strcspn(at, "\n") : is_no_break_space(at) ? 2 : 1;
  }
  const char *end = at;
  while (text_is_name_part(*end) && !is_no_break_space(end))
    end++;
  if (end == at && *at)
    end += (at[0] == '-' && at[1] == '>') || (strchr("<>", at[0]) && at[1] == '=') ? 2 : 1;
  parser->token =
      (Token){at, (uint32_t)(end - at), parser->line, (uint32_t)(at - parser->line_start) + 1};
  parser->at = end;
}

static bool looking_at(const Parser *parser, const char *word) {
  return parser->token.text[0] == word[0] && parser->token.length == strlen(word) &&
         !memcmp(parser->token.text, word, parser->token.length);
}

static bool accept(Parser *parser, const char *word) {
  if (!looking_at(parser, word))
    return false;
  advance(parser);
  return true;
}

#define FAIL_AT(parser, token, ...)                                                                \
  error_at((parser)->error, (parser)->net->path, (token).line, (token).column, __VA_ARGS__)

static bool expected(Parser *parser, const char *what) {
  Token token = parser->token;
  if (!token.length)
    return FAIL_AT(parser, token, "expected %s before the end of the file", what);
  return FAIL_AT(parser, token, "expected %s, found '%.*s'", what, (int)MIN(token.length, 80),
                 token.text);
}

static bool at_number(const Parser *parser) {
  return parser->token.length && strspn(parser->token.text, "0123456789") == parser->token.length;
}

static bool at_name(const Parser *parser) {
  static const char *const KEYWORDS[] = {"vars", "rules", "init", "target", "invariants"};
  for (size_t i = 0; i < COUNT_OF(KEYWORDS); i++)
    if (looking_at(parser, KEYWORDS[i]))
      return false;
  return text_is_name_part(parser->token.text[0]) && !isdigit((unsigned char)parser->token.text[0]);
}

static bool read_number(Parser *parser, uint32_t *number) {
  if (!at_number(parser))
    return expected(parser, "a number");
  unsigned long long value = strtoull(parser->token.text, NULL, 10);
  if (value > NET_MAX_COUNT)
    return FAIL_AT(parser, parser->token, "this number is above the limit of %u", NET_MAX_COUNT);
  *number = (uint32_t)value;
  advance(parser);
  return true;
}

static bool read_place(Parser *parser, uint32_t *place) {
  Token token = parser->token;
  if (!at_name(parser))
    return expected(parser, "a variable");
  *place = intern_find(&parser->names, token.text, token.length);
  if (*place == NO_ID)
    return FAIL_AT(parser, token, "'%.*s' is not listed under vars", (int)token.length, token.text);
  advance(parser);
  return true;
}

static bool read_variables(Parser *parser) {
  Net *net = parser->net;
  if (!accept(parser, "vars"))
    return expected(parser, "'vars'");
  while (at_name(parser)) {
    Token token = parser->token;
    bool is_new;
    if (intern_add(&parser->names, token.text, token.length, &is_new) == NET_MAX_STATES)
      return FAIL_AT(parser, token, "more variables than the limit of %u", NET_MAX_STATES);
    if (!is_new)
      return FAIL_AT(parser, token, "'%.*s' is listed twice", (int)token.length, token.text);
    advance(parser);
    accept(parser, ",");
  }
  net->place_count = parser->names.entries.count;
  net->place_names = ARENA_NEW(&net->arena, const char *, net->place_count);
  for (uint32_t i = 0; i < net->place_count; i++)
    net->place_names[i] = arena_string(&net->arena, parser->names.entries.items[i].bytes);
  parser->effects = ALLOC(Effect, net->place_count);
  return true;
}

static bool read_range(Parser *parser, Range *range) {
  *range = (Range){.high = NET_MANY, .start = parser->token};
  if (!read_place(parser, &range->place))
    return false;
  if (accept(parser, ">="))
    return read_number(parser, &range->low);
  if (accept(parser, "<="))
    return read_number(parser, &range->high);
  if (accept(parser, ">")) {
    bool good = read_number(parser, &range->low);
    range->low++;
    return good;
  }
  if (accept(parser, "=")) {
    bool good = read_number(parser, &range->low);
    range->high = range->low;
    return good;
  }
  if (!accept(parser, "in"))
    return expected(parser, "'>=', '=' or 'in'");
  return (accept(parser, "[") || expected(parser, "'['")) && read_number(parser, &range->low) &&
         (accept(parser, ",") || expected(parser, "','")) && read_number(parser, &range->high) &&
         (accept(parser, "]") || expected(parser, "']'"));
}

static Effect *effect_of(Parser *parser, uint32_t place) {
  Effect *effect = &parser->effects[place];
  if (!effect->mentioned) {
    *effect = (Effect){.mentioned = true, .destination = NO_ID};
    VEC_PUSH(parser->mentioned, place);
  }
  return effect;
}

// Returns the guards as a bag and forgets the effects.
static NetBag finish_guards(Parser *parser) {
  parser->tokens.count = 0;
  VEC_EACH (place, parser->mentioned) {
    VEC_PUSH(parser->tokens, (NetTokens){*place, parser->effects[*place].guard});
    parser->effects[*place].mentioned = false;
  }
  parser->mentioned.count = 0;
  return net_bag_copy(&parser->net->arena, net_bag_sort(&parser->tokens));
}

// Reads lower bounds, separated by commas, into the effects. `owner` names them in errors.
static bool read_guards(Parser *parser, const char *owner) {
  do {
    Range range;
    if (looking_at(parser, "true") && intern_find(&parser->names, "true", 4) == NO_ID) {
      advance(parser);
      continue;
    }
    if (!read_range(parser, &range))
      return false;
    if (range.high != NET_MANY)
      return FAIL_AT(parser, range.start,
                     "this %s is not supported: it bounds '%s' from above, and coverability "
                     "allows only '>='",
                     owner, parser->net->place_names[range.place]);
    Effect *effect = effect_of(parser, range.place);
    effect->guard = MAX(effect->guard, range.low);
  } while (accept(parser, ","));
  return true;
}

static bool refuse(Parser *parser, Token at, const char *verb, uint32_t place, const char *rest) {
  return FAIL_AT(parser, at, "rule %u is not supported: it %s '%s'%s", parser->net->rules.count + 1,
                 verb, parser->net->place_names[place], rest);
}

static bool read_update(Parser *parser) {
  Token start = parser->token;
  uint32_t place = 0;
  if (!read_place(parser, &place) || !(accept(parser, "'") || expected(parser, "a prime (')")) ||
      !(accept(parser, "=") || expected(parser, "'='")))
    return false;
  Effect *effect = effect_of(parser, place);
  if (effect->updated)
    return FAIL_AT(parser, start, "this rule updates '%s' twice", parser->net->place_names[place]);
  effect->updated = true;
  bool negative = accept(parser, "-");
  do {
    Token term = parser->token;
    uint32_t value = 0;
    if (at_number(parser)) {
      if (!read_number(parser, &value))
        return false;
      effect->constant += negative ? -(int64_t)value : value;
    } else if (!read_place(parser, &value)) {
      return false;
    } else if (negative) {
      return refuse(parser, term, "subtracts the variable", value, "");
    } else if (effect_of(parser, value)->destination != NO_ID) {
      return refuse(parser, term, "copies", value, ", which may be added in only one update");
    } else {
      effect_of(parser, value)->destination = place;
      effect->sources++;
      effect->last_source = value;
    }
    if (looking_at(parser, "*"))
      return refuse(parser, term, "multiplies in the update of", place, "");
    negative = looking_at(parser, "-");
  } while (accept(parser, "+") || accept(parser, "-"));
  return true;
}

// Works out the transfer, and adds to each constant the tokens taken that its update counts.
static bool balance_effects(Parser *parser, Token start) {
  parser->moves.count = 0;
  VEC_EACH (place, parser->mentioned) {
    Effect *effect = &parser->effects[*place];
    if (!effect->updated && effect->destination != NO_ID)
      return refuse(parser, start, "copies", *place, ", which must be reset if it is moved");
    if (!effect->updated)
      effect->destination = *place;
    if (effect->destination != NO_ID)
      parser->effects[effect->destination].constant += effect->guard;
    VEC_PUSH(parser->moves, (NetMove){*place, effect->destination});
  }
  VEC_EACH (place, parser->mentioned) {
    Effect *effect = &parser->effects[*place];
    if (effect->constant > NET_MAX_COUNT || effect->constant < -(int64_t)NET_MAX_COUNT)
      return refuse(parser, start, "changes", *place, " by more than the limit");
    if (effect->constant < 0 && effect->sources != 1)
      return refuse(parser, start, "may make", *place, " negative: add a guard");
    // No variable goes below zero, so `x' = x - 2` implies the guard `x >= 2`.
    if (effect->constant < 0) {
      parser->effects[effect->last_source].guard += (uint32_t)-effect->constant;
      effect->constant = 0;
    }
  }
  return true;
}

static bool read_rule(Parser *parser) {
  Net *net = parser->net;
  Token start = parser->token;
  if (!looking_at(parser, "->") && !read_guards(parser, "rule"))
    return false;
  if (!accept(parser, "->"))
    return expected(parser, "',' or '->'");
  for (bool more = !looking_at(parser, ";"); more; more = accept(parser, ","))
    if (!read_update(parser))
      return false;
  if (!accept(parser, ";") && !looking_at(parser, "init"))
    return expected(parser, "',' or ';'");
  if (!balance_effects(parser, start))
    return false;
  NetRule rule = {.line = start.line};
  parser->tokens.count = 0;
  VEC_EACH (place, parser->mentioned)
    VEC_PUSH(parser->tokens, (NetTokens){*place, (uint32_t)parser->effects[*place].constant});
  rule.give = net_bag_copy(&net->arena, net_bag_sort(&parser->tokens));
  rule.take = finish_guards(parser);
  rule.transfer = net_add_transfer(net, parser->moves.items, parser->moves.count);
  VEC_PUSH(net->rules, rule);
  return true;
}

// More tokens never hinder covering, so only the most that each place may start with is kept.
// The effects hold the bounds meanwhile: the least in `guard` and the most in `constant`.
static bool read_initial(Parser *parser) {
  Net *net = parser->net;
  for (bool more = at_name(parser); more; more = accept(parser, ",")) {
    Range range;
    if (!read_range(parser, &range))
      return false;
    Effect *effect = effect_of(parser, range.place);
    effect->guard = MAX(effect->guard, range.low);
    effect->constant = effect->updated ? MIN(effect->constant, range.high) : range.high;
    effect->updated = true;
    if (effect->constant < effect->guard)
      return FAIL_AT(parser, range.start, "no initial value of '%s' meets its constraints",
                     net->place_names[range.place]);
  }
  uint32_t omitted = 0, example = 0;
  parser->tokens.count = 0;
  net->least = ARENA_NEW(&net->arena, uint32_t, net->place_count);
  for (uint32_t place = 0; place < net->place_count; place++) {
    const Effect *effect = &parser->effects[place];
    if (!effect->mentioned && !omitted++)
      example = place;
    net->least[place] = effect->mentioned ? effect->guard : 0;
    VEC_PUSH(parser->tokens,
             (NetTokens){place, effect->mentioned ? (uint32_t)effect->constant : NET_MANY});
  }
  net->initial.tokens = net_bag_copy(&net->arena, net_bag_sort(&parser->tokens));
  finish_guards(parser);
  if (omitted)
    VEC_PUSH(net->remarks,
             arena_printf(&net->arena,
                          "init does not constrain '%s'%s, which may start at any value",
                          net->place_names[example], omitted > 1 ? " and others" : ""));
  return true;
}

static bool read_net(Parser *parser) {
  Net *net = parser->net;
  if (!read_variables(parser) || !(accept(parser, "rules") || expected(parser, "'rules'")))
    return false;
  while (at_name(parser) || looking_at(parser, "->"))
    if (!read_rule(parser))
      return false;
  if (!(accept(parser, "init") || expected(parser, "a rule or 'init'")) || !read_initial(parser))
    return false;
  net->target_line = parser->token.line;
  if (!accept(parser, "target"))
    return expected(parser, "',' or 'target'");
  do {
    if (!read_guards(parser, "target"))
      return false;
    VEC_PUSH(net->targets, (NetConfig){0, finish_guards(parser)});
    accept(parser, ";");
  } while (at_name(parser));
  // Invariants are hints that nobody has checked, so they are read and not used.
  if (accept(parser, "invariants"))
    for (Range range; at_name(parser); (void)(accept(parser, ",") || accept(parser, ";")))
      if (!read_range(parser, &range))
        return false;
  return !parser->token.length || expected(parser, "a constraint or the end of the file");
}

bool spec_load(const char *path, const Settings *settings, Net *net, Error *error) {
  if (settings->target || settings->initial)
    return error_at(error, path, 0, 0, "--%s is for .tts input: a .spec file has its own",
                    settings->target ? "target" : "initial");
  net->path = arena_string(&net->arena, path);
  net->shared_count = 1;
  Text text = {0};
  bool good = file_read_text(path, &text, error);
  Parser parser = {.net = net, .error = error, .line = 1};
  parser.at = parser.line_start = text_string(&text);
  advance(&parser);
  good = good && read_net(&parser);
  intern_free(&parser.names);
  free(parser.effects);
  VEC_FREE(parser.mentioned);
  VEC_FREE(parser.tokens);
  VEC_FREE(parser.moves);
  text_free(&text);
  return good;
}
