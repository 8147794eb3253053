"""Driver-like programs of any size, for the benchmarks. Every assertion in them holds."""
from typing import Callable

HEADER = "#include <assert.h>\n#include <pthread.h>\n"
DEVICE = """
int is_open, is_ready, timeout, expect_close, port;
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static void ping(int code) {
  pthread_mutex_lock(&lock);
  port = -1;
  port = code;
  pthread_mutex_unlock(&lock);
}

void *closer(void *unused) {
  timeout = 10;
  timeout = 60;
  is_ready = 1;
  expect_close = 42;
  pthread_mutex_lock(&lock);
  assert(port >= 0);
  pthread_mutex_unlock(&lock);
  assert(expect_close == 42);
  return 0;
}
"""
WRITER = """
void *writer{name}(void *unused) {{
  assert(is_open);
  if (is_ready)
    assert(timeout == 60);
  ping({code});
  return 0;
}}
"""
PAIR = """
int data{i}, ready{i}, got{i};
void *send{i}(void *unused) {{ data{i} = -1; data{i} = {i}; ready{i} = 1; return 0; }}
void *receive{i}(void *unused) {{
  while (!ready{i}) {{}}
  got{i} = data{i};
  return 0;
}}
"""
HANDLER = """
int register{i};
static void handle{i}(void) {{
  pthread_mutex_lock(&lock);
  port = -1;
  if (is_ready)
    register{i} = timeout;
  port = {i};
  pthread_mutex_unlock(&lock);
}}
"""


def main_function(setup: str, functions: list[str], checks: str = "") -> str:
    creates = "".join(f"  pthread_create(&threads[{i}], 0, {name}, 0);\n"
                      for i, name in enumerate(functions))
    joins = "".join(f"  pthread_join(threads[{i}], 0);\n" for i in range(len(functions)))
    return (f"\nint main(void) {{\n  pthread_t threads[{len(functions)}];\n"
            f"{setup}{creates}{joins}{checks}}}\n")


def driver(threads: int) -> str:
    """Distinct writers that check a device's state under a lock, and a thread that closes it."""
    writers = "".join(WRITER.format(name=i, code=i) for i in range(1, threads))
    names = ["closer"] + [f"writer{i}" for i in range(1, threads)]
    return HEADER + DEVICE + writers + main_function("  is_open = 1;\n", names)


def twins(threads: int) -> str:
    """The same with one function for all writers."""
    names = ["closer"] + ["writer"] * (threads - 1)
    writer = WRITER.format(name="", code=1)
    return HEADER + DEVICE + writer + main_function("  is_open = 1;\n", names)


def pairs(threads: int) -> str:
    """Independent pairs of threads that pass a message, all joined by main."""
    numbers = range(threads // 2)
    names = [f"{role}{i}" for i in numbers for role in ("send", "receive")]
    checks = "".join(f"  assert(got{i} == {i});\n" for i in numbers)
    return HEADER + "".join(PAIR.format(i=i) for i in numbers) + main_function("", names, checks)


def with_users(definitions: str, body: str) -> str:
    """The device, its closer, and two threads that run the body."""
    user = f"\nvoid *user(void *unused) {{\n{body}  return 0;\n}}\n"
    return HEADER + DEVICE + definitions + user + main_function("", ["closer", "user", "user"])


def handlers(functions: int) -> str:
    """Functions that take the lock, and that two threads call one after the other."""
    return with_users("".join(HANDLER.format(i=i) for i in range(functions)),
                      "".join(f"  handle{i}();\n" for i in range(functions)))


def layers(functions: int) -> str:
    """A binary tree of calls, in which each function updates the device."""
    def function(i: int) -> str:
        calls = "".join(f" layer{j}();" for j in (2 * i + 1, 2 * i + 2) if j < functions)
        return f"static void layer{i}(void) {{ ping({i});{calls} }}\n"
    return with_users("".join(map(function, reversed(range(functions)))), "  layer0();\n")


def checks(assertions: int) -> str:
    """Assertions on one variable, each of which needs the order of the closer's stores."""
    return with_users("", "".join(f"  if (is_ready) assert(timeout + {i} == {60 + i});\n"
                                  for i in range(assertions)))


def messages(assertions: int) -> str:
    """One thread sends many messages, each with a flag of its own, and another checks them."""
    numbers = range(assertions)
    return (HEADER + "".join(f"int data{i}, ready{i};\n" for i in numbers)
            + "void *send(void *unused) {\n"
            + "".join(f"  data{i} = {i + 1}; ready{i} = 1;\n" for i in numbers)
            + "  return 0;\n}\nvoid *receive(void *unused) {\n"
            + "".join(f"  if (ready{i}) assert(data{i} == {i + 1});\n" for i in numbers)
            + "  return 0;\n}\n" + main_function("", ["send", "receive"]))


# By what their size counts.
SHAPES: dict[str, list[Callable[[int], str]]] = {
    "threads": [driver, pairs, twins],
    "functions": [handlers, layers],
    "assertions": [checks, messages],
}
