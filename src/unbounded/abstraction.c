// Numbers the states and places of the abstraction and writes its rules. What one step of a thread
// does is worked out in step.c.
//
// A race is a rule that takes two threads: one that stands before a plain access, and one whose
// next step gets to a conflicting access.
#include "unbounded/abstraction.h"

#include "facts/transfer.h"
#include "unbounded/counters.h"
#include "unbounded/elements.h"
#include "unbounded/step.h"

#include <string.h>

#define MAX_RULES 1000000

uint32_t abstraction_range_id(Abstraction *abstraction, Interval range) {
  return intern_add(&abstraction->ranges, &range, sizeof range, NULL);
}

Interval abstraction_range(const Abstraction *abstraction, uint32_t id) {
  return *(const Interval *)abstraction->ranges.entries.items[id].bytes;
}

uint32_t abstraction_state(Abstraction *abstraction, const uint32_t *words) {
  uint32_t state =
      intern_add(&abstraction->states, words, abstraction->layout.words * sizeof *words, NULL);
  abstraction->net.shared_count = abstraction->states.entries.count;
  return state;
}

uint32_t abstraction_failure_state(Abstraction *abstraction, Failure failure) {
  const uint32_t words[] = {1 + failure.kind, failure.id};
  bool is_new;
  uint32_t state = intern_add(&abstraction->states, words, sizeof words, &is_new);
  abstraction->net.shared_count = abstraction->states.entries.count;
  if (is_new) {
    VEC_PUSH(abstraction->net.targets, (NetConfig){state, {NULL, 0}});
    VEC_PUSH(abstraction->failures, failure);
  }
  return state;
}

static void exclude_if_bound(Abstraction *abstraction, uint32_t transfer, uint32_t place) {
  const InternEntry *set = &abstraction->exclusions.entries.items[transfer];
  const InternEntry *local = &abstraction->places.entries.items[place];
  const Exclusion *exclusions = set->bytes;
  const Binding *bindings = local->bytes;
  for (size_t i = 0; i < set->size / sizeof *exclusions; i++)
    for (size_t at = 1; at < local->size / sizeof *bindings; at++)
      if (bindings[at].key == exclusions[i].key && bindings[at].value > exclusions[i].bound) {
        VEC_PUSH(abstraction->net.transfers.items[transfer], (NetMove){place, NO_ID});
        return;
      }
}

static uint32_t transfer_for(Abstraction *abstraction, const ExclusionVec *exclusions) {
  if (!exclusions->count)
    return NO_ID;
  bool is_new;
  uint32_t transfer = intern_add(&abstraction->exclusions, exclusions->items,
                                 exclusions->count * sizeof *exclusions->items, &is_new);
  VEC_RESIZE(abstraction->net.transfers, abstraction->exclusions.entries.count);
  for (uint32_t place = 0; is_new && place < abstraction->net.place_count; place++)
    exclude_if_bound(abstraction, transfer, place);
  return transfer;
}

static RuleStory copy_story(Abstraction *abstraction, RuleStory story) {
  story.children = ids_copy(&abstraction->net.arena, story.children);
  story.guesses = ids_copy(&abstraction->net.arena, story.guesses);
  story.events =
      arena_copy(&abstraction->net.arena, story.events, story.event_count, sizeof *story.events);
  return story;
}

// A bag of up to two threads (NO_ID is none) and those of a list.
static NetBag bag_of(Abstraction *abstraction, uint32_t first, uint32_t second, IdList more) {
  NetTokenVec tokens = {ARENA_NEW(&abstraction->net.arena, NetTokens, more.count + 2), 0,
                        more.count + 2};
  tokens.items[tokens.count++] = (NetTokens){first, first != NO_ID};
  tokens.items[tokens.count++] = (NetTokens){second, second != NO_ID};
  for (uint32_t i = 0; i < more.count; i++)
    tokens.items[tokens.count++] = (NetTokens){more.items[i], 1};
  return net_bag_sort(&tokens);
}

static void push_rule(Abstraction *abstraction, NetRule rule, RuleStory story) {
  if (abstraction->net.rules.count >= MAX_RULES) {
    abstraction->trouble = "its abstraction has too many states";
    return;
  }
  abstraction->effort->work += 40;
  VEC_PUSH(abstraction->net.rules, rule);
  VEC_PUSH(abstraction->stories, story);
}

void abstraction_add_rule(Abstraction *abstraction, uint32_t from, uint32_t to, RuleStory story,
                          const ExclusionVec *exclusions) {
  // A step that changes nothing, or only removes its thread, covers nothing new.
  if (from == to && !story.children.count && (story.next == story.place || story.next == NO_ID))
    return;
  uint32_t transfer = transfer_for(abstraction, exclusions);
  const uint64_t key[] = {map_pair(to, transfer), map_pair(story.next, story.children.count),
                          story.children.count == 1 ? story.children.items[0]
                          : story.children.count    ? abstraction->net.rules.count
                                                    : 0};
  bool is_new;
  intern_add(&abstraction->rules, key, sizeof key, &is_new);
  if (is_new)
    push_rule(abstraction,
              (NetRule){from, to, bag_of(abstraction, story.place, NO_ID, (IdList){0}),
                        bag_of(abstraction, story.next, NO_ID, story.children), transfer, 0},
              copy_story(abstraction, story));
}

static NodeId partner_in(const Abstraction *abstraction, uint32_t race, NodeId node) {
  RacePair pair = abstraction->question->races.items[race];
  return pair.first == node ? pair.second : pair.first;
}

static bool waits_at_watched(const Abstraction *abstraction, uint32_t place) {
  const InternEntry *local = &abstraction->places.entries.items[place];
  const Binding *bindings = local->bytes;
  const FactsAccess *access = abstraction->facts->nodes.items[bindings[0].value].access;
  for (size_t at = 1; at < local->size / sizeof *bindings; at++)
    if (bindings[at].key == precision_of_var(abstraction->facts, access->index.id))
      return elements_may_be_watched(access, bindings[at].distance);
  return true;
}

static void add_race(Abstraction *abstraction, uint32_t race, uint32_t step, uint32_t place) {
  Sighting sighting = abstraction->steps.items[step];
  if (elements_aligned(abstraction->facts, abstraction->question->races.items[race]) &&
      !(sighting.watched && waits_at_watched(abstraction, place)))
    return;
  uint32_t state = abstraction_failure_state(abstraction, (Failure){FAILURE_RACE, race});
  NetBag both = bag_of(abstraction, sighting.story.place, place, (IdList){0});
  push_rule(abstraction, (NetRule){sighting.shared, state, both, {NULL, 0}, NO_ID, 0},
            sighting.story);
}

void abstraction_add_sighting(Abstraction *abstraction, NodeId node, Sighting sighting) {
  bool is_new;
  const uint32_t key[] = {node, sighting.watched};
  intern_add(&abstraction->rules, key, sizeof key, &is_new);
  if (!is_new)
    return;
  uint32_t step = abstraction->steps.count;
  sighting.story = copy_story(abstraction, sighting.story);
  VEC_PUSH(abstraction->steps, sighting);
  lists_add(&abstraction->sightings, node, step);
  LISTS_EACH(race, &abstraction->races, node) {
    NodeId partner = partner_in(abstraction, race, node);
    LISTS_EACH(place, &abstraction->waiting, partner)
    add_race(abstraction, race, step, place);
  }
}

// No configuration that has been searched has a token on a new place, so it is not too late to give
// the place to the transfers and races that concern it.
uint32_t abstraction_place(Abstraction *abstraction, const BindingVec *bindings) {
  bool is_new;
  uint32_t place = intern_add(&abstraction->places, bindings->items,
                              bindings->count * sizeof *bindings->items, &is_new);
  if (!is_new)
    return place;
  abstraction->net.place_count++;
  for (uint32_t transfer = 0; transfer < abstraction->net.transfers.count; transfer++)
    exclude_if_bound(abstraction, transfer, place);
  NodeId node = bindings->items[0].value;
  if (!lists_length(&abstraction->races, node) ||
      abstraction->facts->nodes.items[node].inst->order != IR_PLAIN)
    return place;
  lists_add(&abstraction->waiting, node, place);
  LISTS_EACH(race, &abstraction->races, node) {
    NodeId partner = partner_in(abstraction, race, node);
    LISTS_EACH(step, &abstraction->sightings, partner)
    add_race(abstraction, race, step, place);
  }
  return place;
}

static void lay_out(Abstraction *abstraction) {
  const Facts *facts = abstraction->facts;
  Layout *layout = &abstraction->layout;
  uint32_t keys = abstraction->precision->location_count;
  *layout = (Layout){.words = 1,
                     .of_cell = ids_none(facts->cells.count),
                     .of_lock = ids_none(facts->locks.count),
                     .of_thread = ids_none(facts->threads.count),
                     .of_distance = ids_none(facts->cells.count),
                     .of_trend = ids_none(facts->cells.count),
                     .exclusive_key = keys,
                     .order_key = keys + 2 * facts->locks.count + facts->cells.count,
                     .shared_key = keys + facts->locks.count,
                     .share_key = keys + 2 * facts->locks.count};
  for (CellId cell = 0; cell < facts->cells.count; cell++) {
    const Location *location = &abstraction->precision->locations[cell];
    if (location->tracked)
      layout->of_cell[cell] = layout->words++;
    if (location->counter) {
      layout->words += COUNTER_WORDS;
      VEC_PUSH(layout->counters, cell);
    }
    if (location->watched && facts->cells.items[cell].single)
      layout->of_distance[cell] = layout->words++;
    if (location->ordered) {
      layout->of_trend[cell] = layout->words++;
      VEC_PUSH(layout->ordered, cell);
    }
  }
  VEC_EACH (node, facts->nodes) {
    uint32_t *table = node->op == NODE_LOCK || node->op == NODE_TRYLOCK ? layout->of_lock
                      : node->op == NODE_JOIN                           ? layout->of_thread
                                                                        : NULL;
    if (table && node->id != NO_ID && table[node->id] == NO_ID)
      table[node->id] = layout->words++;
    if (table == layout->of_lock && node->id != NO_ID && node->sub == IR_SHARED)
      abstraction->has_readers[node->id] = true;
  }
}

// A single cell must have a value. For one that no load sees, any will do.
static Interval initial_range(const Facts *facts, CellId cell) {
  Interval range = transfer_initial(facts, cell);
  bool needs_value = interval_is_empty(range) && facts->cells.items[cell].single;
  return needs_value ? interval_constant(0, interval_width(range)) : range;
}

void abstraction_init(Abstraction *abstraction, const Question *question, Precision *precision,
                      Effort *effort) {
  const Facts *facts = question->facts;
  *abstraction = (Abstraction){.question = question,
                               .facts = facts,
                               .precision = precision,
                               .effort = effort,
                               .movers = ALLOC(uint8_t, facts->nodes.count),
                               .has_readers = ALLOC(bool, facts->locks.count)};
  effort->work += facts->nodes.count + question->races.count * (uint64_t)10;
  precision_restart(precision);
  lay_out(abstraction);
  for (uint32_t race = 0; race < question->races.count; race++) {
    RacePair pair = question->races.items[race];
    lists_add(&abstraction->races, pair.first, race);
    if (pair.second != pair.first)
      lists_add(&abstraction->races, pair.second, race);
  }
  uint32_t *words = ALLOC(uint32_t, abstraction->layout.words);
  for (CellId cell = 0; cell < facts->cells.count; cell++) {
    uint32_t word = abstraction->layout.of_cell[cell];
    Interval range = initial_range(facts, cell);
    if (word != NO_ID)
      words[word] = abstraction_range_id(abstraction, precision_round(precision, cell, range));
    if (abstraction->layout.of_distance[cell] != NO_ID)
      memcpy(&words[abstraction->layout.of_distance[cell]], &DISTANCE_ANY, sizeof(Distance));
    if (precision->locations[cell].counter)
      counters_reset(words + word + 1, range);
  }
  Binding entry = {.value = facts->threads.items[0].entry};
  uint32_t place = abstraction_place(abstraction, &(BindingVec){&entry, 1, 1});
  abstraction->net.initial = (NetConfig){abstraction_state(abstraction, words),
                                         bag_of(abstraction, place, NO_ID, (IdList){0})};
  free(words);
}

void abstraction_expand(void *context, uint32_t shared, uint32_t place) {
  Abstraction *abstraction = context;
  const uint32_t *words = abstraction->states.entries.items[shared].bytes;
  if (words[0] || abstraction->trouble ||
      map_get(&abstraction->expanded, map_pair(shared, place)) != NO_ID)
    return;
  map_put(&abstraction->expanded, map_pair(shared, place), 0);
  step_expand(abstraction, shared, place);
  intern_free(&abstraction->rules);
}

bool abstraction_close(Abstraction *abstraction, uint64_t most) {
  const Net *net = &abstraction->net;
  uint32_t states = 0, places = 0; // the pairs below both are done
  while (states < net->shared_count || places < net->place_count) {
    if ((uint64_t)net->shared_count * net->place_count > most || abstraction->trouble ||
        effort_spent(abstraction->effort))
      return false;
    if (places < net->place_count) {
      for (uint32_t shared = 0; shared < states; shared++)
        abstraction_expand(abstraction, shared, places);
      places++;
    } else {
      for (uint32_t place = 0; place < places; place++)
        abstraction_expand(abstraction, states, place);
      states++;
    }
  }
  return !abstraction->trouble;
}

void abstraction_free(Abstraction *abstraction) {
  net_free(&abstraction->net);
  VEC_FREE(abstraction->failures);
  VEC_FREE(abstraction->stories);
  free(abstraction->layout.of_cell);
  free(abstraction->layout.of_lock);
  free(abstraction->layout.of_thread);
  free(abstraction->layout.of_distance);
  free(abstraction->layout.of_trend);
  VEC_FREE(abstraction->layout.ordered);
  VEC_FREE(abstraction->layout.counters);
  intern_free(&abstraction->ranges);
  intern_free(&abstraction->states);
  intern_free(&abstraction->places);
  intern_free(&abstraction->exclusions);
  map_free(&abstraction->expanded);
  free(abstraction->movers);
  free(abstraction->has_readers);
  lists_free(&abstraction->races);
  lists_free(&abstraction->waiting);
  lists_free(&abstraction->sightings);
  VEC_FREE(abstraction->steps);
}
