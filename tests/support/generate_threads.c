// Rules for the life of threads: creation, arguments, handles, joins, results and thread-locals.
//
// A `start` creates the threads of main's @Slot, which run @Routine. The lines after "#join" come
// later, or not at all. A thread's number is passed as `@pass(number)`.
#include "support/generate_rules.h"

#include <stddef.h>

#define CREATING (MAY_CALL | MAY_BLOCK | MAY_GROW)

const Rule THREAD_RULES[] = {
    {"pass", 1, BY_NUMBER, "(void *)(long)"},
    {"receive", 1, BY_NUMBER, "int me = (int)(long)arg, *mine = &@global;"},
    {"result", 1, 0, "0"},
    {"result", 1, PROBES | BY_NUMBER, "(void *)(long)@reg"},
    {"collect", 2, 0, "0);"},
    {"collect", 1, PROBES | BY_NUMBER, "&result), @reg = (int)(long)result;"},

    {"globals", 1, ARGUMENTS,
     "struct $job {\nint me, value;\n} $jobs[3] = {{0}, {1}, {2}};\n"
     "struct $job *$new_job(int me) {\nstruct $job *job = malloc(sizeof *job);\n"
     "job->me = me;\njob->value = @small;\nreturn job;\n}\n"
     "struct $job *$reuse(int me) {\n$jobs->me = me;\nreturn $jobs;\n}"},
    {"setup", 1, ARGUMENTS, "struct $job jobs[3] = {{0}, {1}, {2}};"},
    {"pass", 1, ARGUMENTS, "@[jobs+ $jobs+ $new_job $new_job $reuse]"},
    {"receive", 1, ARGUMENTS, "struct $job *job = arg;\nint me = job->me, *mine = &job->value;"},
    {"result", 3, ARGUMENTS, "mine"},
    {"collect", 3, ARGUMENTS, "&result), mine = result ?: mine;"},
    {"int", 20, ARGUMENTS, "(*mine)"},
    {"int", 5, ARGUMENTS, "$jobs[@third].value"},

    {"start", 30, 0,
     "pthread_create(&t[@Slot], 0, @Routine, @pass(@Slot));\n#join\npthread_join(t[@Slot], "
     "@collect"},
    {"start", 3, 0,
     "int made@Slot = @cond;\nif (made@Slot)\npthread_create(&t[@Slot], 0, @Routine, @pass(@Slot));"
     "\n#join\nif (made@Slot)\npthread_join(t[@Slot], @collect"},
    {"start", 2, PROBES,
     "pthread_create(&t[@Slot], 0, @Routine, @pass(@bit));\n#join\nif (@cond)\n"
     "pthread_join(t[@Slot], @collect"},
    {"start", 10, SPAWN_LOOPS,
     "for (long i = 0; i < 2; i++)\npthread_create(&t[@Slot], 0, @Routine, @pass(i));\n#join\n"
     "pthread_join(t[@Slot], @collect"},
    {"start", 20, SPAWN_LOOPS,
     "pthread_t many@Slot[2];\nint count@Slot = 1 + @[1 heddle_any_bool()];\n"
     "for (long i = 0; i < count@Slot; i++)\npthread_create(&many@Slot[i], 0, @Routine, @pass(i));"
     "\n#join\nfor (int i = @[0 0 1]; i < count@Slot; i++)\npthread_join(many@Slot[i], @collect"},
    {"start", 30, SPAWN_LOOPS | PROBES,
     "pthread_t *many@Slot = @[malloc alloca](2 * sizeof(pthread_t));\n"
     "int count@Slot = 1 + @[1 heddle_any_bool()];\nfor (int i = 0; i < count@Slot; i++)\n"
     "pthread_create(many@Slot + i, 0, @Routine, @pass(@[i i 0 i/2]));\n#join\n"
     "count@Slot -= @[0 0 0 1];\nfor (int i = 0; i < count@Slot; i += @[1 1 1 2]) {\nif (@[0 0 "
     "(@cond)])\n@[break continue];\n"
     "pthread_join(many@Slot[i], @collect\n}"},
    {"start", 8, SPAWN_LOOPS | PROBES,
     "pthread_t many@Slot[2];\nint count@Slot = 0;\ndo\n"
     "pthread_create(&many@Slot[count@Slot], 0, @Routine, @pass(count@Slot));\n"
     "while (++count@Slot < 2 && heddle_any_bool());\n#join\n"
     "while (count@Slot-- > @[0 0 1])\npthread_join(many@Slot[count@Slot], @collect"},
    {"start", 4, SPAWN_LOOPS | STRONG,
     "while (heddle_any_bool())\npthread_create(&t[@Slot], 0, @Routine, @pass(@Slot));\n#join\n"},
    {"start", 8, SPAWN_LOOPS,
     "for (int i = 0; i <= heddle_any_bool() && i < 2; i++) {\n"
     "pthread_create(&t[@Slot], 0, @Routine, @pass(@Slot));\npthread_join(t[@Slot], @collect\n}"
     "\n#join\n"},

    {"globals", 1, POOL,
     "int $workers, $running, $drawn, $shares[@[8 8 80]];\npthread_t $pool[4];\n"
     "struct $task {\nint number, answer;\npthread_t handle;\n} $tasks[4];"},
    {"share", 1, 0, "$shares[@[k k k k k+1 2*k 2*k+1 k/2 k&1 3-k (char)k k%2 0]]"},
    {"chore", 6, 0, "@share@[++ =1 =k];"},
    {"chore", 2, 0, "@reg = @share;"},
    {"chore", 4, 0, "*mine = @[1 k *mine+1];"},
    {"chore", 1, 0, "mine[@[0 1]] = @value;"},
    {"chore", 1, 0, "memset(mine, 1, @[4 4 8]);"},
    {"chore", 2, 0,
     "pthread_mutex_lock(&$m[k & 1]);\n@share++;\npthread_mutex_unlock(&$m[k & 1]);"},
    {"chore", 2, 0,
     "pthread_mutex_lock($m);\nk = $drawn@[++ ++ +=2];\npthread_mutex_unlock($m);\nk &= 3;"},
    {"chore", 2, 0, "k = __sync_fetch_and_add(&$drawn, 1);\n$shares[k@[ +1 /2]] = 1;\nk &= 3;"},
    {"chore", 2, 0, "probe(@[k *mine $drawn $running]; @[k @share]);"},
    {"chore", 4, 0, "@body"},
    {"quit", 2, 0, ""},
    {"quit", 1, 0, "__sync_fetch_and_sub(&$running, 1);"},
    {"quit", 1, 0, "pthread_mutex_lock($m);\n$running--;\npthread_mutex_unlock($m);"},
    {"helpers", 1, POOL,
     "void *$by_index(void *arg) {\nint k = (int)(long)arg, r0 = 0, r1 = 0, me = 0, *mine = "
     "$shares + k;"
     "\n@locals@chore\n@[@chore ]\n@quit\nreturn 0;\n}\n"
     "void *$by_place(void *arg) {\nint *mine = arg, k = *mine & 3, r0 = 0, r1 = 0, me = 0;\n"
     "@locals@chore\n@[@chore ]\n@quit\nreturn 0;\n}"},
    {"handle", 3, 0, "$pool[i]"},
    {"handle", 1, 0, "$tasks[i].handle"},
    {"hire", 4, 0, "$by_index, (void *)(long)@[i i i (i/2) (i&1) (3-i)]"},
    {"hire", 3, 0, "$by_place, $shares + @[i i 2*i i/2]"},
    {"hire", 2, 0, "$by_place, &$tasks[i].number"},
    {"hire", 3, 0, "$by_place, block"},
    {"errand", 6, 0, ""},
    {"errand", 2, 0, "$shares[@[i i i+1 0]] = @[i 1];"},
    {"errand", 1, 0, "$tasks[i].@[number answer] = i;"},
    {"errand", 1, 0, "*block = i;"},
    {"errand", 1, 0, "__sync_fetch_and_add(&$running, 1);"},
    {"errand", 1, 0, "pthread_mutex_lock($m);\n$running++;\npthread_mutex_unlock($m);"},
    {"rounds", 8, 0, "for (int i = 0; i < $workers; i++)"},
    {"rounds", 2, 0,
     "for (@[int unsigned long char] i = @[0 0 1]; i @[< < <=] $workers - @[0 1]; i++)"},
    {"rounds", 1, 0, "for (int i = $workers - 1; i >= @[0 0 1]; i--)"},
    {"rounds", 1, 0, "for (int i = 0; i < $workers; i += @[1 2])"},
    {"pool", 1, 0,
     "@rounds {\nif (@[1 1 1 i])\nblock = calloc(2, sizeof(int));\n@errand\n"
     "pthread_create(&@handle, 0, @hire);\n@errand\n}\n@[; ; ; ; $workers--;]\n"
     "@[@Rounds @Rounds @Rounds @rounds] {\n@[; ; ; ; @leave]\npthread_join(@Handle, "
     "0);\n@errand\n}"},
    {"pool", 1, STRONG,
     "@rounds {\n__sync_fetch_and_add(&$running, 1);\npthread_create(&@handle, 0, @hire);\n}\n"
     "while (__atomic_load_n(&$running, __ATOMIC_SEQ_CST) > @[0 0 1]) {\n}"},
    {"leave", 1, 0, "if (@cond)\n@[break continue];"},
    {"start", 1000, POOL,
     "int *block = calloc(2, sizeof(int));\n$workers = @[2 2 1+heddle_any_bool()];\n"
     "for (int turn = 0; turn < @[1 1 1 2]; turn++) {\n@pool\n}\n"
     "probe($shares[0]; $shares[1]; *block);\n$shares[@[0 1 2]] = *block = 0;\n#join\n"},

    {"helpers", 1, NESTING,
     "void *$nested(void *arg) {\nint r0 = 0, r1 = 0, me = 1, *mine = arg;\n@locals@body\n"
     "return arg;\n}"},
    {"helpers", 1, NESTING | PROBES,
     "void *$chain(void *arg) {\npthread_t next;\nif (arg)\npthread_create(&next, 0, $chain, 0);\n"
     "@global@[++ =1];\nif (arg && @[0 1 @global])\npthread_join(next, 0);\nreturn 0;\n}"},
    {"statement", 5, NESTING | CREATING,
     "{\npthread_t child;\npthread_create(&child, 0, $nested, &@global);\n}"},
    {"statement", 7, NESTING | CREATING | MAY_NEST,
     "{\npthread_t child;\npthread_create(&child, 0, $nested, &@int);\n@block\n"
     "pthread_join(child, 0);\n}"},
    {"statement", 2, NESTING | CREATING | PROBES,
     "{\npthread_t child;\npthread_create(&child, 0, $chain, &$x);\npthread_join(child, 0);\n}"},

    {"globals", 1, HANDLES,
     "pthread_t $handles[2];\nvoid *$mark(void *arg) {\n@global = @small;\nreturn arg;\n}\n"
     "void *$idle(void *arg) {\nreturn arg;\n}\n"
     "pthread_t $spawn(void *(*routine)(void *), void *arg) {\npthread_t made;\n"
     "pthread_create(&made, 0, routine, arg);\nreturn made;\n}\n"
     "void *$reap(void *arg) {\npthread_join(*(pthread_t *)arg, 0);\nreturn 0;\n}"},
    {"start", 12, HANDLES,
     "t[@Slot] = $spawn(@Routine, @pass(@Slot));\n#join\n"
     "pthread_join(t[@Slot], @collect"},
    {"start", 6, HANDLES,
     "pthread_create(&t[@Slot], 0, @Routine, @pass(@Slot));\npthread_detach(t[@Slot]);\n#join\n"},
    {"start", 3, HANDLES,
     "pthread_attr_t how@Slot;\npthread_attr_init(&how@Slot);\n"
     "pthread_attr_setdetachstate(&how@Slot, PTHREAD_CREATE_DETACHED);\n"
     "pthread_create(&t[@Slot], &how@Slot, @Routine, @pass(@Slot));\n#join\n"},
    {"start", 10, HANDLES,
     "pthread_create(&t[@Slot], 0, @Routine, @pass(@Slot));\nif (@cond)\n"
     "pthread_create(&t[@Slot], 0, @[$mark $idle], 0);\n#join\npthread_join(t[@Slot], 0);"},
    {"start", 10, HANDLES,
     "pthread_t both@Slot[2] = {$spawn(@Routine, @pass(@Slot)), $spawn(@[$mark $idle], 0)};\n"
     "#join\npthread_join(both@Slot[@bit], 0);"},
    {"start", 6, HANDLES,
     "pthread_t other@Slot = $spawn($idle, 0);\npthread_create(&t[@Slot], 0, @Routine, "
     "@pass(@Slot));"
     "\nif (@cond)\nmemcpy(&t[@Slot], &other@Slot, sizeof *t);\n#join\npthread_join(t[@Slot], 0);"},
    {"start", 6, HANDLES,
     "pthread_create(&t[@Slot], 0, @cond ? @Routine : $mark, @pass(@Slot));\n#join\n"
     "pthread_join(t[@Slot], 0);"},
    {"start", 6, HANDLES,
     "pthread_create(&t[@Slot], 0, @Routine, @pass(@Slot));\n#join\n"
     "pthread_join($spawn($reap, &t[@Slot]), 0);"},
    {"start", 10, HANDLES,
     "pthread_create(&$handles[@Slot], 0, @Routine, @pass(@Slot));\n#join\n"
     "if (t[2] = __sync_lock_test_and_set(&$handles[@Slot], 0))\npthread_join(t[2], 0);"},
    {"statement", 4, HANDLES | CREATING, "pthread_create(&$handles[@bit], 0, $mark, 0);"},
    {"statement", 5, HANDLES | MAY_BLOCK,
     "{\npthread_t taken = __sync_lock_test_and_set(&$handles[@bit], 0);\n"
     "if (taken && !pthread_equal(taken, pthread_self()))\npthread_join(taken, 0);\n}"},
    {"cond", 3, HANDLES, "pthread_equal($handles[@bit], pthread_self())"},

    {"globals", 1, NARROW, "_Thread_local int $own;"},
    {"int", 2, NARROW, "$own"},
    {"globals", 1, THREAD_LOCALS,
     "_Thread_local int $private = @small, $privates[2], *$toward = &$y;\npthread_once_t $first;"},
    {"helpers", 1, THREAD_LOCALS,
     "void $initialise(void) {\nint r0 = 0, r1 = 0, me = 0, *mine = &$private;\n@locals@body}"},
    {"int", 8, THREAD_LOCALS, "@[$private $private (*$toward) (*$p)]"},
    {"int", 3, THREAD_LOCALS, "$privates[@bit]"},
    {"statement", 6, THREAD_LOCALS, "@[$p $toward mine] = &@[$private @int];"},
    {"statement", 8, THREAD_LOCALS | CREATING, "pthread_once(&$first, $initialise);"},

    {"globals", 1, WHOLE_FILE,
     "pthread_key_t $key;\nvoid $clean(void *place) {\n*(int *)place += @[1 2];\n}"},
    {"setup", 1, WHOLE_FILE, "pthread_key_create(&$key, @[0 $clean]);"},
    {"statement", 5, WHOLE_FILE | MAY_BLOCK, "pthread_setspecific($key, &@global);"},
    {"statement", 3, WHOLE_FILE | MAY_BLOCK, "mine = pthread_getspecific($key) ?: mine;"},
    {"statement", 4, WHOLE_FILE | MAY_LEAVE | MAY_GROW,
     "pthread_cleanup_push($clean, &@global);\nif (@cond)\npthread_exit(0);\n"
     "pthread_cleanup_pop(@bit);"},
    {NULL, 0, 0, NULL},
};
