// heddle-fuzz: generates programs, compiles them in batches and compares the engines on each.
//
// Starting Clang costs more than checking a program does. A batch is always the same run of seeds,
// so a program's assertions do not depend on where a campaign starts.
#include "base/dynamic.h"
#include "frontend/frontend.h"
#include "fuzz/compare.h"
#include "fuzz/probes.h"
#include "support/generate.h"
#include "verify/goals.h"

#include <getopt.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

static const char USAGE[] =
    "usage: heddle-fuzz [OPTIONS]\n"
    "  --seed N       the first program (default 0)\n"
    "  --count N      how many programs (default 100)\n"
    "  --memory NAME  sc (default), tso, pso or rmo\n"
    "  --ilp32        compile for 32-bit pointers\n"
    "  --only TEXT    besides the reference, run only configurations whose options contain TEXT\n"
    "  --share N      run each variant of an engine on one program in N (default 4)\n"
    "  --seconds S    processor time for each run; the reference gets twice that (default 0.2)\n"
    "  --undecided    also name the programs that the reference does not decide\n"
    "  --print        print the first program instead of checking it\n"
    "  --write DIR    write each program to DIR/SEED.c instead of checking it\n";

typedef struct Campaign {
  CompareOptions options;
  CompareTally tally;
  uint64_t first, count, failures;
  const char *folder; // to write the programs to, or NULL
  bool print, ilp32, undecided;
} Campaign;

static uint32_t count_lines(const Text *text) {
  uint32_t lines = 0;
  for (size_t i = 0; i < text->length; i++)
    lines += text->bytes[i] == '\n';
  return lines;
}

// Ends the source with a main that keeps every program alive, and frees it.
static IrProgram *compile(const Campaign *campaign, Text *source) {
  text_add(source, "int main(void) {\n");
  for (uint32_t i = 0; i < GENERATE_BATCH; i++)
    text_printf(source, "p%u_main();\n", i);
  text_add(source, "}\n");
  const char *folder = getenv("TMPDIR");
  Text path = {0};
  text_printf(&path, "%s/heddle-fuzz-XXXXXX.c", folder ? folder : "/tmp");
  int file = mkstemps(path.bytes, 2);
  Error error = {0};
  Settings settings = settings_default();
  settings.data_model = campaign->ilp32 ? DATA_MODEL_ILP32 : DATA_MODEL_NATIVE;
  IrProgram *program = NULL;
  if (file >= 0 && write(file, source->bytes, source->length) == (ssize_t)source->length)
    program =
        frontend_load_c(&(FrontendInput){.files = (const char *[]){path.bytes}, .file_count = 1},
                        &settings, &(Budget){0}, &error);
  else
    error_at(&error, path.bytes, 0, 0, "cannot write the file");
  if (!program)
    fprintf(stderr, "%s\n", text_string(&error.message));
  if (file >= 0)
    close(file);
  unlink(path.bytes);
  text_free(&path);
  text_free(source);
  error_free(&error);
  return program;
}

static IrFunctionId find_main(const IrProgram *program, uint32_t index) {
  char name[32];
  snprintf(name, sizeof name, "p%u_main", index);
  IrFunctionId id = 0;
  while (strcmp(program->functions.items[id].name, name) != 0)
    id++;
  return id;
}

// The programs of a batch, and what their probes saw.
typedef struct Batch {
  uint64_t first;
  uint32_t first_lines[GENERATE_BATCH]; // in the samples
  Samples samples;
} Batch;

static void add_program(Text *out, const Campaign *campaign, const Batch *batch, uint32_t index,
                        bool sampled) {
  char prefix[16] = "g_"; // without any, local names would hide global ones
  if (!sampled || !(campaign->print || campaign->folder))
    snprintf(prefix, sizeof prefix, "p%u_", index);
  Text text = {0};
  uint64_t seed = batch->first + index;
  generate_with_probes(&text, seed, prefix, campaign->options.memory != MEMORY_SC);
  if (sampled)
    probes_to_assertions(out, text.bytes, batch->first_lines[index], &batch->samples,
                         campaign->options.memory, seed);
  else
    probes_to_stores(out, text.bytes);
  text_free(&text);
}

static bool sample_batch(const Campaign *campaign, Batch *batch) {
  Text source = {0};
  text_printf(&source, "%s%s", GENERATE_PRELUDE, PROBES_DECLARATION);
  for (uint32_t i = 0; i < GENERATE_BATCH; i++) {
    batch->first_lines[i] = count_lines(&source) + 1;
    add_program(&source, campaign, batch, i, false);
  }
  IrProgram *program = compile(campaign, &source);
  if (!program)
    return false;
  IdVec entries = {0};
  for (uint32_t i = 0; i < GENERATE_BATCH; i++)
    VEC_PUSH(entries, find_main(program, i));
  probes_sample(program, &entries, campaign->options.memory, &batch->samples);
  VEC_FREE(entries);
  ir_program_free(program);
  return true;
}

static void check_program(Campaign *campaign, const Subject *subject) {
  Text complaints = {0};
  uint64_t decided = campaign->tally.of[0].decided;
  compare_engines(subject, &campaign->options, &campaign->tally, &complaints);
  if (complaints.length || (campaign->undecided && decided == campaign->tally.of[0].decided))
    printf("heddle-fuzz --print --memory %s%s --seed %" PRIu64 "\n%s",
           goals_memory_name(campaign->options.memory), campaign->ilp32 ? " --ilp32" : "",
           subject->seed, text_string(&complaints));
  fflush(stdout);
  campaign->failures += complaints.length != 0;
  text_free(&complaints);
}

static bool check_batch(Campaign *campaign, const Batch *batch) {
  Subject subjects[GENERATE_BATCH];
  Text source = {0};
  text_add(&source, GENERATE_PRELUDE);
  uint32_t prelude_lines = count_lines(&source);
  for (uint32_t i = 0; i < GENERATE_BATCH; i++) {
    uint32_t before = count_lines(&source);
    add_program(&source, campaign, batch, i, true);
    subjects[i] = (Subject){.first_line = before + 1,
                            .last_line = count_lines(&source),
                            .line_shift = before - prelude_lines,
                            .seed = batch->first + i};
  }
  IrProgram *program = compile(campaign, &source);
  if (!program)
    return false;
  for (uint32_t i = 0; i < GENERATE_BATCH; i++) {
    subjects[i].batch = program;
    subjects[i].entry = find_main(program, i);
    if (subjects[i].seed - campaign->first < campaign->count)
      check_program(campaign, &subjects[i]);
  }
  ir_program_free(program);
  return true;
}

static bool write_program(const Campaign *campaign, const Batch *batch, uint32_t index) {
  Text source = {0}, path = {0};
  add_program(&source, campaign, batch, index, true);
  memset(strstr(source.bytes, "g_main"), ' ', strlen("g_"));
  if (campaign->folder)
    text_printf(&path, "%s/%" PRIu64 ".c", campaign->folder, batch->first + index);
  FILE *file = campaign->folder ? fopen(path.bytes, "we") : stdout;
  bool written = file && fprintf(file, "%s%s", GENERATE_PRELUDE, source.bytes) >= 0;
  if (!written || (file != stdout && fclose(file)))
    perror(text_string(&path));
  text_free(&source);
  text_free(&path);
  return written;
}

static bool write_batch(const Campaign *campaign, const Batch *batch) {
  for (uint32_t i = 0; i < GENERATE_BATCH; i++)
    if (batch->first + i - campaign->first < campaign->count && !write_program(campaign, batch, i))
      return false;
  return true;
}

static bool run_batch(Campaign *campaign, uint64_t first) {
  Batch batch = {.first = first};
  bool compiled = sample_batch(campaign, &batch) &&
                  (campaign->print || campaign->folder ? write_batch(campaign, &batch)
                                                       : check_batch(campaign, &batch));
  VEC_FREE(batch.samples);
  return compiled;
}

static bool read_options(Campaign *campaign, int count, char **words) {
  static const struct option OPTIONS[] = {{"seed", required_argument, NULL, 's'},
                                          {"count", required_argument, NULL, 'c'},
                                          {"memory", required_argument, NULL, 'm'},
                                          {"only", required_argument, NULL, 'o'},
                                          {"share", required_argument, NULL, 'h'},
                                          {"seconds", required_argument, NULL, 't'},
                                          {"print", no_argument, NULL, 'p'},
                                          {"write", required_argument, NULL, 'w'},
                                          {"undecided", no_argument, NULL, 'u'},
                                          {"ilp32", no_argument, NULL, 'i'},
                                          {0}};
  CompareOptions *options = &campaign->options;
  for (int letter; (letter = getopt_long(count, words, "", OPTIONS, NULL)) != -1;) {
    char *end = "";
    switch (letter) {
    case 's': campaign->first = strtoull(optarg, &end, 10); break;
    case 'c': campaign->count = strtoull(optarg, &end, 10); break;
    case 'h': options->share = (unsigned)strtoul(optarg, &end, 10); break;
    case 't': options->seconds = strtod(optarg, &end); break;
    case 'o': options->only = optarg; break;
    case 'i': campaign->ilp32 = true; break;
    case 'u': campaign->undecided = true; break;
    case 'w': campaign->folder = optarg; break;
    case 'p': campaign->print = true; break;
    case 'm':
      for (options->memory = MEMORY_SC; strcmp(goals_memory_name(options->memory), optarg) != 0;
           options->memory++)
        if (options->memory == MEMORY_RMO)
          return false;
      break;
    default: return false;
    }
    if (*end)
      return false;
  }
  return optind == count && options->share;
}

int main(int count, char **words) {
  Campaign campaign = {.options = {.share = 4, .seconds = 0.2}, .first = 0, .count = 100};
  if (!read_options(&campaign, count, words)) {
    fputs(USAGE, stderr);
    return 2;
  }
  uint64_t start = campaign.first - campaign.first % GENERATE_BATCH;
  campaign.count = campaign.print ? 1 : campaign.count;
  dynamic_load(DYNAMIC_Z3, (const char *[]){NULL}, NULL); // once, rather than in every child
  for (uint64_t first = start; first < campaign.first + campaign.count; first += GENERATE_BATCH)
    if (!run_batch(&campaign, first))
      return 2;
  if (campaign.print || campaign.folder)
    return 0;
  compare_print_tally(stdout, &campaign.tally);
  printf("%" PRIu64 " passed, %" PRIu64 " failed\n", campaign.count - campaign.failures,
         campaign.failures);
  return campaign.failures != 0;
}
