// Growing an outlet: by a new variant while there is room, and else by weakening the closest one.
#include "modular/outlet.h"

static void grow(OutletPolicy *policy, Variant *variant, Interval values) {
  variant->confirmed = interval_join(variant->confirmed, values);
  if (interval_includes(variant->values, values))
    return;
  variant->growths += variant->grown_at != policy->clock;
  variant->grown_at = policy->clock;
  if (variant->growths <= policy->joining_growths) {
    variant->values = interval_join(variant->values, values);
    return;
  }
  policy->widened = true;
  variant->values =
      interval_widen(variant->values, values, outlet_thresholds(policy, variant->growths));
}

// Prefers a variant that has these values already, so that values stay tied to their causes.
static Variant *find_closest(OutletPolicy *policy, const Outlet *outlet, HistoryId causes,
                             Interval values) {
  Variant *closest = NULL;
  int64_t best = INT64_MIN;
  VEC_EACH (variant, *outlet) {
    int64_t score = history_closeness(policy->histories, variant->causes, causes);
    if (interval_includes(variant->values, values))
      score += (int64_t)HISTORY_MAX_CLAIMS * HISTORY_MAX_CLAIMS;
    if (score > best) {
      best = score;
      closest = variant;
    }
  }
  policy->work += (uint64_t)outlet->count * 2;
  return closest;
}

// Drops the variants that the one at `index` covers.
static void drop_covered(const OutletPolicy *policy, Outlet *outlet, uint32_t index) {
  Variant whole = outlet->items[index];
  uint32_t kept = 0;
  for (uint32_t i = 0; i < outlet->count; i++) {
    const Variant *part = &outlet->items[i];
    if (i == index)
      continue;
    if (history_implies(policy->histories, part->causes, whole.causes) &&
        interval_includes(whole.values, part->values))
      whole.confirmed = interval_join(whole.confirmed, part->confirmed);
    else
      outlet->items[kept++] = *part;
  }
  outlet->items[kept] = whole;
  outlet->count = kept + 1;
}

bool outlet_offer(OutletPolicy *policy, Outlet *outlet, HistoryId causes, Interval values) {
  if (interval_is_empty(values))
    return false;
  Variant *target = NULL;
  policy->work += 1 + (outlet->count / 8);
  VEC_EACH (variant, *outlet) {
    if (!history_implies(policy->histories, causes, variant->causes))
      continue;
    if (interval_includes(variant->values, values)) {
      variant->confirmed = interval_join(variant->confirmed, values);
      return false;
    }
    if (variant->causes == causes)
      target = variant;
  }
  if (!target && outlet->count < policy->cap) {
    VEC_PUSH(*outlet, (Variant){causes, 0, policy->clock, values, values});
    target = &VEC_LAST(*outlet);
  } else if (!target) {
    target = find_closest(policy, outlet, causes, values);
    target->causes = history_common(policy->histories, target->causes, causes);
    policy->merges++;
  }
  grow(policy, target, values);
  drop_covered(policy, outlet, (uint32_t)(target - outlet->items));
  return true;
}

Interval outlet_values(const Outlet *outlet, unsigned width) {
  Interval values = interval_empty(width);
  VEC_EACH (variant, *outlet)
    values = interval_join(values, variant->values);
  return values;
}

void outlet_unconfirm(Outlet *outlet) {
  VEC_EACH (variant, *outlet)
    variant->confirmed = interval_empty(interval_width(variant->values));
}

void outlet_narrow(Outlet *outlet) {
  uint32_t kept = 0;
  VEC_EACH (variant, *outlet) {
    variant->values = variant->confirmed;
    if (!interval_is_empty(variant->values))
      outlet->items[kept++] = *variant;
  }
  outlet->count = kept;
}
