// Rules for the flow of control in one thread: branches, loops, jumps, calls and endings.
#include "support/generate_rules.h"

#include <stddef.h>

#define ENDLESS (MAY_NEST | MAY_BLOCK)
#define COUNTED (COUNTING | MAY_NEST)
#define CALLING (MAY_CALL | MAY_BLOCK | MAY_GROW)

const Rule CONTROL_RULES[] = {
    {"statement", 8, MAY_NEST, "if (@cond) {\n@block}"},
    {"statement", 3, MAY_NEST, "if (@cond) {\n@block} else {\n@block}"},

    // Without a fence, a loop that stores would fill any buffer.
    {"drain", 1, 0, ""},
    {"drain", 20, WEAK, "heddle_barrier_full();\n"},
    {"statement", 8, LOOPS | MAY_NEST, "for (int i = 0; i < 2; i++) {\n@round}"},
    {"statement", 6, LOOPS | ENDLESS, "while (heddle_any_bool()) {\n@drain@endless}"},
    {"statement", 2, LOOPS | ENDLESS, "do {\n@drain@endless} while (@cond);"},
    {"statement", 2, LOOPS | MAY_BLOCK,
     "while (@global < 2 && @Global >= 0) {\n@drain@Global = (@Global + 1) & 3;\n}"},
    {"statement", 9, WAITING | MAY_BLOCK, "while (@place @test @small) {\n}"},
    {"statement", 3, WAITING | MAY_BLOCK, "do\n@reg = @place;\nwhile (@Reg == 0);"},
    {"statement", 2, WAITING | MAY_BLOCK, "while (@place == @small && @place != @small) {\n}"},
    {"statement", 3, WAITING, "heddle_assume(@cond);"},
    {"statement", 1, WAITING, "if (@cond)\nabort();"},

    {"counter", 1, 0, "@[@global @global @global @reg]"},
    {"statement", 60, CYCLES | ENDLESS | MAY_LEAVE | MAY_GROW,
     "while (@[1 heddle_any_bool()]) {\n@drain@endless}"},
    {"statement", 20, CYCLES, "if (@counter < @[2 3 6])\n@Counter += @[1 1 2];"},
    {"statement", 12, CYCLES, "if (@counter > @[0 0 -2])\n@Counter--;"},
    {"statement", 10, CYCLES, "if (@counter @[< <=] @global && @Counter < 4)\n@Counter++;"},
    {"statement", 8, CYCLES, "if ($x < 3 && $y < 4) {\n$x++;\n$y++;\n}"},
    {"statement", 8, CYCLES, "@counter = @[@counter @counter+1 3-@counter] & 3;"},
    {"statement", 6, CYCLES | MAY_BLOCK,
     "while (@counter < @[3 @global] && @Counter < 5)\n@Counter++;"},
    {"sight", 8, CYCLES, "@counter; @counter"},

    {"globals", 1, PACED, "int $length, $items[4], $total;"},
    {"setup", 1, PACED,
     "$length = heddle_any_int();\nheddle_assume($length >= 0 && $length <= 2);\n"
     "$items[@[0 1]] = heddle_any_bool();\n$items[@[0 1 2]] = @[1 2 -1];"},
    {"item", 1, 0, "@[1 i]"},
    {"item", 2, 0, "$items[@[i i i+1 $length-i]]"},
    {"pace", 4, 0, "@[__sync_fetch_and_add __sync_fetch_and_sub](&@[$total @global], @item);"},
    {"pace", 3, 0, "@[@reg @reg @global] @[+= -=] @item;"},
    {"pace", 1, 0, "$items[@[i i+1]] = @[@item @reg];"},
    {"pace", 1, 0, "if (@item @test @reg)\n@Reg = @Item;"},
    {"pace", 1, 0,
     "heddle_atomic_begin();\nheddle_assume($total @test @small);\n$total@[++ --];\n"
     "heddle_atomic_end();"},
    {"statement", 80, PACED | MAY_GROW | MAY_BLOCK,
     "for (int i = @[0 0 0 1]; i @[< < < <=] $length; i++) {\n@pace\n}"},
    {"int", 6, PACED, "$total"},
    {"outcome", 10, PACED, "@[$total @global]; @[$length @global **$ended]"},

    {"globals", 1, COUNTING, "int $limit = @[0 1 2];"},
    {"setup", 1, COUNTING, "@[$limit $limit r0] = @[1 2 1+heddle_any_bool()];"},
    {"bound", 1, 0, "@[1 2 $limit $limit @third]"},
    {"statement", 8, COUNTED, "for (int i = @[0 0 1]; i < @bound; i++) {\n@round}"},
    {"statement", 3, COUNTED, "for (int i = @bound; i @[> !=] 0; i--) {\n@round}"},
    {"statement", 2, COUNTED, "for (int i = -1; i @[< <=] 3; i += @[2 3]) {\n@round}"},
    {"statement", 2, COUNTED, "for (unsigned char i = 255; i != 1; i++) {\n@round}"},
    {"statement", 2, COUNTED, "for (unsigned i = 1; i < 2; i--) {\n@round}"},
    {"statement", 2, COUNTED, "for (signed char i = 100; i > 0; i += 20) {\n@round}"},
    {"statement", 2, COUNTED, "{\nint i = 0;\ndo {\n@round} while (++i < @bound);\n@reg = i;\n}"},
    {"statement", 4, COUNTING | MAY_GROW,
     "for (int i = 0; i < @[5 32 33 40]; i += @[1 1 3])\n@reg @[+= -= ^=] @[1 2 i me];"},
    {"statement", 2, COUNTING | MAY_GROW,
     "for (int i = 0; i < 3; i++)\nfor (int j = i; j < @[2 3]; j++)\n@reg += @[1 j];"},
    {"statement", 2, COUNTING, "{\nint i = 0;\nwhile (i < 3 && @cond)\ni++;\n@reg = i;\n}"},
    {"statement", 2, COUNTING, "$limit = @third;"},

    {"statement", 8, JUMPS | MAY_NEST,
     "switch (@value) {\ncase 0:;\n@block@[break ];\ncase @[1 2 -1]:\ncase 3:;\n@block@[break ];\n"
     "default:\n@reg = @small;\n}"},
    {"statement", 5, JUMPS | MAY_NEST, "if (@cond)\ngoto @label;\n@block@Label:;"},
    {"statement", 3, JUMPS | MAY_NEST,
     "{\nint i = 0;\n@label:;\n@block\nif (++i < 2 && @cond)\ngoto @Label;\n}"},
    {"statement", 4, JUMPS | MAY_NEST, // a loop with two entries
     "{\nint i = 0;\nif (@cond)\ngoto @label;\nfor (; i < 2; i++) {\n@round@Label:;\n@round}\n}"},
    {"statement", 3, JUMPS | MAY_NEST,
     "for (int i = 0; i < 2; i++) {\n@round\nif (@cond)\ngoto @label;\n}\n@reg = "
     "@small;\n@Label:;"},
    {"statement", 2, JUMPS | MAY_NEST,
     "{\nvoid *next = @cond ? &&@label : &&@Label_far;\ngoto "
     "*next;\n@Label:;\n@block@Label_far:;\n}"},
    {"statement", 4, JUMPS | MAY_NEST, "for (int i = 0; i < 2; i++) {\n@round}"},
    {"statement", 3, JUMPS, "(void)(@cond @[&& ||] (@place = @small));"},
    {"statement", 20, JUMPS | MAY_BREAK, "if (@cond)\n@[break continue];"},
    {"statement", 4, PROBES | MAY_BREAK, "if (@cond)\n@[break continue];"},
    {"statement", 4, JUMPS | MAY_LEAVE, "if (@cond)\nreturn @result;"},

    {"helpers", 1, CALLS,
     "int $helper(int *mine, int r0) {\nint r1 = *mine, me = 0;\n@locals@body*mine = @value;\n"
     "return @reg;\n}"},
    {"statement", 10, CALLS | CALLING, "@reg = $helper(&@int, @small);"},
    {"statement", 4, CALLS, "$setter(&@int, @small);"},
    {"statement", 3, CALLS, "$descend(&@int, @third);"},
    {"statement", 2, CALLS, "$setter = @cond ? $set : $descend;"},
    {"statement", 3, CALLS | MAY_LEAVE, "if (@cond)\npthread_exit(0);"},

    {"globals", 1, RECURSION,
     "struct $triple {\nint a, b;\nlong long c[@[1 3]];\n};\n"
     "struct $triple $rotate(struct $triple t) {\nt.c[0] = t.a;\nt.a = t.b++;\nreturn t;\n}\n"
     "int $pick(int n, ...) {\nva_list list;\nva_start(list, n);\nint last = 0;\nwhile (n--)\n"
     "last = va_arg(list, int);\nva_end(list);\nreturn last;\n}\n"
     "int $ticket(int step) {\nstatic int next;\nreturn next += step;\n}\n"
     "int $odd(int n);\nint $even(int n) {\nreturn n ? $odd(n - 1) + @small : @global;\n}\n"
     "int $odd(int n) {\nreturn n ? n * $even(n - 1) : @small;\n}\n"
     "int (*$table[3])(int) = {$even, $odd, $ticket};"},
    {"helpers", 1, RECURSION,
     "int $recurse(int *mine, int me) {\nint r0 = me, r1 = 0, kept = me;\n@locals\n"
     "if (me > 0 && @[1 1 (@cond)])\nr1 = $recurse(@[mine &kept], me - 1);\n@body*mine += @[1 "
     "kept];\n"
     "return @[kept r0 r1] + @value;\n}"},
    {"statement", 12, RECURSION | CALLING, "@reg = $recurse(&@int, @[@bit @third]);"},
    {"statement", 6, RECURSION | MAY_GROW, "@reg = $table[@third](@third);"},
    {"statement", 3, RECURSION | MAY_GROW, "@place = @[$even $odd $ticket](@third);"},
    {"statement", 2, RECURSION, "$table[@third] = @[$even $odd $ticket];"},
    {"statement", 2, RECURSION, "@reg = $pick(@third, (int)@value, @reg);"},
    {"statement", 3, RECURSION | MAY_GROW,
     "{\nstruct $triple given = {@value, @reg}, got = $rotate(given);\n"
     "r0 = @[got given].@[a b];\nr1 = got.c[0];\n}"},

    {"globals", 1, OUTSIDE,
     "int $blind(void) {\nreturn 0;\n}\n"
     "struct $order {\nint *place;\nvoid (*action)(int *, int);\n} $order = {&$x};\n"
     "int $any_touch(int *, int), *$any_choose(int *, int **), *$any_obtain(void);\n"
     "void $any_link(int **, int *), $any_obey(struct $order *), $any_poke(size_t);\n"
     "void $any_apply(void (*)(int *, int), int *);\n"
     "void $note(int *place, int value) {\n@[*place @global] @[= +=] @[value 1];\n}\n"
     "int $touch(int *place, int value) {\nif ($blind())\nreturn $any_touch(place, value);\n"
     "*place = @[value 2];\n@[; *place=1; ++*place;]\nreturn *place;\n}\n"
     "int *$choose(int *one, int **other) {\nif ($blind())\nreturn $any_choose(one, other);\n"
     "@[; **other=3;]\nreturn @[one *other *one?one:*other];\n}\n"
     "int *$obtain(void) {\nstatic int own = 1;\nreturn $blind() ? $any_obtain() : &own;\n}\n"
     "void $link(int **slot, int *place) {\nif ($blind())\nreturn $any_link(slot, place);\n"
     "*slot = place;\n}\n"
     "void $obey(struct $order *order) {\nif ($blind())\nreturn $any_obey(order);\n"
     "if (order->action)\norder->action(order->place, 2);\n@[; *order->place=1;]\n}\n"
     "void $poke(size_t address) {\nif ($blind())\nreturn $any_poke(address);\n"
     "*(int *)address = 2;\n}\n"
     "void $apply(void (*action)(int *, int), int *place) {\nif ($blind())\n"
     "return $any_apply(action, place);\naction(place, 1);\n@[; action(place,3);]\n}"},
    {"int", 10, OUTSIDE, "(*@[$p mine])"},
    {"statement", 10, OUTSIDE | MAY_GROW, "@reg = $touch(&@int, @value);"},
    {"statement", 6, OUTSIDE, "@[mine $p] = $choose(&@int, &@[$p mine $order.place]);"},
    {"statement", 4, OUTSIDE, "@[mine $p] = $obtain();"},
    {"statement", 6, OUTSIDE, "$link(&@[$p mine $order.place], &@int);"},
    {"statement", 4, OUTSIDE, "$order = (struct $order){&@int, $note};"},
    {"statement", 5, OUTSIDE | MAY_GROW, "$obey(&$order);"},
    {"statement", 3, OUTSIDE | MAY_GROW, "$obey(&(struct $order){mine, $note});"},
    {"statement", 3, OUTSIDE, "$poke((size_t)&@int);"},
    {"statement", 6, OUTSIDE | MAY_GROW, "$apply(@[$note $setter], &@int);"},

    {"globals", 1, ENDINGS,
     "void $require(int holds) {\nif (!holds)\n@[abort() exit(1) _Exit(1)];\n}\n"
     "void $quit(int now) {\nif (now)\npthread_exit(0);\n}"},
    {"statement", 8, ENDINGS, "$require(@cond);"},
    {"statement", 6, ENDINGS | MAY_LEAVE, "$quit(@cond);"},
    {"statement", 3, ENDINGS | MAY_NEST,
     "if (@cond) {\n@block@[abort() exit(0) heddle_assume(0)];\n}"},
    {"statement", 2, ENDINGS | MAY_NEST | MAY_BLOCK, "if (@cond) {\n@block\nfor (;;) {\n}\n}"},
    {"statement", 2, ENDINGS, "@reg = 6 / (@value + 1);"},
    {"statement", 1, ENDINGS, "if (@cond)\n__builtin_unreachable();"},
    {"statement", 3, ENDINGS, "assert(@cond);"},

    // The last declaration, by which support/edit.c finds the end of the header.
    {"globals", 1, 0,
     "void $set(int *place, int value) {\n*place = value;\n}\n"
     "void $descend(int *place, int depth) {\nif (depth > 0)\n$descend(place, depth - 1);\n"
     "*place = depth;\n}\nvoid (*$setter)(int *, int) = $set;"},
    {NULL, 0, 0, NULL},
};
