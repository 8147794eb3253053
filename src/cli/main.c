// The heddle command: runs one task of the library, and deals with the terminal and the output.
#include "base/budget.h"
#include "base/file.h"
#include "cli/command.h"
#include "cli/manual.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

enum { EXIT_BAD_INPUT = 2 };

static const double QUIET_SECONDS = 1;

// The one global: a signal handler has no other way to find the task.
static HeddleTask *_Atomic interruptible;

static void interrupt(int signal_number) {
  (void)signal_number;
  HeddleTask *task = interruptible;
  if (task)
    heddle_cancel(task);
}

// A first signal ends the run with a report, and a second ends the command at once.
static void catch_interrupts(HeddleTask *task) {
  static const int SIGNALS[] = {SIGINT, SIGTERM};
  interruptible = task;
  struct sigaction action = {.sa_handler = interrupt, .sa_flags = (int)SA_RESETHAND | SA_RESTART};
  for (size_t i = 0; i < COUNT_OF(SIGNALS); i++)
    sigaction(SIGNALS[i], &action, NULL);
}

static bool is_capable_terminal(int descriptor) {
  const char *terminal = getenv("TERM");
  return isatty(descriptor) && !(terminal && !strcmp(terminal, "dumb"));
}

typedef struct Progress {
  double start;
  bool shown;
} Progress;

static void show_progress(void *context, const char *text) {
  Progress *progress = context;
  double seconds = budget_now() - progress->start;
  if (seconds < QUIET_SECONDS)
    return;
  struct winsize size;
  int width = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) || !size.ws_col ? 80 : size.ws_col;
  Text line = {0};
  text_printf(&line, "%d s: %s (Ctrl-C shows what is settled)", (int)seconds, text);
  fprintf(stderr, "\r%.*s\033[K", width - 1, text_string(&line));
  text_free(&line);
  progress->shown = true;
}

// Fails before the run, not after it, and never overwrites an input.
static bool check_writable(const Command *command, const char *path, Error *error) {
  struct stat output, input;
  if (!path)
    return true;
  if (!stat(path, &output)) {
    VEC_EACH (file, command->files)
      if (!stat(*file, &input) && input.st_dev == output.st_dev && input.st_ino == output.st_ino)
        return error_at(error, path, 0, 0, "the output would overwrite an input");
    errno = EISDIR;
    if (!S_ISDIR(output.st_mode) && !access(path, W_OK))
      return true;
  } else {
    Arena arena = {0};
    int cause = access(file_folder(&arena, path), W_OK) ? errno : 0;
    arena_free(&arena);
    if (!cause)
      return true;
    errno = cause;
  }
  return error_at(error, path, 0, 0, "cannot write the file: %s", strerror(errno));
}

// Writes to standard output if `path` is NULL.
static bool write_text(const char *path, const char *text, Error *error) {
  FILE *file = path ? fopen(path, "we") : stdout;
  bool written = file && fputs(text, file) >= 0 && !fflush(file);
  if (path && file && fclose(file))
    written = false;
  return written || error_at(error, path, 0, 0, "cannot write the output: %s", strerror(errno));
}

static const char *format_name(const Command *command) {
  static const char *const NAMES[] = {"text", "json", "sarif", "html"};
  const char *no_color = getenv("NO_COLOR");
  bool color = command->color == COLOR_ALWAYS ||
               (command->color == COLOR_AUTO && !command->output && !(no_color && *no_color) &&
                is_capable_terminal(STDOUT_FILENO));
  return command->format == FORMAT_TEXT && color ? "color" : NAMES[command->format];
}

static int verify(const Command *command, Error *error) {
  Progress progress = {.start = budget_now()};
  if (is_capable_terminal(STDERR_FILENO))
    heddle_on_progress(command->task, show_progress, &progress);
  catch_interrupts(command->task);
  HeddleReport *report =
      command->merge ? heddle_merge(command->task) : heddle_verify(command->task);
  if (!command->watch)
    interruptible = NULL;
  if (progress.shown)
    fputs("\r\033[K", stderr);
  if (!report)
    return EXIT_BAD_INPUT;
  const HeddleItem *root = heddle_root(report);
  for (size_t i = 0; i < heddle_count(root, "warnings"); i++)
    fprintf(stderr, "heddle: warning: %s\n", heddle_text(heddle_item(root, "warnings", i), NULL));
  char *text = heddle_render(report, format_name(command));
  char *witness = command->witness ? heddle_render(report, "witness") : NULL;
  bool written = write_text(command->output, text, error) &&
                 (!witness || write_text(command->witness, witness, error));
  int status = written ? (int)heddle_number(root, "exit_status") : EXIT_BAD_INPUT;
  free(witness);
  free(text);
  heddle_report_free(report);
  return status;
}

typedef struct Watcher {
  const Command *command;
  Error *error;
  int status; // of the latest run
} Watcher;

// A program that does not compile is no reason to stop watching; output that cannot be written is.
static bool verify_again(void *context) {
  Watcher *watcher = context;
  watcher->status = verify(watcher->command, watcher->error);
  if (error_is_set(watcher->error))
    return false;
  if (watcher->status == EXIT_BAD_INPUT)
    fprintf(stderr, "%s\n", heddle_error(watcher->command->task));
  fputs("heddle: watching for changes; Ctrl-C ends\n", stderr);
  return true;
}

static int watch(const Command *command, Error *error) {
  Watcher watcher = {command, error, HEDDLE_UNKNOWN};
  catch_interrupts(command->task);
  bool valid = heddle_watch(command->task, verify_again, &watcher);
  interruptible = NULL;
  return valid ? watcher.status : EXIT_BAD_INPUT;
}

// What the command writes instead of a report. Release it with free(). NULL on an error.
static char *describe(const Command *command) {
  Text text = {0};
  if (command->help)
    manual_help(&text);
  else if (command->version)
    text_printf(&text, "heddle %s\n", heddle_version());
  else if (command->emit == EMIT_MAN)
    manual_man_page(&text);
  else if (command->emit == EMIT_BASH)
    manual_bash_completion(&text);
  else if (command->emit == EMIT_MARKDOWN)
    manual_markdown(&text);
  else if (command->impact)
    return heddle_emit(command->task, command->format == FORMAT_JSON ? "impact-json" : "impact");
  else
    return heddle_emit(command->task, command->emit == EMIT_IR ? "ir" : "tts");
  return text.bytes;
}

static int carry_out(const Command *command, Error *error) {
  if (!check_writable(command, command->output, error) ||
      !check_writable(command, command->witness, error))
    return EXIT_BAD_INPUT;
  if (command->impact + command->watch + command->merge + (command->emit != EMIT_REPORT) > 1)
    error_at(error, NULL, 0, 0, "give only one of --impact, --watch, --merge and --emit");
  if (command->impact && command->format > FORMAT_JSON)
    error_at(error, NULL, 0, 0, "--impact takes --format text or json");
  if (error_is_set(error))
    return EXIT_BAD_INPUT;
  if (!command->help && !command->version && !command->impact && command->emit == EMIT_REPORT)
    return command->watch ? watch(command, error) : verify(command, error);
  char *text = describe(command);
  bool written = text && write_text(command->output, text, error);
  free(text);
  return written ? EXIT_SUCCESS : EXIT_BAD_INPUT;
}

int main(int count, char **words) {
  Command command;
  Error error = {0};
  int status =
      command_parse(&command, count, words, &error) ? carry_out(&command, &error) : EXIT_BAD_INPUT;
  if (status == EXIT_BAD_INPUT)
    fprintf(stderr, "%s\n",
            error_is_set(&error) ? text_string(&error.message) : heddle_error(command.task));
  error_free(&error);
  command_free(&command);
  return status;
}
