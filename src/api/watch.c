// Polls the files' status. That works on every file system, and for editors that save by renaming.
//
// The files are listed and stamped before each run, not after it, so an edit during a run is seen.
#include "api/watch.h"

#include "frontend/frontend.h"

#include <sys/stat.h>
#include <time.h>

static const double POLL_SECONDS = 0.1, QUIET_SECONDS = 0.05;
// With very many files, the pause between two looks is this many times what one takes.
static const double PAUSE_FACTOR = 20;

static Intern list_paths(const Request *request, const atomic_bool *cancel) {
  Intern paths = {0};
  FrontendInput input = request_files(request);
  Budget budget = {.deadline = request->timeout > 0 ? budget_now() + request->timeout : 0,
                   .cancel = cancel};
  frontend_list_paths(&input, &request->settings, &budget, &paths);
  const char *others[] = {request->property, request->settings.target, request->settings.initial};
  for (size_t i = 0; i < COUNT_OF(others); i++)
    if (others[i])
      intern_add(&paths, others[i], strlen(others[i]), NULL);
  return paths;
}

static Digest stamp(const Intern *paths) {
  Digester digester = {0};
  VEC_EACH (entry, paths->entries) {
    struct stat status;
    bool exists = !stat(entry->bytes, &status);
    digester_word(&digester, exists ? status.st_mode : 0);
    if (!exists || !S_ISREG(status.st_mode))
      continue;
    digester_word(&digester, status.st_ino);
    digester_word(&digester, (uint64_t)status.st_size);
    digester_bytes(&digester, &status.st_mtim, sizeof status.st_mtim);
    digester_bytes(&digester, &status.st_ctim, sizeof status.st_ctim);
  }
  return digester_finish(&digester);
}

static void rest(double seconds) {
  time_t whole = (time_t)seconds;
  nanosleep(&(struct timespec){whole, (long)((seconds - (double)whole) * 1e9)}, NULL);
}

// Waits for a change, and then until the files stay as they are for a moment.
static void await_change(const Intern *paths, Digest known, const atomic_bool *cancel) {
  for (bool changed = false; !atomic_load(cancel);) {
    double start = budget_now();
    Digest now = stamp(paths);
    if (changed && digest_equal(now, known))
      return;
    changed = !digest_equal(now, known);
    known = now;
    rest(changed ? QUIET_SECONDS
                 : MAX(POLL_SECONDS, MIN(PAUSE_FACTOR * (budget_now() - start), 1)));
  }
}

// Replaces the list and returns its stamp. An edit while the list is being made may add a header,
// so it is made again if any file of the old list changed meanwhile.
static Digest refresh(const Request *request, const atomic_bool *cancel, Intern *paths) {
  for (;;) {
    Digest before = stamp(paths);
    Intern fresh = list_paths(request, cancel);
    Digest result = stamp(&fresh);
    bool steady = digest_equal(before, stamp(paths)) || atomic_load(cancel);
    intern_free(paths);
    *paths = fresh;
    if (steady)
      return result;
  }
}

void watch_files(const Request *request, atomic_bool *cancel, bool (*act)(void *context),
                 void *context) {
  Intern paths = {0};
  VEC_EACH (file, request->files)
    intern_add(&paths, *file, strlen(*file), NULL);
  for (bool going = true; going && !atomic_load(cancel);) {
    Digest known = refresh(request, cancel, &paths);
    going = !atomic_load(cancel) && act(context);
    if (going)
      await_change(&paths, known, cancel);
  }
  atomic_store(cancel, false);
  intern_free(&paths);
}
