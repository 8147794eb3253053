// Which threads may still interfere with an operation: what the reductions rest on.
//
// The answer is not computed from the program's text but learned from its executions. A fact says
// that threads of some class touch some cell, up to some point of their progress, while holding
// some locks. The search takes the facts for the whole truth, and checks every operation that it
// meets against them. If it gets through the reduced space without meeting one that changes an
// answer, the facts were the whole truth. For imagine that a thread stopped with an error just
// before an operation outside the facts: in that system they hold by construction, so the
// reductions are sound and would reach the error. (The argument is from Stoller and Cohen,
// "Optimistic Synchronization-Based State-Space Reduction".) Otherwise the search starts again.
#ifndef HEDDLE_EXPLORE_CONFLICTS_H
#define HEDDLE_EXPLORE_CONFLICTS_H

#include "machine/machine.h"

// A set of peers, by their index. The last bit stands for all from that index on.
typedef uint64_t PeerSet;
enum { PEER_BITS = 64 };
static inline PeerSet peer_bit(uint32_t index) { return UINT64_C(1) << MIN(index, PEER_BITS - 1); }

// A thread that can still do something.
typedef struct Peer {
  Thread *thread;
  uint64_t progress;
  uint64_t creates; // the classes of the threads that may still descend from it
} Peer;

typedef VEC(Peer) Peers;

typedef struct Conflicts {
  Map cell_ids;
  uint32_t recent[256]; // cells by a hash of their keys, in front of the map
  VEC(struct ConflictCell) cells;
  VEC(struct ConflictFact) facts;
  VEC(struct Creation) creations;
  uint64_t descendants[SPACE_CLASSES];
  // Sets of classes: those with any fact, those of which two threads can exist at once, those whose
  // ids the program uses, and those whose threads have been taken for interchangeable.
  uint64_t known, several, named, symmetric;
  bool stale; // an answer that was given earlier may have been wrong; the user resets it
} Conflicts;

void conflicts_free(Conflicts *conflicts);
// Adds what `from` knows.
void conflicts_merge(Conflicts *conflicts, const Conflicts *from);

// A number that never decreases while a thread runs.
uint64_t conflicts_progress(const Machine *machine, const Thread *thread);
Peer conflicts_peer(const Conflicts *conflicts, const Machine *machine, Thread *thread);

typedef struct Inquiry {
  const Peers *peers;
  uint32_t self;     // the peer that asks
  uint64_t progress; // that it has made by now
  uint64_t others;   // the classes of the other peers and of their descendants
  bool any;          // one rival is answer enough
  bool deadlocks;    // are looked for
} Inquiry;

// Learns that a peer does `operation`, and returns the other peers that may do something which does
// not commute with it, before that peer moves again.
PeerSet conflicts_rivals(Conflicts *conflicts, Machine *machine, const Inquiry *inquiry,
                         const Operation *operation);
// Learns the same without any peers at hand. True if any thread ever does such a thing.
bool conflicts_contended(Conflicts *conflicts, Machine *machine, const Thread *thread,
                         const Operation *operation);
// Learns that a thread of class `parent` has created one of class `child`.
void conflicts_note_creation(Conflicts *conflicts, unsigned parent, uint64_t progress,
                             unsigned child);
// Learns that the program can tell the threads of these classes apart.
void conflicts_note_named(Conflicts *conflicts, uint64_t classes);

#endif
