// All that a caller has asked for: inputs, the engines' settings, and the options of the run.
#ifndef HEDDLE_API_REQUEST_H
#define HEDDLE_API_REQUEST_H

#include "base/map.h"
#include "frontend/frontend.h"
#include "ir/settings.h"

#include <string.h>

typedef struct Request {
  Arena arena; // holds the strings
  VEC(const char *) files;
  VEC(const char *) flags; // for the compiler
  Settings settings;
  Intern given;      // the names of the options that were set
  double timeout;    // seconds; 0 for none
  size_t max_memory; // bytes; 0 for none
  const char *property, *replay, *baseline;
  bool stats, keep_going, suggest_fences;
  uint32_t shard, shard_count; // from 1; both 0 for the whole
} Request;

static inline FrontendInput request_files(const Request *request) {
  return (FrontendInput){.files = request->files.items,
                         .file_count = request->files.count,
                         .flags = request->flags.items,
                         .flag_count = request->flags.count};
}

static inline bool request_gives(const Request *request, const char *option) {
  return intern_find(&request->given, option, strlen(option)) != NO_ID;
}

#endif
