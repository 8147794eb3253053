// Plays firing sequences token by token. This shares no code with the searches that find them.
//
// A trace has one step for each initial place with a free number of tokens, whose choice is
// "start PLACE COUNT", and one for each firing, whose choice is "fire RULE" followed by
// " FROM TO COUNT" for each flow. Rules and places count from 0 in the order of the file.
#include "ir/net_run.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

// Longer lists of threads or tokens are cut short in text for people.
#define SHOWN_TOKENS 24
// Threads are told apart in traces up to this number.
#define NAMED_THREADS 100000

typedef struct Player {
  const Net *net;
  uint32_t shared;
  uint64_t *counts; // by place
  // The place of each thread, if threads are named.
  bool names_threads;
  IdVec threads;
} Player;

void net_run_free(NetRun *run) {
  VEC_FREE(run->start);
  VEC_FREE(run->firings);
  VEC_FREE(run->flows);
}

static void player_free(Player *player) {
  free(player->counts);
  VEC_FREE(player->threads);
}

static bool player_start(Player *player, const Net *net, const NetRun *run, Error *error) {
  *player = (Player){net, net->initial.shared, ALLOC(uint64_t, net->place_count), false, {0}};
  NetBag initial = net->initial.tokens;
  for (uint32_t i = 0; i < initial.count; i++)
    if (initial.items[i].count != NET_MANY)
      player->counts[initial.items[i].place] = initial.items[i].count;
    else if (net->least)
      player->counts[initial.items[i].place] = net->least[initial.items[i].place];
  VEC_EACH (tokens, run->start) {
    if (net_bag_get(initial, tokens->place) != NET_MANY)
      return error_at(error, net->path, 0, 0, "the run does not begin in an initial state");
    player->counts[tokens->place] = MAX(player->counts[tokens->place], tokens->count);
  }
  return true;
}

static bool player_has(const Player *player, uint32_t shared, NetBag bag) {
  for (uint32_t i = 0; i < bag.count; i++)
    if (player->counts[bag.items[i].place] < bag.items[i].count)
      return false;
  return player->shared == shared;
}

static bool has_move(const NetTransfer *transfer, NetMove move) {
  const NetMove *moves;
  uint32_t count = net_moves_from(transfer, move.from, &moves);
  for (uint32_t i = 0; i < count; i++)
    if (moves[i].to == move.to)
      return true;
  return false;
}

static bool player_transfer(Player *player, const NetTransfer *transfer, const NetFlow *flows,
                            uint32_t flow_count) {
  for (uint32_t i = 0; i < flow_count; i++) {
    if (!has_move(transfer, flows[i].move) || player->counts[flows[i].move.from] < flows[i].count)
      return false;
    player->counts[flows[i].move.from] -= flows[i].count;
  }
  uint64_t *rest = ALLOC(uint64_t, transfer->count);
  for (uint32_t i = 0; i < transfer->count; i++) {
    rest[i] = player->counts[transfer->items[i].from];
    player->counts[transfer->items[i].from] = 0;
  }
  for (uint32_t i = 0; i < transfer->count; i++)
    if (transfer->items[i].to != NO_ID)
      player->counts[transfer->items[i].to] += rest[i];
  for (uint32_t i = 0; i < flow_count; i++)
    if (flows[i].move.to != NO_ID)
      player->counts[flows[i].move.to] += flows[i].count;
  free(rest);
  return true;
}

static const NetFlow *flows_of(const NetRun *run, const NetFiring *firing) {
  return firing->flow_count ? &run->flows.items[firing->first_flow] : NULL;
}

static bool player_fire(Player *player, const NetRun *run, const NetFiring *firing) {
  const Net *net = player->net;
  const NetRule *rule = &net->rules.items[firing->rule];
  if (!player_has(player, rule->from, rule->take))
    return false;
  for (uint32_t i = 0; i < rule->take.count; i++)
    player->counts[rule->take.items[i].place] -= rule->take.items[i].count;
  if (rule->transfer == NO_ID ? firing->flow_count != 0
                              : !player_transfer(player, &net->transfers.items[rule->transfer],
                                                 flows_of(run, firing), firing->flow_count))
    return false;
  for (uint32_t i = 0; i < rule->give.count; i++)
    player->counts[rule->give.items[i].place] += rule->give.items[i].count;
  player->shared = rule->to;
  return true;
}

static const NetConfig *covered_target(const Player *player) {
  VEC_EACH (target, player->net->targets)
    if (player_has(player, target->shared, target->tokens))
      return target;
  return NULL;
}

// Returns the target that is covered, or NULL.
static const NetConfig *play(const Net *net, const NetRun *run, Error *error) {
  Player player;
  bool holds = player_start(&player, net, run, error);
  for (uint32_t i = 0; holds && i < run->firings.count; i++) {
    const NetFiring *firing = &run->firings.items[i];
    if (firing->rule >= net->rules.count)
      holds = error_at(error, net->path, 0, 0, "firing %u names a rule that is not there", i + 1);
    else if (!player_fire(&player, run, firing))
      holds = error_at(error, net->path, net->rules.items[firing->rule].line, 0,
                       "this rule is not enabled at firing %u", i + 1);
  }
  const NetConfig *target = holds ? covered_target(&player) : NULL;
  if (holds && !target)
    error_at(error, net->path, 0, 0, "the run ends without covering the target");
  player_free(&player);
  return target;
}

bool net_run_check(const Net *net, const NetRun *run, Error *error) {
  return play(net, run, error) != NULL;
}

const NetConfig *net_run_target(const Net *net, const NetRun *run) {
  Error error = {0};
  const NetConfig *target = play(net, run, &error);
  error_free(&error);
  return target;
}

static void describe_bag(Text *out, const Net *net, NetBag bag) {
  for (uint32_t i = 0; i < MIN(bag.count, SHOWN_TOKENS); i++) {
    NetTokens tokens = bag.items[i];
    text_add(out, !i ? "" : net->place_names ? ", " : ",");
    if (net->place_names)
      text_printf(out, "%s=%u", net->place_names[tokens.place], tokens.count);
    else if (tokens.count > SHOWN_TOKENS)
      text_printf(out, "%u (%u times)", tokens.place, tokens.count);
    else
      for (uint32_t copy = 0; copy < tokens.count; copy++)
        text_printf(out, "%s%u", copy ? "," : "", tokens.place);
  }
  text_add(out, bag.count > SHOWN_TOKENS ? ", ..." : "");
}

void net_describe(Text *out, const Net *net, NetConfig config) {
  if (!net->place_names)
    text_printf(out, "%u|", config.shared);
  else if (!config.tokens.count)
    text_add(out, "nothing");
  describe_bag(out, net, config.tokens);
}

// Where the thread that fires a rule goes, and in `child` where a thread that it spawns begins.
static uint32_t next_place(const NetRule *rule, uint32_t *child) {
  const NetTokens *give = rule->give.items;
  uint32_t place = rule->take.items[0].place;
  if (rule->give.count == 1 && give[0].count == 1) {
    *child = NO_ID;
    return give[0].place;
  }
  *child = give[0].place != place ? give[0].place : give[rule->give.count - 1].place;
  return place;
}

// Follows the threads through a firing, and returns the one that fires it.
static uint32_t move_threads(Player *player, const NetRun *run, const NetFiring *firing) {
  const NetRule *rule = &player->net->rules.items[firing->rule];
  IdVec *threads = &player->threads;
  uint32_t active = rule->take.count ? 0 : NO_ID;
  while (active != NO_ID && threads->items[active] != rule->take.items[0].place)
    active++;
  NetFlow *flows = alloc_copy(flows_of(run, firing), firing->flow_count, sizeof *flows);
  for (uint32_t thread = 0; rule->transfer != NO_ID && thread < threads->count; thread++) {
    const NetMove *move;
    if (thread == active || !net_moves_from(&player->net->transfers.items[rule->transfer],
                                            threads->items[thread], &move))
      continue;
    for (NetFlow *flow = flows; flow < flows + firing->flow_count; flow++)
      if (flow->count && flow->move.from == move->from) {
        flow->count--;
        move = &flow->move;
        break;
      }
    threads->items[thread] = move->to;
  }
  free(flows);
  if (active == NO_ID)
    return 0;
  uint32_t child;
  threads->items[active] = next_place(rule, &child);
  if (child != NO_ID)
    VEC_PUSH(*threads, child);
  return active;
}

static void describe_rule(Text *out, const Net *net, const NetRule *rule) {
  if (!net->has_threads) {
    text_add(out, "takes ");
    net_describe(out, net, (NetConfig){rule->from, rule->take});
    text_add(out, rule->transfer != NO_ID ? "; transfers; gives " : "; gives ");
    net_describe(out, net, (NetConfig){rule->to, rule->give});
  } else if (!rule->take.count) {
    text_printf(out, "transfers threads and goes from shared state %u to %u", rule->from, rule->to);
  } else {
    uint32_t child, next = next_place(rule, &child);
    text_printf(out, "%u %u %s %u %u%s", rule->from, rule->take.items[0].place,
                child == NO_ID ? "->" : "+>", rule->to, child == NO_ID ? next : child,
                rule->transfer != NO_ID ? ", and transfers other threads" : "");
  }
}

static TraceStep firing_step(Player *player, const NetRun *run, const NetFiring *firing,
                             Arena *arena) {
  const NetRule *rule = &player->net->rules.items[firing->rule];
  Text text = {0}, choice = {0};
  describe_rule(&text, player->net, rule);
  text_printf(&choice, "fire %u", firing->rule);
  for (uint32_t i = 0; i < firing->flow_count; i++) {
    const NetFlow *flow = flows_of(run, firing) + i;
    text_printf(&choice, " %u %u %u", flow->move.from, flow->move.to, flow->count);
  }
  uint32_t thread = player->names_threads ? move_threads(player, run, firing) : 0;
  player_fire(player, run, firing);
  return (TraceStep){.thread = thread,
                     .loc = {0, rule->line, 1},
                     .event = "fire",
                     .text = text_finish(&text, arena),
                     .choice = text_finish(&choice, arena)};
}

static TraceStep start_step(const Net *net, NetTokens tokens, Arena *arena) {
  const char *plural = tokens.count == 1 ? "" : "s";
  return (TraceStep){.event = "input",
                     .text = net->place_names
                                 ? arena_printf(arena, "starts with %s=%u",
                                                net->place_names[tokens.place], tokens.count)
                                 : arena_printf(arena, "starts with %u thread%s in local state %u",
                                                tokens.count, plural, tokens.place),
                     .choice = arena_printf(arena, "start %u %u", tokens.place, tokens.count)};
}

static uint64_t count_tokens(const Player *player) {
  uint64_t total = 0;
  for (uint32_t place = 0; place < player->net->place_count; place++)
    total += player->counts[place];
  return total;
}

Trace net_run_trace(const Net *net, const NetRun *run, Arena *arena, const char **summary) {
  Player player;
  Error unused = {0};
  player_start(&player, net, run, &unused);
  error_free(&unused);
  uint64_t at_start = count_tokens(&player);
  player.names_threads = net->has_threads && at_start <= NAMED_THREADS;
  for (uint32_t place = 0; player.names_threads && place < net->place_count; place++)
    for (uint64_t i = 0; i < player.counts[place]; i++)
      VEC_PUSH(player.threads, place);

  TraceStep *steps = ARENA_NEW(arena, TraceStep, (size_t)run->start.count + run->firings.count);
  uint32_t count = 0;
  VEC_EACH (tokens, run->start)
    steps[count++] =
        start_step(net, (NetTokens){tokens->place, (uint32_t)player.counts[tokens->place]}, arena);
  VEC_EACH (firing, run->firings)
    steps[count++] = firing_step(&player, run, firing, arena);

  Text text = {0};
  uint64_t total = net->has_threads ? count_tokens(&player) : at_start;
  text_add(&text, "the target ");
  net_describe(&text, net, *covered_target(&player));
  text_printf(&text, " is covered with %" PRIu64 " %s%s after %u firing%s", total,
              net->has_threads ? "thread" : "initial token", total == 1 ? "" : "s",
              run->firings.count, run->firings.count == 1 ? "" : "s");
  *summary = text_finish(&text, arena);

  uint32_t thread_count = MAX(player.threads.count, 1);
  const char **threads = ARENA_NEW(arena, const char *, thread_count);
  for (uint32_t i = 0; i < thread_count; i++)
    threads[i] = player.names_threads ? "" : "net";
  player_free(&player);
  return (Trace){steps, count, threads, thread_count};
}

// Reads the numbers after the first word of a choice. False if anything else is there.
static bool read_numbers(const char *text, IdVec *numbers) {
  numbers->count = 0;
  while (text[0] == ' ' && isdigit((unsigned char)text[1])) {
    char *end;
    unsigned long long number = strtoull(text + 1, &end, 10);
    if (number > UINT32_MAX)
      return false;
    VEC_PUSH(*numbers, (uint32_t)number);
    text = end;
  }
  return !*text;
}

static bool read_choice(const char *choice, IdVec *numbers, NetRun *run) {
  if (text_starts_with(choice, "start")) {
    if (!read_numbers(choice + strlen("start"), numbers) || numbers->count != 2)
      return false;
    VEC_PUSH(run->start, (NetTokens){numbers->items[0], numbers->items[1]});
    return true;
  }
  if (!text_starts_with(choice, "fire") || !read_numbers(choice + strlen("fire"), numbers) ||
      numbers->count % 3 != 1)
    return false;
  const uint32_t *at = numbers->items;
  VEC_PUSH(run->firings, (NetFiring){at[0], run->flows.count, numbers->count / 3});
  for (uint32_t i = 1; i < numbers->count; i += 3)
    VEC_PUSH(run->flows, (NetFlow){{at[i], at[i + 1]}, at[i + 2]});
  return true;
}

bool net_run_replay(const Net *net, const Trace *trace, Arena *arena, Trace *replayed,
                    const char **summary, Error *error) {
  NetRun run = {0};
  IdVec numbers = {0};
  bool holds = true;
  for (uint32_t i = 0; holds && i < trace->step_count; i++)
    if (!trace->steps[i].choice || !read_choice(trace->steps[i].choice, &numbers, &run))
      holds = error_at(error, net->path, 0, 0, "step %u of the trace is not one of a net", i + 1);
  holds = holds && net_run_check(net, &run, error);
  if (holds)
    *replayed = net_run_trace(net, &run, arena, summary);
  VEC_FREE(numbers);
  net_run_free(&run);
  return holds;
}
