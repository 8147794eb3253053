// Strided intervals of offsets. All results go through `make`, which keeps them in one normal form.
#include "facts/place.h"

#include "base/divide.h"

enum { LARGEST_STRIDE = 1 << 24 };

static bool has_start(FactsPlace place) { return place.first > -PLACE_FAR; }
static bool has_end(FactsPlace place) { return place.last < PLACE_FAR; }

// The offsets from `first` to `last` that are congruent to `member`.
static FactsPlace make(ObjectId object, int64_t member, int64_t stride, int64_t first,
                       int64_t last) {
  const int64_t far = PLACE_FAR;
  if (first >= far || last <= -far) {
    first = -far;
    last = far;
    stride = 1;
  }
  if (first == last)
    return (FactsPlace){object, 0, (int32_t)first, (int32_t)last};
  if (stride > LARGEST_STRIDE || !stride)
    stride = 1;
  if (first <= -far)
    first = -2 * far + divide_rest(member + 2 * far, stride);
  if (last >= far)
    last = 2 * far - divide_rest(2 * far - member, stride);
  return (FactsPlace){object, (uint32_t)stride, (int32_t)first, (int32_t)last};
}

FactsPlace place_at(ObjectId object, int64_t offset) { return make(object, 0, 0, offset, offset); }

FactsPlace place_anywhere(ObjectId object, uint64_t stride) {
  return make(object, 0, stride > LARGEST_STRIDE ? 1 : (int64_t)stride, -PLACE_FAR, PLACE_FAR);
}

FactsPlace place_elements(int64_t stride, uint32_t count) {
  if (stride < 0 || stride > LARGEST_STRIDE)
    return place_anywhere(0, 1);
  return make(0, 0, stride, 0, stride * (count - 1));
}

FactsPlace place_moved(FactsPlace place, FactsPlace by) {
  int64_t first = (int64_t)place.first + by.first, last = (int64_t)place.last + by.last;
  return make(place.object, first, divide_gcd(place.stride, by.stride),
              has_start(place) && has_start(by) ? first : -PLACE_FAR,
              has_end(place) && has_end(by) ? last : PLACE_FAR);
}

FactsPlace place_join(FactsPlace a, FactsPlace b, bool widen) {
  int64_t stride = divide_gcd(divide_gcd(a.stride, b.stride), (int64_t)a.first - b.first);
  return make(a.object, a.first, stride,
              widen && b.first < a.first ? -PLACE_FAR : MIN(a.first, b.first),
              widen && b.last > a.last ? PLACE_FAR : MAX(a.last, b.last));
}

// Dropping the offsets outside the object is sound because an access there is undefined.
bool place_clip(FactsPlace *place, uint32_t *size, const FactsObject *object) {
  if (object->kind == OBJECT_OUTSIDE || object->kind == OBJECT_CROWD) {
    *place = make(place->object, 0, 1, 0, PLACE_FAR);
    *size = MAX(*size, 1);
    return true;
  }
  int64_t stride = MAX(place->stride, 1), first = place->first, last = place->last;
  if (first < 0)
    first = divide_rest(first, stride);
  if (first > last)
    return false;
  if (!*size) {
    *size = 1;
    stride = 1;
    last = PLACE_FAR;
  }
  if (object->size && object->size < PLACE_FAR)
    last = MIN(last, (int64_t)object->size - *size);
  if (last < PLACE_FAR)
    last -= divide_rest(last - first, stride);
  if (first > last)
    return false;
  *place = make(place->object, first, stride, first, last);
  return true;
}

bool place_restrict(FactsPlace *place, int64_t first, int64_t last) {
  int64_t stride = MAX(place->stride, 1);
  first = MIN(MAX(first, place->first), PLACE_FAR / 2);
  first += divide_rest(place->first - first, stride);
  last = MIN(last, place->last);
  if (last < PLACE_FAR)
    last -= divide_rest(last - place->first, stride);
  if (first > last)
    return false;
  *place = make(place->object, first, stride, first, last);
  return true;
}

bool place_overlaps(FactsPlace a, uint32_t a_size, FactsPlace b, uint32_t b_size) {
  if ((int64_t)a.last + a_size <= b.first || (int64_t)b.last + b_size <= a.first)
    return false;
  int64_t period = divide_gcd(a.stride, b.stride);
  if (!period)
    return true;
  int64_t ahead = divide_rest((int64_t)b.first - a.first, period);
  return ahead < a_size || period - ahead < b_size;
}

bool place_may_alias(const Facts *facts, FactsPlace a, uint32_t a_size, FactsPlace b,
                     uint32_t b_size) {
  if (a.object == b.object)
    return place_overlaps(a, a_size, b, b_size);
  return (a.object == CROWD_OBJECT && facts->objects.items[b.object].crowded) ||
         (b.object == CROWD_OBJECT && facts->objects.items[a.object].crowded);
}

uint32_t place_count(FactsPlace place) {
  if (!has_start(place) || !has_end(place))
    return UINT32_MAX;
  return place.stride ? (uint32_t)(place.last - place.first) / place.stride + 1 : 1;
}

bool place_accesses_alias(const Facts *facts, const FactsAccess *a, const FactsAccess *b) {
  for (uint32_t i = 0; i < a->place_count; i++)
    for (uint32_t j = 0; j < b->place_count; j++)
      if (place_may_alias(facts, a->places[i], a->size, b->places[j], b->size))
        return true;
  return false;
}

bool place_is_one_location(const Facts *facts, const FactsAccess *access) {
  return access->place_count == 1 && !access->places[0].stride &&
         facts->objects.items[access->places[0].object].single;
}
