// Starts Clang directly, without a shell, and collects its output.
//
// Nothing is written to disk. Heddle's own headers reach Clang as in-memory files, through a
// virtual file system overlay, and so does a source file that had to be converted from UTF-16.
#include "frontend/clang.h"

#include "base/file.h"
#include "base/host.h"
#include "frontend/embedded.h"

#include <errno.h>
#include <fcntl.h>
#include <llvm/Config/llvm-config.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

// Old code needs these. They come before the user's flags, which may take them back.
static const char *const LENIENT_FLAGS[] = {
    "-w",
    "-fgnu89-inline",
    "-fcommon",
    "-Wno-error=implicit-function-declaration",
    "-Wno-error=implicit-int",
    "-Wno-error=int-conversion",
    "-Wno-error=incompatible-function-pointer-types",
    "-Wno-error=return-mismatch",
    "-U__OPTIMIZE__",
    "-D__NO_INLINE__",
    "-D__HEDDLE__",
};

// At -O1 Clang gives every inline function its body. Unused functions are emitted too, because
// their assertions are properties.
static const char *const THOROUGH_FLAGS[] = {"-O1", "-femit-all-decls"};

// These come last, so that no pass runs whatever the user's flags say.
static const char *const REQUIRED_FLAGS[] = {
    "-Xclang",
    "-disable-llvm-passes",
    "-Xclang",
    "-disable-lifetime-markers",
    "-gdwarf-4",
    "-g",
    "-gcolumn-info",
    "-fdebug-compilation-dir=.",
    "-fno-strict-aliasing",
    "-fno-sanitize=all",
    "-fno-lto",
    "-ffp-contract=off",
    "-fno-color-diagnostics",
    "-fno-crash-diagnostics",
    "-emit-llvm",
    "-c",
    "-o",
    "-",
};

typedef struct Command {
  Arena arena;
  VEC(const char *) words;
  VEC(int) files; // in-memory files that Clang inherits
  int failure;    // errno of the first that could not be made
  Text *log;      // gets all that Clang says; may be NULL
} Command;

unsigned clang_wanted_version(void) { return LLVM_VERSION_MAJOR; }

static void add_words(Command *command, const char *const *words, size_t count) {
  for (size_t i = 0; i < count; i++)
    VEC_PUSH(command->words, words[i]);
}

// Returns a path at which Clang can read these bytes.
static const char *add_file(Command *command, const char *bytes, size_t size) {
  int file = host_spare_standard_streams(memfd_create("heddle", MFD_CLOEXEC));
  if (file >= 0)
    VEC_PUSH(command->files, file);
  if ((file < 0 || write(file, bytes, size) != (ssize_t)size) && !command->failure)
    command->failure = errno ? errno : ENOSPC;
  return arena_printf(&command->arena, CLANG_MEMORY_FOLDER "%d", file);
}

static void add_headers(Command *command) {
  Text overlay = {0};
  text_add(&overlay, "{version: 0, use-external-names: false, roots: [");
  for (const EmbeddedFile *file = EMBEDDED_FILES; file->name; file++)
    if (file_has_ending(file->name, ".h"))
      text_printf(&overlay,
                  "{type: file, name: '" CLANG_HEADER_FOLDER "/%s', external-contents: '%s'},",
                  file->name, add_file(command, file->bytes, file->size));
  text_add(&overlay, "]}");
  const char *words[] = {"-ivfsoverlay", add_file(command, overlay.bytes, overlay.length),
                         "-isystem", CLANG_HEADER_FOLDER};
  add_words(command, words, COUNT_OF(words));
  text_free(&overlay);
}

static void add_overrides(Command *command, const FrontendInput *input) {
  for (uint32_t i = 0; i < input->override_count; i++) {
    FrontendOverride override = input->overrides[i];
    const char *copy = add_file(command, override.text, strlen(override.text));
    const char *words[] = {"-Xclang", "-remap-file", "-Xclang",
                           arena_printf(&command->arena, "%s;%s", override.path, copy)};
    add_words(command, words, COUNT_OF(words));
  }
}

// Returns the path of a copy with this text, which keeps the original's name and finds the headers
// beside the original.
static const char *add_copy(Command *command, const char *path, const char *text) {
  Text copy = {0};
  text_add(&copy, "# 1 \"");
  for (const char *letter = path; *letter; letter++)
    text_printf(&copy, "\\%03o", (unsigned char)*letter);
  text_printf(&copy, "\"\n%s", text);
  VEC_PUSH(command->words, "-iquote");
  VEC_PUSH(command->words, file_folder(&command->arena, path));
  const char *copy_path = add_file(command, copy.bytes, copy.length);
  text_free(&copy);
  return copy_path;
}

// Clang reads every encoding that is a superset of ASCII. UTF-16 goes to it as a converted copy.
static bool add_source(Command *command, const char *path, const FrontendInput *input,
                       Error *error) {
  struct stat status;
  if (!stat(path, &status) && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode))
    return error_at(error, path, 0, 0, "C source must be in a regular file, not a pipe or device");
  Text contents = {0}, converted = {0};
  bool readable = file_read(path, &contents, error);
  const char *source =
      *path == '-' || *path == '@' ? arena_printf(&command->arena, "./%s", path) : path;
  if (readable && file_is_utf16(&contents)) {
    readable = file_read_text(path, &converted, error);
    const char *text = text_string(&converted);
    for (uint32_t i = 0; i < input->override_count; i++)
      if (!strcmp(input->overrides[i].path, path))
        text = input->overrides[i].text;
    source = add_copy(command, path, text);
  }
  text_free(&contents);
  text_free(&converted);
  const char *words[] = {"-x", file_has_ending(path, ".i") ? "cpp-output" : "c", source};
  add_words(command, words, COUNT_OF(words));
  return readable;
}

#define QUOTE(word) #word
#define VERSIONED_NAME(version) "clang-" QUOTE(version)

// The user's Clang, or else the one that Heddle was built with and then those on PATH. NULL after
// the last.
static const char *candidate(const char *chosen, size_t index) {
  static const char *const USUAL[] = {HEDDLE_BUILD_CLANG, VERSIONED_NAME(LLVM_VERSION_MAJOR),
                                      "clang", NULL};
  if (chosen)
    return index ? NULL : chosen;
  return USUAL[index];
}

static bool is_program(const char *path, struct stat *status) {
  return !stat(path, status) && S_ISREG(status->st_mode) && !access(path, X_OK);
}

static bool locate(const char *name, struct stat *status) {
  if (strchr(name, '/'))
    return is_program(name, status);
  bool found = false;
  for (const char *folder = getenv("PATH"); folder && !found;) {
    int length = (int)strcspn(folder, ":");
    Text path = {0};
    text_printf(&path, "%.*s%s%s", length, folder, length ? "/" : "", name);
    found = is_program(path.bytes, status);
    text_free(&path);
    folder = folder[length] ? folder + length + 1 : NULL;
  }
  return found;
}

bool clang_locate(const Settings *settings, struct stat *status) {
  for (size_t i = 0; candidate(settings->clang, i); i++)
    if (locate(candidate(settings->clang, i), status))
      return true;
  return false;
}

// Returns 0 or an errno.
static int spawn(Command *command, const char *chosen, int output, int messages, pid_t *child) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, messages, STDERR_FILENO);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  VEC_EACH (file, command->files)
    posix_spawn_file_actions_adddup2(&actions, *file, *file); // clears close-on-exec
  int failure = ENOENT;
  for (size_t i = 0; failure && candidate(chosen, i); i++) {
    const char **words = command->words.items;
    words[0] = candidate(chosen, i);
    failure = posix_spawnp(child, words[0], &actions, NULL, (char **)words, environ);
  }
  posix_spawn_file_actions_destroy(&actions);
  return failure;
}

// Reads two pipes to their ends. False if the budget ran out first.
static bool drain(const int pipes[2], Text *texts[2], Budget *budget) {
  enum { POLL_MILLISECONDS = 50 };
  struct pollfd waiting[] = {{.fd = pipes[0], .events = POLLIN},
                             {.fd = pipes[1], .events = POLLIN}};
  while (waiting[0].fd >= 0 || waiting[1].fd >= 0) {
    if (budget_spent(budget))
      return false;
    if (poll(waiting, 2, POLL_MILLISECONDS) <= 0)
      continue;
    for (size_t i = 0; i < 2; i++) {
      char chunk[1 << 16];
      ssize_t got = waiting[i].revents ? read(waiting[i].fd, chunk, sizeof chunk) : -1;
      if (got > 0)
        text_append(texts[i], chunk, (size_t)got);
      else if (waiting[i].revents && (got == 0 || errno != EINTR))
        waiting[i].fd = -1;
    }
  }
  return true;
}

static bool finish(pid_t child, const int pipes[2], const char *path, Budget *budget, Text *bitcode,
                   Text *log, Error *error) {
  Text messages = {0};
  bool in_time = drain(pipes, (Text *[]){bitcode, &messages}, budget);
  if (!in_time)
    kill(child, SIGKILL);
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR)
    continue;
  bool compiled = in_time && !status && bitcode->length;
  while (messages.length && messages.bytes[messages.length - 1] == '\n')
    messages.bytes[--messages.length] = '\0';
  if (in_time && !compiled && WIFEXITED(status) && messages.length)
    text_add(&error->message, messages.bytes);
  else if (in_time && !compiled)
    error_at(error, path, 0, 0, "Clang %s without compiling the file%s%s",
             WIFSIGNALED(status) ? "crashed" : "ended", messages.length ? ":\n" : "",
             text_string(&messages));
  if (log)
    text_add(log, text_string(&messages));
  text_free(&messages);
  return compiled;
}

static bool execute(Command *command, const char *path, const char *chosen, Budget *budget,
                    Text *bitcode, Error *error) {
  int output[2] = {-1, -1}, messages[2] = {-1, -1}, failure = command->failure;
  if (!failure && (pipe2(output, O_CLOEXEC) || pipe2(messages, O_CLOEXEC)))
    failure = errno;
  pid_t child = 0;
  if (!failure)
    failure = spawn(command, chosen, output[1], messages[1], &child);
  if (output[1] >= 0)
    close(output[1]);
  if (messages[1] >= 0)
    close(messages[1]);
  bool compiled = false;
  if (!failure)
    compiled =
        finish(child, (int[]){output[0], messages[0]}, path, budget, bitcode, command->log, error);
  else if (chosen)
    error_at(error, NULL, 0, 0, "cannot run Clang as '%s': %s", chosen, strerror(failure));
  else
    error_at(error, NULL, 0, 0, "cannot run Clang: %s; install clang-%u, or name it with --clang",
             strerror(failure), clang_wanted_version());
  if (output[0] >= 0)
    close(output[0]);
  if (messages[0] >= 0)
    close(messages[0]);
  return compiled;
}

static void read_back(int file, Text *contents) {
  char chunk[1 << 14];
  for (ssize_t got; (got = pread(file, chunk, sizeof chunk, (off_t)contents->length)) > 0;)
    text_append(contents, chunk, (size_t)got);
}

// With `only_trace`, the output is the rule.
static bool invoke(const ClangRun *run, bool only_trace, Text *output, Error *error) {
  const FrontendInput *input = run->input;
  Command command = {0};
  VEC_PUSH(command.words, "clang");
  add_words(&command, LENIENT_FLAGS, COUNT_OF(LENIENT_FLAGS));
  add_headers(&command);
  add_overrides(&command, input);
  add_words(&command, input->flags, input->flag_count);
  VEC_PUSH(command.words, "-O0");
  add_words(&command, THOROUGH_FLAGS, run->thorough ? COUNT_OF(THOROUGH_FLAGS) : 0);
  add_words(&command, REQUIRED_FLAGS, COUNT_OF(REQUIRED_FLAGS));
  if (run->settings->data_model != DATA_MODEL_NATIVE)
    VEC_PUSH(command.words, run->settings->data_model == DATA_MODEL_ILP32 ? "-m32" : "-m64");
  int rule = -1;
  if (run->trace) {
    clang_trace_free(run->trace);
    command.log = &run->trace->log;
    const char *words[] = {"-v",   "-MT",
                           "unit", only_trace ? "-M" : "-MD",
                           "-MF",  only_trace ? "-" : add_file(&command, "", 0),
                           "-MG"};
    add_words(&command, words, COUNT_OF(words) - !only_trace);
    rule = only_trace || command.failure ? -1 : VEC_LAST(command.files);
  }
  bool done = add_source(&command, run->path, input, error);
  VEC_PUSH(command.words, NULL);
  done = done && execute(&command, run->path, run->settings->clang, run->budget, output, error);
  if (rule >= 0)
    read_back(rule, &run->trace->rule);
  VEC_EACH (file, command.files)
    close(*file);
  VEC_FREE(command.files);
  VEC_FREE(command.words);
  arena_free(&command.arena);
  return done;
}

bool clang_compile(const ClangRun *run, Text *bitcode, Error *error) {
  return invoke(run, false, bitcode, error);
}

void clang_trace(const ClangRun *run) {
  Error ignored = {0};
  invoke(run, true, &run->trace->rule, &ignored);
  error_free(&ignored);
}

void clang_trace_free(ClangTrace *trace) {
  text_free(&trace->rule);
  text_free(&trace->log);
}
