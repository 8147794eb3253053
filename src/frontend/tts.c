// Reads a .tts file line by line, and then its initial and target states.
#include "frontend/tts.h"

#include "base/file.h"
#include "base/map.h"

#include <ctype.h>
#include <string.h>
#include <unistd.h>

typedef struct Reader {
  const char *name; // of the file or the option, for errors
  const char *at, *line_start;
  uint32_t line; // 0 for the text of an option
  Net *net;
  Error *error;
} Reader;

// Systems repeat their transfers on many lines, so equal lists of moves are added once.
typedef struct Transfers {
  NetTransfer moves; // of the current line
  Intern seen;
  IdVec ids; // by id in `seen`
} Transfers;

static void skip_blanks(Reader *reader) {
  for (;;) {
    if (*reader->at == '#')
      reader->at += strcspn(reader->at, "\n");
    else if (*reader->at != '\n' && isspace((unsigned char)*reader->at))
      reader->at++;
    else if (reader->at[0] == '\xc2' && reader->at[1] == '\xa0') // a no-break space
      reader->at += 2;
    else
      return;
  }
}

static bool at_line_end(Reader *reader) {
  skip_blanks(reader);
  return !*reader->at || *reader->at == '\n';
}

// Goes to the next line that has something on it; false at the end of the text.
static bool find_content(Reader *reader) {
  while (at_line_end(reader) && *reader->at) {
    reader->line_start = ++reader->at;
    reader->line += reader->line != 0;
  }
  return *reader->at;
}

static uint32_t column(const Reader *reader) {
  return reader->line ? (uint32_t)(reader->at - reader->line_start) + 1 : 0;
}

static bool expected(Reader *reader, const char *what) {
  if (at_line_end(reader))
    return error_at(reader->error, reader->name, reader->line, column(reader),
                    "expected %s before the end of the line", what);
  int length = (int)MIN(strcspn(reader->at, " \t\n"), 20);
  while ((reader->at[length] & 0xc0) == 0x80) // keeps a UTF-8 character whole
    length++;
  return error_at(reader->error, reader->name, reader->line, column(reader),
                  "expected %s, found '%.*s'", what, length, reader->at);
}

static bool accept(Reader *reader, const char *word) {
  skip_blanks(reader);
  if (!text_starts_with(reader->at, word))
    return false;
  reader->at += strlen(word);
  return true;
}

// Reads a number below `bound`. With a `declared` bound, the error speaks of the first line.
static bool read_number(Reader *reader, const char *what, uint32_t bound, bool declared,
                        uint32_t *number) {
  skip_blanks(reader);
  if (!isdigit((unsigned char)*reader->at))
    return expected(reader, what);
  uint64_t value = 0;
  const char *end = reader->at;
  for (; isdigit((unsigned char)*end); end++)
    value = MIN(value * 10 + (uint64_t)(*end - '0'), bound);
  if (value == bound)
    return error_at(reader->error, reader->name, reader->line, column(reader),
                    "%.*s is too large for %s: %s %u", (int)MIN(end - reader->at, 30), reader->at,
                    what, declared ? "the system's go from 0 to" : "the limit is", bound - 1);
  reader->at = end;
  *number = (uint32_t)value;
  return true;
}

static bool read_shared(Reader *reader, uint32_t *state) {
  return read_number(reader, "a shared state", reader->net->shared_count, true, state);
}

static bool read_local(Reader *reader, uint32_t *state) {
  return read_number(reader, "a local state", reader->net->place_count, true, state);
}

static bool read_sizes(Reader *reader) {
  Net *net = reader->net;
  if (!find_content(reader))
    return error_at(reader->error, reader->name, 1, 0,
                    "the file is empty: it must begin with the numbers of shared and local states");
  net->target_line = reader->line;
  if (!read_number(reader, "the number of shared states", NET_MAX_STATES + 1, false,
                   &net->shared_count) ||
      !read_number(reader, "the number of local states", NET_MAX_STATES + 1, false,
                   &net->place_count))
    return false;
  if (!net->shared_count || !net->place_count)
    return error_at(reader->error, reader->name, reader->line, 0,
                    "a system needs at least one shared and one local state");
  return at_line_end(reader) || expected(reader, "only the numbers of shared and local states");
}

static uint32_t finish_transfer(Net *net, Transfers *transfers) {
  NetTransfer *moves = &transfers->moves;
  if (!moves->count)
    return NO_ID;
  bool is_new;
  uint32_t id =
      intern_add(&transfers->seen, moves->items, moves->count * sizeof *moves->items, &is_new);
  if (is_new)
    VEC_PUSH(transfers->ids, net_add_transfer(net, moves->items, moves->count));
  moves->count = 0;
  return transfers->ids.items[id];
}

// A bag of one thread, or of two unless `second` is NO_ID.
static NetBag threads_at(Net *net, uint32_t first, uint32_t second) {
  NetTokens items[] = {{first, 1}, {second, 1}};
  NetTokenVec tokens = {items, second == NO_ID ? 1 : 2, 2};
  return net_bag_copy(&net->arena, net_bag_sort(&tokens));
}

static bool read_rule(Reader *reader, Transfers *transfers) {
  Net *net = reader->net;
  NetRule rule = {.line = reader->line};
  NetMove move = {0};
  if (!read_shared(reader, &rule.from) || !read_local(reader, &move.from))
    return false;
  bool spawns = accept(reader, "+>"), is_transfer = !spawns && accept(reader, "~>");
  if (!spawns && !is_transfer && !accept(reader, "->"))
    return expected(reader, "'->', '+>' or '~>'");
  if (!read_shared(reader, &rule.to) || !read_local(reader, &move.to))
    return false;
  if (is_transfer) {
    VEC_PUSH(transfers->moves, move);
  } else {
    rule.take = threads_at(net, move.from, NO_ID);
    rule.give = threads_at(net, move.to, spawns ? move.from : NO_ID);
  }
  while (!at_line_end(reader)) {
    if (!isdigit((unsigned char)*reader->at))
      return expected(reader, "the end of the line or a transfer such as '1 ~> 2'");
    if (!read_local(reader, &move.from) || !(accept(reader, "~>") || expected(reader, "'~>'")) ||
        !read_local(reader, &move.to))
      return false;
    VEC_PUSH(transfers->moves, move);
  }
  rule.transfer = finish_transfer(net, transfers);
  VEC_PUSH(net->rules, rule);
  return true;
}

static bool read_system(const char *path, Net *net, Error *error) {
  Text text = {0};
  Transfers transfers = {0};
  bool good = file_read_text(path, &text, error);
  Reader reader = {path, text_string(&text), text_string(&text), 1, net, error};
  good = good && read_sizes(&reader);
  while (good && find_content(&reader))
    good = read_rule(&reader, &transfers);
  VEC_FREE(transfers.moves);
  VEC_FREE(transfers.ids);
  intern_free(&transfers.seen);
  text_free(&text);
  return good;
}

// Reads "l1,l2,...", which may be empty, and adds `count` tokens for each.
static bool read_locals(Reader *reader, bool is_target, uint32_t count, NetTokenVec *tokens) {
  if (at_line_end(reader) || *reader->at == '/')
    return true;
  do {
    uint32_t place = 0;
    if (!(is_target ? read_number(reader, "a local state", NET_MAX_STATES, false, &place)
                    : read_local(reader, &place)))
      return false;
    VEC_PUSH(*tokens, (NetTokens){place, count});
  } while (accept(reader, ","));
  return true;
}

// A local state with any number of threads still starts with those that are listed one by one.
static void require_threads(Net *net, const NetTokenVec *listed) {
  if (listed->count)
    net->least = ARENA_NEW(&net->arena, uint32_t, net->place_count);
  VEC_EACH (tokens, *listed)
    net->least[tokens->place] += tokens->count;
}

// Reads "s|bounded/unbounded". Either part may be missing, and a target has no second one.
static bool read_config(Reader *reader, bool is_target, NetConfig *config) {
  NetTokenVec tokens = {0};
  bool good = is_target
                  ? read_number(reader, "a shared state", NET_MAX_STATES, false, &config->shared)
                  : read_shared(reader, &config->shared);
  bool bounded = good && accept(reader, "|");
  good = good && (!bounded || read_locals(reader, is_target, 1, &tokens));
  if (good && !is_target && accept(reader, "/")) {
    require_threads(reader->net, &tokens);
    good = read_locals(reader, false, NET_MANY, &tokens);
  } else if (good && !bounded) {
    good = expected(reader, is_target ? "'|', as in 2|1,1" : "'|' or '/', as in 0|1 or 0/0");
  }
  good = good && (at_line_end(reader) || expected(reader, "',' or the end of the state"));
  config->tokens = net_bag_copy(&reader->net->arena, net_bag_sort(&tokens));
  VEC_FREE(tokens);
  return good;
}

// A target may name states beyond the declared ones. No rule leads there, and the report says so.
static void add_target(Net *net, NetConfig target) {
  uint32_t last = target.tokens.count ? target.tokens.items[target.tokens.count - 1].place : 0;
  bool bad_shared = target.shared >= net->shared_count;
  if (!bad_shared && last < net->place_count)
    VEC_PUSH(net->targets, target);
  else
    VEC_PUSH(net->remarks,
             arena_printf(&net->arena,
                          "the target names %s state %u, which the system does not have: check "
                          "that it is the intended one",
                          bad_shared ? "shared" : "local", bad_shared ? target.shared : last));
}

// A target file may list alternatives, one on each line.
static bool read_states(Reader *reader, bool is_target) {
  if (!find_content(reader))
    return error_at(reader->error, reader->name, 0, 0, "expected a state such as %s",
                    is_target ? "2|1,1" : "0/0");
  if (!is_target)
    return read_config(reader, false, &reader->net->initial) &&
           (!find_content(reader) || expected(reader, "only one initial state"));
  do {
    NetConfig target = {0};
    if (!read_config(reader, true, &target))
      return false;
    add_target(reader->net, target);
  } while (find_content(reader));
  return true;
}

// `value` is a state, or else the name of a file.
static bool load_states(const char *value, bool is_target, Net *net, Error *error) {
  bool is_state =
      !value[strspn(value, "0123456789|/, \t")] || (strchr(value, '|') && access(value, F_OK) != 0);
  if (is_state) {
    Reader reader = {is_target ? "--target" : "--initial", value, value, 0, net, error};
    return read_states(&reader, is_target);
  }
  Text text = {0};
  bool good = file_read_text(value, &text, error);
  Reader reader = {value, text_string(&text), text_string(&text), 1, net, error};
  good = good && read_states(&reader, is_target);
  text_free(&text);
  return good;
}

static const char *property_file(Net *net) {
  const char *dot = strrchr(net->path, '.');
  size_t stem = dot && !strchr(dot, '/') ? (size_t)(dot - net->path) : strlen(net->path);
  return arena_printf(&net->arena, "%.*s.prop", (int)stem, net->path);
}

bool tts_load(const char *path, const Settings *settings, Net *net, Error *error) {
  net->path = arena_string(&net->arena, path);
  net->has_threads = true;
  if (!read_system(path, net, error) ||
      !load_states(settings->initial ? settings->initial : "0/0", false, net, error))
    return false;
  const char *target = settings->target ? settings->target : property_file(net);
  if (!settings->target && access(target, F_OK) != 0)
    return error_at(error, path, 0, 0,
                    "no target: give one such as --target '2|1,1', or write it to %s", target);
  return load_states(target, true, net, error);
}
