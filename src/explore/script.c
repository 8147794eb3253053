// Stores scripts, and runs a chain of them on a fresh machine to get a plan.
#include "explore/script.h"

enum { THREAD_BITS = 16, LENGTH_BITS = 15 };

// A stored script is this, then its choices, then its actions.
typedef struct ScriptHeader {
  uint32_t thread, choice_count;
} ScriptHeader;

void script_free(Script *script) {
  VEC_FREE(script->actions);
  VEC_FREE(script->choices);
}

uint32_t script_store(const Script *script, BlobWriter *store) {
  if (!script->completes && !script->choices.count && script->actions.count < 1U << LENGTH_BITS)
    return (script->actions.count << THREAD_BITS | script->thread) << 1 | 1;
  ScriptHeader header = {script->thread, script->choices.count};
  size_t choice_bytes = script->choices.count * sizeof(uint64_t);
  size_t size = sizeof header + choice_bytes + script->actions.count;
  uint8_t *bytes = alloc_resize(NULL, size, 1);
  memcpy(bytes, &header, sizeof header);
  if (choice_bytes)
    memcpy(bytes + sizeof header, script->choices.items, choice_bytes);
  memcpy(bytes + sizeof header + choice_bytes, script->actions.items, script->actions.count);
  BlobId id = blobs_intern(store, bytes, size);
  free(bytes);
  return id << 1;
}

static void script_load(Script *script, const Blobs *blobs, uint32_t id) {
  script->choices.count = 0;
  if (id & 1) {
    script->thread = id >> 1 & ((1U << THREAD_BITS) - 1);
    VEC_RESIZE(script->actions, id >> 1 >> THREAD_BITS);
    memset(script->actions.items, PLAN_OWN_STEP, script->actions.count);
    return;
  }
  const uint8_t *bytes = blobs_bytes(blobs, id >> 1), *end = bytes + blobs_size(blobs, id >> 1);
  ScriptHeader header;
  memcpy(&header, bytes, sizeof header);
  script->thread = header.thread;
  for (bytes += sizeof header; script->choices.count < header.choice_count;
       bytes += sizeof(uint64_t)) {
    uint64_t value;
    memcpy(&value, bytes, sizeof value);
    VEC_PUSH(script->choices, value);
  }
  for (script->actions.count = 0; bytes < end; bytes++)
    VEC_PUSH(script->actions, *bytes);
}

typedef struct Retrace {
  Machine *machine;
  const Script *script;
  uint32_t chosen;
  Plan *plan;
  PlanDecisions *decisions;
} Retrace;

static uint64_t choose_as_scripted(void *context, const Choice *choice) {
  Retrace *r = context;
  uint64_t value = r->chosen < r->script->choices.count ? r->script->choices.items[r->chosen++]
                                                        : choice->options[0];
  if (choice->kind == CHOICE_BRANCH || choice->kind == CHOICE_VALUE)
    VEC_PUSH(*r->decisions, (PlanDecision){choice->thread->number, choice->pc, value});
  return value;
}

static void run_script(Retrace *r, const Script *script) {
  Machine *m = r->machine;
  r->script = script;
  r->chosen = 0;
  VEC_EACH (action, script->actions) {
    Thread *thread = script->thread < m->threads.count ? m->threads.items[script->thread] : NULL;
    // The search took this step here, unless its solver has since run out of time.
    if (!thread || (*action == PLAN_OWN_STEP ? machine_readiness(m, thread) == READY_NO
                                             : *action >= thread->pending.count))
      return;
    plan_act(m, thread, *action);
    plan_record(r->plan, m, thread, *action);
    m->races.count = 0;
  }
}

void script_retrace(const MachineConfig *config, BlobWriter *store, const Reached *reached,
                    StateId state, const Script *last, Plan *plan, PlanDecisions *decisions) {
  Retrace r = {machine_new(config), NULL, 0, plan, decisions};
  Snapshot snapshot;
  Script script = {0};
  IdVec path = {0};
  r.machine->choose = choose_as_scripted;
  r.machine->choose_context = &r;
  snapshot_init(&snapshot, r.machine, store);
  for (; reached_note(reached, state)->parent; state = reached_note(reached, state)->parent)
    VEC_PUSH(path, state);
  while (path.count) {
    state = VEC_POP(path);
    script_load(&script, store->blobs, reached_note(reached, state)->script);
    run_script(&r, &script);
    snapshot_take(&snapshot);
    // The domain may have merged the constraint with others before it was stored.
    r.machine->constraint = reached_constraint(reached, state);
    snapshot_commit(&snapshot);
  }
  if (last)
    run_script(&r, last);
  VEC_FREE(path);
  script_free(&script);
  snapshot_free(&snapshot);
  machine_free(r.machine);
}
