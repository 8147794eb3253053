// Rules for places in memory: arrays, structs, unions, pointers, the stack and the heap.
//
// Every pointer starts valid and indices stay in range, but a block or a variable may be used after
// another thread has ended its life. That is a fault, which the searches must agree on.
#include "support/generate_rules.h"

#include <stddef.h>

const Rule MEMORY_RULES[] = {
    {"globals", 1, ARRAYS, "int $a[3];\nstruct $pair {\nint first, second;\n} $s;"},
    {"int", 14, ARRAYS, "$a[@third]"},
    {"int", 5, ARRAYS, "$s.@[first second]"},
    {"statement", 2, ARRAYS, "memset($a, 0, sizeof $a);"},
    {"statement", 1, ARRAYS, "memmove($a, $a + 1, sizeof(int) << @bit);"},
    {"statement", 3, ARRAYS, "$s = (struct $pair){@small, @value};"},
    {"statement", 3, ARRAYS,
     "{\nstruct $pair copy = $s;\n@reg = copy.first;\n@reg = copy.second;\n}"},
    {"statement", 2, ARRAYS | PROBES, "memmove($a + 1, $a, sizeof(int) * @third);"},
    {"statement", 2, ARRAYS | PROBES, "for (int i = 0; i < @[2 3]; i++)\n$a[i] = @value;"},

    // Behind a void pointer, a copy or a fill stays a range and is not split by its type.
    {"globals", 1, RANGES,
     "_Alignas(8) int $from[4] = {1, @small}, $to[4];\n"
     "void $move(void *to, const void *from, size_t size) {\nmemmove(to, from, size);\n}\n"
     "void $wipe(void *to, int byte, size_t size) {\nmemset(to, byte, size);\n}"},
    {"int", 40, RANGES, "@[$from $to][@[0 0 1 1 @third]]"},
    {"extent", 1, 0, "@[4 8 8 8 12 2 6 4*@third]"},
    {"statement", 24, RANGES, "$move($to + @[0 0 1], $from + @[0 0 1], @extent);"},
    {"statement", 6, RANGES, "$move(@[$to $from] + @bit, @[$to $from] + @bit, @extent);"},
    {"statement", 4, RANGES,
     "$move((char *)$to + @[0 1], (char *)@[$from \"abcdefghijklm\"] + @[0 1 2], @extent);"},
    {"statement", 8, RANGES, "$wipe((char *)@[$to $from] + @[0 0 0 1 4], @[0 1 @reg], @extent);"},
    {"statement", 6, RANGES,
     "{\nint own[4] = {0};\n$move(own, $from, @extent);\nr0 = own[0];\nr1 = own[1];\n}"},
    {"statement", 4, RANGES, "$move($to, (int[4]){@value, @small}, @extent);"},

    {"globals", 1, RECORDS,
     "struct $inner {\nshort tag;\nint v[2];\nunsigned char c;\n};\n"
     "struct $outer {\nint head;\nstruct $inner in[2];\nlong long tail;\n} $o[2] = {{@small, {{1, "
     "{@small}}}}}, *$op = $o;\n"
     "struct $inner *$ip = $o[0].in;\nint $grid[2][3], $big[70] = {[@[0 33 69]] = 2};"},
    {"inner", 1, 0, "$o[@bit].in[@bit]"},
    {"inner", 1, 0, "$op->in[@bit]"},
    {"inner", 1, 0, "(*$ip)"},
    {"int", 14, RECORDS, "@inner.v[@bit]"},
    {"int", 3, RECORDS, "$op->head"},
    {"int", 4, RECORDS, "$grid[@bit][@third]"},
    {"int", 2, RECORDS, "((int *)$grid)[@third + @[0 1 3]]"},
    {"int", 5, RECORDS, "$big[@third * 33 + @[0 0 3]]"},
    {"fresh", 6, RECORDS, "@inner.@[tag c]"},
    {"fresh", 2, RECORDS, "$op->tail"},
    {"statement", 4, RECORDS, "$op = $o + @bit;"},
    {"statement", 5, RECORDS, "$ip = &@inner;"},
    {"statement", 3, RECORDS, "mine = &@int;"},
    {"statement", 4, RECORDS, "@inner = @inner;"},
    {"statement", 3, RECORDS, "@inner = (struct $inner){@small, {@value, @reg}, @small};"},
    {"statement", 2, RECORDS,
     "{\nstruct $inner copy = @inner;\ncopy.v[@bit] = @value;\n@reg = copy.v[@bit];\n}"},
    {"statement", 2, RECORDS, "memset(&@inner, @[0 1 255], @[2 8 12]);"},
    {"statement", 2, RECORDS, "memcpy($grid[@bit], @inner.v, sizeof(int) << @bit);"},
    {"statement", 2, RECORDS,
     "$op = (struct $outer *)((char *)&$o[@bit].tail - offsetof(struct $outer, tail));"},
    {"statement", 2, RECORDS | ALONE, "$o[@bit] = *$op;"},
    {"statement", 2, RECORDS | ALONE,
     "for (int i = @[0 1]; i < @[34 69 70]; i++)\n$big[i] = @[i 1];"},

    {"globals", 1, BIT_FIELDS,
     "struct {\nunsigned a : 1;\nsigned b : @[2 3];\nunsigned c : @[2 9];\nint : @[0 3];\n"
     "signed d : 17;\n_Bool e : 1;\nunsigned long long f : 40;\nchar g;\n"
     "} __attribute__((@[packed unused])) $bits = {@[0 1], @[0 1 -1]};"},
    {"fresh", 30, BIT_FIELDS, "$bits.@[a b b c c d e f g]"},
    {"statement", 8, BIT_FIELDS, "$bits.@[a b c d f] = @number;"},

    {"globals", 1, NARROW, "union {\nshort whole;\nunsigned char bytes[2];\n} $u;"},
    {"fresh", 2, NARROW, "$u.whole"},
    {"fresh", 2, NARROW, "$u.bytes[@bit]"},
    {"globals", 1, PUNNING,
     "union {\nunsigned long long all;\nint halves[2];\nshort quarters[4];\nsigned char bytes[8];\n"
     "struct __attribute__((packed)) {\nchar first;\nint odd;\n} skew;\n} $mix = {@number};"},
    {"int", 6, PUNNING, "$mix.halves[@bit]"},
    {"fresh", 6, PUNNING, "$mix.@[all all skew.odd]"},
    {"fresh", 10, PUNNING, "$mix.@[quarters bytes][@third]"},
    {"fresh", 8, PUNNING, "((@[char short] *)&@int)[@bit]"},
    {"fresh", 3, PUNNING, "(*(unsigned *)&@int)"},
    {"statement", 6, PUNNING, "@place = @number;"},
    {"statement", 5, PUNNING, "memmove(&@int, &@int, @[1 2 3 4 4]);"},
    {"statement", 3, PUNNING, "memset(&@int, @value, @[1 2 4 @third]);"},
    {"statement", 3, PUNNING, "memcpy(&@reg, $mix.bytes + @third, @[2 4]);"},
    {"statement", 3, PUNNING,
     "{\nunion {\nint whole;\nshort parts[2];\n} own = {@value};\nown.parts[@bit] = @value;\n"
     "@reg = own.whole;\n}"},

    {"globals", 1, STRINGS, "char $text[6] = \"@[a ab ba]\", $copy[6];"},
    {"fresh", 20, STRINGS, "@[$text $text $copy][@third]"},
    {"value", 6, STRINGS, "(int)strlen(@[$text $copy])"},
    {"value", 2, STRINGS, "(strchr($text, @[1 'a' 'b']) != 0)"},
    {"cond", 6, STRINGS, "strcmp($text, @[$copy \"ab\"]) @test 0"},
    {"cond", 4, STRINGS, "@[memcmp strncmp]($text, $copy, @third) @test 0"},
    {"statement", 6, STRINGS, "strcpy($copy, @[$text \"b\" \"\"]);"},
    {"statement", 4, STRINGS, "@[strncpy memcpy]($copy, $text, @third + 1);"},
    {"statement", 4, STRINGS, "memset($text + @bit, @[0 'a' 1], @third);"},
    {"statement", 2, STRINGS | ALONE, "$copy[1] = 0;\nstrncat($copy, $text, 2);"},

    {"int", 10, POINTERS, "(*$p)"},
    {"int", 6, POINTERS, "(*mine)"},
    {"statement", 8, POINTERS, "$p = &@int;"},
    {"statement", 3, POINTERS, "mine = @cond ? &@int : $p;"},
    {"statement", 2, POINTERS | MAY_GROW, "$p = mine;"},
    {"cond", 4, POINTERS | PROBES, "@[mine $p] @[== !=] &@int"},

    {"globals", 1, CURSORS,
     "int $row[4] = {0, 1, @small}, *$cursor = $row + 1, **$pp = &$p, *$slots[2] = {&$x, &$y};\n"
     "size_t $hidden = (size_t)&$x;"},
    {"int", 6, CURSORS, "$cursor[@[-1 0 0 1]]"},
    {"int", 3, CURSORS, "$row[@third]"},
    {"int", 6, CURSORS, "(**$pp)"},
    {"int", 4, CURSORS, "(*$slots[@bit])"},
    {"int", 4, CURSORS, "(*@[$p mine])"},
    {"int", 3, CURSORS, "(*(int *)($hidden & ~(size_t)1))"},
    {"value", 3, CURSORS, "(int)($cursor - $row)"},
    {"cond", 4, CURSORS, "$cursor @test $row + @third"},
    {"cond", 4, CURSORS, "*$pp @[== !=] @[mine &@int]"},
    {"cond", 2, CURSORS, "($hidden & 1)"},
    {"statement", 4, CURSORS, "$cursor = $row + 1 + @bit;"},
    {"statement", 3, CURSORS, "{\nint *at = $cursor;\nif (at < $row + 2)\n$cursor = ++at;\n}"},
    {"statement", 3, CURSORS,
     "for (int *at = $row; at @[!= <] $cursor && at < $row + 3; at++)\n*at = @value;"},
    {"statement", 4, CURSORS, "$pp = @cond ? &$p : $slots + @bit;"},
    {"statement", 5, CURSORS, "*$pp = &@int;"},
    {"statement", 3, CURSORS, "mine = @[*$pp &@int];"},
    {"statement", 3, CURSORS, "$hidden = (size_t)&@int @[| +] @bit;"},
    {"statement", 2, CURSORS, "memcpy(&$p, $slots + @bit, sizeof $p);"},
    {"statement", 2, CURSORS, "mine = __atomic_exchange_n($pp, &@int, @order);"},
    {"statement", 2, CURSORS, "__sync_bool_compare_and_swap(&$p, &@global, &@int);"},
    {"statement", 2, CURSORS, "{\nint **where = &mine;\n*where = &@int;\n**where = @value;\n}"},
    {"statement", 1, CURSORS, "mine = (int *)((size_t)mine ^ (size_t)&@int ^ (size_t)mine);"},
    {"statement", 1, CURSORS | STRONG,
     "{\nint *from = &@int;\nfor (size_t n = 0; n < sizeof from; n++)\n"
     "((char *)&mine)[n] = ((char *)&from)[n];\n}"},

    {"locals", 1, ESCAPES, "int near[2] = {@small};"},
    {"helpers", 1, ESCAPES,
     "int $lend(int value) {\nint cell = value;\n$p = &cell;\nvalue = *$p;\n$p = &$x;\n"
     "return cell + value;\n}"},
    {"helpers", 1, ESCAPES,
     "int *$stale(int *older, int **out) {\nint own = 1;\n*older = 2;\nprobe(own);\n"
     "*out = @[&own older];\nreturn @[&own older];\n}"},
    {"statement", 3, ESCAPES | MAY_CALL,
     "{\nint *first, *second = $stale(mine, &first);\n$stale(@[first second], &first);\n}"},
    {"int", 8, ESCAPES, "near[@bit]"},
    {"int", 10, ESCAPES, "(*@[$p $p mine])"},
    {"statement", 6, ESCAPES | MAY_CALL, "$p = near + @bit;"},
    {"statement", 4, ESCAPES, "mine = @[near $p];"},
    {"statement", 4, ESCAPES | MAY_CALL | MAY_GROW, "@reg = $lend(@value);"},
    {"statement", 6, ESCAPES | MAY_NEST,
     "{\nint cell = @small;\n$p = &cell;\n@block$p = &@global;\n@reg = cell;\n}"},
    {"statement", 3, ESCAPES | MAY_GROW,
     "{\nint size = 1 + @third, some[size];\nsome[0] = @small;\nsome[size - 1] = @value;\n"
     "@reg = some[0];\n}"},

    {"globals", 1, HEAP, "int $first_block, *$h = &$first_block;"},
    {"int", 14, HEAP, "(*$h)"},
    {"statement", 6, HEAP | MAY_GROW,
     "{\nint *fresh = malloc(sizeof(int));\n*fresh = @small;\n$h = fresh;\n*fresh = @value;\n}"},
    {"statement", 4, HEAP | MAY_GROW, "$h = calloc(1, sizeof(int));"},
    {"statement", 3, HEAP | MAY_GROW,
     "{\nint *own = malloc(sizeof(int));\n*own = @value;\n@reg = *own;\nfree(own);\n}"},

    {"globals", 1, BLOCKS,
     "int *$blocks[2];\nint *$make(int value) {\nint *made = calloc(2, sizeof(int));\n"
     "*made = value;\nreturn made;\n}"},
    {"setup", 1, BLOCKS, "for (int i = 0; i < 2; i++)\n$blocks[i] = $make(@[i 0 1]);"},
    {"int", 20, BLOCKS, "$blocks[@bit][@[0 0 @bit]]"},
    {"int", 6, BLOCKS, "(*mine)"},
    {"cond", 4, BLOCKS, "mine @[== !=] $blocks[@bit]"},
    {"statement", 6, BLOCKS | MAY_GROW, "$blocks[@bit] = $make(@value);"},
    {"statement", 6, BLOCKS, "mine = $blocks[@bit];"},
    {"statement", 3, BLOCKS, "$blocks[@bit] = $blocks[@bit];"},
    {"statement", 3, BLOCKS | MAY_GROW, "mine = $make(@value);"},
    {"statement", 3, BLOCKS, "free(__atomic_exchange_n($blocks + @bit, $make(@small), @order));"},
    {"statement", 2, BLOCKS | MAY_GROW,
     "{\nint **slot = $blocks + @bit;\n*slot = realloc(*slot, @[8 12]);\n}"},
    {"statement", 3, BLOCKS, "{\nint *own = $make(@value);\n@reg = own[@bit];\nfree(own);\n}"},
    {"statement", 3, BLOCKS | MAY_GROW,
     "for (int i = 0; i < 2; i++) {\nint *older = mine;\nmine = $make(i);\n*@[older mine] = "
     "@value;\n"
     "probe(*older; *mine);\n}"},

    {"globals", 1, LISTS,
     "struct $node {\nint value;\nstruct $node *next;\n} $last = {1}, $second = {@small, &$last}, "
     "*$head = &@[$last $second];"},
    {"locals", 1, LISTS, "struct $node *node = &$last;"},
    {"newnode", 1, STRONG, "malloc(sizeof *node)"},
    {"newnode", 1, 0, "calloc(1, sizeof *node)"},
    {"int", 20, LISTS, "@[node $head]->value"},
    {"cond", 6, LISTS, "@[node $head]->next @[== !=] @[0 &$last node]"},
    {"statement", 6, LISTS, "node = $head;"},
    {"statement", 3, LISTS, "node = __atomic_load_n(&$head, __ATOMIC_ACQUIRE);"},
    {"statement", 4, LISTS, "node = node->next ?: node;"},
    {"statement", 8, LISTS | MAY_GROW,
     "node = @newnode;\nnode->value = @value;\nnode->next = $head;\n$head = node;"},
    {"statement", 3, LISTS | MAY_GROW,
     "node = calloc(1, sizeof *node);\n@[$head $head->next] = node;\nnode->value = @value;"},
    {"statement", 4, LISTS | MAY_GROW | MAY_BLOCK,
     "node = @newnode;\nnode->value = @small;\ndo\nnode->next = $head;\n"
     "while (!__sync_bool_compare_and_swap(&$head, node->next, node));"},
    {"statement", 4, LISTS, "node = $head;\n$head = node->next ?: node;"},
    {"statement", 3, LISTS,
     "{\nstruct $node *top = $head;\nif (top != &$last && top != &$second) {\n"
     "$head = top->next ?: &$last;\n@reg = top->value;\nnode = &$last;\nfree(top);\n}\n}"},
    {"statement", 4, LISTS | MAY_GROW,
     "for (struct $node *at = $head; at; at = at->next)\n@[r0 r1 at->value] += @[1 at->value];"},
    {NULL, 0, 0, NULL},
};
