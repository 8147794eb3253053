// Building nets, and the arithmetic of multisets of places.
#include "ir/net.h"

#include "base/sort.h"

void net_free(Net *net) {
  VEC_EACH (transfer, net->transfers)
    VEC_FREE(*transfer);
  VEC_FREE(net->transfers);
  VEC_FREE(net->rules);
  VEC_FREE(net->targets);
  VEC_FREE(net->remarks);
  arena_free(&net->arena);
  *net = (Net){0};
}

static uint32_t add_counts(uint32_t a, uint32_t b) { return a > NET_MANY - b ? NET_MANY : a + b; }

static int compare_tokens(const void *a, const void *b) {
  uint32_t x = ((const NetTokens *)a)->place, y = ((const NetTokens *)b)->place;
  return SORT_ORDER(x, y);
}

NetBag net_bag_sort(NetTokenVec *tokens) {
  VEC_SORT(*tokens, compare_tokens);
  uint32_t kept = 0;
  VEC_EACH (next, *tokens) {
    if (kept && tokens->items[kept - 1].place == next->place)
      tokens->items[kept - 1].count = add_counts(tokens->items[kept - 1].count, next->count);
    else if (next->count)
      tokens->items[kept++] = *next;
  }
  tokens->count = kept;
  return (NetBag){tokens->items, kept};
}

NetBag net_bag_copy(Arena *arena, NetBag bag) {
  return (NetBag){arena_copy(arena, bag.items, bag.count, sizeof *bag.items), bag.count};
}

static int compare_moves(const void *a, const void *b) {
  const NetMove *x = a, *y = b;
  return x->from != y->from ? SORT_ORDER(x->from, y->from) : SORT_ORDER(x->to, y->to);
}

uint32_t net_add_transfer(Net *net, NetMove *moves, uint32_t count) {
  if (!count)
    return NO_ID;
  qsort(moves, count, sizeof *moves, compare_moves);
  NetTransfer transfer = {0};
  for (uint32_t first = 0, end = 0; first < count; first = end) {
    bool leaves = false;
    for (; end < count && moves[end].from == moves[first].from; end++)
      leaves |= moves[end].to != moves[end].from;
    for (uint32_t i = first; leaves && i < end; i++)
      if (i == first || moves[i].to != moves[i - 1].to)
        VEC_PUSH(transfer, moves[i]);
  }
  if (!transfer.count)
    return NO_ID;
  VEC_PUSH(net->transfers, transfer);
  return net->transfers.count - 1;
}

uint32_t net_bag_get(NetBag bag, uint32_t place) {
  uint32_t low = 0, high = bag.count;
  while (low < high) {
    uint32_t middle = low + (high - low) / 2;
    if (bag.items[middle].place < place)
      low = middle + 1;
    else
      high = middle;
  }
  return low < bag.count && bag.items[low].place == place ? bag.items[low].count : 0;
}

bool net_bag_covers(NetBag large, NetBag small) {
  if (small.count > large.count)
    return false;
  if (small.count * 8 < large.count) {
    for (uint32_t i = 0; i < small.count; i++)
      if (net_bag_get(large, small.items[i].place) < small.items[i].count)
        return false;
    return true;
  }
  uint32_t at = 0;
  for (uint32_t i = 0; i < small.count; i++, at++) {
    while (at < large.count && large.items[at].place < small.items[i].place)
      at++;
    if (at == large.count || large.items[at].place != small.items[i].place ||
        large.items[at].count < small.items[i].count)
      return false;
  }
  return true;
}

NetBag net_bag_change(NetTokenVec *out, NetBag bag, NetBag take, NetBag give) {
  VEC_RESERVE(*out, (size_t)bag.count + give.count);
  uint32_t length = 0, taken = 0, given = 0;
  for (uint32_t i = 0; i < bag.count; i++) {
    NetTokens tokens = bag.items[i];
    while (given < give.count && give.items[given].place < tokens.place)
      out->items[length++] = give.items[given++];
    while (taken < take.count && take.items[taken].place < tokens.place)
      taken++;
    if (taken < take.count && take.items[taken].place == tokens.place && tokens.count != NET_MANY)
      tokens.count -= MIN(tokens.count, take.items[taken].count);
    if (given < give.count && give.items[given].place == tokens.place)
      tokens.count = add_counts(tokens.count, give.items[given++].count);
    if (tokens.count)
      out->items[length++] = tokens;
  }
  while (given < give.count)
    out->items[length++] = give.items[given++];
  out->count = length;
  return (NetBag){out->items, length};
}

uint32_t net_moves_from(const NetTransfer *transfer, uint32_t place, const NetMove **first) {
  uint32_t low = 0, high = transfer->count;
  while (low < high) {
    uint32_t middle = low + (high - low) / 2;
    if (transfer->items[middle].from < place)
      low = middle + 1;
    else
      high = middle;
  }
  while (high < transfer->count && transfer->items[high].from == place)
    high++;
  *first = high > low ? &transfer->items[low] : NULL;
  return high - low;
}

IrProgram *net_program(const Net *net) {
  IrProgram *program = ir_program_new(64);
  IrLoc loc = {ir_add_file(program, net->path, net->path), MAX(net->target_line, 1), 1};
  VEC_PUSH(program->assertions, (IrAssertion){loc, "the target cannot be covered"});
  program->entry = ir_add_function(program, "net", loc);
  IrFunction *entry = &program->functions.items[program->entry];
  IrBlockId block = ir_add_block(entry);
  VEC_PUSH(entry->blocks.items[block].insts,
           (IrInst){.op = IR_UNSUPPORTED,
                    .dst = NO_ID,
                    .loc = loc,
                    .note = "only the unbounded engine reads nets"});
  VEC_EACH (remark, net->remarks)
    ir_add_assumption(program, *remark);
  return program;
}
