// Rules for synchronisation: locks of every kind, atomics, fences and ways to wait.
//
// Many rules are a correct idiom with a hole or a choice that may break it, since a prover that
// recognises the idiom has to notice that.
#include "support/generate_rules.h"

#include <stddef.h>

#define LOCKING (MAY_NEST | MAY_BLOCK)

const Rule LOCK_RULES[] = {
    {"globals", 1, 0, "pthread_mutex_t $m[2];"},
    {"mutex", 1, 0, "&$m[@[0 0 0 1]]"},
    {"order", 1, 0, "__ATOMIC_@[RELAXED ACQUIRE RELEASE SEQ_CST]"},
    {"acquire", 1, 0, "__ATOMIC_@[RELAXED ACQUIRE SEQ_CST]"},
    {"release", 1, 0, "__ATOMIC_@[RELAXED RELEASE SEQ_CST]"},

    {"statement", 24, MUTEXES | LOCKING | UNLOCKED,
     "pthread_mutex_lock(@mutex);\n@held\npthread_mutex_unlock(@Mutex);"},
    {"statement", 3, MUTEXES | LOCKING,
     "pthread_mutex_lock(@mutex);\n@held\npthread_mutex_unlock(@Mutex);"},
    {"statement", 4, MUTEXES | LOCKING,
     "if (!pthread_mutex_trylock(@mutex)) {\n@held\npthread_mutex_unlock(@Mutex);\n}"},
    {"statement", 3, MUTEXES | LOCKING,
     "{\nint held = @cond;\nif (held)\npthread_mutex_lock(@mutex);\n@held\nif (held)\n"
     "pthread_mutex_unlock(@Mutex);\n}"},
    {"statement", 3, MUTEXES | LOCKING,
     "{\npthread_mutex_t *chosen = &$m[@bit];\npthread_mutex_lock(chosen);\n@held\n"
     "pthread_mutex_unlock(chosen);\n}"},
    {"statement", 2, MUTEXES | LOCKING,
     "pthread_mutex_lock(&$m[@[0 1]]);\n@held\npthread_mutex_lock(&$m[1 - @Word]);\n"
     "pthread_mutex_unlock(&$m[@Word]);\n@held\npthread_mutex_unlock(&$m[1 - @Word]);"},
    {"statement", 2, MUTEXES | LOCKING | PROBES,
     "{\nint busy = pthread_mutex_trylock(@mutex);\n@held\nif (!busy)\n"
     "pthread_mutex_unlock(@Mutex);\n@reg = busy != 0;\n}"},
    {"statement", 2, MUTEXES | LOCKING | PROBES,
     "if (!pthread_mutex_timedlock(@mutex, &(struct timespec){0})) {\n@held\n"
     "pthread_mutex_unlock(@Mutex);\n} else {\n@block}"},
    {"statement", 1, MUTEXES | MAY_BLOCK | PROBES, "if (@cond)\npthread_mutex_lock(@mutex);"},

    {"globals", 1, GUARDED,
     "void $enter(pthread_mutex_t *lock) {\npthread_mutex_lock(lock);\n}\n"
     "void $leave(pthread_mutex_t *lock) {\npthread_mutex_unlock(lock);\n}"},
    {"statement", 500, GUARDED | LOCKING | UNLOCKED,
     "pthread_mutex_lock($m);\n@held\npthread_mutex_unlock($m);"},
    {"statement", 80, GUARDED | LOCKING | UNLOCKED, "$enter(@mutex);\n@held$leave(@Mutex);"},
    {"statement", 60, GUARDED | LOCKING | UNLOCKED,
     "pthread_mutex_lock($m);\n@held\nif (@cond) {\npthread_mutex_unlock($m);\n"
     "pthread_mutex_lock($m);\n}\n@held\npthread_mutex_unlock($m);"},
    {"statement", 20, GUARDED | MAY_GROW, "$x @[+= -=] @small;\n$y @[+= -=] @Small;"},
    {"sight", 6, GUARDED, "$x; $y"},

    {"globals", 1, OTHER_LOCKS, "pthread_rwlock_t $rw;\npthread_spinlock_t $spin;\nsem_t $seats;"},
    {"setup", 1, OTHER_LOCKS, "sem_init(&$seats, 0, @small);\npthread_spin_init(&$spin, 0);"},
    {"statement", 16, OTHER_LOCKS | LOCKING,
     "pthread_rwlock_@[rd wr]lock(&$rw);\n@held\npthread_rwlock_unlock(&$rw);"},
    {"statement", 4, OTHER_LOCKS | LOCKING,
     "if (!pthread_rwlock_try@[rd wr]lock(&$rw)) {\n@held\npthread_rwlock_unlock(&$rw);\n}"},
    {"statement", 3, OTHER_LOCKS | LOCKING,
     "pthread_spin_lock(&$spin);\n@held\npthread_spin_unlock(&$spin);"},
    {"statement", 8, OTHER_LOCKS | LOCKING, "sem_wait(&$seats);\n@held\nsem_post(&$seats);"},
    {"statement", 2, OTHER_LOCKS | LOCKING,
     "if (!sem_trywait(&$seats)) {\n@held\nsem_post(&$seats);\n}"},
    {"statement", 1, OTHER_LOCKS | MAY_BLOCK | MAY_GROW, "sem_post(&$seats);"},
    {"statement", 4, OTHER_LOCKS | LOCKING,
     "while (__atomic_exchange_n(&$taken, 1, @order)) {\n}\n@held"
     "__atomic_store_n(&$taken, 0, @release);"},

    {"globals", 1, WHOLE_FILE, "pthread_mutex_t $typed;"},
    {"setup", 1, WHOLE_FILE,
     "pthread_mutexattr_t kind;\npthread_mutexattr_init(&kind);\n"
     "pthread_mutexattr_settype(&kind, PTHREAD_MUTEX_@[RECURSIVE RECURSIVE ERRORCHECK]);\n"
     "pthread_mutex_init(&$typed, &kind);"},
    {"statement", 16, WHOLE_FILE | LOCKING,
     "if (!pthread_mutex_@[lock lock trylock](&$typed)) "
     "{\n@held\npthread_mutex_unlock(&$typed);\n}"},

    {"globals", 1, ACCOUNTS,
     "struct $account {\npthread_mutex_t lock;\nint sum;\n} $accounts[2], *$current = $accounts;\n"
     "int $sums[2];"},
    {"locals", 1, ACCOUNTS, "struct $account *account = $accounts + (me & 1);"},
    {"int", 3, ACCOUNTS, "account->sum"},
    {"int", 1, ACCOUNTS, "$sums[@bit]"},
    {"statement", 8, ACCOUNTS, "account = @[$current $accounts+@bit];"},
    {"statement", 4, ACCOUNTS, "$current = @[account $accounts+@bit];"},
    {"statement", 4, ACCOUNTS | MAY_GROW,
     "account = calloc(1, sizeof *account);\npthread_mutex_init(&account->lock, 0);\n"
     "$current = account;"},
    {"statement", 24, ACCOUNTS | MAY_BLOCK | MAY_GROW,
     "{\nstruct $account *locked = @[account $current];\npthread_mutex_lock(&locked->lock);\n"
     "@[locked locked @Word]->sum++;\n@reg = @Word->sum;\npthread_mutex_unlock(&locked->lock);\n}"},
    {"statement", 8, ACCOUNTS | LOCKING | MAY_GROW,
     "{\npthread_mutex_t *lock = &account->lock;\npthread_mutex_lock(lock);\n@held\n"
     "account->sum++;\npthread_mutex_unlock(lock);\n}"},
    {"statement", 16, ACCOUNTS | MAY_BLOCK | MAY_GROW,
     "{\nint k = @bit, first = k;\npthread_mutex_lock(&$m[k]);\n@[k=k k=k k^=@bit];\n$sums[k]++;\n"
     "pthread_mutex_unlock(&$m[first]);\n}"},

    {"globals", 1, HOME_MADE, "int $wants[2], $turn, $next, $serving, $inside, $ready, $cells[8];"},
    {"int", 1, HOME_MADE, "@[$taken $ready $inside]"},
    {"letgo", 4, 0, "__atomic_store_n(&$taken, 0, @release);"},
    {"letgo", 2, 0, "@[__sync_lock_release(&$taken) $taken=0];"},
    {"letgo", 1, MAY_GROW, "__sync_fetch_and_sub(&$taken, 1);"},
    {"statement", 10, HOME_MADE | LOCKING | UNLOCKED,
     "while (!__sync_bool_compare_and_swap(&$taken, 0, @[1 1 1 me])) {\n}\n@held@letgo"},
    {"statement", 5, HOME_MADE | LOCKING,
     "if (!__sync_lock_test_and_set(&$taken, 1)) {\n@held@letgo\n}"},
    {"statement", 3, HOME_MADE | LOCKING | UNLOCKED,
     "while ($taken) {\n}\n$taken = 1;\n@held@letgo"},
    {"statement", 1, HOME_MADE, "@letgo"},
    {"statement", 5, HOME_MADE | LOCKING | MAY_GROW | UNLOCKED,
     "{\nint number = __atomic_fetch_add(&$next, 1, @order);\n"
     "while (__atomic_load_n(&$serving, @acquire) @[!= <] number) {\n}\n@held"
     "__atomic_store_n(&$serving, number + @[1 1 2], @release);\n}"},
    {"statement", 4, HOME_MADE | LOCKING | UNLOCKED,
     "$wants[me & 1] = 1;\n$turn = @[~me ~me me] & 1;\n@drain\n"
     "while ($wants[~me & 1] && $turn != (me & 1)) {\n}\n@held$wants[me & 1] = 0;"},
    {"statement", 5, HOME_MADE | MAY_NEST | MAY_GROW,
     "if (__sync_fetch_and_add(&$inside, 1) @[== <=] @[0 0 1]) {\n@held}\n"
     "__sync_fetch_and_sub(&$inside, 1);"},
    {"statement", 5, HOME_MADE | MAY_GROW,
     "$cells[__sync_fetch_and_add(&$next, @[1 1 0 4]) & 7] = @value;"},
    {"statement", 5, HOME_MADE, "@place = @small;\n__atomic_store_n(&$ready, 1, @release);"},
    {"statement", 5, HOME_MADE | MAY_NEST,
     "if (__atomic_load_n(&$ready, @acquire)) {\nprobe(@place);\n@block}"},

    {"statement", 18, SECTIONS | LOCKING, "heddle_atomic_begin();\n@section\nheddle_atomic_end();"},
    {"statement", 4, SECTIONS | LOCKING,
     "heddle_atomic_begin();\nheddle_assume(!$taken);\n$taken = 1;\nheddle_atomic_end();\n@held\n"
     "heddle_atomic_begin();\n$taken = 0;\nheddle_atomic_end();"},

    {"statement", 6, SECTIONS | RECKLESS, "if (@cond)\nheddle_atomic_@[begin end]();"},
    {"statement", 6, MUTEXES | RECKLESS,
     "if (@cond)\npthread_mutex_@[lock trylock unlock](@mutex);"},

    {"statement", 10, ATOMICS, "@reg = __atomic_load_n(&@int, @acquire);"},
    {"statement", 10, ATOMICS, "__atomic_store_n(&@int, @small, @release);"},
    {"statement", 5, ATOMICS | MAY_GROW,
     "@reg = __atomic_fetch_@[add add sub or and xor](&@int, @[1 1 2], @order);"},
    {"statement", 4, ATOMICS, "@reg = __atomic_exchange_n(&@int, @small, @order);"},
    {"statement", 4, ATOMICS | MAY_NEST,
     "if (__sync_bool_compare_and_swap(&@int, @[0 1], @small)) {\n@block}"},
    {"statement", 3, ATOMICS,
     "__atomic_compare_exchange_n(&@int, &@reg, @small, @[0 1], @order, __ATOMIC_RELAXED);"},
    {"fence", 1, 0, "heddle_barrier_@[full full load_load load_store store_load store_store]();"},
    {"barrier", 1, 0, ""},
    {"barrier", 3, FENCES, "@fence"},
    {"statement", 14, FENCES, "@fence"},
    {"statement", 3, FENCES, "@reg = (&@global)[@reg ^ @Reg];"},
    {"statement", 3, FENCES | PROBES, "__atomic_thread_fence(@order);"},
    {"statement", 3, FENCES | PROBES, "@place = (@reg ^ @Reg) + @small;"},

    {"globals", 1, SIGNALS,
     "pthread_cond_t $changed;\nsem_t $tokens;\npthread_barrier_t $meeting;\npthread_once_t "
     "$once;\n"
     "void $prepare(void) {\n@global = @small;\n}"},
    {"setup", 1, SIGNALS,
     "sem_init(&$tokens, 0, @[0 0 1]);\npthread_barrier_init(&$meeting, 0, 2);"},
    {"statement", 7, SIGNALS | MAY_BLOCK,
     "pthread_mutex_lock(&$m[0]);\n@[while while if] (@global == 0)\n"
     "pthread_cond_wait(&$changed, &$m[0]);\n@reg = @place;\npthread_mutex_unlock(&$m[0]);"},
    {"statement", 3, SIGNALS | MAY_BLOCK,
     "pthread_mutex_lock(&$m[0]);\n@place = @small;\nif (@cond)\n"
     "pthread_cond_wait(&$changed, &$m[0]);\n@reg = @Place;\npthread_mutex_unlock(&$m[0]);"},
    {"statement", 2, SIGNALS | MAY_BLOCK | PROBES,
     "pthread_mutex_lock(&$m[0]);\n"
     "r0 = !pthread_cond_timedwait(&$changed, &$m[0], &(struct timespec){0});\nr1 = @place;\n"
     "pthread_mutex_unlock(&$m[0]);"},
    {"statement", 7, SIGNALS | MAY_BLOCK,
     "pthread_mutex_lock(&$m[0]);\n@global = @small;\npthread_cond_signal(&$changed);\n"
     "pthread_mutex_unlock(&$m[0]);"},
    {"statement", 3, SIGNALS | MAY_BLOCK, "pthread_cond_@[broadcast signal](&$changed);"},
    {"statement", 3, SIGNALS | MAY_BLOCK | MAY_GROW, "sem_post(&$tokens);"},
    {"statement", 3, SIGNALS | MAY_BLOCK, "sem_wait(&$tokens);"},
    {"statement", 3, SIGNALS | MAY_BLOCK, "pthread_barrier_wait(&$meeting);"},
    {"statement", 3, SIGNALS | MAY_BLOCK, "pthread_once(&$once, $prepare);"},
    {NULL, 0, 0, NULL},
};
