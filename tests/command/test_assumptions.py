"""What a proof takes for granted is listed when the program does it, and not otherwise."""
from support import Case

HEAD = "".join(f"#include <{name}.h>\n" for name in ("assert", "setjmp", "stdint", "stdio"))
HEAD += "int x, y; unsigned char __VERIFIER_nondet_uchar(void);\n"
SOME = "uintptr_t n = __VERIFIER_nondet_uchar();"


class Listed(Case):
    def check(self, words, engine, doing, not_doing):
        for bodies, expected in ((doing, True), (not_doing, False)):
            for body in bodies:
                with self.subTest(body):
                    main = f"int main(void) {{ {body} assert(y < 2); }}\n"
                    path = self.write("a.c", HEAD + main)
                    report = self.report(path, "--check", "assert", "--engine", engine)
                    self.assertEqual(words in "\n".join(report["assumptions"]), expected)

    def test_streams_without_their_lock(self):
        self.check("takes no lock", "modular", ["putchar_unlocked('a');"], ["putchar('a');"])

    def test_printed_addresses(self):
        self.check("comes back as input", "modular", ['printf("%p", &x); getchar();'],
                   ['printf("%p", &x);', 'printf("%d", x); getchar();'])

    def test_numbers_in_unions(self):
        union = "union { int *p; uintptr_t n; } u = {&x}; void *volatile kept = &u;"
        self.check("through a union", "modular", [f"{union} {SOME} if (n) u.n = n * 4; x = *u.p;"],
                   [f"{union} x = *u.p;"])

    def test_jumps(self):
        self.check("does not call longjmp", "modular",
                   ["void fail(jmp_buf); jmp_buf b; if (!setjmp(b)) fail(b);"],
                   ["void fail(void); fail();"])
        self.check("not volatile", "modular", ["jmp_buf b; if (!setjmp(b)) longjmp(b, 1);"], [""])

    def test_numbers_computed_from_addresses(self):
        self.check("one layout", "explore",
                   [f"{SOME} if (({value}) == 3) y = 1;" for value in (
                       "(uintptr_t)&x % (n + 1)", "((uintptr_t)&x + n) >> 4 & 7",
                       "(uintptr_t)&x & n", "31 * (uintptr_t)&x & 255")],
                   [f"{SOME} if (n % 7 == 3 || (((uintptr_t)&x + n) & 3)) y = 1;"])

    def test_order_of_addresses(self):
        self.check("one order", "explore",
                   [f"{SOME} if ((uintptr_t)&x + n < (uintptr_t)&y) y = 1;",
                    "int *volatile p = &x; if (p < &y) y = 1;"],
                   [f"{SOME} if ((uintptr_t)&x + n < (uintptr_t)&x + 2) y = 1;"])
