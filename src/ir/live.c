// Backward data flow over blocks, on the registers that some block reads before assigning.
#include "ir/live.h"

#include "base/ids.h"

#include <string.h>

// Fills `reads` and `writes`, or with NULL rows only gives out columns.
static void scan_blocks(const IrFunction *function, IrLiveness *liveness, uint32_t *column_of,
                        uint64_t *reads, uint64_t *writes) {
  IrBlockId *written_in = ALLOC(IrBlockId, function->regs.count); // the block's id plus one
  for (IrBlockId block = 0; block < function->blocks.count; block++) {
    VEC_EACH (inst, function->blocks.items[block].insts) {
      for (uint32_t i = 0; i < ir_operand_count(inst); i++) {
        const IrOperand *operand = ir_operand(inst, i);
        if (operand->kind != IR_REG || written_in[operand->id] == block + 1)
          continue;
        if (column_of[operand->id] == NO_ID) {
          column_of[operand->id] = liveness->columns.count;
          VEC_PUSH(liveness->columns, operand->id);
        }
        if (reads)
          bits_add(reads + block * liveness->words, column_of[operand->id]);
      }
      if (inst->dst == NO_ID)
        continue;
      written_in[inst->dst] = block + 1;
      if (writes && column_of[inst->dst] != NO_ID)
        bits_add(writes + block * liveness->words, column_of[inst->dst]);
    }
  }
  free(written_in);
}

IrLiveness ir_liveness(const IrFunction *function) {
  IrLiveness liveness = {0};
  uint32_t *column_of = ids_none(function->regs.count);
  scan_blocks(function, &liveness, column_of, NULL, NULL);
  size_t words = liveness.words = bits_words(liveness.columns.count);
  uint64_t *live = liveness.live_in = ALLOC(uint64_t, words * function->blocks.count);
  uint64_t *writes = ALLOC(uint64_t, words * function->blocks.count);
  scan_blocks(function, &liveness, column_of, live, writes);
  for (uint64_t added = 1; added;) {
    added = 0;
    for (IrBlockId block = function->blocks.count; block--;) {
      const IrInst *last = ir_terminator(&function->blocks.items[block]);
      for (unsigned i = 0; i < ir_target_count(last); i++) {
        for (size_t w = 0; w < words; w++) {
          uint64_t passing = live[last->target[i] * words + w] & ~writes[block * words + w];
          added |= passing & ~live[block * words + w];
          live[block * words + w] |= passing;
        }
      }
    }
  }
  free(writes);
  free(column_of);
  return liveness;
}

void ir_liveness_free(IrLiveness *liveness) {
  VEC_FREE(liveness->columns);
  free(liveness->live_in);
}

void ir_live_after(const IrLiveness *liveness, const IrFunction *function, IrBlockId block,
                   uint64_t *live) {
  memset(live, 0, bits_words(function->regs.count) * sizeof *live);
  const IrInst *last = ir_terminator(&function->blocks.items[block]);
  for (unsigned i = 0; i < ir_target_count(last); i++)
    BITS_EACH (column, liveness->live_in + last->target[i] * liveness->words, liveness->words)
      bits_add(live, liveness->columns.items[column]);
}

void ir_live_step(const IrInst *inst, uint64_t *live) {
  if (inst->dst != NO_ID)
    bits_remove(live, inst->dst);
  for (uint32_t i = 0; i < ir_operand_count(inst); i++)
    if (ir_operand(inst, i)->kind == IR_REG)
      bits_add(live, ir_operand(inst, i)->id);
}
