// The entry points of the engine, and the turns that its two halves take.
#include "explore/explore.h"

#include "explore/hunt.h"
#include "explore/search.h"

// Efforts, in operations. Turns are counted and not timed, so that runs repeat exactly.
enum {
  FIRST_HUNT = 4000,
  FIRST_SEARCH = 100000,
  LONGEST_TURN = 1 << 23,
  HUNT_AFTER_GAPS = 1 << 24,
};

static bool may_go_on(Session *session) {
  return !session->settled && !budget_spent(session->job->budget);
}

void explore_run(const Job *job) {
  if (!job->settings->hunt || !job->settings->reduce) {
    explore_exhaust(job);
    return;
  }
  Session session;
  session_init(&session, job);
  Hunt *hunt = hunt_new(&session, NULL);
  hunt_advance(hunt, FIRST_HUNT);
  if (!session.settled) {
    Search *search = search_new(&session);
    for (uint64_t effort = FIRST_SEARCH; search_advance(search, effort) && may_go_on(&session);
         effort = MIN(2 * effort, LONGEST_TURN))
      hunt_advance(hunt, search_may_prove(search) ? effort / 2 : 4 * effort);
    bool gaps = search_left_gaps(search);
    search_finish(search);
    if (gaps)
      hunt_advance(hunt, HUNT_AFTER_GAPS);
  }
  hunt_free(hunt);
  session_free(&session);
}

void explore_exhaust(const Job *job) {
  Session session;
  session_init(&session, job);
  if (!session.settled) {
    Search *search = search_new(&session);
    while (search_advance(search, UINT64_MAX))
      continue;
    search_finish(search);
  }
  session_free(&session);
}

void explore_briefly(const Job *job, uint64_t effort) {
  Session session;
  session_init(&session, job);
  Hunt *hunt = hunt_new(&session, NULL);
  if (job->settings->hunt)
    hunt_advance(hunt, MIN(FIRST_HUNT, effort / 4));
  if (!session.settled) {
    Search *search = search_new(&session);
    search_advance(search, effort);
    search_finish(search);
  }
  hunt_free(hunt);
  session_free(&session);
}

bool explore_guided(const Job *job, const ExploreGuide *guide, uint64_t effort) {
  Session session;
  session_init(&session, job);
  Hunt *hunt = hunt_new(&session, guide);
  hunt_advance(hunt, effort ? effort : UINT64_MAX);
  bool found = session.confirmed.count;
  hunt_free(hunt);
  session_free(&session);
  return found;
}

void explore_hunt(const Job *job, uint64_t effort) { explore_guided(job, NULL, effort); }
