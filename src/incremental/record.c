// Findings are written as they cross from a worker. That is no lasting format and needs none, since
// a record's key includes the build.
#include "incremental/record.h"

#include "verify/wire.h"

#include <ctype.h>

static bool limit_covers(double spent, double offered) {
  return spent <= 0 || (offered > 0 && offered <= spent);
}

bool effort_covers(Effort spent, Effort offered) {
  return !spent.cut_short && limit_covers(spent.seconds, offered.seconds) &&
         limit_covers((double)spent.memory, (double)offered.memory) && spent.jobs >= offered.jobs &&
         spent.keep_going >= offered.keep_going && spent.hasty <= offered.hasty;
}

static void write_goal(Text *out, const Results *results, RecordedGoal recorded, const Goal *goal) {
  recorded.open = goal->open;
  recorded.proved = goal->proved;
  recorded.suspects_complete = goal->suspects_complete;
  recorded.prover = goal->prover;
  // Reasons and suspects are of no more use once a goal is closed.
  Text findings = {0}, one = {0};
  VEC_EACH (id, goal->findings) {
    const Finding *finding = &results->findings.items[*id];
    if (finding->verdict != VERDICT_VIOLATED && !goal->open)
      continue;
    one.length = 0;
    wire_write(&one, &(News){.kind = NEWS_FINDING, .finding = *finding});
    pack_block(&findings, one.bytes, one.length);
  }
  PACK(out, recorded);
  pack_block(out, findings.bytes, findings.length);
  text_free(&findings);
  text_free(&one);
}

void record_write(Text *out, const Record *heading, const Results *results, const bool *wanted,
                  const CodeDigest *code) {
  PACK(out, heading->code);
  PACK(out, heading->effort);
  PACK(out, heading->has_code_proofs);
  listing_pack(out, &heading->listing);
  PACK(out, results->assumptions.count);
  VEC_EACH (text, results->assumptions)
    pack_string(out, *text);
  // Like the listing, they only serve to move places.
  uint32_t file_count = heading->listing.names.count ? results->program->files.count : 0;
  PACK(out, file_count);
  for (uint32_t i = 0; i < file_count; i++)
    pack_string(out, results->program->files.items[i].name);
  for (Check check = CHECK_ASSERT; check < CHECK_COUNT; check++) {
    for (uint32_t i = 0; i < results_goal_count(results, check); i++) {
      const Goal *goal = results_goal(results, check, i);
      uint32_t number = check == CHECK_ASSERT ? numbering_find(&code->assertions, i) : 0;
      if (wanted[goal - results->goals.items])
        write_goal(out, results, (RecordedGoal){.check = check, .number = number}, goal);
    }
  }
}

Record record_read(Text *bytes) {
  Record record = {.bytes = *bytes};
  *bytes = (Text){0};
  Unpacker in = {record.bytes.bytes, record.bytes.length};
  UNPACK(&in, record.code);
  UNPACK(&in, record.effort);
  UNPACK(&in, record.has_code_proofs);
  record.listing = listing_unpack(&in);
  uint32_t count;
  for (UNPACK(&in, count); count--;)
    VEC_PUSH(record.assumptions, unpack_string(&in));
  for (UNPACK(&in, count); count--;)
    VEC_PUSH(record.files, unpack_string(&in));
  while (in.left >= sizeof(RecordedGoal)) {
    RecordedGoal goal;
    UNPACK(&in, goal);
    goal.first_finding = record.findings.count;
    for (Unpacker findings = unpack_block(&in); findings.left; goal.finding_count++)
      VEC_PUSH(record.findings, wire_read(unpack_block(&findings).next, &record.arena).finding);
    map_put(&record.by_number, map_pair(goal.check, goal.number), record.goals.count);
    VEC_PUSH(record.goals, goal);
  }
  return record;
}

const RecordedGoal *record_goal(const Record *record, const CodeDigest *code, Check check,
                                uint32_t assertion) {
  uint32_t number = check == CHECK_ASSERT ? numbering_find(&code->assertions, assertion) : 0;
  uint32_t found = map_get(&record->by_number, map_pair(check, number));
  return found == NO_ID ? NULL : &record->goals.items[found];
}

static bool ends_with(const Text *text, const char *ending, size_t slack) {
  size_t length = strlen(ending) + slack;
  return text->length >= length &&
         !strncmp(text->bytes + text->length - length, ending, length - slack);
}

// The file of a line whose number comes right after this text, or NO_ID if no line does.
static uint32_t file_named_by(const Record *record, const Text *text, uint32_t usual) {
  for (uint32_t i = 0; ends_with(text, ":", 0) && i < record->files.count; i++)
    if (ends_with(text, record->files.items[i], 1))
      return i;
  return ends_with(text, "line ", 0) ? usual : NO_ID;
}

// Renumbers each "FILE:12", and each "line 12" as one of the `usual` file.
static const char *relocate_text(Record *record, const Relocation *relocation, const char *text,
                                 uint32_t usual) {
  if (!text)
    return NULL;
  Text out = {0};
  while (*text) {
    uint32_t file = isdigit((unsigned char)*text) ? file_named_by(record, &out, usual) : NO_ID;
    char *rest = NULL;
    IrLoc loc = {file, file == NO_ID ? 0 : (uint32_t)strtoul(text, &rest, 10), 0};
    uint32_t line = relocation_apply(relocation, loc).line;
    if (line && rest) {
      text_printf(&out, "%u", line);
      text = rest;
    } else {
      text_append(&out, text++, 1);
    }
  }
  return text_finish(&out, &record->arena);
}

void record_relocate(Record *record, const Listing *listing) {
  if (!record->findings.count && !record->assumptions.count)
    return;
  Relocation relocation = relocation_between(&record->listing, listing);
  VEC_EACH (text, record->assumptions)
    *text = relocate_text(record, &relocation, *text, 0);
  VEC_EACH (finding, record->findings) {
    finding->message = relocate_text(record, &relocation, finding->message, finding->loc.file);
    finding->object = relocate_text(record, &relocation, finding->object, finding->loc.file);
    finding->loc = relocation_apply(&relocation, finding->loc);
    // These arrays are the record's own.
    Party *parties = (Party *)finding->parties;
    for (uint32_t i = 0; i < finding->party_count; i++)
      parties[i].loc = relocation_apply(&relocation, parties[i].loc);
    TraceStep *steps = (TraceStep *)finding->trace.steps;
    for (uint32_t i = 0; i < finding->trace.step_count; i++) {
      steps[i].variable = relocate_text(record, &relocation, steps[i].variable, steps[i].loc.file);
      steps[i].loc = relocation_apply(&relocation, steps[i].loc);
    }
  }
  relocation_free(&relocation);
}

void record_free(Record *record) {
  listing_free(&record->listing);
  VEC_FREE(record->goals);
  map_free(&record->by_number);
  VEC_FREE(record->findings);
  VEC_FREE(record->assumptions);
  VEC_FREE(record->files);
  text_free(&record->bytes);
  arena_free(&record->arena);
}
