// Runs a concrete machine on random schedules, and notes what the probes store.
#include "base/random.h"
#include "fuzz/probes.h"
#include "machine/machine.h"

#include <string.h>

enum { MOST_RUNS = 150, LONGEST_RUN = 1500, MOST_STEPS = 20000, MOST_THREADS = 8 };

typedef struct Sampler {
  Machine *machine;
  Random random;
  Samples *samples;
  Map known; // from the hash of a sample to its index
  Sample partial[MOST_THREADS];
  uint32_t wanted[MOST_THREADS]; // values of the partial sample; 0 until that is known
} Sampler;

static uint64_t choose(void *context, const Choice *choice) {
  Random *random = &((Sampler *)context)->random;
  if (choice->option_count)
    return choice->options[random_below(random, choice->option_count)];
  uint64_t near = (uint64_t)random_below(random, 7) - 2;
  return random_below(random, 4) ? near : near + (UINT64_C(1) << random_below(random, 32));
}

static void note_store(Sampler *sampler, const Thread *thread) {
  const Machine *m = sampler->machine;
  const Event *event = &m->event;
  const IrInst *inst = machine_op(m, &event->operation)->inst;
  if (event->operation.kind != OPERATION_WRITE || (event->operation.delayed && !event->completed) ||
      inst->a.kind != IR_ADDRESS ||
      strcmp(m->config.code->program->objects.items[inst->a.id].name, "sampled") != 0)
    return;
  Sample *sample = &sampler->partial[thread->number % MOST_THREADS];
  uint32_t *wanted = &sampler->wanted[thread->number % MOST_THREADS];
  uint64_t index = inst->a.value / sizeof *sample->values;
  if (sample->line != inst->loc.line) {
    *sample = (Sample){.line = inst->loc.line};
    *wanted = 0;
  }
  if (index == PROBE_MOST_VALUES)
    *wanted = (uint32_t)event->written.bits;
  else
    sample->values[index] = (int64_t)event->written.bits;
  if (sample->count++ < *wanted || !*wanted)
    return;
  uint64_t hash = sample->line;
  for (unsigned i = 0; i < PROBE_MOST_VALUES; i++)
    hash = hash_word(hash) + (uint64_t)sample->values[i];
  if (map_get(&sampler->known, hash) == NO_ID) {
    map_put(&sampler->known, hash, sampler->samples->count);
    sample->count = 0;
    VEC_PUSH(*sampler->samples, *sample);
  }
  sampler->samples->items[map_get(&sampler->known, hash)].count++;
  *sample = (Sample){0};
}

// Lets the thread step, or one of its pending accesses take effect. False if it can do neither.
static bool move(Sampler *sampler, Thread *thread, unsigned patience) {
  Machine *m = sampler->machine;
  if (m->exclusive && m->exclusive != thread)
    return false;
  uint32_t pending = NO_ID;
  for (uint32_t i = 0, seen = 0; i < thread->pending.count; i++)
    if (machine_can_complete(m, thread, i) && !random_below(&sampler->random, ++seen))
      pending = i;
  Readiness readiness = machine_readiness(m, thread);
  bool ready = readiness == READY_YES || (readiness && !random_below(&sampler->random, 4));
  if (pending != NO_ID && (!ready || !random_below(&sampler->random, patience)))
    machine_complete(m, thread, pending);
  else if (ready)
    machine_step(m, thread);
  else
    return false;
  note_store(sampler, thread);
  return true;
}

// Returns the number of steps.
static uint32_t run(Sampler *sampler) {
  Machine *m = sampler->machine;
  Random *random = &sampler->random;
  unsigned stay = 1U << random_below(random, 5), patience = 2U << random_below(random, 4);
  uint32_t steps = 0, current = 0;
  machine_reset(m);
  memset(sampler->partial, 0, sizeof sampler->partial);
  for (uint32_t stuck = 0; steps < LONGEST_RUN && stuck < m->threads.count;) {
    if (!move(sampler, m->threads.items[current], patience)) {
      current = (current + 1) % m->threads.count;
      stuck++;
      continue;
    }
    if (m->stop.kind == STOP_IMPOSSIBLE)
      break;
    steps += m->spun ? LONGEST_RUN / 50 : 1;
    m->spun = false;
    stuck = 0;
    if (!random_below(random, stay))
      current = random_below(random, m->threads.count);
  }
  return steps;
}

void probes_sample(IrProgram *program, const IdVec *entries, MemoryModel memory, Samples *samples) {
  Space *space = space_new(program);
  Bytecode *code = bytecode_new(space, false);
  Syms syms = {.blobs = blobs_new(0)};
  Sampler sampler = {.samples = samples};
  sampler.machine = machine_new(&(MachineConfig){.code = code,
                                                 .space = space,
                                                 .syms = &syms,
                                                 .memory = memory,
                                                 .buffer_bound = 16,
                                                 .thread_bound = MOST_THREADS});
  sampler.machine->choose = choose;
  sampler.machine->choose_context = &sampler;
  VEC_EACH (entry, *entries) {
    program->entry = *entry;
    for (uint32_t runs = 0, steps = 0; runs < MOST_RUNS && steps < MOST_STEPS; runs++)
      steps += run(&sampler);
  }
  map_free(&sampler.known);
  machine_free(sampler.machine);
  blobs_free(syms.blobs);
  bytecode_free(code);
  space_free(space);
}
