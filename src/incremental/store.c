// SQLite is opened on first use, so runs without a cache do not load it.
//
// Writes go through a rollback journal, which survives a kill at any moment, but are not synced:
// what a power cut may damage is caught by the checksums.
#include "incremental/store.h"

#include "base/dynamic.h"

#include <errno.h>
#include <signal.h>
#include <sqlite3.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define SQLITE_LIBRARY "libsqlite3.so.0"
// clang-format off
#define SQLITE_FUNCTIONS(F)                                                                        \
  F(sqlite3_open_v2) F(sqlite3_close) F(sqlite3_busy_timeout) F(sqlite3_exec) F(sqlite3_errstr)    \
  F(sqlite3_prepare_v2) F(sqlite3_step) F(sqlite3_reset) F(sqlite3_finalize) F(sqlite3_changes)    \
  F(sqlite3_bind_blob64) F(sqlite3_bind_int64) F(sqlite3_column_blob) F(sqlite3_column_bytes)      \
  F(sqlite3_column_int64)
// clang-format on

enum {
  APPLICATION_ID = 0x4865646c, // "Hedl"
  PATIENCE_MILLISECONDS = 2000,
  FRESH_SECONDS = 60, // an entry that was used this recently is not marked again
};

typedef enum Statement { GET, PUT, TOUCH, EVICT, SIZE, STATEMENT_COUNT } Statement;

static const char *const STATEMENTS[] = {
    [GET] = "SELECT value, checksum, used FROM entries WHERE key = ?1",
    [PUT] = "REPLACE INTO entries(key, used, checksum, value) VALUES (?1, ?2, ?3, ?4)",
    [TOUCH] = "UPDATE entries SET used = ?2 WHERE key = ?1",
    [EVICT] = "DELETE FROM entries WHERE rowid IN (SELECT rowid FROM entries ORDER BY used, rowid "
              "LIMIT (SELECT count(*) / 8 + 1 FROM entries))",
    [SIZE] = "SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, "
             "pragma_freelist_count, pragma_page_size",
};

typedef struct StoreConnection {
  struct {
    SQLITE_FUNCTIONS(DYNAMIC_FIELD)
  } api;
  sqlite3 *database;
  sqlite3_stmt *statements[STATEMENT_COUNT];
} Connection;

PRINTF_LIKE(2, 3) static void warn(Store *store, const char *format, ...) {
  if (store->warning.length)
    return;
  text_printf(&store->warning, "the cache in %s ", store->folder);
  va_list args;
  va_start(args, format);
  text_vprintf(&store->warning, format, args);
  va_end(args);
}

static void close_connection(Store *store) {
  Connection *connection = store->connection;
  if (connection && connection->database) {
    for (Statement i = GET; i < STATEMENT_COUNT; i++)
      connection->api.sqlite3_finalize(connection->statements[i]);
    connection->api.sqlite3_close(connection->database); // rolls back what is unfinished
  }
  free(connection);
  store->connection = NULL;
}

static void give_up(Store *store, const char *cause) {
  warn(store, "cannot be used (%s); going on without it", cause);
  store->unusable = true;
  close_connection(store);
}

// Another run that has the file open goes on with the old one, and loses only what it writes.
static void replace_file(Store *store, const char *cause) {
  if (store->replaced) {
    give_up(store, cause);
    return;
  }
  warn(store, "is damaged (%s); starting a new one", cause);
  store->replaced = true;
  close_connection(store);
  Text path = {0};
  text_printf(&path, "%s/" STORE_FILE, store->folder);
  unlink(path.bytes);
  text_add(&path, "-journal");
  unlink(path.bytes);
  text_free(&path);
}

static void deal_with(Store *store, int status) {
  const char *cause = store->connection->api.sqlite3_errstr(status);
  if (status == SQLITE_CORRUPT || status == SQLITE_NOTADB || status == SQLITE_ERROR ||
      status == SQLITE_CONSTRAINT || status == SQLITE_MISMATCH)
    replace_file(store, cause);
  else
    give_up(store, cause);
}

static int execute(const Connection *connection, const char *sql) {
  return connection->api.sqlite3_exec(connection->database, sql, NULL, NULL, NULL);
}

typedef struct Header {
  int64_t application, version, tables;
} Header;

static int read_header(const Connection *connection, Header *header) {
  sqlite3_stmt *query = NULL;
  int status = connection->api.sqlite3_prepare_v2(
      connection->database,
      "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master) "
      "FROM pragma_application_id, pragma_user_version",
      -1, &query, NULL);
  if (!status && (status = connection->api.sqlite3_step(query)) == SQLITE_ROW) {
    *header = (Header){connection->api.sqlite3_column_int64(query, 0),
                       connection->api.sqlite3_column_int64(query, 1),
                       connection->api.sqlite3_column_int64(query, 2)};
    status = SQLITE_OK;
  }
  connection->api.sqlite3_finalize(query);
  return status;
}

// Two runs may do this at once.
static int create_table(const Connection *connection) {
  char sql[400];
  snprintf(sql, sizeof sql,
           "PRAGMA auto_vacuum = FULL; BEGIN IMMEDIATE; PRAGMA application_id = %d; "
           "PRAGMA user_version = %d; CREATE TABLE IF NOT EXISTS entries(key BLOB PRIMARY KEY, "
           "used INTEGER NOT NULL, checksum BLOB NOT NULL, value BLOB NOT NULL); COMMIT",
           APPLICATION_ID, STORE_VERSION);
  return execute(connection, sql);
}

// Returns 0 or an errno.
static int make_folders(const char *folder) {
  char *path = alloc_copy(folder, strlen(folder) + 1, 1);
  for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
    *slash = '\0';
    mkdir(path, 0777);
    *slash = '/';
  }
  free(path);
  struct stat status;
  if ((mkdir(folder, 0777) && errno != EEXIST) || stat(folder, &status))
    return errno;
  return S_ISDIR(status.st_mode) ? 0 : ENOTDIR;
}

static int open_database(const Store *store, Header *header) {
  Connection *connection = store->connection;
  Text path = {0}; // never starts with "file:", which SQLite may take for a URI
  text_printf(&path, "%s%s/" STORE_FILE, *store->folder == '/' ? "" : "./", store->folder);
  int status = connection->api.sqlite3_open_v2(path.bytes, &connection->database,
                                               SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE, NULL);
  text_free(&path);
  if (!status)
    status = connection->api.sqlite3_busy_timeout(connection->database, PATIENCE_MILLISECONDS);
  if (!status)
    status = execute(connection, "PRAGMA synchronous = OFF");
  if (!status)
    status = read_header(connection, header);
  if (!status && !header->application && !header->version && !header->tables) {
    *header = (Header){APPLICATION_ID, STORE_VERSION, 1};
    status = create_table(connection);
  }
  return status;
}

static void try_to_connect(Store *store) {
  static const char *const NAMES[] = {SQLITE_FUNCTIONS(DYNAMIC_NAME) NULL};
  Connection *connection = store->connection = ALLOC(Connection, 1);
  const char *failure = dynamic_load(SQLITE_LIBRARY, NAMES, &connection->api);
  int cause = failure ? 0 : make_folders(store->folder);
  if (failure || cause) {
    give_up(store, failure ? failure : strerror(cause));
    return;
  }
  Header header = {0};
  int status = open_database(store, &header);
  if (!status && (header.application != APPLICATION_ID || header.version != STORE_VERSION)) {
    give_up(store, header.application == APPLICATION_ID
                       ? "another version of Heddle made " STORE_FILE "; delete it or use another "
                         "folder"
                       : STORE_FILE " is not Heddle's; delete it or use another folder");
    return;
  }
  for (Statement i = GET; !status && i < STATEMENT_COUNT; i++)
    status = connection->api.sqlite3_prepare_v2(connection->database, STATEMENTS[i], -1,
                                                &connection->statements[i], NULL);
  if (status)
    deal_with(store, status);
}

// Past a limit on the size of files a write is to fail as on a full disk, not to end the process.
static struct sigaction ignore_size_limit(void) {
  struct sigaction before;
  sigaction(SIGXFSZ, &(struct sigaction){.sa_handler = SIG_IGN}, &before);
  return before;
}

static bool is_connected(Store *store) {
  while (!store->connection && !store->unusable) {
    struct sigaction before = ignore_size_limit();
    try_to_connect(store);
    sigaction(SIGXFSZ, &before, NULL);
  }
  return store->connection != NULL;
}

static Digest checksum_of(Digest key, const void *value, size_t size) {
  return digest_combine(key, digest_bytes(value, size), size);
}

static void bind_bytes(const Connection *connection, Statement statement, int index,
                       const void *bytes, size_t size) {
  connection->api.sqlite3_bind_blob64(connection->statements[statement], index, bytes, size,
                                      SQLITE_STATIC);
}

// Takes the value out of the row that the query is at, unless its checksum is wrong.
static bool read_row(Store *store, Digest key, Text *value) {
  const Connection *connection = store->connection;
  sqlite3_stmt *query = connection->statements[GET];
  const void *bytes = connection->api.sqlite3_column_blob(query, 0);
  size_t size = (size_t)connection->api.sqlite3_column_bytes(query, 0);
  const void *checksum = connection->api.sqlite3_column_blob(query, 1);
  if (!checksum || (size && !bytes) ||
      connection->api.sqlite3_column_bytes(query, 1) != sizeof(Digest))
    return false;
  Digest expected = checksum_of(key, bytes, size);
  if (memcmp(checksum, &expected, sizeof expected) != 0)
    return false;
  if (size)
    text_append(value, bytes, size);
  if (connection->api.sqlite3_column_int64(query, 2) < time(NULL) - FRESH_SECONDS)
    VEC_PUSH(store->used, key);
  return true;
}

bool store_get(Store *store, Digest key, Text *value) {
  if (!is_connected(store))
    return false;
  const Connection *connection = store->connection;
  bind_bytes(connection, GET, 1, &key, sizeof key);
  int status = connection->api.sqlite3_step(connection->statements[GET]);
  bool found = status == SQLITE_ROW && read_row(store, key, value);
  connection->api.sqlite3_reset(connection->statements[GET]);
  if (status == SQLITE_ROW && !found)
    replace_file(store, "an entry fails its checksum");
  else if (status != SQLITE_ROW && status != SQLITE_DONE)
    deal_with(store, status);
  return found;
}

// If either fails, each get just locks the file for itself.
void store_begin_reading(Store *store) {
  if (is_connected(store))
    execute(store->connection, "BEGIN");
}

void store_end_reading(Store *store) {
  if (store->connection)
    execute(store->connection, "COMMIT");
}

bool store_is_own(const Store *store, Digest key) { return map_get(&store->own, key.low) != NO_ID; }

void store_put(Store *store, Digest key, Text *value) {
  map_put(&store->own, key.low, 0);
  // One value may not push out most of the others.
  if (store->unusable || value->length > MIN(store->most_bytes / 2, (uint64_t)1 << 29))
    text_free(value);
  else
    VEC_PUSH(store->pending, (StoreEntry){key, *value});
  *value = (Text){0};
}

// Runs a statement to its end. `number` (or NULL) gets the first column of its row.
static int run(const Connection *connection, Statement which, int64_t *number) {
  sqlite3_stmt *statement = connection->statements[which];
  int status = connection->api.sqlite3_step(statement);
  if (status == SQLITE_ROW && number)
    *number = connection->api.sqlite3_column_int64(statement, 0);
  connection->api.sqlite3_reset(statement);
  return status == SQLITE_ROW || status == SQLITE_DONE ? SQLITE_OK : status;
}

static int shrink_to(const Connection *connection, uint64_t most_bytes) {
  // SQLite gives the free pages back at the commit.
  for (int64_t size = 0;;) {
    int status = run(connection, SIZE, &size);
    if (status || (uint64_t)size <= most_bytes || (status = run(connection, EVICT, NULL)) ||
        !connection->api.sqlite3_changes(connection->database))
      return status;
  }
}

static int write_pending(const Store *store) {
  const Connection *connection = store->connection;
  int status = execute(connection, "BEGIN IMMEDIATE");
  connection->api.sqlite3_bind_int64(connection->statements[TOUCH], 2, time(NULL));
  connection->api.sqlite3_bind_int64(connection->statements[PUT], 2, time(NULL));
  for (uint32_t i = 0; !status && i < store->used.count; i++) {
    bind_bytes(connection, TOUCH, 1, &store->used.items[i], sizeof(Digest));
    status = run(connection, TOUCH, NULL);
  }
  for (uint32_t i = 0; !status && i < store->pending.count; i++) {
    const StoreEntry *entry = &store->pending.items[i];
    Digest checksum = checksum_of(entry->key, entry->value.bytes, entry->value.length);
    bind_bytes(connection, PUT, 1, &entry->key, sizeof entry->key);
    bind_bytes(connection, PUT, 3, &checksum, sizeof checksum);
    bind_bytes(connection, PUT, 4, text_string(&entry->value), entry->value.length);
    status = run(connection, PUT, NULL);
  }
  if (!status)
    status = shrink_to(connection, store->most_bytes);
  return status ? status : execute(connection, "COMMIT");
}

void store_flush(Store *store) {
  for (bool written = !store->pending.count && !store->used.count;
       !written && is_connected(store);) {
    struct sigaction before = ignore_size_limit();
    int status = write_pending(store);
    // A cache that is only there to be read is no trouble until there is something to add.
    if (status == SQLITE_READONLY && !store->pending.count)
      close_connection(store);
    else if (status)
      deal_with(store, status);
    sigaction(SIGXFSZ, &before, NULL);
    written = !status || status == SQLITE_READONLY;
  }
  VEC_EACH (entry, store->pending)
    text_free(&entry->value);
  VEC_FREE(store->pending);
  VEC_FREE(store->used);
}

void store_disconnect(Store *store) {
  store_flush(store);
  close_connection(store);
}

void store_free(Store *store) {
  store_disconnect(store);
  text_free(&store->warning);
  map_free(&store->own);
}
