// Keyed lists, and a trie of multisets.
#include "unbounded/tables.h"

void lists_add(Lists *lists, uint64_t key, uint32_t id) {
  uint32_t head = map_get(&lists->heads, key);
  map_put(&lists->heads, key, lists->entries.count);
  VEC_PUSH(lists->entries,
           (ListEntry){id, head, head == NO_ID ? 1 : lists->entries.items[head].length + 1});
}

uint32_t lists_length(const Lists *lists, uint64_t key) {
  uint32_t head = map_get(&lists->heads, key);
  return head == NO_ID ? 0 : lists->entries.items[head].length;
}

void lists_free(Lists *lists) {
  map_free(&lists->heads);
  VEC_FREE(lists->entries);
}

static uint32_t descend(Upset *set, uint64_t edge, uint32_t count) {
  uint32_t first = map_get(&set->edges, edge);
  for (uint32_t node = first; node != NO_ID; node = set->nodes.items[node].sibling)
    if (set->nodes.items[node].count == count)
      return node;
  map_put(&set->edges, edge, set->nodes.count);
  VEC_PUSH(set->nodes, (UpsetNode){count, first, NO_ID, 0});
  return set->nodes.count - 1;
}

void upset_add(Upset *set, NetConfig config, uint32_t id) {
  uint32_t node = descend(set, map_pair(NO_ID, config.shared), 0);
  for (uint32_t i = 0; i < config.tokens.count; i++) {
    NetTokens tokens = config.tokens.items[i];
    set->nodes.items[node].next |= UINT64_C(1) << tokens.place % 64;
    node = descend(set, map_pair(node, tokens.place), tokens.count);
  }
  if (set->nodes.items[node].id == NO_ID)
    set->nodes.items[node].id = id;
}

uint32_t upset_find(Upset *set, NetConfig config, uint32_t except, uint64_t *work) {
  uint32_t root = map_get(&set->edges, map_pair(NO_ID, config.shared));
  if (root == NO_ID)
    return NO_ID;
  // The stack holds pairs: a node, and how much of the configuration the path to it has passed.
  set->stack.count = 0;
  VEC_PUSH(set->stack, root);
  VEC_PUSH(set->stack, 0);
  while (set->stack.count) {
    uint32_t first = VEC_POP(set->stack), parent = VEC_POP(set->stack);
    const UpsetNode *node = &set->nodes.items[parent];
    if (node->id != NO_ID && node->id != except)
      return node->id;
    *work += 2 + (config.tokens.count - first) / 2;
    for (uint32_t i = first; i < config.tokens.count; i++) {
      NetTokens tokens = config.tokens.items[i];
      if (!(node->next >> tokens.place % 64 & 1))
        continue;
      for (uint32_t child = map_get(&set->edges, map_pair(parent, tokens.place)); child != NO_ID;
           child = set->nodes.items[child].sibling, ++*work)
        if (set->nodes.items[child].count <= tokens.count) {
          VEC_PUSH(set->stack, child);
          VEC_PUSH(set->stack, i + 1);
        }
    }
  }
  return NO_ID;
}

void upset_free(Upset *set) {
  map_free(&set->edges);
  VEC_FREE(set->nodes);
  VEC_FREE(set->stack);
}
