// Translates an LLVM module into a program.
#ifndef HEDDLE_FRONTEND_LOWER_TRANSLATE_H
#define HEDDLE_FRONTEND_LOWER_TRANSLATE_H

#include "frontend/effects.h"
#include "frontend/frontend.h"

#include <llvm-c/Core.h>

typedef struct Translation {
  LLVMModuleRef module;
  LLVMModuleRef models; // compiled from frontend/models, in the same context
  // Has no passes. Running it on a model reads that model's body, which it lacks until then.
  LLVMPassManagerRef model_reader;
  const char *main_file; // blamed for what has no place of its own
  bool unoptimised;      // the module is straight from Clang, so its idioms can be relied on
  const EffectsTable *library, *described; // Heddle's descriptions of functions, and the user's
  const Settings *settings;
  Budget *budget;
} Translation;

// The result is as for frontend_load_c.
IrProgram *translate_module(const Translation *translation, Error *error);

#endif
