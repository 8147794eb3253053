// Reasons about products of unknowns with linear formulas alone.
//
// The solver takes a product for just another unknown. It is given laws of multiplication for the
// products at hand, each of which is true of all integers, so they exclude no real state.
#ifndef HEDDLE_EXPLORE_LOCKSTEP_PRODUCTS_H
#define HEDDLE_EXPLORE_LOCKSTEP_PRODUCTS_H

#include "explore/lockstep/number.h"

// Whether the solver's facts rule out the claim, if these terms are the products they stand for.
bool products_refute(Logic *l, const Products *products, Term claim);

#endif
