// Finds the loop forest of one depth-first search (Havlak, "Nesting of reducible and irreducible
// loops") and lays the vertices out in reverse postorder within each loop. This takes nearly linear
// time and no recursion, however deep the loops nest.
#include "facts/wto.h"

#include "base/ids.h"
#include "base/union_find.h"

#include <stdbool.h>

typedef struct Vertex {
  uint32_t first, last; // the preorder numbers of its subtree; `first` is 0 until it is visited
  uint32_t incoming;    // a list of edges, each named by 2 * source + slot
  uint32_t head;        // of the next loop around it
  uint32_t size, cursor;
  uint8_t tried;
  bool is_head;
} Vertex;

typedef struct Forest {
  const WtoEdges *edges;
  Vertex *vertices;
  uint32_t *next_edge;
  uint32_t *merged; // union-find: the root is the outermost head found so far
  IdVec preorder, postorder, work;
} Forest;

static void visit(Forest *forest, uint32_t vertex) {
  VEC_PUSH(forest->preorder, vertex);
  VEC_PUSH(forest->work, vertex);
  forest->vertices[vertex] = (Vertex){.first = forest->preorder.count,
                                      .incoming = NO_ID,

                                      .head = NO_ID,
                                      .size = 1};
}

static void add_incoming(Forest *forest, uint32_t vertex, uint32_t edge) {
  forest->next_edge[edge] = forest->vertices[vertex].incoming;
  forest->vertices[vertex].incoming = edge;
}

static void search(Forest *forest, uint32_t root) {
  visit(forest, root);
  while (forest->work.count) {
    uint32_t from = VEC_LAST(forest->work);
    Vertex *vertex = &forest->vertices[from];
    if (vertex->tried == 2) {
      vertex->last = forest->preorder.count;
      VEC_PUSH(forest->postorder, VEC_POP(forest->work));
      continue;
    }
    uint32_t slot = 1U - vertex->tried++, to = forest->edges[from].next[slot];
    if (to == NO_ID)
      continue;
    if (!forest->vertices[to].first)
      visit(forest, to);
    add_incoming(forest, to, 2 * from + slot);
  }
}

// The loop of `head` is what reaches it from within its subtree. Edges from elsewhere into that
// loop count as the head's own from now on.
static void collect_loop(Forest *forest, uint32_t head) {
  Vertex *vertices = forest->vertices, *top = &vertices[head];
  VEC_PUSH(forest->work, head);
  while (forest->work.count) {
    Vertex *member = &vertices[VEC_POP(forest->work)];
    uint32_t edge = member->incoming;
    member->incoming = NO_ID;
    for (uint32_t next; edge != NO_ID; edge = next) {
      next = forest->next_edge[edge];
      uint32_t source = union_find_root(forest->merged, edge / 2);
      if (vertices[source].first < top->first || vertices[source].first > top->last) {
        add_incoming(forest, head, edge);
        continue;
      }
      top->is_head = true;
      if (source == head)
        continue;
      forest->merged[source] = vertices[source].head = head;
      top->size += vertices[source].size;
      VEC_PUSH(forest->work, source);
    }
  }
}

static void lay_out(Forest *forest, Wto *wto) {
  uint32_t cursor = wto->order.count;
  VEC_RESIZE(wto->order, cursor + forest->postorder.count);
  while (forest->postorder.count) {
    uint32_t id = VEC_POP(forest->postorder);
    Vertex *vertex = &forest->vertices[id];
    uint32_t *room = vertex->head == NO_ID ? &cursor : &forest->vertices[vertex->head].cursor;
    uint32_t position = wto->position[id] = *room;
    *room += vertex->size;
    vertex->cursor = position + 1;
    wto->order.items[position] =
        (WtoEntry){id, vertex->head == NO_ID ? NO_ID : wto->position[vertex->head],
                   vertex->is_head ? position + vertex->size : NO_ID};
  }
}

Wto wto_compute(const WtoEdges *edges, uint32_t count, const uint32_t *roots, uint32_t root_count) {
  Forest forest = {.edges = edges,
                   .vertices = ALLOC(Vertex, count),
                   .next_edge = ALLOC(uint32_t, 2 * (size_t)count),
                   .merged = union_find_new(count)};
  Wto wto = {.position = ids_none(count)};
  for (uint32_t i = 0; i < root_count; i++) {
    search(&forest, roots[i]);
    while (forest.preorder.count)
      collect_loop(&forest, VEC_POP(forest.preorder));
    lay_out(&forest, &wto);
  }
  free(forest.vertices);
  free(forest.next_edge);
  free(forest.merged);
  VEC_FREE(forest.preorder);
  VEC_FREE(forest.postorder);
  VEC_FREE(forest.work);
  return wto;
}

void wto_free(Wto *wto) {
  VEC_FREE(wto->order);
  free(wto->position);
}
