// The window ends at the watched index, since threads count upwards from what they take.
//
// Element n of an array is the bytes from n times the scale of its accesses up to the next
// multiple.
#include "unbounded/elements.h"

static bool stays_in_an_element(const FactsAccess *access) {
  if (access->index.kind != IR_REG || access->place_count != 1 || !access->index_scale ||
      !access->size)
    return false;
  Wide element = wide_floor(access->index_base, access->index_scale);
  return (Wide)access->index_base + access->size <= (element + 1) * access->index_scale;
}

bool elements_aligned(const Facts *facts, RacePair pair) {
  const FactsNode *first = &facts->nodes.items[pair.first],
                  *second = &facts->nodes.items[pair.second];
  const FactsAccess *a = first->access, *b = second->access;
  return first->op <= NODE_CAS && second->op <= NODE_CAS && stays_in_an_element(a) &&
         stays_in_an_element(b) && a->index_scale == b->index_scale &&
         a->places[0].object == b->places[0].object &&
         facts->objects.items[a->places[0].object].kind == OBJECT_DATA;
}

bool elements_may_be_watched(const FactsAccess *access, Distance distance) {
  if (!stays_in_an_element(access))
    return true;
  Wide wanted = -wide_floor(access->index_base, access->index_scale);
  return (distance.low == -DISTANCE_FAR || distance.low <= wanted) &&
         (distance.high == DISTANCE_FAR || wanted <= distance.high);
}

static int16_t window_of(const Precision *precision, LocationId location) {
  const Location *family = precision_family(precision, location);
  return precision->locations[location].watched ? (int16_t)MAX(family->stride, 1) : 0;
}

Distance elements_round(const Precision *precision, LocationId location, Distance distance) {
  int16_t window = window_of(precision, location);
  if (!window)
    return DISTANCE_ANY;
  return (Distance){(int16_t)(distance.low < -window ? -DISTANCE_FAR : MIN(distance.low, 1)),
                    (int16_t)(distance.high > 0 ? DISTANCE_FAR : MAX(distance.high, -window - 1))};
}

void elements_split(Path path, CellId cell, PathVec *parts) {
  int16_t window = window_of(path.abstraction->precision, cell);
  ValueId value = path_cell(&path, cell);
  Distance whole = path.values.items[value].distance;
  // The parts are: below the window, each distance in it, and above it.
  while (window && whole.low < MIN(whole.high, 1) && whole.high >= -window) {
    int16_t last = (int16_t)MAX(whole.low, -window - 1);
    Path part = path_copy(&path);
    part.values.items[value].distance = (Distance){whole.low, last};
    VEC_PUSH(*parts, part);
    whole.low = (int16_t)(last + 1);
  }
  path.values.items[value].distance = whole;
  VEC_PUSH(*parts, path);
}
