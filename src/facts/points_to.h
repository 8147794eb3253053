// Which places each value of a raw graph may point to.
#ifndef HEDDLE_FACTS_POINTS_TO_H
#define HEDDLE_FACTS_POINTS_TO_H

#include "facts/place_set.h"

typedef struct PointsTo PointsTo;

// Also sets the objects' `escapes` and `crowded`. NULL if the budget ran out.
PointsTo *points_to_solve(Facts *facts, Budget *budget);
void points_to_free(PointsTo *solution);
// Empty for a number, and for a variable that was made since.
PlaceSet points_to_targets(PointsTo *solution, IrOperand value);

// The number of bytes that an access or a lock touches; 0 if that is not known.
uint32_t points_to_access_size(const FactsNode *node);
// Whether the node hands a library a message, as `write(pipe, &job, size)` does. The pointers in it
// may come back wherever a library fills in memory.
bool points_to_sends(const FactsNode *node);
// Whether some message may point to the object.
bool points_to_may_be_sent(const PointsTo *solution, ObjectId object);
// Whether the program may take the object's address apart and put it together again, in ways that
// the targets of the pieces do not show.
bool points_to_may_be_rebuilt(const PointsTo *solution, ObjectId object);

#endif
