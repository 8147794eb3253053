// Strings and characters, in the C locale.
#include "primitives.h"

void *malloc(size_t size);

// A test for a class of characters gives that class's bit, which need not fit in a char.
enum {
  UPPER = 0x100,
  LOWER = 0x200,
  ALPHA = 0x400,
  DIGIT = 0x800,
  HEX = 0x1000,
  SPACE = 0x2000,
  PRINT = 0x4000,
  ALNUM = 8
};

static bool is_between(int c, int first, int last) { return c >= first && c <= last; }
static bool is_space(int c) { return c == ' ' || is_between(c, '\t', '\r'); }

int tolower(int c) { return is_between(c, 'A', 'Z') ? c - 'A' + 'a' : c; }
int toupper(int c) { return is_between(c, 'a', 'z') ? c - 'a' + 'A' : c; }
int isdigit(int c) { return is_between(c, '0', '9') ? DIGIT : 0; }
int isupper(int c) { return is_between(c, 'A', 'Z') ? UPPER : 0; }
int islower(int c) { return is_between(c, 'a', 'z') ? LOWER : 0; }
int isalpha(int c) { return isupper(c) || islower(c) ? ALPHA : 0; }
int isalnum(int c) { return isalpha(c) || isdigit(c) ? ALNUM : 0; }
int isspace(int c) { return is_space(c) ? SPACE : 0; }
int isprint(int c) { return is_between(c, ' ', '~') ? PRINT : 0; }
int isxdigit(int c) { return isdigit(c) || is_between(tolower(c), 'a', 'f') ? HEX : 0; }

size_t strlen(const char *text) {
  size_t length = 0;
  while (text[length])
    length++;
  return length;
}

size_t strnlen(const char *text, size_t most) {
  size_t length = 0;
  while (length < most && text[length])
    length++;
  return length;
}

// What printf reads for %ls. Each character makes at least one of the `most` bytes.
void __heddle_read_wide(const uint32_t *text, size_t most) {
  for (size_t i = 0; i < most && text[i];)
    i++;
}

char *stpcpy(char *to, const char *from) {
  size_t i = 0;
  while ((to[i] = from[i]))
    i++;
  return to + i;
}

char *strcpy(char *to, const char *from) {
  stpcpy(to, from);
  return to;
}

// Copies at most `most` characters, without the final zero, and returns how many.
static size_t copy_prefix(char *to, const char *from, size_t most) {
  size_t length = 0;
  for (char letter = 0; length < most && (letter = from[length]);)
    to[length++] = letter;
  return length;
}

char *strncpy(char *to, const char *from, size_t size) {
  size_t length = copy_prefix(to, from, size);
  __heddle_fill(to + length, 0, size - length);
  return to;
}

char *strcat(char *to, const char *from) {
  stpcpy(to + strlen(to), from);
  return to;
}

static char *copy_terminated(char *to, const char *from, size_t length) {
  __heddle_copy(to, from, length);
  to[length] = '\0';
  return to;
}

char *strncat(char *to, const char *from, size_t most) {
  char *end = to + strlen(to);
  end[copy_prefix(end, from, most)] = '\0';
  return to;
}

char *strndup(const char *text, size_t most) {
  size_t length = strnlen(text, most);
  char *copy = malloc(length + 1);
  return copy ? copy_terminated(copy, text, length) : NULL;
}

char *strdup(const char *text) { return strndup(text, SIZE_MAX); }

static int compare(const unsigned char *a, const unsigned char *b, size_t most, bool any_case) {
  for (size_t i = 0; i < most; i++) {
    int x = any_case ? tolower(a[i]) : a[i], y = any_case ? tolower(b[i]) : b[i];
    if (x != y || !x)
      return x - y;
  }
  return 0;
}

int strcmp(const void *a, const void *b) { return compare(a, b, SIZE_MAX, false); }
int strncmp(const void *a, const void *b, size_t most) { return compare(a, b, most, false); }
int strcasecmp(const void *a, const void *b) { return compare(a, b, SIZE_MAX, true); }
int strncasecmp(const void *a, const void *b, size_t most) { return compare(a, b, most, true); }

const char *strchr(const char *text, int wanted) {
  for (;; text++) {
    char letter = *text;
    if (letter == (char)wanted)
      return text;
    if (!letter)
      return NULL;
  }
}

const char *strrchr(const char *text, int wanted) {
  for (const char *found = NULL;; text++) {
    char letter = *text;
    if (letter == (char)wanted)
      found = text;
    if (!letter)
      return found;
  }
}

const char *strstr(const char *text, const char *part) {
  for (size_t length = strlen(part); strncmp(text, part, length) != 0; text++)
    if (!*text)
      return NULL;
  return text;
}

static size_t span(const char *text, const char *set, bool inside) {
  size_t length = 0;
  while (text[length] && (strchr(set, text[length]) != NULL) == inside)
    length++;
  return length;
}

size_t strspn(const char *text, const char *set) { return span(text, set, true); }
size_t strcspn(const char *text, const char *set) { return span(text, set, false); }

const char *strpbrk(const char *text, const char *set) {
  text += strcspn(text, set);
  return *text ? text : NULL;
}

char *strtok_r(char *text, const char *separators, char **rest) {
  if (!text)
    text = *rest;
  text += strspn(text, separators);
  char *end = text + strcspn(text, separators);
  *rest = *end ? end + 1 : end;
  if (end == text)
    return NULL;
  if (*end)
    *end = '\0';
  return text;
}

// Its state is not volatile: two threads that use strtok do race.
static char *strtok_rest;
char *strtok(char *text, const char *separators) {
  return strtok_r(text, separators, &strtok_rest);
}

// The result is undefined if it does not fit.
long long atoll(const char *text) {
  while (is_space(*text))
    text++;
  bool negative = *text == '-';
  if (negative || *text == '+')
    text++;
  unsigned long long value = 0;
  for (char digit = *text; is_between(digit, '0', '9'); digit = *++text)
    value = value * 10 + (unsigned)(digit - '0');
  return (long long)(negative ? -value : value);
}

int atoi(const char *text) { return (int)atoll(text); }
long atol(const char *text) { return (long)atoll(text); }

void __heddle_any_errno(void);

// The value and the length of the number are guesses.
unsigned long long strtoull(const char *text, const char **end) {
  size_t length = strlen(text), used = (size_t)__heddle_range(GUESS, 0, INT_MAX);
  if (end)
    *end = text + (used < length ? used : length);
  if (__heddle_uses("__errno_location"))
    __heddle_any_errno();
  return (unsigned long long)(unsigned)__heddle_range(GUESS, INT_MIN, INT_MAX) << 32 |
         (unsigned)__heddle_range(GUESS, INT_MIN, INT_MAX);
}

long long strtoll(const char *text, const char **end) { return (long long)strtoull(text, end); }
long strtol(const char *text, const char **end) { return (long)strtoull(text, end); }
unsigned long strtoul(const char *text, const char **end) {
  return (unsigned long)strtoull(text, end);
}
