// The store of relations.
#include "relational/interference.h"

void interferences_free(Interferences *all) {
  VEC_EACH (relation, all->relations) {
    all->attempt->domain->release(relation->state[0]);
    all->attempt->domain->release(relation->state[1]);
  }
  VEC_EACH (group, all->groups)
    VEC_FREE(group->steps);
  VEC_FREE(all->relations);
  VEC_FREE(all->groups);
  intern_free(&all->keys);
  map_free(&all->group_of);
  map_free(&all->first_from);
}

const RelationGroup *interferences_group(const Interferences *all, Location observer) {
  uint32_t id = map_get(&all->group_of, observer);
  return id == NO_ID ? NULL : &all->groups.items[id];
}

uint32_t interferences_from(const Interferences *all, Location observer, Location from) {
  return map_get(&all->first_from, map_pair(observer, from));
}

void interferences_add(Interferences *all, RelationKey key, DomainState *state) {
  const Domain *domain = all->attempt->domain;
  bool is_new, is_step = scheme_is_node(all->attempt->scheme, key.from);
  uint32_t id = intern_add(&all->keys, &key, sizeof key, &is_new);
  if (!interferences_group(all, key.observer)) {
    map_put(&all->group_of, key.observer, all->groups.count);
    VEC_PUSH(all->groups, (RelationGroup){0});
  }
  RelationGroup *group = &all->groups.items[map_get(&all->group_of, key.observer)];
  if (is_new) {
    VEC_PUSH(all->relations,
             (Relation){key, {state, NULL}, 0, interferences_from(all, key.observer, key.from)});
    map_put(&all->first_from, map_pair(key.observer, key.from), id);
    if (is_step)
      VEC_PUSH(group->steps, id);
  } else {
    bool changed = domain->join(all->relations.items[id].state[0], state);
    domain->release(state);
    if (!changed)
      return;
  }
  Relation *relation = &all->relations.items[id];
  domain->release(relation->state[1]);
  relation->state[1] = NULL;
  relation->changed_at = ++all->clock;
  if (is_step)
    group->changed_at = all->clock;
}

const DomainState *interferences_state(Interferences *all, uint32_t id, unsigned second) {
  Relation *relation = &all->relations.items[id];
  if (!relation->state[second]) {
    relation->state[second] = all->attempt->domain->copy(relation->state[0]);
    interference_swap_instance(all->attempt, relation->state[second]);
  }
  return relation->state[second];
}

typedef struct Locals {
  const Scheme *scheme;
  IdVec vars;
} Locals;

static bool collect_local(void *context, DomainVar var) {
  Locals *locals = context;

  if (scheme_quantity(var) >= locals->scheme->cell_count)
    ids_add_once(&locals->vars, var);
  return true;
}

void interference_swap_instance(const Attempt *attempt, DomainState *state) {
  Locals locals = {attempt->scheme, {0}};
  attempt->domain->project(state, collect_local, &locals);
  VEC_EACH (var, locals.vars)
    attempt->domain->rename(
        state, *var, scheme_var(attempt->scheme, scheme_quantity(*var), !scheme_is_second(*var)));
  VEC_FREE(locals.vars);
}
