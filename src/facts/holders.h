// The constraint graph of the points-to analysis, which points_to.c explains and solves. Private to
// that file and to numbers.c.
#ifndef HEDDLE_FACTS_HOLDERS_H
#define HEDDLE_FACTS_HOLDERS_H

#include "facts/points_to.h"

typedef uint32_t HolderId;

typedef struct Holder {
  PlaceSetId targets;
  uint32_t edges, uses; // lists
  uint8_t changes;
  bool queued, waiting; // for its edges, and for its uses
  uint8_t followed;     // the kind of number that its targets allow for (see numbers.c)
} Holder;

typedef struct FlowEdge {
  HolderId to;
  PlaceSetId by; // a distance, or the empty set for none
  uint32_t next;
} FlowEdge;

typedef enum UseKind { USE_READ, USE_WRITE, USE_EXTERN } UseKind;

// An access through a holder, `offset` bytes on, that moves targets to or from `value`.
typedef struct Use {
  UseKind kind;
  uint32_t offset, size;
  HolderId value;
  uint32_t next;
} Use;

typedef struct View {
  FactsPlace place;
  uint32_t size, written;
} View;

// The bytes from `start` up to `end` hold all of a run of views.
typedef struct ViewSpan {
  int64_t start, end;
} ViewSpan;
typedef VEC(ViewSpan) ViewSpans;

struct PointsTo {
  Facts *facts;
  uint32_t var_count; // the first holders
  PlaceSets sets;
  PlaceSetId anywhere;
  HolderId messages; // all that a library is given to read
  HolderId given;    // all that code without a body reaches
  // These have no targets. They stand for large constants, and for numbers that a library stores.
  HolderId fixed, parsed;
  // All whose address the program takes apart. With the first two, all that a number may lead to.
  HolderId dissected, exposed;
  // Whether a number may be used as an address; and one that is computed and is not followed back
  // to the objects, because it was read as a pointer through a union.
  bool uses_numbers, puns;
  VEC(Holder) holders;
  VEC(FlowEdge) edges;
  VEC(Use) uses;
  Map linked, constants;
  Intern views, bundles;
  IdVec view_holders, bundle_holders;
  IdVec *views_of;     // by 2 * object + written
  ViewSpans *spans_of; // likewise, one for each run of those views
  IdVec queue, waiting;
};

HolderId holders_add(PointsTo *p);
// The holder of a value, or NO_ID for a small constant.
HolderId holders_of(PointsTo *p, IrOperand value);
HolderId holders_constant(PointsTo *p, ObjectId object, int64_t offset);
// Whether a NODE_HAVOC is a value that code without a body hands over.
bool holders_is_from_outside(const FactsNode *havoc);
// Does nothing if either is NO_ID.
void holders_add_edge(PointsTo *p, HolderId from, HolderId to, PlaceSetId by);

// Adds edges to a solved graph for the addresses that may have been made from a number (numbers.c).
// False if it has them all.
bool holders_follow_numbers(PointsTo *p);

#endif
