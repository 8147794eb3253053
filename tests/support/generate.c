// Expands the rules of support/generate_rules.h, and lays out a program's functions.
//
// The size of a state space follows the number of shared accesses, so a function has room for a
// number of global names rather than of statements.
#include "support/generate.h"

#include "base/random.h"
#include "support/generate_rules.h"
#include "support/generate_slips.h"

#include <ctype.h>
#include <string.h>

const char GENERATE_PRELUDE[] =
    "#include <assert.h>\n#include <heddle.h>\n#include <pthread.h>\n#include <semaphore.h>\n"
    "#include <stdarg.h>\n#include <stddef.h>\n#include <stdlib.h>\n#include <string.h>\n";

static const Rule *const TABLES[] = {VALUE_RULES, MEMORY_RULES, LOCK_RULES, THREAD_RULES,
                                     CONTROL_RULES};

// Features that some engine is built for, or that are at their best together.
static const Features THEMES[] = {
    SYMBOLIC | ARITHMETIC,
    SYMBOLIC | ARITHMETIC | COUNTING,
    SYMBOLIC | ARITHMETIC | JUMPS,
    SYMBOLIC | BIT_FIELDS | PUNNING,
    ARITHMETIC | PACED,
    CYCLES | GUARDED,
    CYCLES | SECTIONS | SPAWN_LOOPS,
    HOME_MADE | SPAWN_LOOPS,
    HANDLES | NESTING,
    LISTS | ARGUMENTS,
    RANGES | PUNNING,
    OUTSIDE | ESCAPES,
    OUTSIDE,
    POOL,
    POOL | ACCOUNTS,
    PACED,
};

enum { MOST_DRAWS = 32, MOST_FAVOURITES = 4, MOST_THREADS = 3 };

typedef struct Generator {
  Random random;
  Features allowed;
  unsigned globals, threads, labels;
  unsigned blocks, depth, deepest; // how far blocks and expressions are nested, and may be
  int room;                        // how many more global names the function may have
  const char *favourites[MOST_FAVOURITES];
  unsigned favourite_count;
  Arena arena;
} Generator;

// What a rule has drawn so far.
typedef struct Draws {
  const char *symbols[MOST_DRAWS], *texts[MOST_DRAWS];
  unsigned count;
} Draws;

static unsigned below(Generator *generator, unsigned bound) {
  return random_below(&generator->random, bound);
}

static bool fits(const Generator *generator, const Rule *rule, const char *symbol) {
  return !(rule->needs & ~generator->allowed) && !strcmp(rule->symbol, symbol);
}

static const char *expand(Generator *generator, const char *text, Draws draws);

static const Rule *pick(Generator *generator, const char *symbol) {
  const Rule *chosen = NULL;
  unsigned total = 0;
  for (size_t i = 0; i < COUNT_OF(TABLES); i++)
    for (const Rule *rule = TABLES[i]; rule->symbol; rule++)
      if (fits(generator, rule, symbol) && below(generator, total += rule->weight) < rule->weight)
        chosen = rule;
  if (!chosen)
    abort();
  return chosen;
}

static const char *one_rule(Generator *generator, const char *symbol, Draws draws) {
  const Rule *rule = pick(generator, symbol);
  Features outer = generator->allowed;
  bool deepens = rule->needs & MAY_DEEPEN;
  generator->depth += deepens;
  if (generator->depth >= generator->deepest)
    generator->allowed &= ~MAY_DEEPEN;
  const char *text = expand(generator, rule->text, draws);
  generator->depth -= deepens;
  generator->allowed = outer;
  return text;
}

static const char *every_rule(Generator *generator, const char *symbol) {
  Text all = {0};
  for (size_t i = 0; i < COUNT_OF(TABLES); i++)
    for (const Rule *rule = TABLES[i]; rule->symbol; rule++)
      if (fits(generator, rule, symbol))
        text_printf(&all, "%s\n", expand(generator, rule->text, (Draws){0}));
  return text_finish(&all, &generator->arena);
}

// At least one statement, and at most `count`.
static const char *statements(Generator *generator, unsigned count) {
  Text block = {0};
  for (unsigned i = 0; i < count && (generator->room > 0 || !i); i++) {
    int room = generator->room, names = 0;
    const char *text = one_rule(generator, "statement", (Draws){0});
    for (const char *at = text; *at; at++)
      names += *at == '$';
    generator->room = room - names;
    text_printf(&block, "%s\n", text);
  }
  return text_finish(&block, &generator->arena);
}

static const char *block(Generator *generator, Features forbidden, Features granted) {
  Features outer = generator->allowed;
  if (outer & RECKLESS)
    forbidden &= MAY_GROW | UNLOCKED;
  generator->allowed = (outer | granted) & ~(forbidden | (generator->blocks++ ? MAY_NEST : 0));
  const char *text = statements(generator, 1 + below(generator, 3));
  generator->blocks--;
  generator->allowed = outer;
  return text;
}

// Threads meet only if they use the same few places.
static const char *place(Generator *generator) {
  unsigned index = below(generator, generator->allowed & LITMUS ? 3 : MOST_FAVOURITES + 1);
  if (index < generator->favourite_count)
    return generator->favourites[index];
  Features outer = generator->allowed;
  generator->allowed &= ~MAY_DEEPEN;
  const char *text = one_rule(generator, "fresh", (Draws){0});
  generator->allowed = outer;
  if (generator->favourite_count < MOST_FAVOURITES)
    generator->favourites[generator->favourite_count++] = text;
  return text;
}

// One of the words up to a closing bracket.
static const char *word(Generator *generator, const char *list, Draws draws) {
  const char *chosen = list;
  for (unsigned seen = 1; *list != ']'; list++)
    if (*list == ' ' && !below(generator, ++seen))
      chosen = list + 1;
  return expand(generator, arena_substring(&generator->arena, chosen, strcspn(chosen, " ]")),
                draws);
}

static const char *draw(Generator *generator, const char *symbol) {
  static const struct {
    const char *symbol;
    Features forbidden, granted;
  } BLOCK_KINDS[] = {
      {"block", 0, 0},
      {"held", MAY_LEAVE | MAY_BREAK | UNLOCKED, 0},
      {"round", 0, MAY_BREAK},
      {"endless", MAY_GROW, MAY_BREAK},
      {"section", MAY_BLOCK | MAY_LEAVE | MAY_BREAK | UNLOCKED, 0},
  };
  for (size_t i = 0; i < COUNT_OF(BLOCK_KINDS); i++)
    if (!strcmp(symbol, BLOCK_KINDS[i].symbol))
      return block(generator, BLOCK_KINDS[i].forbidden, BLOCK_KINDS[i].granted);
  if (!strcmp(symbol, "body")) {
    generator->room = 2;
    return statements(generator, 1 + below(generator, 2));
  }
  if (!strcmp(symbol, "globals") || !strcmp(symbol, "helpers") || !strcmp(symbol, "locals") ||
      !strcmp(symbol, "setup"))
    return every_rule(generator, symbol);
  if (!strcmp(symbol, "place"))
    return place(generator);
  if (!strcmp(symbol, "label"))
    return arena_printf(&generator->arena, "label%u", generator->labels++);
  if (!strcmp(symbol, "global"))
    return arena_printf(&generator->arena, "$%c", 'x' + below(generator, generator->globals));
  if (!strcmp(symbol, "slot"))
    return arena_printf(&generator->arena, "%u", below(generator, MAX(generator->threads, 1)));
  return one_rule(generator, symbol, (Draws){0});
}

static const char *remember(Draws *draws, const char *symbol, const char *text) {
  if (draws->count == MOST_DRAWS)
    abort();
  draws->symbols[draws->count] = symbol;
  return draws->texts[draws->count++] = text;
}

static const char *recall(const Draws *draws, const char *symbol) {
  for (unsigned i = draws->count; i-- > 0;)
    if (!strcasecmp(draws->symbols[i], symbol))
      return draws->texts[i];
  abort();
}

static const char *expand(Generator *generator, const char *text, Draws draws) {
  Text out = {0};
  while (*text) {
    if (*text != '@') {
      text_append(&out, text++, 1);
    } else if (*++text == '[') {
      text_add(&out, remember(&draws, "word", word(generator, text + 1, draws)));
      text = strchr(text, ']') + 1;
    } else {
      size_t length = 1 + strspn(text + 1, "abcdefghijklmnopqrstuvwxyz");
      const char *symbol = arena_substring(&generator->arena, text, length);
      text_add(&out, isupper((unsigned char)*text)
                         ? recall(&draws, symbol)
                         : remember(&draws, symbol, draw(generator, symbol)));
      text += length;
    }
  }
  return text_finish(&out, &generator->arena);
}

static void add(Generator *generator, Text *out, const char *text) {
  text_add(out, expand(generator, text, (Draws){0}));
}

// Creates the threads, with some statements between, and returns the code that joins them.
static const char *add_starts(Generator *generator, Text *out, unsigned functions) {
  static const char JOIN[] = "\n#join\n";
  Text joins = {0};
  for (unsigned slot = 0; slot < generator->threads; slot++) {
    if (!below(generator, generator->allowed & LITMUS ? 10 : 4))
      text_add(out, statements(generator, 1 + below(generator, 2)));
    Draws draws = {0};
    remember(&draws, "slot", arena_printf(&generator->arena, "%u", slot));
    remember(&draws, "routine", arena_printf(&generator->arena, "$thread%u", slot % functions));
    const Rule *rule = pick(generator, "start");
    const char *start = expand(generator, rule->text, draws), *join = strstr(start, JOIN);
    text_printf(out, "%.*s\n", (int)(join - start), start);
    generator->allowed &= ~(rule->needs & SPAWN_LOOPS); // one loop is enough
    if (below(generator, generator->allowed & LITMUS ? 20 : 8))
      text_printf(below(generator, 10) ? &joins : out, "%s\n", join + strlen(JOIN));
  }
  return text_finish(&joins, &generator->arena);
}

static void add_main(Generator *generator, Text *out, unsigned functions) {
  add(generator, out,
      "int $main(void) {\npthread_t t[3];\nvoid *result;\n"
      "int r0 = @[0 @small], r1 = @[0 1], me = 2, local = 0, *mine = &local;\n@locals");
  // Accesses in an atomic section are not delayed, which spares a search all their orders.
  bool hastens = generator->allowed & WEAK && generator->allowed & PROBES && below(generator, 16);
  add(generator, out,
      hastens ? "heddle_atomic_begin();\n@setup\nheddle_atomic_end();\n" : "@setup");
  generator->room = generator->threads > 1 || generator->allowed & POOL ? 3
                    : generator->threads                                ? 7
                                                                        : 24;
  if (generator->allowed & WEAK)
    generator->room = generator->room / 2;
  const char *joins = add_starts(generator, out, functions);
  if (generator->threads < 2 || !below(generator, generator->allowed & LITMUS ? 10 : 2))
    text_add(out, statements(generator, generator->threads > 1 ? 1 + below(generator, 2) : 12));
  text_add(out, joins);
  if (hastens)
    text_add(out, "heddle_atomic_begin();\n");
  if (generator->allowed & PROBES)
    add(generator, out,
        generator->allowed & LITMUS
            ? "probe($ended[0][0]; $ended[0][1]; $ended[1][0]; $ended[1][1]; @place; @place; "
              "@place);\nprobe(@outcome);\nprobe(@outcome);\n"
            : "probe(r0; r1; @place; @place; "
              "@place);\nprobe(@outcome);\nprobe(@outcome);\nprobe(@outcome);\n");
  else
    for (unsigned i = 0; i < 8; i++)
      add(generator, out, "if (heddle_any_bool()) {\nassert(@claim);\nexit(0);\n}\n");
  if (hastens)
    text_add(out, "heddle_atomic_end();\n");
  // The variables of main may have been published, so they should outlive the other threads.
  bool publishes = generator->allowed & (POINTERS | CURSORS | ESCAPES | ARGUMENTS | WHOLE_FILE);
  add(generator, out, publishes ? "exit(0);\n}\n" : "@[exit pthread_exit](0);\n}\n");
}

// Writes the lines, indented by their braces.
static void put(Text *out, const char *text, const char *prefix) {
  for (unsigned depth = 0; *text; text += *text == '\n') {
    depth -= *text == '}';
    text_printf(out, "%*s", (int)depth * 2, "");
    for (; *text && *text != '\n'; text++)
      if (*text == '$')
        text_add(out, prefix);
      else
        text_append(out, text, 1);
    depth += text[-1] == '{';
    text_add(out, "\n");
  }
}

static void drop_empty_lines(Text *text) {
  size_t kept = 0;
  for (size_t i = 0; i < text->length; i++)
    if (text->bytes[i] != '\n' || (kept && text->bytes[kept - 1] != '\n'))
      text->bytes[kept++] = text->bytes[i];
  text->bytes[text->length = kept] = '\0';
}

static void choose_shape(Generator *generator, bool for_weak_memory) {
  bool probes = generator->allowed & PROBES;
  for (unsigned count = probes && !for_weak_memory ? 1 + below(generator, 4)
                        : probes                   ? below(generator, 3)
                                                   : below(generator, 5);
       count--;)
    generator->allowed |= FEATURE(below(generator, probes ? FEATURE_COUNT : BASIC_FEATURE_COUNT));
  if (probes && !below(generator, for_weak_memory ? 3 : 2))
    generator->allowed |= THEMES[below(generator, COUNT_OF(THEMES))];
  generator->allowed |= below(generator, 5) ? 0 : MUTEXES;
  if (probes && !below(generator, 8))
    generator->allowed |=
        RECKLESS | (below(generator, 2) ? SECTIONS : 0) | (below(generator, 2) ? ENDINGS : JUMPS);
  if (for_weak_memory)
    generator->allowed |= (below(generator, 2) ? FENCES : 0) | (below(generator, 3) ? 0 : ATOMICS);
  generator->allowed |= for_weak_memory ? WEAK : STRONG;
  generator->allowed |= generator->allowed & ARGUMENTS ? 0 : BY_NUMBER;
  generator->globals = below(generator, 6) ? 2 + !below(generator, 3) : 1;
  generator->deepest = 1 + below(generator, 3);
  // Under sc, a program without threads has room for the deepest sequential code.
  generator->threads =
      probes ? (unsigned)"0011222223"[below(generator, 10)] - '0' : 2 + !below(generator, 4);
  generator->allowed |= for_weak_memory || (probes && !below(generator, 3)) ? LITMUS : 0;
  if (generator->allowed & LITMUS)
    generator->threads = below(generator, 10) ? 2 : 3;
  if (generator->allowed & (SPAWN_LOOPS | ARGUMENTS))
    generator->threads = MAX(generator->threads, 1);
  if (generator->allowed & (NESTING | SPAWN_LOOPS | HANDLES))
    generator->threads = MIN(generator->threads, probes && for_weak_memory ? 1U : 2U);
  if (generator->allowed & POOL)
    generator->threads = 1;
  generator->allowed |= generator->threads ? 0 : ALONE;
}

static void generate(Text *out, Generator *generator, const char *prefix, bool for_weak_memory) {
  Text text = {0};
  choose_shape(generator, for_weak_memory);
  generator->allowed |= MAY_NEST | MAY_DEEPEN | MAY_BLOCK | MAY_GROW | UNLOCKED;
  add(generator, &text, "@globals");
  drop_empty_lines(&text);
  size_t code = text.length;
  add(generator, &text, "@helpers");
  generator->allowed |= MAY_CALL | MAY_LEAVE;
  unsigned functions = generator->threads - (generator->threads > 1 && !below(generator, 4));
  for (unsigned i = 0; i < functions; i++) {
    text_printf(&text, "void *$thread%u(void *arg) {\n", i);
    add(generator, &text, "int r0 = 0, r1 = @[0 0 1];\n@receive\n@locals");
    generator->room = for_weak_memory ? 6 - (int)MAX(generator->threads, 2) * 3 / 2
                      : generator->threads == MOST_THREADS ? 4
                                                           : 6;
    text_add(&text, statements(generator, 2 + below(generator, 4)));
    add(generator, &text, "@farewell\nreturn @result;\n}\n");
  }
  generator->allowed &= ~MAY_LEAVE;
  add_main(generator, &text, functions);
  drop_empty_lines(&text);
  for (unsigned count = generator->allowed & PROBES ? below(generator, 8) : 0; count > 2; count--)
    generate_slip(&text, code, &generator->random);
  put(out, text.bytes, prefix);
  text_free(&text);
  arena_free(&generator->arena);
}

void generate_program(Text *out, uint64_t seed, const char *prefix, bool for_weak_memory) {
  generate(out, &(Generator){.random = {hash_word(seed)}, .allowed = GUESSES}, prefix,
           for_weak_memory);
}

void generate_with_probes(Text *out, uint64_t seed, const char *prefix, bool for_weak_memory) {
  // With keys, each thread ends in a loop of loads, which is too much for a search under rmo.
  Features rare = for_weak_memory || seed / GENERATE_BATCH % 8 != 3 ? 0 : WHOLE_FILE;
  generate(out, &(Generator){.random = {hash_word(seed)}, .allowed = PROBES | rare}, prefix,
           for_weak_memory);
}
