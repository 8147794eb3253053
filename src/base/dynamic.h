// Shared libraries that are opened on first use, so that runs which do not need them start faster.
//
// A client lists the functions it calls and gets a struct of typed pointers to them:
//
//   #define MATH_FUNCTIONS(F) F(sin) F(cos)
//   typedef struct MathApi { MATH_FUNCTIONS(DYNAMIC_FIELD) } MathApi;
//   static const char *const NAMES[] = {MATH_FUNCTIONS(DYNAMIC_NAME) NULL};
//   const char *failure = dynamic_load("libm.so.6", NAMES, &api);
#ifndef HEDDLE_BASE_DYNAMIC_H
#define HEDDLE_BASE_DYNAMIC_H

#define DYNAMIC_Z3 "libz3.so.4"

#define DYNAMIC_FIELD(name) __typeof__(name) *name;
#define DYNAMIC_NAME(name) #name,

// Fills `table` with the functions of `library` that `names` lists. The library stays loaded.
// Returns NULL, or what went wrong.
const char *dynamic_load(const char *library, const char *const *names, void *table);

#endif
