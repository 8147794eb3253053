// Gets one LLVM module out of the user's files, and hands it to lower/ with the library models.
#include "frontend/frontend.h"

#include "base/file.h"
#include "frontend/database.h"
#include "frontend/embedded.h"
#include "frontend/footprint.h"
#include "frontend/lower/translate.h"
#include "frontend/memo.h"

#include <llvm-c/Analysis.h>
#include <llvm-c/BitReader.h>
#include <llvm-c/IRReader.h>
#include <llvm-c/Linker.h>
#include <llvm-c/Target.h>
#include <string.h>

typedef struct Loader {
  const FrontendInput *input;
  const Settings *settings;
  Budget *budget;
  Error *error;
  LLVMContextRef context;
  Units units;
  EffectsTable library, described;
  Text complaint; // the latest error that LLVM reported
  bool partial;   // some file could only be compiled without its unused functions
} Loader;

static void on_diagnostic(LLVMDiagnosticInfoRef info, void *context) {
  Loader *loader = context;
  if (LLVMGetDiagInfoSeverity(info) != LLVMDSError)
    return;
  char *description = LLVMGetDiagInfoDescription(info);
  text_free(&loader->complaint);
  text_add(&loader->complaint, description);
  LLVMDisposeMessage(description);
}

static LLVMModuleRef parse_bitcode(Loader *loader, const char *bytes, size_t size) {
  LLVMMemoryBufferRef buffer = LLVMCreateMemoryBufferWithMemoryRange(bytes, size, "", false);
  LLVMModuleRef module = NULL;
  if (LLVMParseBitcodeInContext2(loader->context, buffer, &module))
    module = NULL;
  LLVMDisposeMemoryBuffer(buffer);
  return module;
}

// The input with the unit's own flags before the user's.
static FrontendInput input_for(Loader *loader, Unit unit) {
  FrontendInput own = *loader->input;
  const char **flags =
      ARENA_NEW(&loader->units.arena, const char *, unit.flag_count + own.flag_count);
  for (uint32_t i = 0; i < unit.flag_count + own.flag_count; i++)
    flags[i] = i < unit.flag_count ? unit.flags[i] : own.flags[i - unit.flag_count];
  own.flags = flags;
  own.flag_count += unit.flag_count;
  return own;
}

static LLVMModuleRef compile(Loader *loader, Unit unit) {
  const char *path = unit.path;
  FrontendInput input = input_for(loader, unit);
  Compiled compiled = {0};
  LLVMModuleRef module = NULL;
  if (memo_compile(path, &input, loader->settings, loader->budget, &compiled, loader->error)) {
    loader->partial |= compiled.partial;
    module = parse_bitcode(loader, compiled.bitcode.bytes, compiled.bitcode.length);
    if (!module)
      error_at(loader->error, path, 0, 0,
               "cannot read what the compiler made of this file (%s); this Heddle needs Clang %u: "
               "install it, or name it with --clang",
               text_string(&loader->complaint), clang_wanted_version());
  }
  text_free(&compiled.bitcode);
  return module;
}

// Reads LLVM assembly or bitcode that came from elsewhere, and so may be malformed.
static LLVMModuleRef read_llvm(Loader *loader, const char *path) {
  Text contents = {0};
  LLVMModuleRef module = NULL;
  char *message = NULL;
  if ((file_has_ending(path, ".ll") ? file_read_text : file_read)(path, &contents, loader->error)) {
    LLVMMemoryBufferRef buffer =
        LLVMCreateMemoryBufferWithMemoryRangeCopy(text_string(&contents), contents.length, path);
    if (LLVMParseIRInContext(loader->context, buffer, &module, &message)) {
      text_append(&loader->error->message, message, strlen(message) - (*message != '\0'));
      error_at(loader->error, path, 0, 0, "cannot read this as LLVM %u", clang_wanted_version());
    } else if (LLVMVerifyModule(module, LLVMReturnStatusAction, &message)) {
      error_at(loader->error, path, 0, 0, "invalid LLVM module: %s", message);
      LLVMDisposeModule(module);
      module = NULL;
    }
  }
  LLVMDisposeMessage(message);
  text_free(&contents);
  return module;
}

// Under -fgnu89-inline every file that includes a header's `inline` function defines it.
static void allow_repeated_inlines(LLVMModuleRef module) {
  unsigned hint = LLVMGetEnumAttributeKindForName("inlinehint", strlen("inlinehint"));
  for (LLVMValueRef at = LLVMGetFirstFunction(module); at; at = LLVMGetNextFunction(at))
    if (!LLVMIsDeclaration(at) && LLVMGetLinkage(at) == LLVMExternalLinkage &&
        LLVMGetEnumAttributeAtIndex(at, (LLVMAttributeIndex)LLVMAttributeFunctionIndex, hint))
      LLVMSetLinkage(at, LLVMWeakODRLinkage);
}

// The linker drops static functions that nothing uses, but their assertions are properties too.
static void keep_unused_functions(LLVMModuleRef module) {
  LLVMValueRef last = LLVMGetLastFunction(module);
  VEC(LLVMValueRef) unused = {0};
  for (LLVMValueRef at = LLVMGetFirstFunction(module); at; at = LLVMGetNextFunction(at))
    if (LLVMGetLinkage(at) == LLVMInternalLinkage)
      VEC_PUSH(unused, at);
  if (unused.count) {
    LLVMValueRef list = LLVMConstArray2(LLVMTypeOf(last), unused.items, unused.count);
    LLVMValueRef global = LLVMAddGlobal(module, LLVMTypeOf(list), "heddle.kept");
    LLVMSetInitializer(global, list);
    LLVMSetLinkage(global, LLVMAppendingLinkage);
  }
  VEC_FREE(unused);
}

static bool is_llvm_file(const Loader *loader, const char *path) {
  return !loader->settings->language &&
         (file_has_ending(path, ".ll") || file_has_ending(path, ".bc"));
}

static unsigned pointer_width(LLVMModuleRef module) {
  return LLVMPointerSize(LLVMGetModuleDataLayout(module)) * 8;
}

static bool is_supported_target(Loader *loader, const char *path, LLVMModuleRef module,
                                LLVMModuleRef earlier) {
  unsigned width = pointer_width(module);
  if ((width != 32 && width != 64) ||
      LLVMByteOrder(LLVMGetModuleDataLayout(module)) != LLVMLittleEndian)
    return error_at(loader->error, path, 0, 0,
                    "only little-endian targets with 32-bit or 64-bit pointers are supported");
  if (earlier && pointer_width(earlier) != width)
    return error_at(loader->error, path, 0, 0,
                    "this file has %u-bit pointers, unlike the files before it", width);
  return true;
}

static LLVMModuleRef link_files(Loader *loader) {
  LLVMModuleRef linked = NULL;
  VEC_EACH (unit, loader->units.units) {
    const char *path = unit->path;
    LLVMModuleRef module =
        is_llvm_file(loader, path) ? read_llvm(loader, path) : compile(loader, *unit);
    if (!module || !is_supported_target(loader, path, module, linked))
      return NULL;
    allow_repeated_inlines(module);
    if (!linked) {
      linked = module;
      continue;
    }
    keep_unused_functions(module);
    if (LLVMLinkModules2(linked, module)) {
      error_at(loader->error, path, 0, 0, "cannot link this file with those before it: %s%s",
               text_string(&loader->complaint),
               loader->settings->build_dir
                   ? "; if the build has several programs, name the files of one"
                   : "");
      return NULL;
    }
  }
  return linked;
}

static const EmbeddedFile *embedded(const char *name) {
  const EmbeddedFile *file = EMBEDDED_FILES;
  while (strcmp(file->name, name) != 0)
    file++;
  return file;
}

static bool read_descriptions(Loader *loader) {
  const char *path = loader->settings->functions;
  Text text = {0};
  bool valid =
      effects_parse(&loader->library, embedded("effects.txt")->bytes, "effects.txt",
                    loader->error) &&
      (!path || (file_read_text(path, &text, loader->error) &&
                 effects_parse(&loader->described, text_string(&text), path, loader->error)));
  text_free(&text);
  return valid;
}

static bool choose_units(Loader *loader) {
  if (loader->settings->build_dir)
    return database_read(&loader->units, loader->settings->build_dir, loader->input, loader->error);
  for (uint32_t i = 0; i < loader->input->file_count; i++)
    VEC_PUSH(loader->units.units, (Unit){.path = loader->input->files[i]});
  return loader->units.units.count || error_at(loader->error, NULL, 0, 0, "no input file");
}

// A program uses few of the models, so their bodies are left unread.
static LLVMModuleRef open_models(Loader *loader, unsigned width) {
  const EmbeddedFile *file = embedded(width == 32 ? "models-32.bc" : "models-64.bc");
  LLVMModuleRef models = NULL;
  LLVMGetBitcodeModuleInContext2(
      loader->context, LLVMCreateMemoryBufferWithMemoryRange(file->bytes, file->size, "", false),
      &models);
  return models;
}

static IrProgram *translate(Loader *loader, LLVMModuleRef module) {
  LLVMModuleRef models = open_models(loader, pointer_width(module));
  Translation translation = {.module = module,
                             .models = models,
                             .model_reader = LLVMCreateFunctionPassManagerForModule(models),
                             .main_file = loader->units.units.items[0].path,
                             .unoptimised = true,
                             .library = &loader->library,
                             .described = &loader->described,
                             .settings = loader->settings,
                             .budget = loader->budget};
  VEC_EACH (unit, loader->units.units)
    translation.unoptimised &= !is_llvm_file(loader, unit->path);
  IrProgram *program = translate_module(&translation, loader->error);
  LLVMDisposePassManager(translation.model_reader);
  if (program && loader->partial)
    ir_add_assumption(program, "unused static functions and `extern inline` bodies did not "
                               "compile, so they and their assertions are left out");
  if (program && loader->units.skipped)
    ir_add_assumption(
        program,
        "the files of the build that are not C are left out, so their functions have no body");
  return program;
}

IrProgram *frontend_load_c(const FrontendInput *input, const Settings *settings, Budget *budget,
                           Error *error) {
  // The context owns every module made in it.
  Loader loader = {.input = input,
                   .settings = settings,
                   .budget = budget,
                   .error = error,
                   .context = LLVMContextCreate()};
  LLVMContextSetDiagnosticHandler(loader.context, on_diagnostic, &loader);
  LLVMModuleRef module =
      read_descriptions(&loader) && choose_units(&loader) ? link_files(&loader) : NULL;
  IrProgram *program = module ? translate(&loader, module) : NULL;
  LLVMContextDispose(loader.context);
  effects_free(&loader.library);
  effects_free(&loader.described);
  database_free(&loader.units);
  text_free(&loader.complaint);
  return program;
}

static void add_path(Intern *paths, const char *path) {
  if (path)
    intern_add(paths, path, strlen(path), NULL);
}

void frontend_list_paths(const FrontendInput *input, const Settings *settings, Budget *budget,
                         Intern *paths) {
  Error ignored = {0};
  Loader loader = {.input = input, .settings = settings, .error = &ignored};
  choose_units(&loader);
  add_path(paths, settings->functions);
  if (settings->build_dir)
    add_path(paths, file_has_ending(settings->build_dir, ".json")
                        ? settings->build_dir
                        : arena_printf(&loader.units.arena, "%s/compile_commands.json",
                                       settings->build_dir));
  VEC_EACH (unit, loader.units.units) {
    FrontendInput own = input_for(&loader, *unit);
    ClangTrace trace = {0};
    if (settings->language || file_has_ending(unit->path, ".c"))
      clang_trace(
          &(ClangRun){unit->path, &own, settings, budget, .thorough = true, .trace = &trace});
    Footprint footprint = footprint_of(unit->path, &trace);
    for (uint32_t i = 0; i < footprint.paths.entries.count; i++)
      add_path(paths, footprint_path(&footprint, i));
    footprint_free(&footprint);
    clang_trace_free(&trace);
  }
  database_free(&loader.units);
  error_free(&ignored);
}
